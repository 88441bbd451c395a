package outlook

import (
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/experience"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// job is an open or a future job. Times count from the forecast's moment.
type job struct {
	length  [2]shop.Time
	minWait shop.Time
	known   shop.Time    // when it arrives
	ready   shop.Time    // when the machine before which it waits can take it
	due     shop.Time    // shop.Never if it has none
	start   [2]shop.Time // as planned, by machine
	spare   shop.Time    // from its planned end to its due date
	weight  float64
	kind    int  // of changeover
	row     int  // in the scene's jobs; negative for a future job
	leads   bool // it must go next
}

// machine is where a machine stands at the forecast's moment.
type machine struct {
	*experience.Machine
	calendar *shop.Calendar
	mounted  int // a kind
	setUpFor int // the row of a job that needs no further changeover, or else a number that no job has
	row      int // of the job on it; negative if there is none
	// length and worked are of the operation or changeover under way.
	length, worked shop.Time
	changing       bool
	back           shop.Time    // when it is expected to be fit for work
	repairsLeft    []model.Time // if it is down with no end given: what is left of the past repairs that took longer
}

// scene is all that the futures have in common.
type scene struct {
	jobs        []job    // the first rows of the forecast
	queues      [2][]int // the rows that wait before each machine
	machines    [2]machine
	arrivals    arrivals
	changes     changeovers
	objective   model.Objective
	places      int
	overtaking  bool
	longestWait shop.Time // zero: no limit
	meanLength  float64   // of an operation
}

// newScene takes the first rows of a forecast. The calendars reach as far as horizon.
func newScene(s *plant.State, f *forecast.Forecast, seen *experience.Model, rows []forecast.Row, horizon clock.Instant) *scene {
	settings := s.Settings
	sc := &scene{objective: settings.Objective, places: settings.Rules().Places(), overtaking: settings.Overtaking,
		longestWait: shop.Time(settings.LongestWait), changes: changeovers{catalogue: settings.Catalogue}}
	for i, r := range rows {
		j := jobOf(r, f.Now)
		j.row, j.kind = i, sc.changes.kindOf(r.Product(), setupsOf(settings, r.Job))
		switch r.Stage {
		case plant.Waiting:
			sc.queues[0] = append(sc.queues[0], i)
		case plant.Between:
			j.ready, sc.queues[1] = shop.Time(r.End1.Sub(f.Now))+j.minWait, append(sc.queues[1], i)
		}
		sc.jobs = append(sc.jobs, j)
	}
	stops := f.Stops(clock.Span{Start: f.Now, End: horizon})
	for i := range sc.machines {
		sc.machines[i] = sc.machineOf(s, f.Now, i+1, &seen.Machines[i], rows)
		sc.machines[i].calendar = calendarOf(stops, i+1, f.Now, settings.Rules())
	}
	sc.arrivals = newArrivals(seen.Arrivals, f.Now, settings, &sc.changes, openShare(stops, clock.Span{Start: f.Now, End: horizon}))
	sc.meanLength = max(1, (sc.arrivals.meanLength[0]+sc.arrivals.meanLength[1])/2)
	return sc
}

func jobOf(r forecast.Row, now clock.Instant) job {
	j := job{length: [2]shop.Time{shop.Time(r.Length(1)), shop.Time(r.Length(2))}, minWait: shop.Time(r.MinWait()), ready: shop.Time(r.Released().Sub(now)),
		due: shop.Never, weight: weightOf(r.Job), leads: r.Rush != 0 || r.Aged}
	if r.Due != 0 {
		j.due = shop.Time(r.Due.Sub(now))
	}
	j.start, j.spare = [2]shop.Time{shop.Time(r.First.Start.Sub(now)), shop.Time(r.Second.Start.Sub(now))}, j.due-shop.Time(r.Second.End.Sub(now))
	return j
}

func weightOf(j *plant.Job) float64 { return (&model.Job{Weight: j.Weight}).EffectiveWeight() }

func setupsOf(settings *plant.Settings, j *plant.Job) [2]*model.Time {
	problem := settings.Problem(model.Calendar{})
	return problem.Resolve(new(j.At(0))).Setup
}

func (sc *scene) machineOf(s *plant.State, now clock.Instant, number int, seen *experience.Machine, rows []forecast.Row) machine {
	rowOf := func(id string) int { return slices.IndexFunc(rows, func(r forecast.Row) bool { return r.ID == id }) }
	real := s.Machine(number)
	mounted, setUpFor := s.SetUp(number)
	m := machine{Machine: seen, mounted: sc.changes.kindOf(mounted, [2]*model.Time{}), setUpFor: len(rows), row: -1, changing: real.Op.IsChangeover(),
		back: shop.Time(s.BackAt(number, now).Sub(now))}
	if row := rowOf(setUpFor); row >= 0 {
		m.setUpFor = row
	}
	if real.Busy() {
		m.length, m.worked = shop.Time(real.Op.Length()), shop.Time(s.Worked(number, now))
	}
	if j := s.On(number); j != nil {
		m.row = rowOf(j.ID)
	}
	if real.Down() && real.DownEnd(now) == 0 {
		for _, repair := range seen.Repairs {
			if left := repair - now.Sub(real.DownFrom); left > 0 {
				m.repairsLeft = append(m.repairsLeft, left)
			}
		}
	}
	return m
}

func calendarOf(stops []plant.Stop, number int, now clock.Instant, rules shop.Rules) *shop.Calendar {
	var own []shop.Stop
	for _, stop := range stops {
		if stop.Stops(number) {
			own = append(own, shop.Stop{Start: shop.Time(stop.Start.Sub(now)), End: shop.Time(stop.End.Sub(now)), Break: stop.Kind == model.Break && rules.PausesForBreaks()})
		}
	}
	return shop.NewCalendar(own)
}

// openShare is the part of a span that lies outside the stops of both machines together, such as off hours. The stops are sorted by start.
func openShare(stops []plant.Stop, within clock.Span) float64 {
	const least = 0.05
	closed, until := model.Time(0), within.Start
	for _, stop := range stops {
		if end := min(stop.End, within.End); stop.Machine == 0 && end > until {
			closed, until = closed+end.Sub(max(until, stop.Start)), end
		}
	}
	return max(least, 1-float64(closed)/float64(within.End.Sub(within.Start)))
}

// changeovers looks up the catalogue's changeovers between kinds of job, each pair once.
type changeovers struct {
	catalogue *model.Catalogue
	kinds     []kind
	lengths   [][][2]shop.Time // by the kinds from and to, and by machine; a row is nil until it is needed
}

// kind is what decides a job's changeovers. A setup is negative if the job has none of its own.
type kind struct {
	product string
	setup   [2]model.Time
}

func (c *changeovers) kindOf(product string, setup [2]*model.Time) int {
	k := kind{product, [2]model.Time{-1, -1}}
	for i, own := range setup {
		if own != nil {
			k.setup[i] = *own
		}
	}
	if i := slices.Index(c.kinds, k); i >= 0 {
		return i
	}
	c.kinds, c.lengths = append(c.kinds, k), append(c.lengths, nil)
	return len(c.kinds) - 1
}

// from lists the changeovers from a kind to each other. No kind may be added afterwards.
func (c *changeovers) from(mounted int) [][2]shop.Time {
	if c.lengths[mounted] == nil {
		c.lengths[mounted] = make([][2]shop.Time, len(c.kinds))
		for to := range c.kinds {
			work := model.Work{Product: c.kinds[to].product, P: [2]model.Time{1, 1}}
			for i := range work.Setup {
				if own := &c.kinds[to].setup[i]; *own >= 0 {
					work.Setup[i] = own
				}
				c.lengths[mounted][to][i] = shop.Time(c.catalogue.Changeover(i+1, c.kinds[mounted].product, &work))
			}
		}
	}
	return c.lengths[mounted]
}
