package shop

// Cause names the constraint that keeps an operation from starting any earlier.
type Cause uint8

// The causes of a start time.
const (
	// MachineFree means that the operation starts as soon as its own machine comes free.
	MachineFree Cause = iota
	// Released means that the operation on machine 1 waits for the job's release.
	Released
	// FirstOperation means that the operation on machine 2 waits for the job's end on machine 1.
	FirstOperation
	// Stopped means that the job waits for a stop to end. It would otherwise start in the stop, or not be
	// through before it. Without a buffer, a stop of either machine can hold either operation.
	Stopped
	// Handover means that the operation on machine 1 starts late, so that machine 2 can take the job when it ends.
	Handover
)

// Hold says what fixes the start of an operation.
type Hold struct {
	Cause Cause
	// For Stopped only: the machine that stops, and the end of the last stop that is in the way.
	Machine int
	Until   Time
}

// Holds explains both starts of the slot that Place gives a job after state.
func (in *Instance) Holds(state State, job *Job) [2]Hold {
	slot := in.Place(state, job)
	var first, second Hold
	switch {
	case slot.Start1 == state.Free1:
	case slot.Start1 == job.Release:
		first.Cause = Released
	case in.Calendar1.resumesAt(slot.Start1):
		first = Hold{Stopped, 1, slot.Start1}
	case slot.Start2 > state.Free2 && in.Calendar2.resumesAt(slot.Start2):
		first = Hold{Stopped, 2, slot.Start2}
	default:
		first.Cause = Handover
	}
	switch {
	case slot.Start2 == state.Free2:
	case slot.Start2 > slot.End1 || first.Machine == 2:
		second = Hold{Stopped, 2, slot.Start2}
	default:
		second.Cause = FirstOperation
	}
	return [2]Hold{first, second}
}

// resumesAt reports whether a stop ends at t, which must be above zero.
func (c *Calendar) resumesAt(t Time) bool { return c != nil && c.stops[c.next(t-1)].End == t }
