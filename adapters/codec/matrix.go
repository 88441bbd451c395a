package codec

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// extent is which cells of a row hold text.
type extent struct{ first, last, filled int }

func extentOf(cells []string) (e extent) {
	for i, text := range cells {
		if strings.TrimSpace(text) == "" {
			continue
		}
		if e.filled == 0 {
			e.first = i
		}
		e.last, e.filled = i, e.filled+1
	}
	return e
}

// matrixShape finds a matrix's delimiter, and the last column that most of its top rows reach. A comma comes
// last, since it may also be the decimal mark.
func matrixShape(text []byte) (comma rune, lastColumn int) {
	var best []int
	for _, candidate := range "\t;|," {
		var lasts []int
		rows := newCSVReader(text[:min(len(text), topBytes)], candidate, true)
		for range topRows {
			cells, err := rows.Read()
			if err != nil {
				break
			}
			if len(cells) > 1 {
				lasts = append(lasts, extentOf(cells).last)
			}
		}
		if comma == 0 || len(lasts) > 2*len(best) || len(best) < 2 && len(lasts) > len(best) {
			comma, best = candidate, lasts
		}
	}
	best = slices.DeleteFunc(best, func(last int) bool { return last == 0 })
	if slices.Sort(best); len(best) == 0 {
		return comma, 1
	}
	return comma, best[len(best)/2]
}

// matrixFile reads the from-to matrices of one file. A row that names a machine begins another.
type matrixFile struct {
	*tableReader
	lastColumn int
	matrix
	readings []string
}

// matrix is the one that is being read.
type matrix struct {
	title     string // the rows above the header
	titleRows [][]string
	header    []string // nil until it is found
	line      int      // of the header

	// These are set at the first row under the header.
	commonUnit  engine.Time // of the columns that have none of their own
	labels      int         // the column of the rows' names
	names       []string
	columnUnits []engine.Time
	aside       []bool // the column holds no times
	ruleMachine int
	transposed  bool

	rules       int
	rowNames    nameSet
	hasShortRow bool
	rowIsNamed  bool          // some row has the name of a column
	usedUnits   []engine.Time // of its bare numbers; 0 where none is given
}

func (t *tableReader) readMatrix(text []byte) {
	comma, lastColumn := matrixShape(text)
	var clues decimalMarkClues
	var m matrixFile
	// The first pass only looks for the decimal mark, and keeps no rule.
	for _, visit := range []func(m *matrixFile, from string, column int, text string){
		func(_ *matrixFile, _ string, _ int, text string) { clues.add(text) },
		(*matrixFile).addCell,
	} {
		rules := len(t.into.Changeovers)
		restart := func() {
			m, t.guessed, t.table.Ignored = matrixFile{tableReader: t, lastColumn: lastColumn}, nil, nil
			t.into.Changeovers, t.into.ruleOrigins = t.into.Changeovers[:rules], t.into.ruleOrigins[:rules]
		}
		refusal := readRows(text, comma, 1, restart, func(line int, cells []string) *cell.Error {
			m.addRow(line, cells, visit)
			return t.err
		})
		if t.err = refusal; t.err != nil {
			return
		}
		m.finish()
		t.mark = cmp.Or(t.mark, clues.mark(comma))
		if t.err != nil {
			return
		}
	}
	t.table.Reading = strings.Join(m.readings, "; ")
}

// beginsMatrix reports whether a row's first text names a machine, and is no product such as "Coffee machine 300".
func (m *matrixFile) beginsMatrix(text string) bool {
	return machineTitle.MatchString(text) && !slices.Contains(m.names, unwrapped(text))
}

func (m *matrixFile) addRow(line int, cells []string, visit func(m *matrixFile, from string, column int, text string)) {
	e := extentOf(cells)
	if m.names != nil && e.filled > 0 && m.beginsMatrix(cells[e.first]) && !slices.Equal(cells, m.header) {
		m.finish()
		m.matrix, m.lastColumn = matrix{}, 1
	}
	m.owner = owner{line: line}
	switch {
	case !slices.ContainsFunc(cells, func(text string) bool { return !isDash(text) }), slices.Equal(cells, m.header):
	case m.header == nil && e.last >= m.lastColumn && (e.filled > 2 || e.filled == e.last-e.first+1 && !isAxisName(cells[e.last])):
		m.header, m.line = slices.Clone(cells), line
	case m.header == nil:
		if len(m.title) < topBytes {
			m.title, m.titleRows = m.title+strings.Join(cells, " ")+"\n", append(m.titleRows, slices.Clone(cells))
		}
	case e.filled == 1 && strings.HasPrefix(cells[0], "# "):
		m.noteFootnote(cells[0])
	default:
		if m.names == nil {
			m.readHeader(cells)
			m.owner.line = line
		}
		m.addTimes(cells, e, visit)
	}
}

