package layout

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
)

// loadWords label the rows that set a list's work against the machines' capacity. They are also plain words, so a row with a due date or a product is a job.
const loadWords values.WordList = " load workload free freecapacity available remaining idle slack belastung frei freiekapazität verfügbar "

// The labels of rows that sum up others, normalised. The last list has those that may also be an item's name.
const (
	totalWords values.WordList = " total totals grandtotal subtotal subtotals sum summe gesamt gesamtsumme zwischensumme teilsumme endsumme gesamtergebnis teilergebnis insgesamt " +
		"totalgénéral soustotal totaux somme totalgeneral suma totale totali subtotale totalecomplessivo totalgeral soma totaal subtotaal eindtotaal razem ogółem celkem součet " +
		"summa totalt toplam összesen yhteensä итого всего итог общийитог 合计 总计 小计 汇总 合計 総計 小計 합계 소계 "
	statisticWords values.WordList = " average averages avg median stddev stdev stddeviation standarddeviation mittelwert durchschnitt standardabweichung moyenne promedio gemiddelde średnia průměr среднее 平均 平均值 평균 "
	doubtfulWords  values.WordList = " min max minimum maximum count mean std variance result overall anzahl ergebnis schnitt media média mínimo máximo nombre ø " +
		"longest shortest capacity utilisation utilization kapazität auslastung " + loadWords
)

var (
	groupLabel = values.Pattern(`(?i)^\S.*\s\((\d{1,5})(?: (?:items?|records?|rows?|orders?|jobs?))?\)$`)
	period     = values.Pattern(`(?i)^(?:(?:kw|cw|wk|w|sem) ?\d\d?(?:\W\d{2,4})?|\pL{3}\.? \d{4}|\d{4}-(?:w?\d\d|\d\d-\d\d)|\d\d?[./]\d\d?[./]\d{2,4}|\d\d? \pL{3} \d{4})$`)
	// captionLabel matches a label that is more like a group's heading than an item's name.
	captionLabel = values.Pattern(`(?i): |^[-=*]{2}|^(?:week|woche|semaine|semana|settimana|tydzień|неделя) \d`)
	// footer matches the count of rows that a database client prints, and a page number.
	footer = values.Pattern(`(?i)^\(?\d+ (?:rows?|row\(s\)|records?|zeilen?|datensätze|lignes?|filas?)\b|^(?:page|seite) \d+ ?(?:of|von|/) ?\d+$`)
)

func isTotal(label string) bool { return totalWords.Has(values.Normalise(label)) }

// isCode reports whether an id is like MO-1 or A, and not like a word or a heading.
func isCode(id string) bool {
	if !strings.ContainsFunc(id, unicode.IsDigit) {
		return utf8.RuneCountInString(id) == 1
	}
	return !strings.ContainsAny(id, " :") || !slices.ContainsFunc(headingWords(id), func(word string) bool { return utf8.RuneCountInString(word) > 3 && !unicode.IsDigit(rune(word[0])) })
}

// isPeriod reports whether a code may be a week, a month or a day by which items are grouped, as "KW 2" and 2027-01-11 may.
func isPeriod(code string) bool { return period().MatchString(code) }

// labelKind is what a row's label suggests.
type labelKind uint8

const (
	itemLabel    labelKind = iota
	wordLabel              // words, where the other items have codes
	noLabel                // it has no id
	countedLabel           // such as "Confirmed (2)"
	likelyTotal            // such as "Total week 2" or "Max"
	sureTotal
)

// summaryRow is a row as the search for summaries sees it.
type summaryRow struct {
	label  string
	kind   labelKind
	times  []float64 // by the table's lengths; NaN for no time
	before int       // how many items come before it
}

func (r *summaryRow) hasTimes() bool {
	return slices.ContainsFunc(r.times, func(x float64) bool { return !math.IsNaN(x) })
}

// summaries finds the rows that are no items: totals and statistics, the headings of groups, and footnotes.
type summaries struct {
	*Table
	rows   []summaryRow
	coded  bool        // most items have codes for ids
	words  int         // how many rows have words for ids
	summed bool        // a row after the last item holds the sums of all items
	closed int         // the row of totals after which no such item follows, or 0
	items  []int       // the rows that surely are items
	sums   [][]float64 // of the times of the first n items
	ended  bool        // the row that is being judged follows the last item and a summary
}

