package codec

import (
	"math"
	"strings"
	"time"

	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine/cell"
)

// windowTerms are the fields of a window that mean nothing to a suggestion.
var windowTerms = []string{"from", "every_weeks", "confirm", "every_pieces", "every_elapsed", "early", "overlap"}

func (r *reader) windowTerms(rec *record, w *cell.Window) {
	w.From, w.EveryWeeks = r.day(rec.get("from")), int(r.count(rec.get("every_weeks"), math.MaxInt32))
	w.Confirm, w.Overlap = r.isSet(rec.get("confirm")), r.isSet(rec.get("overlap"))
	w.EveryPieces, w.EveryElapsed = int(r.count(rec.get("every_pieces"), maxCount)), r.duration(rec.get("every_elapsed"))
	w.Early = r.share(rec.get("early"))
}

const maxCount = 1_000_000_000

func byUse(w cell.Window) bool {
	return w.EveryRunning != 0 || w.EveryJobs != 0 || w.EveryPieces != 0 || w.EveryElapsed != 0
}

// day reads a date, and writes it as 2027-01-11.
func (r *reader) day(f field) string {
	text := r.scalar(f, "a date")
	if text == "" {
		return ""
	}
	at, err := values.Date(text, time.UTC, r.order)
	if r.check(f, err); at.Time().Truncate(24*time.Hour) != at.Time() {
		r.fail(f, "%q has a time of day; give only the date, as in 2027-01-11", clip(text))
	}
	return at.Time().Format(time.DateOnly)
}

// share reads "20%" or 0.2.
func (r *reader) share(f field) float64 {
	text := r.scalar(f, `a share such as "20%"`)
	if text == "" {
		return 0
	}
	digits, percent := strings.CutSuffix(text, "%")
	number, ok := parseNumber(strings.TrimSpace(digits))
	if percent {
		number /= 100
	}
	if !ok || number < 0 || number >= 1 {
		r.fail(f, `%q is not a share such as "20%%"`, clip(text))
	}
	return number
}

func (r *reader) finishWindow(rec *record) cell.Event {
	return cell.FinishWindow{ID: r.neededID(rec), Occurrence: r.instant(rec.get("occurrence"))}
}

func (r *reader) extendWindow(rec *record) cell.Event {
	return cell.ExtendWindow{ID: r.neededID(rec), Occurrence: r.instant(rec.get("occurrence")), End: r.instant(rec.get("end")), Duration: r.duration(rec.get("duration"))}
}

func (r *reader) presetCounts(rec *record) cell.Event {
	count := func(f field) int { return int(r.count(f, maxCount)) }
	return cell.PresetCounts{ID: r.neededID(rec), Running: given(rec.get("running"), r.duration),
		Jobs: given(rec.get("jobs"), count), Pieces: given(rec.get("pieces"), count), LastService: r.instant(rec.get("last_service"))}
}

func (r *reader) stopQuery(rec *record, q *Request) {
	q.Stops = &cell.StopQuery{From: r.instant(rec.get("from")), Until: r.instant(rec.get("until")), Breaks: r.isSet(rec.get("breaks"))}
}

var overtimeFields = []string{"id", "start", "end", "duration"}

func (r *reader) overtime(rec *record) cell.AddOvertime {
	start := r.instant(r.need(rec.get("start")))
	length := r.lengthFrom(start, rec)
	if length == 0 {
		r.fail(rec.get("end"), "is missing; give end or duration")
	}
	return cell.AddOvertime{ID: r.id(rec.get("id")), Start: start, End: start.Add(length)}
}
