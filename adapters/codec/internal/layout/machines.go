package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
)

// The words of headings such as "Op 10", "Saw setup (min)" or "Temps de cycle machine 2".
const (
	machineWords values.WordList = " machine m p t mc mach work center centre workcenter workcentre wc station workstation op oper operation stage step process resource maschine arbeitsplatz ap " +
		"vorgang arbeitsgang ag anlage poste opération étape máquina maquina operación etapa macchina fase maszyna stroj maskin makine станок машина операция 机器 设备 工序 機械 設備 工程 "
	setupWords values.WordList = " setup changeover rüstzeit ruestzeit rüsten rüst tr réglage préparation preparación attrezzaggio insteltijd omsteltijd przezbrojenie наладка 段取 段取時間 准备时间 "
	cycleWords values.WordList = " cycle cycletime ct takt taktzeit zyklus zykluszeit stückzeit einzelzeit te ciclo cyclustijd cykl цикл unitaire 节拍 サイクル "
	runWords   values.WordList = " run runtime laufzeit "
	timeWords  values.WordList = " time times duration durations processing proc dauer zeit zeiten bearbeitungszeit bearbeitung temps durée tiempo duración tempo durata tijd czas čas время 时间 工时 時間 加工时间 加工時間 "
	fillWords  values.WordList = " on at of for the no nr auf für de du di en sur planned plan expected standard std soll "
	// otherWords mark a column of times or numbers that are not a machine's work.
	otherWords values.WordList = " total sum summe gesamt gesamtzeit lead leadtime durchlaufzeit wait waiting wartezeit queue move transport travel buffer slack delay late actual real ist remaining " +
		"labor labour operator start end finish due release date delivery cure curing cooling drying cost price rate speed capacity length width height size unit uom einheit shift "
)

// machineHeading is a heading that may give one machine's time.
type machineHeading struct {
	Column
	kind     string // p, cycle or setup
	key      string // what tells its machine from the other
	place    int    // the machine's number or letter, if it has one
	timed    bool   // it has a unit, or a word for a time
	plain    bool   // it has no word beside those that are known
	excluded bool
}

func (m machineHeading) isTime() bool {
	return m.key != "" && !m.excluded && (m.timed || m.plain && m.place > 0)
}

var plainWords = strings.NewReplacer("set-up", "setup", "set up", "setup", "1st ", "first ", "2nd ", "second ")

// headingWords are the words of a heading, with numbers apart from the letters beside them.
func headingWords(text string) (words []string) {
	for _, word := range values.Words(plainWords.Replace(text)) {
		for word != "" {
			isNumber := unicode.IsDigit([]rune(word)[0])
			end := strings.IndexFunc(word, func(r rune) bool { return unicode.IsDigit(r) != isNumber })
			if end < 0 {
				end = len(word)
			}
			words, word = append(words, word[:end]), word[end:]
		}
	}
	return words
}

// placeOf reads 10, B or "second" as a number. It is zero for any other word.
func placeOf(word string) int {
	if number, err := strconv.Atoi(word); err == nil {
		return number
	}
	if len(word) == 1 && word[0] >= 'a' && word[0] <= 'f' {
		return int(word[0]-'a') + 1
	}
	return machineNumbers[word]
}

func parseMachineHeading(c Column) machineHeading {
	m := machineHeading{Column: c, kind: "p", timed: c.Stated}
	var rest, name []string
	hasStem := false
	for _, word := range headingWords(c.text) {
		switch {
		case setupWords.Has(word):
			m.kind, m.timed = "setup", true
		case cycleWords.Has(word):
			m.kind, m.timed = "cycle", true
		case timeWords.Has(word) || runWords.Has(word):
			m.timed = true
		case fillWords.Has(word):
		case machineWords.Has(word):
			hasStem, name = true, append(name, word)
		case placeOf(word) > 0 && m.place == 0 && (hasStem || len(rest) == 0):
			m.place, name = placeOf(word), append(name, word)
		default:
			rest, name = append(rest, word), append(name, word)
			m.excluded = m.excluded || otherWords.Has(word) || values.IsPieces(word)
		}
	}
	if m.kind == "p" && c.perPiece {
		m.kind = "cycle"
	}
	if m.plain = len(rest) == 0 && (hasStem || m.timed); m.place > 0 || len(rest) > 0 {
		m.key = strings.Join(name, "")
	}
	return m
}

// machineGroup is the columns of one machine.
type machineGroup []machineHeading

func (h *Header) machineGroups(takes func(machineHeading) bool) (groups []machineGroup) {
	for _, c := range h.all {
		if h.uses(c.Index) || !strings.ContainsFunc(c.name, unicode.IsLetter) {
			continue
		}
		m := parseMachineHeading(c)
		if !takes(m) || h.holdsNames(c) {
			continue
		}
		at := slices.IndexFunc(groups, func(g machineGroup) bool { return g[0].key == m.key || m.place > 0 && g[0].place == m.place })
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], m)
	}
	return groups
}

