package plant

import "example.com/tandem/engine/cell/internal/refusal"

// AwaitsStart reports whether a hand-run machine has an order that nobody has started. Its time does not run yet.
func (s *State) AwaitsStart(number int) bool {
	m := s.Machine(number)
	return s.Settings.Manual[number-1] && m.Busy() && !m.Op.Started
}

// Engaged reports whether a machine is working, or may be, so that maintenance cannot begin there.
func (s *State) Engaged(number int) bool { return s.Machine(number).Busy() && !s.AwaitsStart(number) }

// Redoes reports whether an operation that fails on a machine is done again. On a hand-run one, failed is a person's word to scrap.
func (s *Settings) Redoes(number int) bool { return s.Redo && !s.Manual[number-1] }

// withdrawOrder takes back a job's order from a hand-run machine on which nobody has started it.
func (p *Plant) withdrawOrder(id string) {
	if number := p.awaitingStart(id); number != 0 {
		p.Redo(number)
	}
}

// awaitingStart is the hand-run machine on which a job waits to be started, or zero.
func (s *State) awaitingStart(id string) int {
	for number := 1; number <= 2; number++ {
		if op := &s.Machine(number).Op; s.AwaitsStart(number) && op.Job == id && !op.IsChangeover() {
			return number
		}
	}
	return 0
}

// withdrawForHold is withdrawOrder for an update that puts the job on hold, unless the update would be refused all the same.
func (p *Plant) withdrawForHold(id string, update Update) *refusal.Error {
	if update.Hold == nil || !*update.Hold || p.awaitingStart(id) == 0 {
		return nil
	}
	trial := Trial(&p.State, p.Now)
	trial.withdrawOrder(id)
	_, refused := trial.UpdateJob(id, update)
	if refused == nil {
		p.withdrawOrder(id)
	}
	return refused
}
