package plant

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/history"
)

// Record adds an entry to the history, which is committed with the step. Every ended operation, changeover,
// breakdown and job passes through here, also in a cell that stores no history, so this is where to learn from them.
func (p *Plant) Record(e history.Entry) {
	p.Entries = append(p.Entries, e)
	p.learnFrom(e)
}

// recordOperation records a machine's operation or changeover, just before it is closed.
func (p *Plant) recordOperation(number int, at clock.Instant, outcome, reason string, byHand bool) {
	m := p.Machine(number)
	op := &m.Op
	e := history.Entry{Kind: history.Changeover, Span: clock.Span{Start: op.Began, End: at}, Machine: number, Job: op.Job, Order: op.Number,
		Product: op.To, From: op.From, Planned: op.Duration, Expected: cmp.Or(op.Expected, op.Duration), Real: p.Worked(number, at), Outcome: outcome, Reason: reason, ByHand: byHand}
	if j := p.On(number); j != nil {
		e.Kind, e.Start, e.Product, e.Quantity = history.Operation, [...]clock.Instant{j.Start1, j.Start2}[number-1], j.Product(), cmp.Or(j.Pieces, j.Quantity())
		if reported := p.Progress(number); outcome == Finished {
			e.Pieces = j.GoodPieces()
			switch {
			case !reported.Final || reported.Pieces == 0:
			case !j.mayYield(reported.Pieces):
				e.Reason = fmt.Sprintf("a count of %d pieces is ignored, since the job's quantity is %d", reported.Pieces, j.Quantity())
			default:
				e.Pieces = reported.Pieces
				p.EditJob(j, func(j *Job) { j.Pieces = reported.Pieces })
			}
		}
	}
	overruled := byHand && op.Number != 0 && (m.ReportsItself || op.Forgotten)
	e.Measured = outcome == Finished && !p.Timed(number) && !p.AwaitsStart(number) && !overruled && !m.Down() && !p.pausedIn(e.Span) && !p.mayHaveWaited(number, e.Span)
	p.Record(e)
}

// Timed reports whether a machine's operation ends when its time is up, and not on a report.
func (s *State) Timed(number int) bool {
	op := &s.Machine(number).Op
	return op.By == ByTimer || s.Settings.Timer[number-1] && op.Number != 0
}

func (p *Plant) pausedIn(span clock.Span) bool {
	return p.PausedFrom != 0 && p.PausedFrom < span.End || slices.ContainsFunc(p.Outages, func(o Outage) bool { return o.Machine == 0 && o.Meets(span) })
}

// Unheard is the Plant.HeardSince of a link that is down. A broker hands over the reports that it has kept before the link counts as up.
const Unheard clock.Instant = math.MaxInt64

// mayHaveWaited reports whether the end of an operation came while its link was down, or so soon after that its report may have been held up.
func (p *Plant) mayHaveWaited(number int, span clock.Span) bool {
	since := p.HeardSince[number-1]
	return since > span.Start && span.End.Sub(since) <= p.Settings.StartWithin()
}

// GoodPieces is the job's pieces as a machine last counted them, or else its quantity. A job that gives none is one piece.
func (j *Job) GoodPieces() int { return cmp.Or(j.Pieces, j.Quantity(), 1) }

// recordEnd records a job that has ended, or withdraws that entry.
func (p *Plant) recordEnd(j *Job, withdrawn bool) {
	e := history.Entry{Kind: history.Job, Span: clock.Span{Start: min(max(j.Arrived, j.Release), j.End2), End: j.End2}, Job: j.ID, Product: j.Product(),
		Quantity: j.Quantity(), Due: j.Due, Outcome: string(j.Stage), Reason: j.Reason, Withdrawn: withdrawn}
	if j.Stage == Done {
		e.Pieces = j.GoodPieces()
	}
	p.Record(e)
}

// recordBreakdown records a breakdown that ends now. Its real time leaves out the breaks and off hours.
func (p *Plant) recordBreakdown(number int, at clock.Instant) {
	m := p.Machine(number)
	e := history.Entry{Kind: history.Breakdown, Span: clock.Span{Start: m.DownFrom, End: at}, Machine: number, Job: m.Op.Job, Reason: m.DownReason, Real: at.Sub(m.DownFrom)}
	if line := p.breaks(m.DownFrom); line != nil && e.Real > 0 {
		if open, err := line.Changeovers().WorkingTime(number, e.Span.From(m.DownFrom)); err == nil {
			e.Real = open
		}
	}
	p.Record(e)
}
