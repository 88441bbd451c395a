package shop

import "errors"

// Features is a set of the model's features. An instance uses some, and a Scope says which a method holds for.
// Release dates, ready times and weights belong to every instance, and so are not listed.
type Features uint32

// Each instance has exactly one of the first three features. So a method that needs an unlimited
// buffer, or needs there to be none, says so by leaving the others out.
const (
	FeatureBuffer Features = 1 << iota // an unlimited buffer
	FeatureNoWait
	FeatureBlocking
	FeatureStops
	FeatureFlowTime
	FeatureTardiness
	FeatureMakespan
	FeatureChangeovers
	FeatureBufferSize
	FeatureMinWait
	FeatureMaxWait
	FeatureMargin
)

// These sets must never grow, because that would opt every method in to a feature that it was not proven for.
const (
	// BasicCosts is every part of the objective.
	BasicCosts = FeatureFlowTime | FeatureTardiness | FeatureMakespan
	// Basic is the three transfer modes, stops, and every part of the objective.
	Basic = FeatureBuffer | FeatureNoWait | FeatureBlocking | FeatureStops | BasicCosts
	// LineFeatures is the features that need a Line.
	LineFeatures = FeatureChangeovers | FeatureBufferSize | FeatureMinWait | FeatureMaxWait | FeatureMargin
)

// refusals says why a method that lacks a feature refuses an instance that has it. The first that applies is given.
var refusals = []struct {
	lacking Features
	reason  string
}{
	{FeatureChangeovers, "it takes no changeovers"},
	{FeatureBufferSize, "it takes no buffer_size"},
	{FeatureMinWait, "it takes no min_wait"},
	{FeatureMaxWait, "it takes no max_wait"},
	{FeatureMargin, "it takes no margin"},
	{FeatureBuffer, "it is for the transfers no-wait and blocking, and this one is buffer"},
	{FeatureNoWait | FeatureBlocking, "it needs a buffer between the machines"},
	{FeatureStops, "it takes no windows"},
	{FeatureFlowTime | FeatureTardiness, "it is for the makespan alone, and here flow time or tardiness counts too"},
}

// Features lists the features that the instance uses. It looks at every job.
func (in *Instance) Features() Features {
	features := in.timingFeatures()
	if in.Makespan > 0 {
		features |= FeatureMakespan
	}
	for j := range in.Jobs {
		if in.Jobs[j].Flow > 0 {
			features |= FeatureFlowTime
		}
		if in.Jobs[j].Late > 0 {
			features |= FeatureTardiness
		}
	}
	return features
}

// Uses reports whether the instance has any of the given features.
func (in *Instance) Uses(features Features) bool { return in.Features()&features != 0 }

// timingFeatures leaves out the objective, and takes constant time.
func (in *Instance) timingFeatures() Features {
	features := in.Rules.features()
	if in.HasStops() {
		features |= FeatureStops
	}
	if in.Line != nil {
		features |= in.Line.Features
	}
	return features
}

// Relaxation removes features from an instance in such a way that no sequence costs more.
// A lower bound on the relaxed instance therefore holds for the original.
type Relaxation func(Instance) Instance

// UnlimitBuffer is the Relaxation that lets every job wait between the machines for as long as it needs.
func UnlimitBuffer(in Instance) Instance {
	in.Rules.capacity, in.Rules.lag = unlimited, unlimited
	return in
}

// DropLine is the Relaxation without changeovers, waits, margins and a limit on the buffer. Every plan on the line
// is still feasible, since an instance's own Rules and calendars are never stricter than its Line.
func DropLine(in Instance) Instance {
	in.Line = nil
	return in
}

// WithoutLine is the instance itself if it has no Line, and otherwise its relaxation DropLine.
func (in *Instance) WithoutLine() *Instance {
	if in.Line == nil {
		return in
	}
	return new(DropLine(*in))
}

// DropStops is the Relaxation in which the machines never stop. It leaves a Line as it is.
func DropStops(in Instance) Instance {
	in.Calendar1, in.Calendar2 = nil, nil
	return in
}

// Scope declares the instances for which a method, a bound or a pruning rule is valid.
// It opts in: an instance with any other feature is refused.
type Scope struct {
	Holds   Features
	Through []Relaxation // applied first; Holds must cover the features that they leave
}

// Without is the scope that holds for fewer features.
func (s Scope) Without(features Features) Scope {
	s.Holds &^= features
	return s
}

// Relax applies the scope's relaxations to a copy of the instance.
func (s Scope) Relax(in *Instance) Instance {
	relaxed := *in
	for _, relax := range s.Through {
		relaxed = relax(relaxed)
	}
	return relaxed
}

// Takes reports whether the instance is within the scope.
func (s Scope) Takes(in *Instance) bool { return s.undeclared(in) == 0 }

// Refuses says why the instance is outside the scope. It is nil if the scope takes the instance.
func (s Scope) Refuses(in *Instance) error {
	undeclared := s.undeclared(in)
	if undeclared == 0 {
		return nil
	}
	for _, refusal := range refusals {
		if undeclared&refusal.lacking != 0 {
			return errors.New(refusal.reason)
		}
	}
	return errors.New("the problem uses a feature that it does not support")
}

func (s Scope) undeclared(in *Instance) Features {
	relaxed := s.Relax(in)
	return relaxed.Features() &^ s.Holds
}
