package layout

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Dates says how to read a job list's release and due dates.
type Dates struct {
	Order, UsualOrder values.Order
	Now               time.Time
	Epoch1904         bool
}

// dateColumn is the release or due dates of a table. A column is judged as a whole, since one number says little.
type dateColumn struct {
	*Table
	Dates
	name    string
	numbers []*Record // those with a bare number other than 0 and -1
	spelled bool      // some cell is written as a date
}

// SettleDates respells the dates that are written as numbers, and empties the cells that say "no date". It returns the order of day and month.
func (t *Table) SettleDates(dates Dates) (values.Order, *cell.Error) {
	if dates.Order == "" || dates.Order == values.Serial {
		dates.UsualOrder = cmp.Or(t.evidentOrder(), dates.UsualOrder)
	}
	for _, name := range []string{"release", "due"} {
		if c := (dateColumn{Table: t, Dates: dates, name: name}); t.Has(name) {
			c.sort()
			c.readNumbers()
			c.dropMarks()
			c.addClocks()
			c.checkTimesOfDay()
			c.dropMidnights()
			t.noteSeconds(name)
		}
	}
	if dates.Order == values.Serial {
		return dates.UsualOrder, t.err
	}
	return cmp.Or(dates.Order, dates.UsualOrder), t.err
}

// evidentOrder is the order of day and month, if some date can be read in only one way and no other contradicts it.
func (t *Table) evidentOrder() (order values.Order) {
	for i := range t.Records {
		for _, name := range []string{"release", "due"} {
			evident := values.EvidentOrder(t.Records[i].Get(name))
			if order = cmp.Or(order, evident); evident != "" && evident != order {
				return ""
			}
		}
	}
	return order
}

func (c *dateColumn) number(r *Record) (text string, number float64, ok bool) {
	text, _ = r.At(c.name).Plain(c.Mark)
	number, ok = values.Number(text)
	return text, number, ok
}

func (c *dateColumn) sort() {
	var none []string
	for i := range c.Records {
		r := &c.Records[i]
		v := r.At(c.name)
		if !values.IsBlank(v.Text) && values.IsNoDate(v.Text) {
			if len(none) < 4 && !slices.Contains(none, v.Text) {
				none = append(none, v.Text)
			}
			*v = Value{}
		}
		if _, number, ok := c.number(r); ok && number != 0 && number != -1 {
			if number > 1e7 && strings.Contains(v.Text, "E+") {
				c.failOn(r, c.name, "%q may be a date that a spreadsheet has rounded; export the file again, and do not save it from a spreadsheet", v.Text)
			} else if number > 1e7 && strings.ContainsAny(v.Text, "eE") { // Java writes large numbers so, with all their digits
				*v = Value{Cell: grid.Cell{Text: strconv.FormatFloat(number, 'f', -1, 64), Kind: grid.Number}}
			}
			c.checkPackedFraction(r, number)
			c.numbers = append(c.numbers, r)
		} else if !ok && !c.spelled && !values.IsBlank(v.Text) {
			c.spelled = !values.IsDuration(v.Text)
		}
	}
	for _, text := range none {
		c.Guess("%q in column %q is read as no date", values.Clip(text), c.Columns[c.name].Heading)
	}
}

// checkPackedFraction refuses a number such as 20270111.0830, whose fraction may be a time of day or a part of the day.
func (c *dateColumn) checkPackedFraction(r *Record, number float64) {
	if whole := math.Floor(number); whole != number && whole < 1e8 && !c.Columns[c.name].Stated {
		if day, _, ok := values.Packings[0].Unpack(strconv.Itoa(int(whole))); ok && c.near(day, 2*365, 3*365) {
			c.failOn(r, c.name, "%q is a date with a fraction that has several readings; write it as in \"20270111 0830\"", r.Get(c.name))
		}
	}
}

func (c *dateColumn) near(wall time.Time, before, after int) bool {
	return wall.After(c.Now.AddDate(0, 0, -before)) && wall.Before(c.Now.AddDate(0, 0, after))
}

// saysDate reports whether the heading or the other cells say that the column holds dates.
func (c *dateColumn) saysDate() bool {
	return c.spelled || c.Has(c.name+"_clock") || namesDate(c.Columns[c.name])
}

func namesDate(c Column) bool {
	return slices.ContainsFunc(strings.Fields("date datum fecha дата 日"), func(word string) bool { return strings.Contains(c.name, word) })
}

