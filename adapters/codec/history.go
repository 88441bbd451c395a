package codec

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"example.com/tandem/engine/cell"
)

const (
	defaultEntries = 100
	maxEntries     = 1000
)

// HistoryQuery asks for a page of the entries that match all of its fields that are set.
type HistoryQuery struct {
	From, To     cell.Instant
	Days         RangeDays
	Kinds        []cell.HistoryKind
	Machine      int
	Job, Product string
	Event        cell.NoticeKind

	Newest bool   // the newest entries come first
	After  uint64 // the last page's Next
	Limit  int
}

// ReportQuery asks for the report of a shift, a day or a range. With none of them it is for the present shift.
type ReportQuery struct {
	Shift, Day *Period
	From, To   cell.Instant // a To of zero is now
	Days       RangeDays
	By         string // hour, shift, day or empty
}

// RangeDays are the ends of a range that were given as today or yesterday, in place of a query's From and To. The range includes both days.
type RangeDays struct{ From, To *Period }

// Period names a shift or a day: the one that holds At, or the present if that is zero, or the one before that.
type Period struct {
	At       cell.Instant
	Previous bool
}

var historyKinds = []cell.HistoryKind{cell.HistoryOperation, cell.HistoryChangeover, cell.HistoryBreakdown, cell.HistoryMaintenance,
	cell.HistoryJob, cell.HistoryState, cell.HistoryShift, cell.HistoryEvent}

// historyEvents are the events of the cell and of the daemon, and "request", which only the history has.
var historyEvents = strings.Fields(`job_done job_scrapped job_cancelled job_at_risk job_on_time job_unplanned job_reopened longest_wait max_wait_passed no_wait_broken
	operation_failed overrun late_start order_unanswered order_forgotten order_resolved report_refused report_conflict controller_ahead
	machine_down machine_up machine_failing machine_overruled link_lost link_restored changeover_due changeover_done changeover_failed mounted
	window_due window_fixed window_missed window_covered window_overrun window_extended window_done window_opportunity
	import_done import_refused paused resumed clock_behind clock_stepped storage_fault storage_ok state_recovered warning request`)

var (
	historyForm = requestForm{"", []string{"from", "to", "kind", "machine", "job", "product", "event", "newest", "after", "limit", "ref"}, (*reader).historyQuery}
	reportForm  = requestForm{"", []string{"shift", "day", "from", "to", "by", "ref"}, (*reader).reportQuery}

	showLearnedForm = eventForm("", []string{"product", "after"}, func(r *reader, rec *record) cell.Event {
		return cell.ShowLearned{Product: r.id(rec.get("product")), After: r.id(rec.get("after"))}
	})
	resetLearnedForm = eventForm("", []string{"product", "machine", "all"}, func(r *reader, rec *record) cell.Event {
		reset := cell.ResetLearned{Product: r.id(rec.get("product")), Machine: r.machine(rec.get("machine"))}
		if all := r.isSet(rec.get("all")); all && reset.Product != "" {
			r.fail(rec.get("all"), "stands beside product; give only one of them")
		} else if !all && reset.Product == "" {
			r.fail(rec.get("product"), `is missing; to reset every product, send "all": true`)
		}
		return reset
	})
)

func (r *reader) historyQuery(rec *record, q *Request) {
	query := &HistoryQuery{Machine: r.machine(rec.get("machine")), Job: r.id(rec.get("job")), Product: r.id(rec.get("product")), Event: r.eventName(rec.get("event")),
		Newest: r.isSet(rec.get("newest")), After: r.count(rec.get("after"), maxOrders), Limit: r.entryLimit(rec.get("limit"))}
	query.From, query.To, query.Days = r.dateRange(rec)
	addKinds := func(f field) {
		for word := range strings.SplitSeq(r.scalar(f, "text"), ",") {
			quoted, _ := json.Marshal(word) // text cannot fail
			if kind := choice(r, field{name: f.name, value: value{raw: quoted}}, historyKinds...); kind != "" {
				query.Kinds = append(query.Kinds, kind)
			}
		}
	}
	if kinds := rec.get("kind"); kinds.kind() == kindList {
		r.list(kinds, "", len(historyKinds), addKinds)
	} else {
		addKinds(kinds)
	}
	q.History = query
}

func (r *reader) eventName(f field) cell.NoticeKind {
	name := fold(r.id(f))
	if name != "" && !slices.Contains(historyEvents, name) {
		r.fail(f, "%q is not known; %s", clip(f.text()), Hint(name, historyEvents))
	}
	return cell.NoticeKind(name)
}

// entryLimit reads the size of a page. One above the most gets the most.
func (r *reader) entryLimit(f field) int {
	if number := r.number(f); number != nil && *number > maxEntries {
		return maxEntries
	}
	return cmp.Or(int(r.count(f, maxEntries)), defaultEntries)
}

// dateRange reads from and to. A to that is a date with no time of day includes that day.
func (r *reader) dateRange(rec *record) (from, to cell.Instant, days RangeDays) {
	end := func(f field) (cell.Instant, *Period) {
		if word := fold(r.scalar(f, "a time")); word == "today" || word == "yesterday" {
			return 0, &Period{Previous: word == "yesterday"}
		}
		return r.instant(f), nil
	}
	last := rec.get("to")
	from, days.From = end(rec.get("from"))
	to, days.To = end(last)
	if _, isNumber := parseNumber(last.text()); to != 0 && !isNumber && !strings.Contains(last.text(), ":") {
		zone := cmp.Or(r.Zone, time.UTC)
		year, month, day := to.Time().In(zone).Date()
		to = cell.InstantOf(inZone(time.Date(year, month, day+1, 0, 0, 0, 0, time.UTC), zone))
	}
	if to != 0 && to <= from {
		r.fail(last, "is not after from")
	}
	return from, to, days
}

func (r *reader) reportQuery(rec *record, q *Request) {
	shift, day := rec.get("shift"), rec.get("day")
	query := &ReportQuery{Shift: r.period(shift, "current", "last", "a date and time"), Day: r.period(day, "today", "yesterday", "a date"), By: choice(r, rec.get("by"), "hour", "shift", "day")}
	query.From, query.To, query.Days = r.dateRange(rec)
	_, isNumber := parseNumber(shift.text())
	switch ranged := query.From != 0 || query.To != 0 || query.Days != (RangeDays{}); {
	case query.Shift != nil && (query.Day != nil || ranged):
		r.fail(shift, "stands beside day, from or to; ask for one shift, one day or one range")
	case query.Day != nil && ranged:
		r.fail(day, "stands beside from or to; ask for one day or one range")
	case ranged && query.From == 0 && query.Days.From == nil:
		r.fail(rec.get("from"), "is missing")
	case query.Shift != nil && query.Shift.At != 0 && !isNumber && !strings.Contains(shift.text(), ":"):
		r.fail(shift, "a date alone names no shift; add a time of day within it, or ask for the day by shift")
	}
	q.Report = query
}

// period reads a word for the present shift or day, one for the one before, or a time within it. It is nil if the field is absent.
func (r *reader) period(f field, present, previous, moment string) *Period {
	switch word := fold(r.scalar(f, "text or a time")); {
	case word == "":
		return nil
	case word == present || word == previous:
		return &Period{Previous: word == previous}
	case len(word) < len("1.1.27") || !strings.ContainsAny(word, "0123456789"):
		r.fail(f, "%q is not %s, %s or %s", clip(word), present, previous, moment)
	}
	return &Period{At: r.instant(f)}
}
