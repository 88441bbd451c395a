package codec

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/tandem/engine"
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
	times := with(s.lengths, "release", "due")
	other := slices.IndexFunc(times, func(name string) bool { return s.columns[name].unit() > engine.Second })
	for _, name := range times {
		if c := s.columns[name]; other >= 0 && s.lacksUnit(name, mark) {
			r.guessed = append(r.guessed, fmt.Sprintf("column %q is read as seconds, unlike %q; if that is wrong, put the unit in its heading",
				c.heading, s.columns[times[other]].heading))
		}
	}
}

var perPieceInTitle = regexp.MustCompile(perPieceWords + `\b`)

// noteTitle names the words in a job list's title that would change its times, since only its headings count.
func (r *reader) noteTitle(s *sheet, title string, unit engine.Time, mark byte) {
	title = withoutMachines(title)
	if named := unitNamedIn(title); named != 0 && slices.ContainsFunc(s.lengths, func(name string) bool { return s.lacksUnit(name, mark) }) {
		r.notePassedOver("the title", otherUnitIn(title, cmp.Or(unit, engine.Second)), "put the unit in the headings, or give --unit")
	}
	r.notePassedOver("the title", cmp.Or(scaledUnit.FindString(title), likeFactor.FindString(title)), plainUnitAdvice+", and quantities in pieces")
	if s.has("p1", "p2") && s.has("quantity") {
		r.notePassedOver("the title", perPieceInTitle.FindString(title), "head the columns Cycle 1 and Cycle 2")
	}
}

// noteHeadings names a "per piece" on a time that counts once for a lot, and an unknown unit of release or due times.
func (r *reader) noteHeadings(s *sheet, unit engine.Time, mark byte) {
	for _, name := range with(s.lengths, "release", "due") {
		c := s.columns[name]
		if c.perPiece && !strings.HasPrefix(name, "cycle") {
			r.guessed = append(r.guessed, fmt.Sprintf("column %q is read as %s, which counts once for a job; only cycle1 and cycle2 count for each piece", c.heading, name))
		}
		if unit == 0 && !slices.Contains(s.lengths, name) && s.lacksUnit(name, mark) {
			r.notePassedOver(fmt.Sprintf("column %q", c.heading), c.remark, plainUnitAdvice)
		}
	}
}

// noteShortClocks names the first value such as 1:30 in each column of minutes.
func (r *reader) noteShortClocks(s *sheet, unit engine.Time) {
	for _, name := range s.lengths {
		c := s.columns[name]
		if cmp.Or(c.unit(), unit) != engine.Minute || clockUnits[c.remark] != 0 {
			continue
		}
		if i := slices.IndexFunc(s.rows, func(w row) bool { return isShortClock(w.get(name)) }); i >= 0 {
			r.guessed = append(r.guessed, fmt.Sprintf("%q in column %q is read as minutes and seconds; put (mm:ss) or (h:mm) in the heading to say which is meant", clip(s.rows[i].get(name)), c.heading))
		}
	}
}

// isBareNumber reports whether a cell's meaning as a duration depends on a unit.
func isBareNumber(text string, mark byte) bool {
	text, _ = plainNumber(text, mark)
	number, ok := parseNumber(text)
	return ok && number != 0 && number < earliestUnix
}

func (s *sheet) lacksUnit(name string, mark byte) bool {
	return s.columns[name].unit() == 0 && slices.ContainsFunc(s.rows, func(w row) bool { return isBareNumber(w.get(name), mark) })
}

// noteCodePage shows a name that another code page would spell differently, and reports whether it is one.
func (r *reader) noteCodePage(noun, name string) bool {
	differs := utf8.RuneCountInString(name) < len(name)
	if differs {
		r.guessed = append(r.guessed, fmt.Sprintf("the file is read as Windows-1252, which gives the %s %q; if that is wrong, save it as CSV UTF-8", noun, name))
	}
	return differs
}

// noteMissingQuantity names the first job that has an empty cell for its quantity, and whose times depend on it.
func (r *reader) noteMissingQuantity(s *sheet) {
	i := slices.IndexFunc(s.rows, func(w row) bool { return isBlank(w.get("quantity")) && needsQuantity(w) })
	if i >= 0 && s.has("quantity") {
		r.guessed = append(r.guessed, fmt.Sprintf("a job with no quantity, as on line %d, is read as one piece", s.rows[i].line))
	}
}

// dropUnusableDescriptions leaves out a product or a quantity that cannot be read, such as 12.5 kg, in each row that gives both of its times.
func (s *sheet) dropUnusableDescriptions(mark byte) {
	for _, name := range []string{"product", "quantity"} {
		noted := false
		for i := range s.rows {
			w, trial := &s.rows[i], reader{}
			if f := trial.cell(name, w.get(name), mark); name == "product" {
				trial.id(f)
			} else {
				trial.quantity(f)
			}
			if trial.err == nil || needsQuantity(*w) {
				continue
			}
			if w.cells[slices.Index(s.fields, name)] = ""; !noted {
				s.ignored, noted = append(s.ignored, fmt.Sprintf("each %s that cannot be read (line %d: %v)", name, w.line, trial.err)), true
			}
		}
	}
}