func (c *dateColumn) readNumbers() {
	own := c.Columns[c.name]
	if len(c.numbers) == 0 || own.Unit == engine.Millisecond && own.Stated || c.readPacked() {
		return
	}
	all := func(test func(number float64) bool) bool {
		return !slices.ContainsFunc(c.numbers, func(r *Record) bool { _, number, _ := c.number(r); return !test(number) })
	}
	days := func(before, after int) bool {
		return all(func(number float64) bool {
			return c.near(values.SerialDate(number, c.Epoch1904), before, after) || c.isNoDay(number)
		})
	}
	first, inSeconds := c.numbers[0], c.options.Unit == engine.Second
	soon := slices.IndexFunc(c.numbers, func(r *Record) bool {
		_, number, _ := c.number(r)
		return c.near(values.SerialDate(number, c.Epoch1904), 90, 365)
	})
	if soon >= 0 {
		first = c.numbers[soon]
	}
	asDate := func(r *Record) string {
		_, number, _ := c.number(r)
		if c.isNoDay(number) {
			return ""
		}
		return values.WallText(values.SerialDate(number, c.Epoch1904), number != float64(int64(number)))
	}
	switch year := float64(c.Now.Year()); {
	case all(func(number float64) bool { return number >= values.EarliestUnix }):
		c.respell("a Unix time", func(r *Record) string {
			_, number, _ := c.number(r)
			if at, err := values.Unix(number); err == nil {
				return at.Time().UTC().Format(time.RFC3339Nano)
			}
			return r.Get(c.name)
		})
	case own.Stated && own.Unit != engine.Day, !c.spelled && all(c.isNoDay) && all(func(number float64) bool { return number < 1e6 }):
	case c.name == "due" && c.dueInDays && days(10*365, 10*365), cmp.Or(c.Order, c.UsualOrder) == values.Serial && days(40*365, 40*365), c.saysDate() && !inSeconds && (days(2*365, 5*365) || soon >= 0 && days(10*365, 10*365)):
		c.respell("a date as a spreadsheet counts days", asDate)
	case soon >= 0 && days(10*365, 10*365) && !inSeconds:
		c.failOn(first, c.name, "%q is ambiguous: it may be a duration, or %s as a spreadsheet counts days; give --dates serial if it is a date, or else put its unit in the heading", first.Get(c.name), asDate(first))
	case days(10*365, 10*365):
		c.Guess("%q in column %q is read as a duration from time zero; if it is %s as a spreadsheet counts days, give --dates serial", first.Get(c.name), own.Heading, asDate(first))
	case !inSeconds && all(func(number float64) bool {
		return number > (year-1)*100 && number < (year+3)*100 && int(number)%100 <= 53 && int(number)%100 > 0
	}):
		c.failOn(first, c.name, "%q is ambiguous: it may be a duration, or a year with its week or month; write a date, or put the unit in the heading", first.Get(c.name))
	case c.spelled || c.saysDate() && own.Unit == 0 && !all(func(number float64) bool { return number < 10_000 }):
		c.Guess("%q in column %q is read as a duration from time zero, and not as a date", first.Get(c.name), own.Heading)
	}
}

// isNoDay reports whether a number is a mark for no date, as a spreadsheet counts days.
func (c *dateColumn) isNoDay(number float64) bool {
	return (number == 1 || number == 2 || number > 50_000 && number < 3e6) && values.IsNoDate(values.WallText(values.SerialDate(number, c.Epoch1904), false))
}

// readPacked reads numbers such as 20270111, or refuses them if they may be that. It reports whether it has done either.
func (c *dateColumn) readPacked() bool {
	order, own := cmp.Or(c.Order, c.UsualOrder), c.Columns[c.name]
	unpack := func(p values.Packing, r *Record) (string, bool) {
		digits, _, _ := c.number(r)
		wall, timed, ok := p.Unpack(digits)
		return values.WallText(wall, timed), ok && (c.near(wall, 2*365, 3*365) || (p.Name == "YYYYMMDD" || c.Order == p.Order && p.Sure) && wall.Year() >= 2000 && wall.Year() < 2100)
	}
	var fitting []values.Packing
	for i, p := range values.Packings {
		misfit := slices.IndexFunc(c.numbers, func(r *Record) bool { _, ok := unpack(p, r); return !ok })
		if misfit < 0 {
			fitting = append(fitting, p)
		} else if i == 0 && slices.ContainsFunc(c.numbers, func(r *Record) bool { _, ok := unpack(p, r); return ok }) {
			c.failOn(c.numbers[misfit], c.name, "%q is not a date such as 20270111, as the others in its column are", c.numbers[misfit].Get(c.name))
			return true
		}
	}
	if len(fitting) == 0 || !fitting[0].Sure && (own.Stated || c.options.Unit == engine.Second && c.Order == "") {
		return false
	}
	if chosen := slices.IndexFunc(fitting, func(p values.Packing) bool { return p.Order == order }); chosen >= 0 && fitting[0].Name != "YYYYMMDD" {
		fitting = fitting[chosen:][:1]
	}
	p, first := fitting[0], c.numbers[0]
	for _, other := range fitting[1:] {
		for _, r := range c.numbers {
			one, _ := unpack(p, r)
			if another, _ := unpack(other, r); one != another && p.Name != "YYYYMMDD" {
				c.failOn(r, c.name, "%q is ambiguous: it may be %s or %s; say which with --dates %s or --dates %s", r.Get(c.name), one, another, p.Order, other.Order)
				return true
			}
		}
	}
	if date, _ := unpack(p, first); !p.Sure && p.Order != order && !c.saysDate() {
		c.failOn(first, c.name, "%q is ambiguous: it may be a duration, or %s written as %s; give --dates %s if it is a date, or else put its unit in the heading", first.Get(c.name), date, p.Name, p.Order)
		return true
	}
	c.respell("a date written as "+p.Name, func(r *Record) string { date, _ := unpack(p, r); return date })
	return true
}