// isAside reports whether a column holds totals or remarks.
func isAside(heading string) bool {
	return isTotal(heading) || slices.Contains(strings.Fields("note notes remark remarks comment comments bemerkung bemerkungen kommentar"), normalise(heading))
}

func isFromWord(text string) bool { return slices.Contains([]string{"from", "von"}, normalise(text)) }

func isAxisName(text string) bool {
	return isFromWord(text) || slices.Contains([]string{"to", "nach"}, normalise(text))
}

var (
	headingUnit = regexp.MustCompile(`^(.+?)\s*[(\[]([A-Za-z:]+)[)\]]$`)
	inBrackets  = regexp.MustCompile(`[(\[][^()\[\]]+[)\]]`)
)

// readHeader works out the header's meaning. The first row under it shows whether its first cell is the corner.
func (m *matrixFile) readHeader(firstRow []string) {
	e := extentOf(m.header)
	m.labels = e.first
	if before := e.first - 1; before >= 0 && before < len(firstRow) && !isDash(firstRow[before]) && !isFromWord(firstRow[before]) {
		m.labels = before
	}
	corner := spaced(m.header[m.labels])
	m.ruleMachine = m.machineOf(m.title+corner, m.line)
	m.readDirection(corner)
	m.checkFactor("the title", m.title)
	m.checkCorner(corner)
	unit := cmp.Or(column{remark: corner}.unit(), columnOf(0, corner).unit(), unitNamedIn(corner), m.unit, unitNamedIn(m.title))
	if m.commonUnit = unit; unit != 0 {
		m.notePassedOver("the title or corner", otherUnitIn(m.title+corner, unit), "give one unit only; the matrix is read "+unitReading(unit))
	}
	m.names, m.columnUnits = make([]string, e.last+1), make([]engine.Time, e.last+1)
	m.aside = make([]bool, e.last+1)
	for i := m.labels + 1; i <= e.last; i++ {
		m.names[i], m.columnUnits[i] = unwrapped(m.header[i]), unit
		// One letter in brackets is as likely a size, as in "Shirt (S)", so it counts only in lower case.
		if parts := headingUnit.FindStringSubmatch(m.names[i]); parts != nil && (len(parts[2]) > 1 || parts[2] == "s" || parts[2] == "h") {
			if own := (column{remark: fold(parts[2])}).unit(); own != 0 {
				m.names[i], m.columnUnits[i] = parts[1], own
			}
		}
		if isAside(m.names[i]) {
			m.aside[i] = true
			m.table.Ignored = append(m.table.Ignored, fmt.Sprintf("column %q", m.names[i]))
		}
	}
}

func (m *matrixFile) addTimes(cells []string, e extent, visit func(m *matrixFile, from string, column int, text string)) {
	label := ""
	if m.labels < len(cells) {
		label = strings.Clone(unwrapped(cells[m.labels]))
	}
	switch {
	case e.last <= m.labels: // a name without times, or a footnote
		if !slices.Contains(m.names, label) {
			m.noteFootnote(strings.Join(cells, " "))
		}
		m.rowIsNamed = m.rowIsNamed || label != "" && slices.Contains(m.names, label)
		return
	case isTotal(label):
		m.table.Ignored = append(m.table.Ignored[:min(len(m.table.Ignored), 1000)], fmt.Sprintf("the totals on line %d", m.owner.line))
		return
	case label == "":
		m.fail(field{}, "the row has times but no name; write * for any product")
	case e.first < m.labels && (m.transposed || !isFromWord(cells[e.first])):
		m.fail(field{}, "%q stands before the row's name %q; a matrix has one column of names", clip(cells[e.first]), clip(label))
	}
	m.rowIsNamed = m.rowIsNamed || slices.Contains(m.names, label)
	m.rowNames.add(label)
	if len(cells) < len(m.names) && !m.aside[len(cells)] && !m.hasShortRow {
		m.hasShortRow = true
		m.guessed = append(m.guessed, fmt.Sprintf("line %d has fewer cells than the header, so it gives no rule for %q; write - in each cell that has no time", m.owner.line, clip(m.names[len(cells)])))
	}
	for i := m.labels + 1; i <= e.last && m.err == nil; i++ {
		switch text := unwrapped(cells[i]); {
		case isDash(text) || isBlank(text) && !isNotApplicable(text):
		case i >= len(m.names) || m.names[i] == "":
			m.fail(field{}, "%q stands in a column that has no name on line %d, which is taken for the header", clip(text), m.line)
		case m.aside[i], m.names[i] == label && (fold(text) == "x" || isNotApplicable(text)):
		default:
			visit(m, label, i, text)
		}
	}
}