func (t *Table) withoutSummaries(rows []grid.Row) (kept []grid.Row) {
	s := summaries{Table: t, rows: make([]summaryRow, len(rows))}
	if !s.label(rows) {
		return rows
	}
	s.addUp(rows)
	// One heading that sums up several rows shows that the others do too, and so do two that each repeat a single row.
	var headed, footed bool
	repeats := 0
	for i := range s.rows {
		s.summed = s.summed || s.rows[i].kind >= likelyTotal && s.rows[i].before == len(s.items) && len(s.items) > 1 && s.isSum(i, [2]int{0, len(s.items)})
		if kind := s.rows[i].kind; kind == wordLabel || kind == noLabel {
			before, after := s.runs(i)
			headed, footed = headed || after[1]-after[0] > 1 && s.isSum(i, after), footed || before[1]-before[0] > 1 && s.isSum(i, before)
			if kind == wordLabel && s.isSum(i, after) {
				repeats++
			}
		}
	}
	headed = headed || repeats > 1 && repeats == len(s.items)
	for i, row := range rows {
		what := s.judge(i, row, headed, footed)
		s.ended = s.ended || what != "" && s.rows[i].hasTimes() && len(s.items) > 0 && s.rows[i].before == len(s.items)
		switch what {
		case "":
			kept = append(kept, row)
		case "the totals":
			t.Ignore("%s on line %d", what, row.Line)
		default:
			if t.Ignore("%s %q on line %d", what, values.Clip(s.rows[i].label), row.Line); !s.rows[i].hasTimes() {
				t.addCaption(row)
			}
		}
	}
	return kept
}

func (s *summaries) text(row grid.Row, name string) string {
	if c, ok := s.Columns[name]; ok && !values.IsNull(row.At(c.Index).Text) {
		return row.At(c.Index).Text
	}
	return ""
}

// label sorts the rows by their labels, and reports whether any may be a summary.
func (s *summaries) label(rows []grid.Row) (found bool) {
	codes, words, periods, captions := 0, 0, 0, 0
	for i, row := range rows {
		id, r := strings.Join(strings.Fields(s.text(row, "id")), " "), &s.rows[i]
		r.label = id
		first := row.At(slices.IndexFunc(row.Cells, func(c grid.Cell) bool { return c.Text != "" })).Text
		switch operation := s.text(row, "operation") + s.text(row, "machine"); {
		case s.Form == Rules:
			if r.label = first; isTotal(row.At(0).Text) {
				r.kind = sureTotal
			}
		case s.joinsTo != nil && operation != "":
			if isTotal(id) || isTotal(operation) {
				r.label, r.kind = operation, sureTotal
			} else if kindOf(id) == likelyTotal {
				r.kind = likelyTotal
			}
		case id == "":
			r.label, r.kind = first, noLabel
			for _, c := range row.Cells {
				if kind := kindOf(c.Text); kind >= countedLabel && !unitCell(c.Text).Stated && (c.Text == first || kind == sureTotal) && s.text(row, "product") == "" {
					r.label, r.kind = c.Text, sureTotal
				}
			}
		default:
			if r.kind = kindOf(id); r.kind == itemLabel && isTotal(first) && len(id) <= 5 && strings.Trim(id, "0123456789") == "" && i == len(rows)-1 && id == strconv.Itoa(codes+words) {
				r.label, r.kind = first, sureTotal // the column of ids holds their count
			}
		}
		switch {
		case r.kind > wordLabel || id == "":
		case isCode(id):
			if codes++; isPeriod(id) {
				periods++
			}
		case row.Filled() > 1:
			if words++; captionLabel().MatchString(id) {
				captions++
			}
		}
	}
	s.words, s.coded = words, codes > 0 && codes >= words && s.Noun == "job"
	for i := range s.rows {
		if r := &s.rows[i]; r.kind == wordLabel && !s.coded && rows[i].Filled() > 2 && (2*captions > words || !captionLabel().MatchString(r.label)) {
			r.kind = itemLabel
		} else if r.kind == itemLabel && s.coded && s.joinsTo == nil && periods > 0 && 2*periods <= codes && isPeriod(r.label) {
			r.kind = wordLabel
		}
		found = found || s.rows[i].kind != itemLabel
	}
	return found
}