// matchMachines finds the machines' times among headings that are not the usual ones: by the names that the options
// give, by the numbers 1 and 2, or as the only two machines that the headings speak of.
func (h *Header) matchMachines(names [2][]string) {
	if h.Form != Jobs && h.Form != Products {
		return
	}
	if names[0] != nil {
		for i := range names {
			h.assign(i+1, slices.Concat(h.machineGroups(func(m machineHeading) bool { return isNamed(m.key, names[i]) || isNamed(m.name, names[i]) })...))
		}
		return
	}
	groups := h.machineGroups(machineHeading.isTime)
	if h.hasTimes() {
		for _, g := range groups {
			if place := g[0].place; place == 1 || place == 2 {
				h.assign(place, slices.DeleteFunc(g, func(m machineHeading) bool {
					return !m.plain || m.kind != "setup" && h.Has(fmt.Sprint("p", place), fmt.Sprint("cycle", place))
				}))
			}
		}
		return
	}
	groups = slices.DeleteFunc(groups, func(g machineGroup) bool {
		return !slices.ContainsFunc(g, func(m machineHeading) bool { return m.kind != "setup" })
	})
	if numbered := slices.DeleteFunc(slices.Clone(groups), func(g machineGroup) bool { return g[0].place == 0 }); len(numbered) >= 2 {
		groups = numbered
		slices.SortFunc(groups, func(a, b machineGroup) int { return a[0].place - b[0].place })
	}
	switch {
	case len(groups) == 2:
		h.assign(1, groups[0])
		h.assign(2, groups[1])
		h.unnumbered = groups[0][0].place == 0 || groups[1][0].place == 0
	case len(groups) > 2 && h.Form == Jobs && !h.Has("product"):
		h.doubt = fmt.Sprintf("the columns %q, %q and %q all look like a machine's times, but the cell has two machines; name them with --column p1=HEADING --column p2=HEADING",
			groups[0][0].Heading, groups[1][0].Heading, groups[2][0].Heading)
	}
}

func isNamed(normalised string, names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return values.Normalise(name) == normalised })
}

// assign gives a machine's fields their columns. Of two for one field, the one that says that it is a time counts.
func (h *Header) assign(machine int, group machineGroup) {
	for _, timed := range []bool{true, false} {
		taken := map[string]string{}
		for _, m := range group {
			name := fmt.Sprint(m.kind, machine)
			if h.Form == Products && m.kind == "p" {
				name = fmt.Sprint("cycle", machine)
			}
			switch {
			case m.timed != timed:
			case taken[name] != "":
				h.doubt = fmt.Sprintf("both %q and %q may be %s; say which with --column %s=HEADING", taken[name], m.Heading, name, name)
			case !h.Has(name):
				h.guess(name, m.Column)
				taken[name] = m.Heading
			}
		}
	}
}

// hasOwnUnit reports whether a cell is a unit, or a duration with one, such as "20 min".
func hasOwnUnit(text string) bool {
	return unitCell(text).Stated || values.IsDuration(text) && strings.ContainsFunc(text, unicode.IsLetter)
}

// matchLastTimes finds times under headings that say nothing of them, such as "Saw" and "Drill". It needs exactly as many columns of
// numbers as times are missing, and a unit for them: in the heading, in the cells, in the next column or row, in the title or in the options.
func (h *Header) matchLastTimes(options *Options) {
	names := []string{"p1", "p2"}
	if h.joinsTo != nil && h.Has("operation", "machine") && !h.Has("duration", "cycle") {
		names = []string{"duration"}
	} else if h.Form != Jobs || h.hasTimes() || h.Has("product") || h.doubt != "" {
		return
	}
	if !h.Has("id") || len(h.below) == 0 {
		return
	}
	var title string
	for _, row := range h.above {
		title += strings.Join(row.Texts(), " ") + "\n"
	}
	var numbers, timed []Column
	for _, c := range h.all {
		m := parseMachineHeading(c)
		if h.uses(c.Index) || m.excluded || m.kind != "p" || m.key == "" && len(names) > 1 || !strings.ContainsFunc(c.name, unicode.IsLetter) ||
			!slices.ContainsFunc(h.below, func(row grid.Row) bool { return values.IsDuration(row.At(c.Index).Text) }) {
			continue
		}
		if numbers = append(numbers, c); c.Stated || hasOwnUnit(h.below[0].At(c.Index).Text) || unitCell(h.below[0].At(c.Index+1).Text).Stated {
			timed = append(timed, c)
		}
	}
	if len(names) > 1 && len(numbers) == 2 && (len(timed) > 0 && !timed[0].Stated || len(timed) == 0 && (options.Unit != 0 || unitNamedIn(title) != 0)) {
		timed = numbers
	}
	for i := 0; i < len(names) && len(timed) == len(names); i++ {
		h.guess(names[i], timed[i])
		h.weak = true
	}
}
