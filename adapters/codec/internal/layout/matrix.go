package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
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
func matrixShape(sheet *grid.Sheet) (comma rune, lastColumn int) {
	var best []int
	candidates := slices.SortedFunc(slices.Values(sheet.Delimiters), func(a, b rune) int { return strings.IndexRune("\t;|,", a) - strings.IndexRune("\t;|,", b) })
	for _, candidate := range candidates {
		var lasts []int
		for _, row := range sheet.Top(candidate) {
			if len(row.Cells) > 1 {
				lasts = append(lasts, extentOf(row.Texts()).last)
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
	Matrices
	Options
	lastColumn int
	row        grid.Row // the one that is being read
	matrix
}

// Matrices is the changeover matrices of one sheet.
type Matrices struct {
	Rules    []Rule
	Readings []string // one for each matrix, in words
	// Square says that some row has the name of a column, which few other tables have.
	Square bool
	Notes
}

// Rule is one cell of a matrix.
type Rule struct {
	engine.Changeover
	Line int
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
	rowNames    []string
	hasShortRow bool
	rowIsNamed  bool          // some row has the name of a column
	usedUnits   []engine.Time // of its bare numbers; 0 where none is given
}

// ReadMatrices reads a sheet of changeover matrices. A sheet's name counts as a title if it names a machine.
func ReadMatrices(sheet *grid.Sheet, options Options) (Matrices, *cell.Error) {
	comma, lastColumn := matrixShape(sheet)
	rows, refusal := sheet.Rows(comma, 1)
	if refusal != nil {
		return Matrices{}, refusal
	}
	var clues values.MarkClues
	var m matrixFile
	// The first pass only looks for the decimal mark, and keeps no rule.
	for _, visit := range []func(m *matrixFile, from string, column int, text string){
		func(m *matrixFile, _ string, column int, _ string) { addClue(&clues, m.row.At(column)) },
		(*matrixFile).addCell,
	} {
		m = matrixFile{Options: options, lastColumn: lastColumn}
		if NamesMachine(sheet.Name) {
			m.title = sheet.Name + "\n"
		}
		for i := 0; i < len(rows) && m.err == nil; i++ {
			m.row = rows[i]
			m.addRow(m.row.Line, m.row.Texts(), visit)
		}
		if m.finish(); m.err != nil {
			break
		}
		options.Mark = cmp.Or(options.Mark, clues.Mark(comma))
	}
	return m.Matrices, m.err
}

// NamesMachine reports whether a caption names machine 1 or 2.
func NamesMachine(caption string) bool { return machineInText().MatchString(values.Spaced(caption)) }

// beginsMatrix reports whether a row's first text names a machine, and is no product such as "Coffee machine 300".
func (m *matrixFile) beginsMatrix(text string) bool {
	return machineTitle().MatchString(text) && !slices.Contains(m.names, text)
}

func (m *matrixFile) addRow(line int, cells []string, visit func(m *matrixFile, from string, column int, text string)) {
	e := extentOf(cells)
	if m.names != nil && e.filled > 0 && m.beginsMatrix(cells[e.first]) && !slices.Equal(cells, m.header) {
		m.finish()
		m.matrix, m.lastColumn = matrix{}, 1
	}
	m.at = line
	if i := slices.IndexFunc(m.row.Cells, func(c grid.Cell) bool { return c.Fault() != nil }); i >= 0 && e.filled > 1 && !isTotal(cells[e.first]) && (i >= len(m.aside) || !m.aside[i]) {
		m.fail("%v", m.row.Cells[i].Fault())
	}
	switch {
	case !slices.ContainsFunc(cells, func(text string) bool { return !values.IsDash(text) }), slices.Equal(cells, m.header):
	case m.header == nil && e.last >= m.lastColumn && (e.filled > 2 || e.filled == e.last-e.first+1 && !isAxisName(cells[e.last])):
		m.header, m.line = slices.Clone(cells), line
	case m.header == nil:
		if len(m.title) < maxCaption {
			m.title, m.titleRows = m.title+strings.Join(cells, " ")+"\n", append(m.titleRows, slices.Clone(cells))
		}
	case e.filled == 1 && strings.HasPrefix(cells[0], "# "):
		m.noteFootnote(cells[0])
	default:
		if m.names == nil {
			m.readHeader(cells)
			m.at = line
		}
		m.addTimes(cells, e, visit)
	}
}

// isAside reports whether a column holds totals or remarks.
func isAside(heading string) bool {
	return isTotal(heading) || slices.Contains(strings.Fields("note notes remark remarks comment comments bemerkung bemerkungen kommentar"), values.Normalise(heading))
}

func isFromWord(text string) bool {
	return slices.Contains([]string{"from", "von"}, values.Normalise(text))
}

func isAxisName(text string) bool {
	return isFromWord(text) || slices.Contains([]string{"to", "nach"}, values.Normalise(text))
}

var (
	headingUnit = values.Pattern(`^(.+?)\s*[(\[]([A-Za-z:]+)[)\]]$`)
	inBrackets  = values.Pattern(`[(\[][^()\[\]]+[)\]]`)
)

// readHeader works out the header's meaning. The first row under it shows whether its first cell is the corner.
func (m *matrixFile) readHeader(firstRow []string) {
	e := extentOf(m.header)
	m.labels = e.first
	if before := e.first - 1; before >= 0 && before < len(firstRow) && !values.IsDash(firstRow[before]) && !isFromWord(firstRow[before]) {
		m.labels = before
	}
	corner := values.Spaced(m.header[m.labels])
	m.ruleMachine = m.machineOf(m.title+corner, m.line, m.Machine)
	m.readDirection(corner)
	m.checkFactor("the title", m.title)
	m.checkCorner(corner)
	unit := cmp.Or(unitOf(corner), columnOf(0, corner).Unit, unitNamedIn(corner), m.Unit, unitNamedIn(m.title))
	if m.commonUnit = unit; unit != 0 {
		m.notePassedOver("the title or corner", otherUnitIn(m.title+corner, unit), "give one unit only; the matrix is read "+UnitReading(unit))
	}
	m.names, m.columnUnits = make([]string, e.last+1), make([]engine.Time, e.last+1)
	m.aside = make([]bool, e.last+1)
	for i := m.labels + 1; i <= e.last; i++ {
		m.names[i], m.columnUnits[i] = m.header[i], unit
		// One letter in brackets is as likely a size, as in "Shirt (S)", so it counts only in lower case.
		if parts := headingUnit().FindStringSubmatch(m.names[i]); parts != nil && (len(parts[2]) > 1 || parts[2] == "s" || parts[2] == "h") {
			if own := unitOf(values.Fold(parts[2])); own != 0 {
				m.names[i], m.columnUnits[i] = parts[1], own
			}
		}
		if isAside(m.names[i]) {
			m.aside[i] = true
			m.Ignored = append(m.Ignored, fmt.Sprintf("column %q", m.names[i]))
		}
	}
}

func (m *matrixFile) addTimes(cells []string, e extent, visit func(m *matrixFile, from string, column int, text string)) {
	label := ""
	if m.labels < len(cells) {
		label = strings.Clone(cells[m.labels])
	}
	switch {
	case e.last <= m.labels: // a name without times, or a footnote
		if !slices.Contains(m.names, label) {
			m.noteFootnote(strings.Join(cells, " "))
		}
		m.rowIsNamed = m.rowIsNamed || label != "" && slices.Contains(m.names, label)
		return
	case isTotal(label):
		m.Ignored = append(m.Ignored[:min(len(m.Ignored), 1000)], fmt.Sprintf("the totals on line %d", m.at))
		return
	case label == "":
		m.fail("the row has times but no name; write * for any product")
	case e.first < m.labels && (m.transposed || !isFromWord(cells[e.first])):
		m.fail("%q stands before the row's name %q; a matrix has one column of names", values.Clip(cells[e.first]), values.Clip(label))
	}
	m.rowIsNamed = m.rowIsNamed || slices.Contains(m.names, label)
	m.rowNames = append(m.rowNames, label)
	if m.row.At(m.labels).Kind == grid.Untyped && len(cells) < len(m.names) && !m.aside[len(cells)] && !m.hasShortRow {
		m.hasShortRow = true
		m.Guessed = append(m.Guessed, fmt.Sprintf("line %d has fewer cells than the header, so it gives no rule for %q; write - in each cell that has no time", m.at, values.Clip(m.names[len(cells)])))
	}
	for i := m.labels + 1; i <= e.last && m.err == nil; i++ {
		switch text := cells[i]; {
		case values.IsDash(text) || values.IsBlank(text) && !isNotApplicable(text):
		case i >= len(m.names) || m.names[i] == "":
			m.fail("%q stands in a column that has no name on line %d, which is taken for the header", values.Clip(text), m.line)
		case m.aside[i], m.names[i] == label && (values.Fold(text) == "x" || isNotApplicable(text)):
		default:
			visit(m, label, i, text)
		}
	}
}

// noteFootnote names the words under the header that would count in the title.
func (m *matrixFile) noteFootnote(text string) {
	m.notePassedOver(fmt.Sprint("line ", m.at), meaningfulIn(text, m.commonUnit), "say it in the title or the corner")
}

// noteRemarks names a remark such as (x10 min) that is taken as part of a name, unless a row and a column both have that name.
func (m *matrixFile) noteRemarks() {
	for _, name := range slices.Concat(m.names, m.rowNames) {
		remark := inBrackets().FindString(name)
		if remark != "" && remark != "(S)" && meaningfulIn(remark, 0) != "" && slices.Contains(m.names, name) != slices.Contains(m.rowNames, name) {
			m.Guessed = append(m.Guessed, fmt.Sprintf("all of %q is read as a name; a unit or a machine belongs in the corner", values.Clip(name)))
			return
		}
	}
}

func (m *matrixFile) addCell(label string, column int, text string) {
	from, to, unit := label, m.names[column], m.columnUnits[column]
	if m.transposed {
		from, to = to, from
	}
	rule := engine.Changeover{Machine: m.ruleMachine, From: AnyAsEmpty(from), To: AnyAsEmpty(to)}
	plain, err := Value{Cell: m.row.At(column)}.Plain(m.Mark)
	if err = cmp.Or(err, CheckRuleTime(text, unit, m.header[column], m.header[m.labels], m.title)); err == nil {
		rule.Duration, err = values.Duration(plain, unit)
	}
	if err != nil {
		m.fail("from %q to %q: %v", values.Clip(from), values.Clip(to), err)
	}
	if !slices.Contains(m.usedUnits, unit) && (unit != 0 || isBareNumber(plain, '.')) {
		m.usedUnits = append(m.usedUnits, unit)
	}
	m.rules++
	if m.Rules = append(m.Rules, Rule{rule, m.at}); len(m.Rules) > engine.MaxChangeovers {
		m.failAs(cell.CodeLimit, "changeovers", "changeovers: %s", TooManyRules)
	}
}

// finish ends a matrix, and says how it was read.
func (m *matrixFile) finish() {
	m.Square = m.Square || m.rowIsNamed
	m.at = m.line
	switch {
	case m.names == nil && len(m.Readings) > 0: // a footnote that names a machine
		m.notePassedOver("the last rows", machineTitle().FindString(m.title+strings.Join(m.header, " ")), "say it in the title or the corner")
		return
	case m.names == nil:
		m.fail(`no changeovers are found; a matrix has the products changed to in its first row and those changed from in its first column, and a table of rules has the columns from, to and duration`)
	case !m.rowIsNamed && slices.ContainsFunc(m.names, values.IsDuration):
		m.fail("this row is taken for the header, but it holds times and no row has the name of a column; give every column a name")
	}
	m.noteRemarks()
	var read []string
	for _, unit := range m.usedUnits {
		if read = append(read, UnitReading(cmp.Or(unit, engine.Second))); unit == 0 {
			m.Guessed = append(m.Guessed, fmt.Sprintf("the matrix on line %d has no unit, and is read as seconds; put s, min or h in its corner cell", m.line))
		}
	}
	m.Readings = append(m.Readings, fmt.Sprintf("a matrix of %s%s, %s", Counted(m.rules, "rule"),
		cmp.Or(MachineReading(m.ruleMachine), " for both machines"), cmp.Or(strings.Join(read, " and "), UnitReading(0))))
}

// TooManyRules is the cause of a refusal of more changeover rules than the limit.
var TooManyRules = fmt.Sprintf("more than the limit of %d rules; put the products into families, and give the times between those", engine.MaxChangeovers)

// AnyAsEmpty is a rule's from or to, which a table writes as * or "any" for any product.
func AnyAsEmpty(name string) string {
	if name == "*" || strings.EqualFold(name, "any") {
		return ""
	}
	return name
}
