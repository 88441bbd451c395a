package interlock

import (
	"slices"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
)

// WaitsInVain reports whether machine 2 is kept free for a job that machine 1 is not getting on with, while others lie in the buffer.
// The forecast cannot tell, since it expects every such delay to end at once.
func (l *Interlocks) WaitsInVain(f *forecast.Forecast) bool {
	p, queue := l.Plant, f.Queue2()
	inBuffer := func(r forecast.Row) bool { return r.Stage == plant.Between }
	if p.Machine(2).Busy() || l.Machine(2) != nil || !slices.ContainsFunc(queue, inBuffer) {
		return false
	}
	awaited := queue[0]
	if j := p.On(1); inBuffer(awaited) || j != nil && l.limitsWait(j) {
		return false
	}
	switch first := p.Machine(1); {
	case first.Down(), first.Op.Overrun, first.Busy() && p.Now >= f.DueEnd[0].Add(first.Op.OverrunGrace()):
		return true
	case p.AwaitsStart(1):
		return p.On(1) == nil || p.Now >= p.On(1).Start1.Add(first.Op.OverrunGrace())
	case awaited.Stage == plant.On1 && first.Op.Acknowledged:
		return false
	case first.Busy():
		return l.Machine(1) != nil
	}
	return l.Start(1, f.Queue()[0].Job, f) != nil
}

// limitsWait reports whether a job has a max_wait that machine 2 must be kept free for.
func (l *Interlocks) limitsWait(j *plant.Job) bool {
	_, limited := l.Plant.Settings.MaxWaitOf(j)
	return limited && j.P2 > 0
}