func (c *dateColumn) respell(what string, date func(*Record) string) {
	first := c.numbers[0]
	c.Guess("%q in column %q is read as %s, which is %s", first.Get(c.name), c.Columns[c.name].Heading, what, cmp.Or(date(first), "no date"))
	for _, r := range c.numbers {
		*r.At(c.name) = Value{Cell: grid.Cell{Text: date(r), Kind: grid.Date}}
	}
	c.spelled = true
}

// dropMarks empties a 0 or a -1 that stands among dates. Elsewhere it is a duration from time zero.
func (c *dateColumn) dropMarks() {
	noted := map[bool]bool{} // by whether the mark is 0
	for i := 0; i < len(c.Records) && c.saysDate(); i++ {
		v := c.Records[i].At(c.name)
		_, number, _ := c.number(&c.Records[i])
		isZero := v.Text != "" && strings.Trim(v.Text, "0:.,") == "" && (c.spelled || len(c.numbers) == 0)
		if !isZero && (number != -1 || !c.spelled) {
			continue
		}
		if !noted[isZero] {
			c.Guess("%q in column %q is read as no date", v.Text, c.Columns[c.name].Heading)
		}
		*v, noted[isZero] = Value{}, true
	}
}

// addClocks joins each date with the time of day in its own column.
func (c *dateColumn) addClocks() {
	name := c.name + "_clock"
	if !c.Has(name) {
		return
	}
	hasSeconds := c.find(func(r *Record) bool { return len(r.Get(name)) > 4 && strings.Trim(r.Get(name), "0123456789") == "" }) != nil
	for i := range c.Records {
		r := &c.Records[i]
		v, clock := r.At(c.name), r.Get(name)
		if values.IsBlank(v.Text) || values.IsBlank(clock) {
			continue
		}
		day, alone, midnight, err := values.Day(v.Text, cmp.Or(c.Order, c.UsualOrder))
		text := values.WallText(day, false) + " " + values.TimeOfDay(clock, hasSeconds)
		_, unreadable := values.Date(text, time.UTC, "")
		switch {
		case err != nil || !alone && !midnight:
		case unreadable != nil:
			c.failOn(r, name, "%q in column %q is not a time of day", values.Clip(clock), c.Columns[name].Heading)
		default:
			v.Text = text
		}
	}
}

// checkTimesOfDay refuses a value such as 14:00:00, which is how a spreadsheet saves a time that has no date.
func (c *dateColumn) checkTimesOfDay() {
	r := c.find(func(r *Record) bool { return values.IsTimeOfDay(r.Get(c.name)) })
	switch {
	case r == nil || c.Columns[c.name].Stated:
	case c.options.Unit != 0:
		c.Guess("%q in column %q is read as a duration from time zero; if it is a time of day, add the date", r.Get(c.name), c.Columns[c.name].Heading)
	default:
		c.failOn(r, c.name, "%q is ambiguous: it may be a time of day, or a duration from time zero; add the date, or for a duration put (hh:mm:ss) in the heading", r.Get(c.name))
	}
}

// dropMidnights leaves the due dates alone if all are at 00:00, which is how a database writes a date that has no time.
func (c *dateColumn) dropMidnights() {
	if c.name != "due" || !c.spelled {
		return
	}
	days := map[*Value]time.Time{}
	for i := range c.Records {
		v := c.Records[i].At(c.name)
		if !strings.Contains(v.Text, ":") {
			continue
		}
		day, _, midnight, err := values.Day(v.Text, cmp.Or(c.Order, c.UsualOrder))
		if !midnight || err != nil {
			return
		}
		days[v] = day
	}
	for v, day := range days {
		v.Text = values.WallText(day, false)
	}
}
