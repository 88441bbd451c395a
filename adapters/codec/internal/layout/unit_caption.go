package layout

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
)

// captionUnits are the units that a caption names, by what they are for: setup, cycle, 1, 2, dates, other, or "" for all times.
type captionUnits map[string]engine.Time

func (u captionUnits) of(field string) engine.Time {
	switch kind := strings.TrimRight(field, "12"); kind {
	case "release", "due":
		return cmp.Or(u["dates"], u[""])
	case "p", "duration":
		return cmp.Or(u[fmt.Sprint(machineOfField(field))], u[""], u["cycle"])
	default:
		return cmp.Or(u[kind], u[fmt.Sprint(machineOfField(field))], u[""])
	}
}

// captionToken matches a bracket with one word in it, or a word.
var captionToken = values.Pattern(`[(\[] ?(?:in |en )?[\pL:]+(?:/\pL+)?\.? ?[)\]]|[\pL\pN]+(?::[a-z]{2})*`)

// unitsNamedIn reads the units of a caption. If it names several, each must follow a word that says what it is for; otherwise it is not clear.
// With bySubject, a single unit also counts only for what it is said of, as in "Setup in hours".
func unitsNamedIn(caption string, bySubject bool) (named captionUnits, certain bool) {
	const leads values.WordList = " in en em i w v в unit units uom einheit zeiteinheit unité unidad unità eenheid jednostka единица 单位 単位 단위 are "
	named, certain = captionUnits{}, true
	text, previous, distinct := values.Spaced(caption), "", map[engine.Time]bool{}
	var subjects []string
	speaksOfTime := false
	for _, at := range captionToken().FindAllStringIndex(text, 2000) {
		word := text[at[0]:at[1]]
		unit, isCounted := unitCell(word).Unit, previous != "" && unicode.IsDigit(rune(previous[0])) && strings.HasSuffix(strings.TrimSpace(text[:at[0]]), previous)
		switch isBracket := word[0] == '(' || word[0] == '['; {
		case unit == 0:
		case isBracket && (word != "(s)" || at[0] == 0 || text[at[0]-1] == ' ') && (unit < engine.Day || len(word) > 5 && speaksOfTime) && word != "(m)":
		case !isBracket && (leads.Has(previous) || timeWords.Has(previous)) && word != "m" && word != "second" && (unit < engine.Day || unit == engine.Day && len(word) > 3 && speaksOfTime):
		case !isBracket && !isCounted && unit < engine.Hour && utf8.RuneCountInString(word) > 6:
		case !isBracket && unit < engine.Day && len(word) > 2 && word != "second" && (values.WordList(" as decimal machine standard ").Has(previous) || standsLast(text, at)):
		default:
			unit = 0
		}
		if unit == 0 {
			subjects = addSubject(subjects, previous, word)
			previous, speaksOfTime = word, speaksOfTime || timeWords.Has(word)
			continue
		}
		distinct[unit], certain = true, certain && subjects != nil
		if len(subjects) > 1 && subjects[0] == "" {
			subjects = subjects[1:]
		} else if subjects == nil {
			subjects = []string{""}
		}
		for _, subject := range subjects {
			if named[subject] = cmp.Or(named[subject], unit); named[subject] != unit {
				return nil, false
			}
		}
		previous, subjects = word, nil
	}
	switch {
	case len(distinct) > 1 && (!certain || subjects != nil):
		return nil, false
	case len(distinct) == 1 && (!bySubject || named["1"]+named["2"] != 0):
		for unit := range distinct {
			named = captionUnits{"": unit}
		}
	}
	return named, true
}

// standsLast reports whether a word is all of a caption, or all that follows its last dash.
func standsLast(text string, at []int) bool {
	return at[1] == len(text) && (at[0] == 0 || strings.HasSuffix(text[:at[0]], " - ") || strings.HasSuffix(text[:at[0]], " – "))
}

// addSubject notes what a word of a caption speaks of. A word for times in general counts only as the first.
func addSubject(subjects []string, previous, word string) []string {
	switch {
	case setupWords.Has(word) || setupWords.Has(strings.TrimSuffix(word, "en")) || word == "setups":
		return append(subjects, "setup")
	case cycleWords.Has(word) || cycleWords.Has(strings.TrimSuffix(word, "en")) || runWords.Has(word) || word == "cycles" || word == "processing":
		return append(subjects, "cycle")
	case values.WordList(" p1 p2 m1 m2 ").Has(word) || machineWords.Has(previous) && (word == "1" || word == "2"):
		return append(subjects, word[len(word)-1:])
	case timeWords.Has(word) && values.WordList(" lead delivery ").Has(previous):
		return append(subjects, "other")
	case word == "dates" && (previous == "due" || previous == "release"):
		return append(subjects, "dates")
	case timeWords.Has(word) && subjects == nil:
		return []string{""}
	}
	return subjects
}

// unitNamedIn is the unit that a title names. It is zero if it names none, or several.
func unitNamedIn(title string) engine.Time {
	if named, _ := unitsNamedIn(title, false); len(named) == 1 {
		return named[""]
	}
	return 0
}
