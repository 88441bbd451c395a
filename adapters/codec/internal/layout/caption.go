package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// A caption is the text about a table: its title, the corner of a matrix, or a footnote.
// This file reads the machine and the unit from it, and names what looks like one but is not understood.

const (
	machineWord = `(?:machines?|maschinen?)`
	// machineName matches "Machine #2", "machine two" and "2nd machine". One of its two groups holds the number.
	machineName = `\b` + machineWord + `[ _:#.-]*(?:(?:no|nr|number)[ .]*)?(\d+|one|two|three|eins|zwei|drei|i{1,3})\b` +
		`|\b(first|second|third|1st|2nd|3rd|erste|zweite|dritte) ` + machineWord + `\b`
	anyMachineName = machineName + `|\bm[ -]?([12])\b`
	negation       = `\b(?:not|except\w*|without|excl\w*|other than|but|nicht|außer|ausser|ohne)\b`
)

var (
	machineNumbers = map[string]int{
		"1": 1, "01": 1, "one": 1, "eins": 1, "i": 1, "first": 1, "1st": 1, "erste": 1,
		"2": 2, "02": 2, "two": 2, "zwei": 2, "ii": 2, "second": 2, "2nd": 2, "zweite": 2,
	}
	machineTitle  = values.Pattern(`(?i)` + machineName)
	machineInText = values.Pattern(anyMachineName)
	bothMachines  = values.Pattern(`\b(?:` + machineWord + `|m) ?(?:1 ?(?:and|und|or|[&+/,-]) ?(?:` + machineWord + `|m)? ?2|2 ?(?:and|und|[&+/]) ?(?:` + machineWord + `|m)? ?1)\b` +
		`|\b(?:both|all|each|beide|alle) ` + machineWord + `\b`)
	negated        = values.Pattern(negation)
	negatedMachine = values.Pattern(negation + `\W*(?:(?:valid|for|on|the|für|auf|die) )*(?:` + anyMachineName + `)`)
	likeMachine    = values.Pattern(`\b` + machineWord + `\b(?: \w\b)?|\b(?:m|mc|line|linie|station|stage|op|operation|anlage)[ #-]*\d+\b`)

	unitWord      = `(?:ms|s|secs?|seconds?|sek|sekunden|m|mins?|minutes?|minuten|h|hrs?|hours?|std|stunden|d|days?|tage?|w|weeks?)\b`
	numberAndUnit = `\b\d[\d.,]* ?` + unitWord
	// likeUnit leaves out the units that a title more often uses for a date, such as "week 2".
	likeUnit   = values.Pattern(`\b(?:ms|secs?|seconds|sek|sekunden|mins?|minutes?|minuten|h|hrs?|hours?|std|stunden|days|shifts)\b|[(\[]s[)\]]`)
	scaledUnit = values.Pattern(`(?:\b1/\d+|(?:\bx|[×*]) ?\d+|\d+ ?[x×]|\b(?:tenths?|hundredths?|tens) of(?: an?)?|\bindustrial) ?` + unitWord +
		`|\b` + unitWord + `[)\]]? ?[x×*/] ?10+\b`)
	countedUnit = values.Pattern(numberAndUnit)
	likeFactor  = values.Pattern(numberAndUnit + `|(?:\bx|×) ?\d+\b|\b1/10+(?:$|[^/\d])|(?:\bper|\bpro|\bje|/) ?10+ ?(?:pcs|pieces|parts|stk|stück)|\b(?:per|pro|je) 10+\b|%` +
		`|\b(?:factor|faktor|multipl\w+|divided?|tenths?|hundredths?|thousands?|zehntel\w*|hundertstel\w*|industrie(?:minuten|stunden))\b`)

	wordInText = values.Pattern(`[\pL\pN]+|%`)
	// cornerWords are the words in a corner that change nothing.
	cornerWords = strings.Fields("changeover changeovers change over setup setups set up time times duration durations matrix table " +
		"product products family families group part item article material type tool colour color name id sku unit units in for on of the is are and only hh mm ss " +
		"rüstzeit rüstzeiten rüstmatrix rüsten zeit zeiten dauer produkt familie gruppe artikel einheit für")
)

func isCornerWord(word string) bool { return slices.Contains(cornerWords, word) }

// otherUnitIn is the first word of a caption that names another unit than the one in use.
func otherUnitIn(caption string, unit engine.Time) string {
	for _, word := range likeUnit().FindAllString(values.Spaced(caption), -1) {
		if values.Unit(values.Normalise(word)) != unit {
			return word
		}
	}
	return ""
}

