package forecast

import (
	"slices"
	"sync"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// usage follows one rule of maintenance by use along a forecast.
type usage struct {
	rule *plant.Window
	plant.Use
	since clock.Instant // the last service
	round int
	row   int           // the first of the machine's rows that is not counted in Use
	from  clock.Instant // when the machine is free before that row
}

// service is one place for a rule's next stop.
type service struct {
	usage               // before it
	due   clock.Instant // from then until its start, the machine may begin no operation
	start clock.Instant
	timed *Forecast // with the stop, if that has been worked out
}

func (c *service) stop() plant.Stop {
	return plant.Stop{ID: c.rule.RoundID(c.round), Machine: c.rule.Machine, Kind: c.rule.Kind,
		Span: clock.Span{Start: c.start, End: c.start.Add(c.rule.Duration)}, Provisional: true}
}

// next is the usage after the stop.
func (c *service) next() usage {
	end := c.stop().End
	return usage{rule: c.rule, since: end, round: c.round + 1, row: c.row, from: end}
}

// rowsOn is the rows in the sequence in which a machine takes them.
func (f *Forecast) rowsOn(number int) []Row {
	if number == 1 {
		return f.Rows
	}
	return f.OnSecond()
}

// usageOf is a rule's usage as it is now, or after its stop if that has a fixed start.
func (f *Forecast) usageOf(s *plant.State, rule *plant.Window) usage {
	used := usage{rule: rule, Use: rule.Use(), since: rule.CountedSince(f.Now), round: rule.Round, from: s.BackAt(rule.Machine, f.Now)}
	if s.Machine(rule.Machine).Op.IsChangeover() {
		used.from = f.OpEnd[rule.Machine-1]
	}
	if booked := s.Booked(rule); booked != nil {
		return f.usageAfter(used, booked.EndAt(f.Now))
	}
	return used
}

// usageAfter is a usage that a stop has reset, with the rows before that stop's end passed over.
func (f *Forecast) usageAfter(used usage, end clock.Instant) usage {
	number := used.rule.Machine
	used.Use, used.since, used.from = plant.Use{}, end, max(used.from, end)
	for rows := f.rowsOn(number); used.row < len(rows) && rows[used.row].On(number).Start < end; used.row++ {
		if r := rows[used.row]; r.Length(number) > 0 {
			used.from = max(used.from, r.Leaves(number))
		}
	}
	return used
}

// withMaintenanceByUse stops each machine before the operation that would pass a limit.
// Every stop shifts what follows and needs a new timing, so a long plan shows only its first few.
func (f *Forecast) withMaintenanceByUse(s *plant.State) *Forecast {
	var usages []usage
	for _, rule := range s.Windows {
		if rule.ByUse() {
			usages = append(usages, f.usageOf(s, rule))
		}
	}
	stopped := f
	for range max(len(usages), min(12, 4000/(1+len(f.Rows)))) {
		i, first := stopped.firstService(s, usages)
		if first == nil {
			break
		}
		usages[i], stopped = first.next(), stopped.withService(s, first)
	}
	// The search goes without these stops, which follow from its sequence. That keeps its bound valid.
	stopped.Free = f.Free
	return stopped
}

// firstService is the stop that comes first among the next ones of all rules, and the place of its rule. It is nil if none is in sight.
func (f *Forecast) firstService(s *plant.State, usages []usage) (of int, first *service) {
	windows := sync.OnceValue(f.namedWindows)
	for i, used := range usages {
		var early []earlyPlace
		var visit func(usage, *Row)
		if used.rule.Early > 0 && used.round == used.rule.Round {
			visit = func(used usage, before *Row) { early = f.appendEarly(s, early, used, before) }
		}
		next := f.countToLimit(s, used, visit)
		if next != nil && next.row == len(f.Rows) && used.round > used.rule.Round && next.Use == (plant.Use{}) {
			next = nil // a calendar limit alone would call for stops without end
		}
		if next != nil {
			next.start = f.freeStart(windows(), next.rule, next.due)
		}
		if len(early) > 0 && (first == nil || early[0].due < first.due) {
			next = f.cheapestService(s, early, next)
		}
		if next != nil && (first == nil || next.due < first.due) {
			of, first = i, next
		}
	}
	return of, first
}

// withService times the sequence again with one more stop. That makes room for no job, so those that found none are not tried again.
func (f *Forecast) withService(s *plant.State, c *service) *Forecast {
	if c.timed != nil {
		return c.timed
	}
	unfit := make(map[string]string, len(f.Unplanned))
	for _, u := range f.Unplanned {
		unfit[u.ID] = u.Reason
	}
	stops := append(slices.Clip(f.ByUse), c.stop())
	if c.due < c.start && c.row < len(f.Rows) {
		stops = append(stops, plant.Stop{Machine: c.rule.Machine, Kind: model.Maintenance, Span: clock.Span{Start: c.due, End: c.start}})
	}
	return (&Forecast{Now: f.Now, ByUse: stops, unfit: unfit, leadUntil: f.leadUntil}).timeAll(s, f.Sequence())
}

// windowByUse is one of ByUse as a window of the forecast's calendar.
func (f *Forecast) windowByUse(s *plant.State, stop plant.Stop) model.Window {
	w := model.Window{ID: stop.ID, Machine: stop.Machine, Kind: stop.Kind, Start: stop.Start.Sub(f.Now), Duration: stop.End.Sub(stop.Start)}
	if rule := s.RuleOfRound(stop.ID); rule != nil {
		w.Crew, w.Alone = rule.Crew, !rule.Overlap
	}
	return w
}

// namedWindows is the calendar that a stop by use must fit into: without the times in which a machine
// only waits for a stop. It is nil if it is not valid. Parsing it is dear, so one serves for many stops.
func (f *Forecast) namedWindows() *model.ParsedCalendar {
	calendar := f.Calendar
	calendar.Windows = slices.DeleteFunc(slices.Clone(calendar.Windows), func(w model.Window) bool { return w.ID == "" })
	for i := range calendar.Windows {
		calendar.Windows[i].Alone = false
	}
	parsed, _ := calendar.Parse()
	return parsed
}

// freeStart is the first start from a time on at which a rule's stop lies in its hours, and overlaps
// no window of its crew and no other maintenance of its machine. If there is none, the stop does not wait.
func (f *Forecast) freeStart(windows *model.ParsedCalendar, rule *plant.Window, from clock.Instant) clock.Instant {
	if windows == nil {
		return from
	}
	// The cell wakes a moment after a start. A stop that only just fits there must not lose its place for that.
	earliest := from.Sub(f.Now)
	if from <= f.Now {
		earliest -= 2 * model.Second
	}
	for _, reach := range []model.Time{model.Day, 16 * model.Day, model.LongestPattern} {
		w := model.Window{Machine: rule.Machine, Kind: rule.Kind, Duration: rule.Duration, Hours: rule.Hours, Crew: rule.Crew, Alone: !rule.Overlap,
			Within: &model.Span{Start: earliest, End: earliest + rule.Duration + reach}}
		if free := windows.FreeStarts(&w); len(free) > 0 {
			return max(from, f.Now.Add(free[0].Start))
		}
	}
	return from
}

// countToLimit counts the machine's use on through the rows. It returns the stop that the rule calls for, without
// its start, or nil. Visit, if set, sees each place between two operations up to there, and nil after the last row.
func (f *Forecast) countToLimit(s *plant.State, used usage, visit func(used usage, before *Row)) *service {
	rule, number := used.rule, used.rule.Machine
	putOff := func() bool { return used.round == rule.Round && used.Jobs < rule.PutOff }
	passes := func(more plant.Use) bool { return used.Use != plant.Use{} && rule.ShareOf(used.Plus(more)) > 1 }
	deadline := used.since.Add(rule.EveryElapsed)
	rows := f.rowsOn(number)
	lineOf := sync.OnceValues(func() (*planner.Line, error) { return f.Line(s) })
	for current := s.On(number); used.row < len(rows); used.row++ {
		r := &rows[used.row]
		length := r.Length(number)
		switch more, run := plant.UseOf(r.Job, length), r.On(number); {
		case current != nil && current.ID == r.ID:
			more.Running = max(length, s.Worked(number, f.Now))
			if used.Use = used.Plus(more); s.AwaitsStart(number) {
				used.from = max(used.from, f.marginEnd(s, lineOf, *r, rule))
			}
		case length == 0 || !r.Awaits(number):
		case !putOff() && passes(more):
			return &service{usage: used, due: used.from}
		case !putOff() && rule.EveryElapsed > 0 && (deadline <= run.Start || deadline < run.End && used.Use != plant.Use{}):
			return &service{usage: used, due: max(used.from, min(deadline, run.Start.Add(-rule.Duration)))}
		default:
			if visit != nil && !putOff() {
				visit(used, r)
			}
			used.Use, used.from = used.Plus(more), max(used.from, f.marginEnd(s, lineOf, *r, rule))
		}
		if length > 0 || number == 1 {
			used.from = max(used.from, r.Leaves(number))
		}
	}
	if putOff() {
		return nil
	}
	if passes(plant.Use{Running: 1, Jobs: 1, Pieces: 1}) {
		return &service{usage: used, due: used.from}
	}
	if visit != nil {
		visit(used, nil)
	}
	if rule.EveryElapsed > 0 {
		return &service{usage: used, due: max(used.from, deadline)}
	}
	return nil
}

// marginEnd is when a row's operation and its margin are over. A stop that began sooner would push the operation behind itself.
func (f *Forecast) marginEnd(s *plant.State, lineOf func() (*planner.Line, error), r Row, rule *plant.Window) clock.Instant {
	end, problem := r.On(rule.Machine).End, s.Settings.Problem(model.Calendar{})
	margin := problem.MarginOf(r.Length(rule.Machine))
	if margin == 0 || s.Settings.PausesFor(r.Job, rule.Kind) {
		return end
	}
	if line, err := lineOf(); err == nil {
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
