package layout

import (
	"slices"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
)

// This file looks among the columns that no field has taken for a quantity, a due date, the numbers of operations and a unit.
// A job list is valid without these, so passing over one would change its jobs and refuse nothing.

const (
	quantityWords      values.WordList = " qty qnty quantity amount count qté qtà qta qtd cant cantidad quantité quantità quantidade ilość liczba anzahl количество "
	otherQuantityWords values.WordList = " per pro je scrap scrapped reject rejected rejects done completed finished produced delivered confirmed stock base min max box pack ausschuss "
	dueWords           values.WordList = " due deadline delivery deliver ship shipping required req requested need needed promise promised target livraison entrega consegna "
	duePhrases         values.WordList = " finishby completeby doneby readyby latestfinish fertigbis "
	stepWords          values.WordList = " seq sequence op oper operation step pos position routing folge arbeitsfolge reihenfolge vorgang "
	otherDateWords     values.WordList = " actual ist start begin created original material "
)

// unread is the columns that have no use, and in which all the first rows that have a value pass a test.
func (t *Table) unread(rows []grid.Row, holds func(c Column, text string) bool) []Column {
	return slices.DeleteFunc(slices.Clone(t.all), func(c Column) bool {
		if t.uses(c.Index) || slices.Contains(t.keptAt, c.Index) {
			return true
		}
		found := false
		for _, row := range rows[:min(len(rows), 20)] {
			if text := row.At(c.Index).Text; !values.IsBlank(text) && !values.IsNoDate(text) && text != "-1" {
				if found = true; !holds(c, text) {
					return true
				}
			}
		}
		return !found
	})
}

// piecesInCell matches a whole number of pieces, as in 200, 1,200, 200.00 or "200 pcs".
var piecesInCell = values.Pattern(`^\d{1,7}(?:[., ]\d{3})*(?:[.,]0+)?(?: ?\pL{2,6}\.?)?$`)

// findQuantity takes a column as the quantity by the words in its heading, if the jobs' times depend on one.
func (t *Table) findQuantity(rows []grid.Row) {
	hasCycles := t.Has("cycle1", "cycle2", "cycle") || t.titlePerPiece() != ""
	if t.Noun != "job" || t.Has("quantity") || !hasCycles && t.Has("p1", "duration") && !slices.ContainsFunc(t.guesses, t.isRunTime) {
		return
	}
	numbers := t.unread(rows, func(c Column, text string) bool {
		isMoney := c.name == "amount" && strings.ContainsAny(text, ".,")
		return (c.Remark == "" || values.IsPieces(c.Remark)) && !c.perPiece && !isMoney && piecesInCell().MatchString(text)
	})
	t.at = t.Line
	switch named := slices.DeleteFunc(slices.Clone(numbers), func(c Column) bool { return !saysQuantity(c) }); {
	case len(named) == 1:
		t.guess("quantity", named[0])
		if t.checkRunTimes(); t.doubt != "" {
			t.fail("%s", t.doubt)
		}
	case len(named) > 1:
		t.fail("both %q and %q may be the quantity; say which with --column quantity=HEADING", named[0].Heading, named[1].Heading)
	case len(numbers) > 0 && hasCycles:
		t.Guess("no column is read as the quantity, so each job is one piece; if that is wrong, name it, as in --column %q", "quantity="+numbers[0].Heading)
	}
}

func saysQuantity(c Column) bool {
	words := append(headingWords(c.text), c.name)
	return !slices.ContainsFunc(words, otherQuantityWords.Has) && !strings.Contains(c.name, "ausschuss") && slices.ContainsFunc(words, func(word string) bool {
		isPlural := values.WordList(" pcs pieces pièces piezas pezzi parts units stück stk ").Has(word)
		return isPlural || quantityWords.Has(word) || strings.HasSuffix(word, "qty") || strings.HasSuffix(word, "menge")
	})
}

