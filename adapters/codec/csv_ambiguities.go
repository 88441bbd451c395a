package codec

import (
	"cmp"
	"fmt"
	"slices"
	"unicode/utf8"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// refuseDayCounts refuses a column of dates that have lost their format. They show as bare
// numbers, all near time zero when read as a spreadsheet's count of days.
func (r *reader) refuseDayCounts(s *sheet, name string, mark byte) {
	const daysBefore1970 = 25569
	today := float64(engine.Time(r.zero)/engine.Day) + daysBefore1970
	var first *row
	for i := range s.rows {
		text, _ := plainNumber(s.rows[i].get(name), mark)
		if days, ok := parseNumber(text); ok && days > today-90 && days < today+365 {
			first = cmp.Or(first, &s.rows[i])
		} else if text != "" {
			return
		}
	}
	if first != nil && s.columns[name].unit() == 0 {
		r.owner = owner{noun: "job", line: first.line, id: first.get("id")}
		r.fail(field{name: name}, "%q is ambiguous: it may be seconds, or a date as a spreadsheet counts days; format the column as dates, or give --unit s", first.get(name))
	}
}

// refuseTimesOfDay refuses a column with a value such as 14:00:00, which is how a spreadsheet saves a time that has no date.
func (r *reader) refuseTimesOfDay(s *sheet, name string) {
	if s.columns[name].unit() != 0 {
		return
	}
	for i := range s.rows {
		w := &s.rows[i]
		if m := clockDuration.FindStringSubmatch(w.get(name)); m != nil && m[1] == "" && m[4] != "" && decimal(m[2]) < 24 {
			r.owner = owner{noun: "job", line: w.line, id: w.get("id")}
			r.fail(field{name: name}, "%q is ambiguous: it may be a time of day, or a duration from time zero; add the date, or for a duration put (hh:mm:ss) in the heading", clip(m[0]))
			return
		}
	}
}

// noteSeconds names the columns of bare numbers that count as seconds although another heading has a longer unit.
func (r *reader) noteSeconds(s *sheet, mark byte) {
	times := []string{"p1", "p2", "release", "due"}
	other := slices.IndexFunc(times, func(name string) bool { return s.columns[name].unit() > engine.Second })
	for _, name := range times {
		isBare := func(w row) bool {
			text, _ := plainNumber(w.get(name), mark)
			number, ok := parseNumber(text)
			return ok && number != 0 && number < earliestUnix
		}
		if c := s.columns[name]; other >= 0 && c.unit() == 0 && slices.ContainsFunc(s.rows, isBare) {
			r.guessed = append(r.guessed, fmt.Sprintf("column %q is read as seconds, unlike %q; if that is wrong, put the unit in its heading",
				c.heading, s.columns[times[other]].heading))
		}
	}
}

// noteCodePage shows the first id that another code page would spell differently.
func (r *reader) noteCodePage(jobs []cell.Job) {
	if i := slices.IndexFunc(jobs, func(j cell.Job) bool { return utf8.RuneCountInString(j.ID) < len(j.ID) }); i >= 0 {
		r.guessed = append(r.guessed, fmt.Sprintf("the file is read as Windows-1252, which gives the id %q; if that is wrong, save it as CSV UTF-8", jobs[i].ID))
	}
}
