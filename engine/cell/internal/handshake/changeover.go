package handshake

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// mostFailedChangeovers is how many changeover orders in a row may fail before an operator is asked to do the work.
const mostFailedChangeovers = 3

// repeatedWithin is how soon after a person's word that a changeover is done another such word counts as a repeat.
const repeatedWithin = 2 * model.Second

// beginChangeover begins the changeover for a machine's next job if it is due, and reports whether it did.
func (h *Handshake) beginChangeover(number int, f *forecast.Forecast) bool {
	p := h.plant
	next, begin, needed := f.NextChangeover(&p.State, number)
	if !needed || begin > p.Now || p.Machine(number).Busy() {
		return false
	}
	// A job ahead that has no work on machine 1 must pass first, since it cannot during the changeover.
	if number == 1 && f.Queue()[0].ID != next.Job {
		return false
	}
	j := p.Job(next.Job)
	if j.Stage == plant.Waiting && h.interlocks.SettleUntil != 0 || h.interlocks.Changeover(number, j, f) != nil {
		return false
	}
	by := p.Settings.ChangeoverBy[number-1]
	if h.ChangeoverWarning(number) != "" {
		by = plant.ByOperator
	}
	p.BeginChangeover(number, j, by)
	h.sendNew(number)
	return true
}

// ChangeoverWarning says why a machine that should get changeover orders is changed over by an operator. It is empty if that is not so.
func (h *Handshake) ChangeoverWarning(number int) string {
	switch {
	case h.plant.Settings.ChangeoverBy[number-1] != plant.ByOrder:
		return ""
	case h.interlocks.NoChangeovers[number-1]:
		return fmt.Sprintf("the controller of machine %d has not said that it knows changeover orders, so an operator is asked for each changeover", number)
	case h.plant.Machine(number).FailedChangeovers >= mostFailedChangeovers:
		return fmt.Sprintf("the last %d changeover orders failed on machine %d, so an operator is asked for this changeover", mostFailedChangeovers, number)
	}
	return ""
}

// FinishChangeover ends a machine's changeover on a person's word. A job or a product that is named must be the changeover's.
// If one is under way and the word may not be about it, stillOpen says so.
func (h *Handshake) FinishChangeover(number int, job, to string) (finished bool, stillOpen string) {
	m := h.plant.Machine(number)
	if !m.Op.IsChangeover() {
		return false, ""
	}
	// The next changeover may begin at once, and a repeat or a second tap on the button must not end that too.
	last, j := h.changedOver[number-1], h.plant.Job(m.Op.Job)
	secondForJob := j != nil && j.Changeovers != nil && j.Changeovers[number-1].End != 0 && m.Op.To != ""
	doubt := ""
	switch {
	case job != "" && job != m.Op.Job, to != "" && to != m.Op.To:
		doubt = "the request names another"
	case last != 0 && h.plant.Now.Sub(last) < min(repeatedWithin, m.Op.Duration):
		doubt = "the one before it has only just ended"
	case job != "" && to == "" && secondForJob:
		doubt = `it is that job's second there, so the request must give "to"`
	}
	if doubt != "" {
		return false, fmt.Sprintf("%s on machine %d is still open: %s", m.Op.Subject(), number, doubt)
	}
	if h.changedOver[number-1] = h.plant.Now; m.Op.Number != 0 {
		h.recordSettlement(number, plant.Finished, m.ReportsItself)
	}
	h.plant.Finish(number, h.plant.Now, true)
	return true, ""
}