// findDue takes the one column of dates whose heading speaks of a deadline, and otherwise names a column that may be it.
func (t *Table) findDue(rows []grid.Row, epoch1904 bool) {
	if t.Noun != "job" || t.Has("due") {
		return
	}
	serial := map[int]bool{} // by column
	dates := t.unread(rows, func(c Column, text string) bool {
		if number, ok := values.Number(strings.Replace(text, ",", ".", 1)); ok {
			day, now := values.SerialDate(number, epoch1904), t.options.Now
			if number < 1e5 && mayBeSerialDue(c) && day.After(now.AddDate(0, 0, -90)) && day.Before(now.AddDate(1, 0, 0)) {
				serial[c.Index] = true
				return true
			}
			return number > 20_000_000 && number < 21_000_000 || number > 40_000 && namesDate(c)
		}
		_, _, _, err := values.Day(text, values.DayFirst)
		return err == nil || values.EvidentOrder(text) != ""
	})
	dates = slices.DeleteFunc(dates, func(c Column) bool { return slices.ContainsFunc(headingWords(c.text), otherDateWords.Has) })
	named := slices.DeleteFunc(slices.Clone(dates), func(c Column) bool { return !saysDue(c) })
	if len(named) == 1 {
		t.guess("due", named[0])
		t.dueInDays = serial[named[0].Index]
		t.matchClocks()
	} else if len(dates) > 0 {
		t.Guess("no column is read as the due date; if there is one, name it, as in --column %q", "due="+append(named, dates...)[0].Heading)
	}
}

func saysDue(c Column) bool {
	return slices.ContainsFunc(headingWords(c.text), dueWords.Has) || duePhrases.Has(c.name) || strings.HasSuffix(c.name, "termin") && !strings.Contains(c.name, "start")
}

// mayBeSerialDue reports whether a heading speaks of a deadline, and not of a count, a length or a document's number.
func mayBeSerialDue(c Column) bool {
	return saysDue(c) && !c.Stated && !saysQuantity(c) && !strings.Contains(c.Heading, "#") &&
		!slices.ContainsFunc(headingWords(c.text), values.WordList(" no nr num number note id ref code zip cost price target ").Has)
}

// findSteps takes a column as the operations' numbers if its heading suggests that, and each machine has a number of its own there.
func (t *Table) findSteps(rows []grid.Row) {
	if t.joinsTo == nil || t.Has("operation") {
		return
	}
	for _, c := range t.unread(rows, func(c Column, text string) bool {
		return strings.Trim(text, "0123456789") == "" && slices.ContainsFunc(headingWords(c.text), stepWords.Has)
	}) {
		machines, steps, pairs := map[string]bool{}, map[string]bool{}, map[[2]string]bool{}
		for _, row := range rows {
			machine, step := row.At(t.Columns["machine"].Index).Text, row.At(c.Index).Text
			machines[machine], steps[step], pairs[[2]string{machine, step}] = true, true, true
		}
		if len(pairs) > 1 && len(pairs) == len(machines) && len(pairs) == len(steps) {
			t.guess("operation", c)
			return
		}
	}
}

// addUnitBesideHeadings adds to the caption a remark such as "(minutes)" or "All times in minutes" that heads an empty column.
func (t *Table) addUnitBesideHeadings(rows []grid.Row) {
	for _, c := range t.all {
		words := headingWords(c.text)
		isRemark := c.Heading[0] == '(' && unitCell(c.Heading).Stated ||
			c.Stated && slices.ContainsFunc(words, values.WordList(" times durations zeiten tiempos tempi ").Has) && !parseMachineHeading(c).excluded
		if isRemark && !t.uses(c.Index) && !slices.ContainsFunc(rows, func(row grid.Row) bool { return row.At(c.Index).Text != "" }) {
			t.addCaption(grid.Row{Cells: []grid.Cell{{Text: c.Heading}}})
		}
	}
}
