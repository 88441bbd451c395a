package plant

import (
	"cmp"

	"example.com/tandem/engine/internal/model"
)

// Progress is how far a machine has said that it is with an order. It is not stored, since it may change every second.
type Progress struct {
	Order  uint64
	Share  float64 // of the work; zero if it is not known
	Pieces int
	Final  bool // it came with the report of the order's end
}

// trustedShare is the progress from which the pace so far alone forecasts the rest. Before it, loading weighs too much in that pace.
const trustedShare = 0.2

// Progress is what a machine last said about its open order.
func (p *Plant) Progress(number int) Progress {
	if reported := p.progress[number-1]; reported.Order == p.Machine(number).Op.Number {
		return reported
	}
	return Progress{}
}

// mayYield reports whether a count of pieces can be that of this job. A lot may run a little over, but a count
// of more than twice its quantity is something else, such as a counter that is never reset.
func (j *Job) mayYield(pieces int) bool {
	return j.Quantity() == 0 || pieces-j.Quantity() <= j.Quantity()
}

// NoteProgress takes a report's progress and pieces, either of which may be zero for none, and moves the operation's expected end.
func (p *Plant) NoteProgress(number int, share float64, pieces int, final bool) {
	op, before := &p.Machine(number).Op, p.Progress(number)
	if j := p.On(number); share == 0 && j != nil && j.Quantity() > 0 && j.mayYield(pieces) {
		share = min(1, float64(pieces)/float64(j.GoodPieces()))
	}
	if share == 0 && pieces == 0 {
		return
	}
	p.progress[number-1] = Progress{op.Number, share, pieces, final}
	// A repeated value says nothing about the pace: a counter stands still until the next piece is done.
	if final || share == 0 || share == before.Share || p.Timed(number) {
		return
	}
	worked, expected, trust := float64(p.Worked(number, p.Now)), float64(cmp.Or(op.Expected, op.Duration)), min(1, share/trustedShare)
	whole := trust*worked/share + (1-trust)*expected
	if worked < expected*share/10 { // the start was reported late, so the pace is not known
		whole = expected
	}
	length := max(1, model.Time(min(worked+(1-share)*whole, float64(model.MaxOperation))))
	// Each change costs a write to the flash and a new search, so small ones are left out.
	if old := op.Length(); max(length-old, old-length) > max(model.Second, old/50) {
		op.Reported, op.Overrun = length, op.Overrun && length <= old
		p.Invalidate()
	}
}
