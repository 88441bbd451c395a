package values

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// respellings turn the dates and times of other systems into the plain forms, in this order.
var respellings = []struct {
	pattern func() *regexp.Regexp
	plain   string
}{
	{Pattern(`^(?:l?dt|l?d|date|date_and_time)#| ?(?:uhr|г\.|hrs)$`), ""},                         // a PLC's prefix, and words for o'clock and year
	{Pattern(`^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?`), "$1-$2-$3 "},                      // East Asian
	{Pattern(`^(\d{4}-\d\d-\d\d)[-_](\d\d[.:]\d\d[.:])`), "$1 $2"},                                // DB2, and a PLC's DT#
	{Pattern(`^(\d{8})[ t_-]?(\d\d)(\d\d)(\d\d)(?:\.?\d{3,7})?(z|[+-]\d{4})?$`), "$1 $2:$3:$4$5"}, // packed
	{Pattern(`^(\d{8})[ t_-]?(\d\d)(\d\d)(z|[+-]\d{4})?$`), "$1 $2:$3$4"},
	{Pattern(`(\d) (\d\d?)\.(\d\d)\.(\d\d(?:[.,]\d+)?)( [ap]m)?$`), "$1 $2:$3:$4$5"}, // Oracle and DB2
	{Pattern(`(\d{4}|[./-]\d\d) (\d\d?)[.h](\d\d)$`), "$1 $2:$3"},
	{Pattern(`(:\d\d:\d\d):(\d{3})`), "$1.$2"}, // SQL Server
	{Pattern(` ?([ap])\. ?m\.$`), " ${1}m"},
}

// plainDate matches the usual forms, which need no respelling.
var plainDate = Pattern(`^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:[ t]\d\d?:\d\d(?::\d\d)?)?$`)

func respelled(text string) string {
	if plainDate().MatchString(text) {
		return text
	}
	if digits, found := strings.CutPrefix(strings.Trim(text, `/\`), "date("); found { // OData
		if ms, err := strconv.ParseInt(strings.TrimSuffix(digits, ")"), 10, 64); err == nil {
			return Fold(time.UnixMilli(ms).UTC().Format(time.RFC3339Nano))
		}
	}
	for _, r := range respellings {
		text = r.pattern().ReplaceAllString(text, r.plain)
	}
	return strings.TrimSpace(text)
}

// withoutWeekday drops a weekday before a date. A Spanish or French "mar" is one only if a whole date follows.
func withoutWeekday(text string) string {
	const weekdays WordList = " mo di mi do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag lun mer jeu ven sam dim " +
		"lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes sábado domingo пн вт ср чт пт сб вс "
	first, rest, found := strings.Cut(text, " ")
	first = strings.TrimRight(first, ".,")
	if found && (weekdays.Has(first) || len(first) >= 3 && WordList(" mon tue wed thu fri sat sun ").Has(first[:3]) || first == "mar" && numericDate().MatchString(rest)) {
		return rest
	}
	return text
}

// monthNames are in English, German, French, Spanish, Italian, Dutch, Portuguese, Swedish, Polish and Russian.
var monthNames = [12]WordList{
	" jan january januar jän jänner janv janvier ene enero gen gennaio januari janeiro sty stycznia янв января ",
	" feb february februar févr fév fevr février febrero febbraio februari fev fevereiro lut lutego фев февр февраля ",
	" mar march mär mrz märz mars marzo mrt maart março marca мар марта ",
	" apr april avr avril abr abril aprile kwi kwietnia апр апреля ",
	" may mai mayo mag maggio mei maio maj maja май мая ",
	" jun june juni juin junio giu giugno junho cze czerwca июн июня ",
	" jul july juli juil juillet julio lug luglio julho lip lipca июл июля ",
	" aug august août aout ago agosto augustus augusti sie sierpnia авг августа ",
	" sep sept september septembre septiembre set settembre setembro wrz września сен сент сентября ",
	" oct october okt oktober octobre octubre ott ottobre out outubro paź października окт октября ",
	" nov november novembre noviembre novembro lis listopada ноя нояб ноября ",
	" dec december dez dezember déc décembre dic diciembre dicembre dezembro gru grudnia дек декабря ",
}

var joinedDate = Pattern(`^(\d\d?)([a-z]{3})(\d{2,4})$`)

func withEnglishMonth(text string) string {
	words := slices.DeleteFunc(strings.Fields(joinedDate().ReplaceAllString(text, "$1 $2 $3")), WordList(" de of ").Has)
	for i, word := range words {
		if month := slices.IndexFunc(monthNames[:], func(names WordList) bool { return names.Has(word) }); month >= 0 {
			words[i] = time.Month(month + 1).String()[:3]
		}
	}
	return strings.Join(words, " ")
}
