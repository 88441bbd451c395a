package layout

import (
	"cmp"
	"fmt"
	"strings"

	"example.com/tandem/adapters/codec/internal/values"
)

// direction is what the rows of a matrix stand for.
type direction uint8

const (
	rowsUnstated direction = iota
	rowsAreFrom
	rowsAreTo
)

const directionAdvice = `write from \ to in the corner if each row is the product changed from, or else to \ from`

var (
	// directionSigns gives the words for from (F), to (T), the rows (R) and the columns (C), and the separators (/).
	directionSigns = func() map[string]byte {
		signs := map[string]byte{}
		for sign, words := range map[byte]string{
			'F': "from von previous prev preceding old current before predecessor outgoing vorgänger vorher alt",
			'T': "to nach next following new after successor incoming nachfolger nachher neu",
			'R': "row rows zeile zeilen down vertical vertically ↓ ⇩ ⬇ ▼",
			'C': "column columns col cols spalte spalten across horizontal horizontally → ⇨ ➡ ► ▶",
			'/': `/ \ ; , |`,
		} {
			for word := range strings.FieldsSeq(words) {
				signs[word] = sign
			}
		}
		return signs
	}()
	wordOrSymbol = values.Pattern(`\pL+|\S`)
	// fromArrowTo matches an arrow that leads from one word to the other, and so does not point along the columns.
	fromArrowTo = values.Pattern(`^[^RC]*FCT[^RC]*$`)
)

// signsIn reduces a text to its directionSigns, so that "rows = to; columns = from" gives "RT/CF".
func signsIn(text string) string {
	var signs []byte
	for _, word := range wordOrSymbol().FindAllString(values.Fold(text), -1) {
		if sign := directionSigns[word]; sign != 0 {
			signs = append(signs, sign)
		}
	}
	if fromArrowTo().Match(signs) && !strings.Contains(values.Fold(text), "col") {
		return strings.Replace(string(signs), "C", "", 1)
	}
	return string(signs)
}

// pairedDirection pairs each sign for the rows or the columns with the from or to that is a step away. All pairs must agree.
func pairedDirection(signs string, step int) (found direction) {
	for i, sign := range []byte(signs) {
		if sign != 'R' && sign != 'C' {
			continue
		}
		if i+step < 0 || i+step >= len(signs) {
			return rowsUnstated
		}
		pair := pairDirection(sign, signs[i+step])
		if found = cmp.Or(found, pair); pair == rowsUnstated || pair != found {
			return rowsUnstated
		}
	}
	return found
}

func pairDirection(axis, word byte) direction {
	return map[string]direction{"RF": rowsAreFrom, "CT": rowsAreFrom, "RT": rowsAreTo, "CF": rowsAreTo}[string([]byte{axis, word})]
}

// statedDirection reads a text that speaks of rows or columns. The from or to may stand before or after each.
func statedDirection(signs string) direction {
	before, after := pairedDirection(signs, -1), pairedDirection(signs, 1)
	if before != rowsUnstated && after != rowsUnstated && before != after {
		return rowsUnstated
	}
	return cmp.Or(before, after)
}

// loneWord is F or T if a text has just one word of direction, as "From product" has. Otherwise it is 0.
func loneWord(text string) byte {
	if signs := strings.Trim(signsIn(text), "/"); signs == "F" || signs == "T" {
		return signs[0]
	}
	return 0
}

// isAxisLabel reports whether a cell is a label such as "From" or "Next product", and not a title such as "Valid from May".
func isAxisLabel(text string) bool {
	for _, word := range wordInText().FindAllString(values.Fold(text), -1) {
		if directionSigns[word] == 0 && values.Unit(word) == 0 && !isCornerWord(word) {
			return false
		}
	}
	return loneWord(text) != 0
}

// directionClues gathers what the title, the labels and the corner of a matrix say of its direction.
type directionClues struct {
	*Notes
	found    direction
	source   string // the text that gave it
	doubtful string // text that speaks of a direction, but gives none
}

func (d *directionClues) add(text string, says direction) {
	switch text = values.Clip(strings.TrimSpace(text)); {
	case says == rowsUnstated:
		d.doubtful = text
	case d.found == rowsUnstated:
		d.found, d.source = says, text
	case d.found != says:
		d.fail("%q and %q disagree on the direction; %s, and remove the other", d.source, text, directionAdvice)
	}
}

// addCaption takes a line of the title, or the corner. In a corner, the first of two words stands for the rows.
func (d *directionClues) addCaption(text string, isCorner bool) {
	signs := signsIn(text)
	from, to := strings.IndexByte(signs, 'F'), strings.IndexByte(signs, 'T')
	switch {
	case strings.ContainsAny(signs, "RC") && (isCorner || from >= 0 || to >= 0):
		d.add(text, statedDirection(signs))
	case isCorner && from >= 0 && to >= 0:
		d.add(text, pairDirection('R', signs[min(from, to)]))
	case !isCorner && strings.Contains(signs, "T/F"):
		d.add(text, rowsUnstated)
	}
}

// readDirection works out whether the rows are the products changed to.
func (m *matrixFile) readDirection(corner string) {
	clues, rowLabel := directionClues{Notes: &m.Notes}, corner
	clues.addCaption(corner, true)
	for _, cells := range m.titleRows {
		clues.addCaption(strings.Join(cells, " "), false)
		for i, text := range cells {
			if isAxisLabel(text) && i > m.labels {
				clues.add(text, pairDirection('C', loneWord(text)))
			} else if isAxisLabel(text) && loneWord(rowLabel) == 0 {
				rowLabel = text
			}
		}
	}
	// A lone "to" beside the header may be meant for the rows or for the header.
	if clues.found == rowsUnstated && loneWord(rowLabel) == 'T' {
		clues.add(rowLabel, rowsUnstated)
	}
	m.transposed = clues.found == rowsAreTo
	m.notePassedOver("the title or corner", clues.doubtful, directionAdvice)
	if m.transposed {
		m.Guessed = append(m.Guessed, fmt.Sprintf(`because of %q, each row is read as the product changed to; if that is wrong, write only from \ to in the corner`, clues.source))
	}
}