func withoutMachines(caption string) string {
	return machineInText().ReplaceAllString(bothMachines().ReplaceAllString(values.Spaced(caption), ";"), ";")
}

// machineOf is the machine that a table is for, by its entry and its caption. Zero is both.
func (n *Notes) machineOf(caption string, line, given int) int {
	const remedy = `write "Machine 1" or "Machine 2" alone in the title, or no machine for both`
	n.at = line
	text := bothMachines().ReplaceAllString(values.Spaced(caption), ";")
	if words := negatedMachine().FindString(text); words != "" {
		n.fail("%q does not say which machine the table is for; %s", words, remedy)
	}
	named, doubtful := 0, negated().FindString(text)
	if bothMachines().MatchString(values.Spaced(caption)) {
		named = bothNamed
	}
	for _, m := range machineInText().FindAllStringSubmatch(text, -1) {
		number := machineNumbers[m[1]+m[2]+m[3]]
		if number == 0 {
			n.fail("%q is not a machine of the cell; %s", values.Clip(m[0]), remedy)
		}
		if named = cmp.Or(named, number); named != number {
			named, doubtful = bothNamed, m[0]
		}
	}
	if named == 0 {
		doubtful = ""
	}
	if named %= bothNamed; named == 0 && given == 0 {
		doubtful = cmp.Or(doubtful, likeMachine().FindString(withoutMachines(caption)))
	}
	n.notePassedOver("the title or corner", doubtful, remedy)
	if named != 0 && given != 0 && named != given {
		n.failAs(cell.CodeInvalid, "machine", "machine: is %d, but these changeovers are given for machine %d", named, given)
	}
	return cmp.Or(named, given)
}

// bothNamed stands for a caption that names both machines.
const bothNamed = 3

const plainUnitAdvice = "give the times in plain s, min or h"

// checkFactor refuses a caption with a unit such as 1/100 h, and notes what else looks like a factor.
func (n *Notes) checkFactor(place, caption string) {
	text := withoutMachines(caption)
	n.refuseUnit(place, scaledUnit().FindString(text))
	n.notePassedOver(place, likeFactor().FindString(text), plainUnitAdvice)
}

func (n *Notes) refuseUnit(place, words string) {
	if words != "" {
		n.fail("%q in %s is not a unit; %s", values.Clip(words), place, plainUnitAdvice)
	}
}

// checkCorner is stricter than the check of a title, since a corner has few words and each may count.
func (n *Notes) checkCorner(corner string) {
	text := withoutMachines(corner)
	n.refuseUnit("the corner", cmp.Or(scaledUnit().FindString(text), countedUnit().FindString(text)))
	unknown := slices.DeleteFunc(wordInText().FindAllString(likeMachine().ReplaceAllString(text, ";"), -1), func(word string) bool {
		return values.Unit(word) != 0 || directionSigns[word] != 0 || isCornerWord(word)
	})
	n.notePassedOver("the corner", strings.Join(unknown, " "), `write the corner as in "Machine 1 from \ to (min)"`)
}

// meaningfulIn is the first words of a text that look like a machine, a factor, a direction, or another unit than the one in use.
func meaningfulIn(text string, unit engine.Time) string {
	text = values.Spaced(values.Clip(text))
	found := cmp.Or(machineInText().FindString(text), likeMachine().FindString(text), scaledUnit().FindString(text), likeFactor().FindString(text), otherUnitIn(text, unit))
	if signs := signsIn(text); found == "" && strings.ContainsAny(signs, "FT") && strings.ContainsAny(signs, "RC") {
		return text
	}
	return found
}

// CheckTableTime refuses a time that has two meanings. The caption is all the text that may give its unit.
func CheckTableTime(text string, unit engine.Time, caption ...string) error {
	saysClock := func(text string) bool { return strings.Contains(values.Fold(text), "m:ss") }
	if values.IsShortClock(text) && unit != engine.Hour && (unit != engine.Minute || !slices.ContainsFunc(caption, saysClock)) {
		return fmt.Errorf("%q is ambiguous: it may be hours and minutes, or minutes and seconds; give the unit as (h:mm) or (mm:ss)", values.Clip(text))
	}
	return nil
}

// CheckRuleTime also refuses the words that may forbid a changeover, which no rule can do.
func CheckRuleTime(text string, unit engine.Time, caption ...string) error {
	if isNotApplicable(text) {
		return fmt.Errorf("%q is ambiguous: write 0 if no time is needed, - for no rule, or a long time for a change that is to be avoided", text)
	}
	return CheckTableTime(text, unit, caption...)
}

func isNotApplicable(text string) bool {
	return slices.Contains([]string{"na", "n/a", "none"}, values.Fold(text))
}
