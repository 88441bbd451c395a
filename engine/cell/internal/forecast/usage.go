package forecast

import (
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// usage follows one rule of maintenance by use along a forecast.
type usage struct {
	rule    *plant.Window
	running model.Time
	jobs    int
	round   int
	row     int           // the first row that is not counted in running and jobs
	from    clock.Instant // when the machine is free before that row
}

// withMaintenanceByUse stops each machine just before the operation that would pass a limit.
// Every stop shifts what follows and needs a new timing, so a long plan shows only its first few.
func (f *Forecast) withMaintenanceByUse(s *plant.State) *Forecast {
	var usages []usage
	for _, rule := range s.Windows {
		if rule.ByUse() {
			free := s.BackAt(rule.Machine, f.Now)
			if s.Machine(rule.Machine).Op.IsChangeover() {
				free = f.OpEnd[rule.Machine-1]
			}
			usages = append(usages, usage{rule, rule.Running, rule.Jobs, rule.Round, 0, free})
		}
	}
	stopped := f
	for range max(len(usages), min(12, 4000/(1+len(f.Rows)))) {
		first, due := -1, usage{}
		for i := range usages {
			if reached, found := stopped.countToLimit(s, usages[i]); found && (first < 0 || reached.from < due.from) {
				first, due = i, reached
			}
		}
		if first < 0 {
			break
		}
		rule := due.rule
		stop := plant.Stop{ID: rule.RoundID(due.round), Machine: rule.Machine, Kind: rule.Kind,
			Span: clock.Span{Start: due.from, End: due.from.Add(rule.Duration)}, Provisional: true}
		usages[first] = usage{rule: rule, round: due.round + 1, row: due.row, from: stop.End}
		stopped = stopped.withStop(s, stop)
	}
	// The search goes without these stops, which follow from its sequence. That keeps its bound valid.
	stopped.Free = f.Free
	return stopped
}

// withStop times the sequence again with one more stop. That makes room for no job, so those that found none are not tried again.
func (f *Forecast) withStop(s *plant.State, stop plant.Stop) *Forecast {
	unfit := make(map[string]string, len(f.Unplanned))
	for _, u := range f.Unplanned {
		unfit[u.ID] = u.Reason
	}
	return (&Forecast{Now: f.Now, ByUse: append(slices.Clip(f.ByUse), stop), unfit: unfit, leadUntil: f.leadUntil}).timeAll(s, f.Sequence())
}

// countToLimit counts the machine's use on through the rows, and reports whether the rule calls for a stop.
func (f *Forecast) countToLimit(s *plant.State, used usage) (usage, bool) {
	rule, number := used.rule, used.rule.Machine
	passes := func(more model.Time) bool {
		return used.jobs > 0 && (rule.EveryJobs > 0 && used.jobs >= rule.EveryJobs || rule.EveryRunning > 0 && used.running+more > rule.EveryRunning)
	}
	for current := s.On(number); used.row < len(f.Rows); used.row++ {
		r := f.Rows[used.row]
		length := r.Length(number)
		switch {
		case current != nil && current.ID == r.ID:
			used.running, used.jobs = used.running+max(length, s.Worked(number, f.Now)), used.jobs+1
		case length == 0 || !r.Awaits(number):
		case passes(length):
			return used, true
		default:
			used.running, used.jobs = used.running+length, used.jobs+1
			used.from = max(used.from, f.marginEnd(s, r, rule))
		}
		if length > 0 || number == 1 {
			used.from = max(used.from, r.Leaves(number))
		}
	}
	return used, passes(1)
}

// marginEnd is when a row's operation and its margin are over. A stop that began sooner would push the operation behind itself.
func (f *Forecast) marginEnd(s *plant.State, r Row, rule *plant.Window) clock.Instant {
	end, problem := r.On(rule.Machine).End, s.Settings.Problem(model.Calendar{})
	margin := problem.MarginOf(r.Length(rule.Machine))
	if margin == 0 || s.Settings.PausesFor(r.Job, rule.Kind) {
		return end
	}
	if line, err := f.Line(s); err == nil {
		if paused, err := line.OperationsOf(new(r.At(f.Now))).WorkEnd(rule.Machine, end.Sub(f.Now), margin); err == nil {
			return f.Now.Add(paused)
		}
	}
	return end.Add(margin)
}

// NextByUse is the next stop of a rule of maintenance by use, if the forecast reaches it.
func (f *Forecast) NextByUse(rule *plant.Window) (plant.Stop, bool) {
	if rule.ByUse() {
		if i := slices.IndexFunc(f.ByUse, func(s plant.Stop) bool { return s.ID == rule.RoundID(rule.Round) }); i >= 0 {
			return f.ByUse[i], true
		}
	}
	return plant.Stop{}, false
}