// noteFootnote names the words under the header that would count in the title.
func (m *matrixFile) noteFootnote(text string) {
	m.notePassedOver(fmt.Sprint("line ", m.owner.line), meaningfulIn(text, m.commonUnit), "say it in the title or the corner")
}

// noteRemarks names a remark such as (x10 min) that is taken as part of a name, unless a row and a column both have that name.
func (m *matrixFile) noteRemarks() {
	var columns nameSet
	columns.add(m.names...)
	for _, name := range slices.Concat(columns.names, m.rowNames.names) {
		remark := inBrackets.FindString(name)
		if columns.has[name] != m.rowNames.has[name] && remark != "" && remark != "(S)" && meaningfulIn(remark, 0) != "" {
			m.guessed = append(m.guessed, fmt.Sprintf("all of %q is read as a name; a unit or a machine belongs in the corner", clip(name)))
			return
		}
	}
}

func (m *matrixFile) addCell(label string, column int, text string) {
	from, to, unit := label, m.names[column], m.columnUnits[column]
	if m.transposed {
		from, to = to, from
	}
	rule := engine.Changeover{Machine: m.ruleMachine, From: anyAsEmpty(from), To: anyAsEmpty(to)}
	plain, err := plainNumber(text, m.mark)
	if err = cmp.Or(err, checkRuleTime(text, unit, m.header[column], m.header[m.labels], m.title)); err == nil {
		rule.Duration, err = parseDuration(plain, unit)
	}
	if err != nil {
		m.fail(field{}, "from %q to %q: %v", clip(from), clip(to), err)
	}
	if !slices.Contains(m.usedUnits, unit) && (unit != 0 || isBareNumber(plain, '.')) {
		m.usedUnits = append(m.usedUnits, unit)
	}
	m.rules++
	m.into.addRule(&m.reader, rule, m.origin())
}

// finish ends a matrix, and says how it was read.
func (m *matrixFile) finish() {
	isTime := func(name string) bool {
		plain, _ := plainNumber(name, '.')
		_, err := parseDuration(plain, engine.Minute)
		return err == nil
	}
	m.owner = owner{line: m.line}
	switch {
	case m.names == nil && len(m.readings) > 0: // a footnote that names a machine
		m.notePassedOver("the last rows", machineTitle.FindString(m.title+strings.Join(m.header, " ")), "say it in the title or the corner")
		return
	case m.names == nil:
		m.fail(field{}, `no changeovers are found; a matrix has the products changed to in its first row and those changed from in its first column, and a table of rules has the columns from, to and duration`)
	case !m.rowIsNamed && slices.ContainsFunc(m.names, isTime):
		m.fail(field{}, "this row is taken for the header, but it holds times and no row has the name of a column; give every column a name")
	}
	m.noteRemarks()
	var read []string
	for _, unit := range m.usedUnits {
		if read = append(read, unitReading(cmp.Or(unit, engine.Second))); unit == 0 {
			m.guessed = append(m.guessed, fmt.Sprintf("the matrix on line %d has no unit, and is read as seconds; put s, min or h in its corner cell", m.line))
		}
	}
	m.readings = append(m.readings, fmt.Sprintf("a matrix of %s%s, %s", counted(m.rules, "rule"),
		cmp.Or(machineReading(m.ruleMachine), " for both machines"), cmp.Or(strings.Join(read, " and "), unitReading(0))))
}
