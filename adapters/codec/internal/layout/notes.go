package layout

import (
	"fmt"
	"strconv"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const mostNotes = 100

// Notes is what was guessed and what was passed over while a sheet was read. It keeps the first refusal.
type Notes struct {
	Guessed, Ignored []string

	err *cell.Error
	at  int // the line that a refusal names
}

// Guess notes a reading that may be wrong.
func (n *Notes) Guess(format string, args ...any) {
	if len(n.Guessed) < mostNotes {
		n.Guessed = append(n.Guessed, fmt.Sprintf(format, args...))
	}
}

// Ignore names a part of the sheet that is passed over.
func (n *Notes) Ignore(format string, args ...any) {
	switch {
	case len(n.Ignored) < mostNotes:
		n.Ignored = append(n.Ignored, fmt.Sprintf(format, args...))
	case len(n.Ignored) == mostNotes:
		n.Ignored = append(n.Ignored, "and more")
	}
}

// notePassedOver names words of a caption that may change the table's meaning. It does nothing if there are none.
func (n *Notes) notePassedOver(place, words, remedy string) {
	if words != "" {
		n.Guess("%q in %s is not taken into account; if it matters, %s", values.Clip(strings.TrimSpace(words)), place, remedy)
	}
}

func (n *Notes) fail(format string, args ...any) { n.failAs(cell.CodeInvalid, "", format, args...) }

func (n *Notes) failAs(code cell.ErrorCode, field, format string, args ...any) {
	if n.err == nil {
		n.err = &cell.Error{Code: code, Field: field, Message: fmt.Sprintf("line %d: ", max(1, n.at)) + fmt.Sprintf(format, args...)}
	}
}

var quotedOrLine = values.Pattern(`"(?:[^"\\]|\\.)*"|\bline \d+`)

// Reword makes a message speak of a workbook's rows, or of the columns of a table that was turned, in place of lines.
func Reword(message string, sheet *grid.Sheet, shape Shape) string {
	return quotedOrLine().ReplaceAllStringFunc(message, func(found string) string {
		number, err := strconv.Atoi(strings.TrimPrefix(found, "line "))
		switch {
		case err == nil && shape == Columns:
			return "column " + grid.ColumnName(number-1)
		case err == nil && sheet.Name != "":
			return "row " + strconv.Itoa(number)
		}
		return found
	})
}

// UnitReading says in words which unit counts.
func UnitReading(unit engine.Time) string {
	if unit == 0 {
		return "as each cell says"
	}
	return "in " + values.UnitName(unit)
}

// MachineReading says in words which machine a table is for. It is empty for both.
func MachineReading(machine int) string {
	return [...]string{"", " for machine 1", " for machine 2"}[machine]
}

// Counted is a number with its noun.
func Counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
