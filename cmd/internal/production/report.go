package production

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/store"
	"example.com/tandem/engine/cell"
)

const (
	// mostRows limits the products and the reasons that a report tells apart, since both are texts that others choose.
	mostRows = 4000
	// others is the product or the reason of the rows past that limit.
	others = "(others)"
)

// report collects a report from entries.
type report struct {
	total    tally
	periods  []*tally
	stops    map[cell.StopTotal]*cell.StopTotal       // a key has no figures
	products map[cell.ProductTotal]*cell.ProductTotal // likewise
	shifts   []cell.ShiftTotal
}

// Report answers a query for a report.
func (s *Source) Report(ctx context.Context, q codec.ReportQuery) cell.Reply {
	if refused := s.placeDays(q.Days, &q.From, &q.To); refused != nil {
		return cell.Reply{Error: refused}
	}
	from, to := s.spanOf(q)
	periods, refused := s.divide(q.By, from, to)
	if refused != nil {
		return cell.Reply{Error: refused}
	}
	r := report{total: tally{from: from, to: to}, periods: periods, stops: map[cell.StopTotal]*cell.StopTotal{}, products: map[cell.ProductTotal]*cell.ProductTotal{}, shifts: []cell.ShiftTotal{}}
	reply := s.scan(ctx, store.Selection{From: from, To: to, Last: math.MaxUint64}, func(e *cell.HistoryEntry) bool {
		r.add(e)
		return true
	})
	if reply.Error != nil {
		return reply
	}
	for _, e := range s.Unfinished {
		if meets(&e, from, to) {
			r.add(&e)
		}
	}
	if from > s.Now {
		reply.Notes = append(reply.Notes, "this time has not come yet")
	} else if from < s.Now.Add(-s.Keep) {
		reply.Notes = append(reply.Notes, fmt.Sprintf("the history is kept for %.4g days, so it lacks the start of this time", s.Keep.Seconds()/86400))
	}
	reply.Report = r.finish(s.Now)
	reply.Report.Timezone = s.Settings.Zone.String()
	return reply
}

func (r *report) add(e *cell.HistoryEntry) {
	if e.Kind == cell.HistoryEvent {
		return
	}
	r.total.add(e)
	first := sort.Search(len(r.periods), func(i int) bool { return r.periods[i].to > e.Start })
	for i := first; i < len(r.periods) && r.periods[i].from <= e.End; i++ {
		r.periods[i].add(e)
	}
	switch {
	case e.Kind == cell.HistoryShift && e.PlannedJobs+e.Jobs > 0:
		r.shifts = append(r.shifts, cell.ShiftTotal{Start: e.Start, End: e.End, JobsPlanned: e.PlannedJobs, JobsDone: e.Jobs, PiecesPlanned: e.PlannedPieces, PiecesDone: e.Pieces})
	case e.Kind == cell.HistoryState && e.State != "running" && e.State != "break":
		key := cell.StopTotal{Machine: e.Machine, State: e.State, Reason: e.Reason}
		stop := rowOf(r.stops, key, func(key *cell.StopTotal) { key.Reason = others })
		stop.Count, stop.Seconds = stop.Count+1, stop.Seconds+r.total.overlap(e).Seconds()
	case (e.Kind == cell.HistoryOperation || e.Kind == cell.HistoryChangeover) && cell.Outcome(e.Outcome) == cell.OutcomeFinished && r.total.holdsEnd(e):
		key := cell.ProductTotal{Product: e.Product, Machine: e.Machine, Kind: e.Kind}
		p := rowOf(r.products, key, func(key *cell.ProductTotal) { key.Product = others })
		p.Count, p.Pieces, p.Planned, p.Expected, p.Real = p.Count+1, p.Pieces+int64(e.Pieces), p.Planned+e.Planned, p.Expected+e.Expected, p.Real+e.Real
	}
}

// rowOf finds a key's row, or begins one as a copy of the key. Past mostRows, lump first changes a new key into that of the others.
func rowOf[Row comparable](rows map[Row]*Row, key Row, lump func(*Row)) *Row {
	if rows[key] == nil && len(rows) >= mostRows {
		lump(&key)
	}
	if rows[key] == nil {
		rows[key] = new(key)
	}
	return rows[key]
}

func (r *report) finish(now cell.Instant) *cell.ProductionReport {
	toMilliseconds := func(seconds float64) float64 { return math.Round(seconds*1000) / 1000 }
	done := &cell.ProductionReport{Production: r.total.figures(now), Stops: []cell.StopTotal{}, Products: []cell.ProductTotal{}, Shifts: r.shifts}
	for _, period := range r.periods {
		done.Periods = append(done.Periods, period.figures(now))
	}
	for _, stop := range r.stops {
		stop.Seconds = toMilliseconds(stop.Seconds)
		done.Stops = append(done.Stops, *stop)
	}
	slices.SortFunc(done.Stops, func(a, b cell.StopTotal) int {
		return cmp.Or(cmp.Compare(b.Seconds, a.Seconds), cmp.Compare(a.Machine, b.Machine), cmp.Compare(a.State, b.State), cmp.Compare(a.Reason, b.Reason))
	})
	for _, p := range r.products {
		p.Planned, p.Expected, p.Real = toMilliseconds(p.Planned), toMilliseconds(p.Expected), toMilliseconds(p.Real)
		done.Products = append(done.Products, *p)
	}
	slices.SortFunc(done.Products, func(a, b cell.ProductTotal) int {
		return cmp.Or(cmp.Compare(a.Product, b.Product), cmp.Compare(b.Kind, a.Kind), cmp.Compare(a.Machine, b.Machine))
	})
	return done
}
