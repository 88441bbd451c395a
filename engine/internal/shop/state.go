package shop

// State is all that the timing of later jobs needs to know about earlier ones: when each machine comes free.
// Equal states have the same future.
type State struct{ Free1, Free2 Time }

// Dominates reports whether every sequence of further jobs ends no later after s than after other.
func (s State) Dominates(other State) bool { return s.Free1 <= other.Free1 && s.Free2 <= other.Free2 }

// Behind is how much later s is than other, on the machine where that is most.
// It is zero or negative exactly if s dominates other.
func (s State) Behind(other State) Time { return max(s.Free1-other.Free1, s.Free2-other.Free2) }

// Latest is the earliest state that both s and other dominate.
func (s State) Latest(other State) State {
	return State{max(s.Free1, other.Free1), max(s.Free2, other.Free2)}
}

// The methods below are the properties of the timing that pruning rules rest on. Each names the features
// for which it is known to hold, and is false for any other. A rule must ask before it prunes.

// InsertionOnlyDelays reports whether inserting a job into a sequence never lets another job end earlier.
// Removing a job then never makes another end later.
func (in *Instance) InsertionOnlyDelays() bool { return in.timingFeatures()&^Basic == 0 }

// DelaysNeverGrow reports whether a state that is d behind another delays no later job by more than d.
// That fails with stops, where a job that just misses a gap may wait for a whole shift.
func (in *Instance) DelaysNeverGrow() bool { return in.timingFeatures()&^(Basic&^FeatureStops) == 0 }

// Interchangeable reports whether two released jobs can swap places without changing the times of any position.
// Their costs may differ.
func (in *Instance) Interchangeable(i, j int) bool {
	a, b := &in.Jobs[i], &in.Jobs[j]
	return a.P1 == b.P1 && a.P2 == b.P2 && in.timingFeatures()&^(Basic|LineFeatures) == 0 && (in.Line == nil || in.Line.Jobs[i] == in.Line.Jobs[j])
}