func kindOf(label string) labelKind {
	name := values.Normalise(label)
	switch {
	case label != "" && strings.Trim(label, "* ") == "", totalWords.Has(name), statisticWords.Has(name), label == "Σ":
		return sureTotal
	case doubtfulWords.Has(name):
		return likelyTotal
	case !strings.ContainsAny(label, " :") && isCode(label), label == "":
		return itemLabel
	}
	words := strings.FieldsFunc(label, func(r rune) bool { return unicode.IsSpace(r) || r == ':' })
	for _, word := range slices.Concat(words[:min(1, len(words))], words[max(0, len(words)-1):]) {
		if word = values.Normalise(word); totalWords.Has(word) || statisticWords.Has(word) || values.WordList(" ergebnis result count anzahl mean minimum maximum ").Has(word) {
			return likelyTotal
		}
	}
	switch {
	case strings.HasPrefix(name, "numberof") || strings.HasPrefix(label, "* ") || strings.HasPrefix(label, "** "):
		return likelyTotal
	case groupLabel().MatchString(label) && !isCode(label[:strings.LastIndexByte(label, '(')-1]):
		return countedLabel
	case groupLabel().MatchString(label), !isCode(label):
		return wordLabel
	}
	return itemLabel
}

// addUp reads the rows' times, and keeps the running sums of the items.
func (s *summaries) addUp(rows []grid.Row) {
	names := slices.DeleteFunc(slices.Clone(s.Lengths), func(name string) bool { return !s.Has(name) })
	if len(names) == 0 && s.Has("quantity") {
		names = []string{"quantity"}
	}
	s.sums = [][]float64{make([]float64, len(names))}
	for i, row := range rows {
		r, sum := &s.rows[i], slices.Clone(s.sums[len(s.items)])
		r.before, r.times = len(s.items), make([]float64, len(names))
		for k, name := range names {
			plain, _ := Value{Cell: row.At(s.Columns[name].Index)}.Plain(cmp.Or(s.Mark, '.'))
			r.times[k] = math.NaN()
			if length, err := values.Duration(plain, engine.Minute); err == nil {
				r.times[k] = float64(length) / float64(engine.Minute)
				sum[k] += r.times[k]
			}
		}
		if r.kind == itemLabel {
			s.items, s.sums, s.closed = append(s.items, i), append(s.sums, sum), 0
		} else if r.kind == sureTotal && s.closed == 0 && s.isSum(i, [2]int{0, len(s.items)}) {
			s.closed = i
		}
	}
}

// runs are the unbroken runs of items before and after a row, as ranges of s.items.
func (s *summaries) runs(i int) (before, after [2]int) {
	at := s.rows[i].before
	before, after = [2]int{at, at}, [2]int{at, at}
	for k := i - 1; k >= 0 && s.rows[k].kind == itemLabel; k-- {
		before[0]--
	}
	for k := i + 1; k < len(s.rows) && s.rows[k].kind == itemLabel; k++ {
		after[1]++
	}
	return before, after
}

// agrees reports whether a row has times, and each is close to what it should be.
func (s *summaries) agrees(i int, run [2]int, should func(column int, sum, count float64) (want, within float64)) bool {
	if run[1] <= run[0] || run[1] > len(s.items) || !s.rows[i].hasTimes() {
		return false
	}
	for k, got := range s.rows[i].times {
		if want, within := should(k, s.sums[run[1]][k]-s.sums[run[0]][k], float64(run[1]-run[0])); math.Abs(got-want) > within {
			return false
		}
	}
	return true
}

func (s *summaries) isSum(i int, run [2]int) bool {
	return s.agrees(i, run, func(_ int, sum, count float64) (float64, float64) { return sum, 0.006 * count })
}

// isSumInLargerUnit reports whether a row has the sums of minutes in hours, or of seconds in minutes or hours, to one decimal.
func (s *summaries) isSumInLargerUnit(i int, run [2]int) bool {
	return slices.ContainsFunc([]float64{60, 3600}, func(factor float64) bool {
		return s.agrees(i, run, func(_ int, sum, _ float64) (float64, float64) { return sum / factor, 0.051 })
	})
}

func (s *summaries) isMean(i int, run [2]int) bool {
	return s.agrees(i, run, func(_ int, sum, count float64) (float64, float64) { return sum / count, 0.051 })
}

