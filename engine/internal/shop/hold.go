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
	// ChangingOver means that the operation waits for its machine's changeover.
	ChangingOver
	// MinWait means that the operation on machine 2 waits until the job's min_wait has passed.
	MinWait
	// MaxWait means that the operation on machine 1 starts late, so that machine 2 can take the job within its
	// max_wait.
	MaxWait
	// BufferFull means that the operation on machine 1 waits for a place in the buffer. Either the job before it
	// holds the machine until then, or the job has no work there and could not wait on the machine.
	BufferFull
)

// Hold says what fixes the start of an operation.
type Hold struct {
	Cause Cause
	// For Stopped only: the machine that stops, and the end of the last stop that is in the way.
	Machine int
	Until   Time
}

// Holds explains both starts of the slot that job j would have if it went next. It cannot see whether the job
// before it was held by a full buffer.
func (w *Walk) Holds(j int) [2]Hold {
	slot, own, calendars := w.Slot(j), &LineJob{MaxWait: Never}, &[2]*Calendar{w.in.Calendar1, w.in.Calendar2}
	if line := w.in.Line; line != nil {
		own, calendars = &line.Jobs[j], line.CalendarsOf(j)
	}
	var first, second Hold
	switch {
	case slot.Start1 == w.Free1:
	case slot.Start1 == w.in.Jobs[j].Release:
		first.Cause = Released
	case slot.Start1 == slot.SetUp[0]:
		first.Cause = ChangingOver
	case calendars[0].resumesAt(slot.Start1), w.in.Line != nil && w.in.Line.Pausing[0].resumesAt(slot.Start1):
		first = Hold{Stopped, 1, slot.Start1}
	case slot.End1 == w.Gate() && slot.Start1 == slot.End1:
		first.Cause = BufferFull
	case slot.Start2 > max(w.Free2, slot.SetUp[1]) && calendars[1].resumesAt(slot.Start2):
		first = Hold{Stopped, 2, slot.Start2}
	case slot.Start2-slot.End1 == own.MaxWait && w.in.Line.Features&FeatureMaxWait != 0:
		first.Cause = MaxWait
	default:
		first.Cause = Handover
	}
	switch {
	case slot.Start2 == w.Free2:
	case slot.Changeover[1] > 0 && slot.Start2 == slot.SetUp[1]:
		second.Cause = ChangingOver
	case slot.Start2 > slot.End1+own.MinWait || first.Machine == 2:
		second = Hold{Stopped, 2, slot.Start2}
	case own.MinWait > 0:
		second.Cause = MinWait
	default:
		second.Cause = FirstOperation
	}
	return [2]Hold{first, second}
}

// resumesAt reports whether a stop ends at t, which must be above zero.
func (c *Calendar) resumesAt(t Time) bool { return c != nil && c.stops[c.next(t-1)].End == t }
