package shop

import "math"

// Rules say what may happen to a job between its two operations. A transfer mode compiles to them once.
// The zero value sets no limits.
type Rules struct {
	capacity limit    // on the number of jobs between the machines
	lag      limit    // on the time from a job's end on machine 1 to its start on machine 2
	places   uint16   // of a limited buffer, or zero
	others   Features // see With
}

// limit is an upper limit. The transfer modes need only these two values.
type limit uint8

const (
	unlimited limit = iota
	zero
)

// The rules of the transfer modes.
var (
	Buffer   = Rules{capacity: unlimited, lag: unlimited}
	NoWait   = Rules{capacity: zero, lag: zero}
	Blocking = Rules{capacity: zero, lag: unlimited}
)

// Unlimited is the number of places in a buffer that has no limit.
const Unlimited = math.MaxInt32

// BufferOf is the rules of a buffer with so many places, up to 65,535. Only a Line can time a limited buffer.
func BufferOf(places int) Rules {
	if places == 0 {
		return Blocking
	}
	return Rules{places: uint16(places)}
}

// Places is the number of places between the machines: zero without a buffer, or Unlimited. Under no-wait it is
// zero, although a job with a min_wait spends that time off machine 1.
func (r Rules) Places() int {
	if r.places == 0 && r.HasBuffer() {
		return Unlimited
	}
	return int(r.places)
}

// HasBuffer reports whether there is a place in which a job can wait without holding machine 1.
func (r Rules) HasBuffer() bool { return r.capacity != zero }

// IsNoWait reports whether a job must start on machine 2 at the moment when it ends on machine 1.
func (r Rules) IsNoWait() bool { return r.lag == zero }

// PausesForBreaks reports whether work pauses for a break and resumes after it.
// If not, breaks count as maintenance: no operation may span one.
func (r Rules) PausesForBreaks() bool { return r.lag == unlimited }

// Leaves1 is when a job in the given slot frees machine 1, on an instance without a Line.
func (r Rules) Leaves1(s Slot) Time {
	if r.HasBuffer() {
		return s.End1
	}
	return s.Start2
}

// With marks the rules as using more features. It changes no timing.
// Tests use it to check that a feature which nothing declares is refused.
func (r Rules) With(features Features) Rules {
	r.others |= features
	return r
}

func (r Rules) features() Features {
	switch {
	case r.IsNoWait():
		return r.others | FeatureNoWait
	case r.places > 0:
		return r.others | FeatureBuffer | FeatureBufferSize
	case r.HasBuffer():
		return r.others | FeatureBuffer
	}
	return r.others | FeatureBlocking
}