// isStatistic reports whether a row holds the sum, mean, count, least or greatest of a run of items.
func (s *summaries) isStatistic(i int, run [2]int) bool {
	extreme := func(pick func(a, b float64) float64) bool {
		return s.agrees(i, run, func(k int, _, _ float64) (want, within float64) {
			want = s.rows[s.items[run[0]]].times[k]
			for _, item := range s.items[run[0]:min(run[1], run[0]+engine.MaxJobs/10)] {
				want = pick(want, s.rows[item].times[k])
			}
			return want, 0
		})
	}
	return s.isSum(i, run) || s.isMean(i, run) || s.agrees(i, run, func(_ int, _, count float64) (float64, float64) { return count, 0 }) || extreme(math.Min) || extreme(math.Max)
}

// judge says what a row is, or nothing for an item. A doubtful label needs the row's times, or the form of the other ids, to agree with it.
func (s *summaries) judge(i int, row grid.Row, headed, footed bool) string {
	r := &s.rows[i]
	if r.kind == itemLabel {
		return ""
	}
	before, after := s.runs(i)
	whole := [2]int{0, len(s.items)}
	describes := slices.ContainsFunc([]string{"product", "quantity", "due", "release"}, func(name string) bool { return s.text(row, name) != "" && s.text(row, name) != r.label })
	isText := !r.hasTimes() && !describes
	switch r.kind {
	case sureTotal:
		if isTotal(r.label) || strings.Trim(r.label, "* ") == "" {
			return "the totals"
		}
		return "the summary"
	case likelyTotal:
		name := values.Normalise(r.label)
		if describes && loadWords.Has(name) {
			return ""
		}
		atFoot := s.ended || s.summed && r.before == len(s.items)
		if s.coded || !describes && (atFoot && doubtfulWords.Has(name) || s.isSumInLargerUnit(i, whole)) || isText && s.Noun == "job" || slices.ContainsFunc([][2]int{before, after, whole}, func(run [2]int) bool { return s.isStatistic(i, run) }) {
			return "the summary"
		}
	case countedLabel:
		count, _ := strconv.Atoi(groupLabel().FindStringSubmatch(r.label)[1])
		group := [2]int{r.before, r.before + count}
		if s.isSum(i, group) || count > 1 && s.isMean(i, group) || s.coded && (group == after || isText) {
			return "the heading"
		}
		if !s.coded {
			return ""
		}
	case noLabel:
		switch {
		case s.isSum(i, before) || s.isSum(i, whole) || headed && s.isSum(i, after):
			return "the totals"
		case isText && !slices.ContainsFunc(row.Cells, func(c grid.Cell) bool { return c.Fault() != nil }):
			return "the text"
		}
		return ""
	case wordLabel:
		isSentence := strings.Contains(r.label, ":") || captionLabel().MatchString(r.label) || len(strings.Fields(r.label)) > 3
		switch {
		case footer().MatchString(r.label) && row.Filled() == 1, isText && s.Noun == "job" && (s.coded || isSentence) && (row.Filled() <= 2 || isSentence):
			return "the text"
		case s.coded && (s.closed > 0 && i > s.closed || s.ended && len(s.items) > 1 && s.isStatistic(i, whole)):
			return "the summary"
		case headed && s.isSum(i, after):
			return "the heading"
		case s.coded && (footed && s.isSum(i, before) || len(s.items) > 1 && s.isSum(i, whole)):
			return "the summary"
		case s.coded && (s.ended || s.isSum(i, after)):
		case !s.coded || !groupLabel().MatchString(r.label) && (len(s.items) < 2 || !s.isMean(i, whole)):
			s.noteUnlikeID(i, row)
			return ""
		}
	}
	s.Guess("%q on line %d is read as a %s, though it looks like a summary; delete the row if it is one", values.Clip(r.label), row.Line, s.Noun)
	return ""
}

// noteUnlikeID names a row of words among codes that stands where a summary would, or is the only one of its kind.
func (s *summaries) noteUnlikeID(i int, row grid.Row) {
	r := &s.rows[i]
	isDated := s.text(row, "due") != "" || s.text(row, "release") != ""
	if s.coded && len(s.items) > 1 && !isDated && s.text(row, "product") == "" && (r.before == 0 || r.before == len(s.items) || s.words == 1) {
		s.Guess("%q on line %d is read as a job, though its id is unlike the others; delete the row if it is no job", values.Clip(r.label), row.Line)
	}
}
