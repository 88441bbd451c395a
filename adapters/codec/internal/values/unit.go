package values

import (
	"maps"
	"slices"
	"strings"

	"example.com/tandem/engine"
)

var units = func() map[string]engine.Time {
	all := map[string]engine.Time{}
	for unit, names := range map[engine.Time]string{
		engine.Millisecond: "ms msec millisecond milliseconds millisekunden",
		engine.Second:      "s sec secs second seconds sek sekunde sekunden sekund seconde secondes seconden secondi seg segundo segundos с сек секунд секунды секундах 秒 초",
		engine.Minute: "m min mins minute minutes minuten mn minuto minutos minuti minuut minut minuta minuty minutach minutách minuter minutter dakika " +
			"мин минут минута минуты минутах хв 分 分钟 分鐘 분",
		engine.Hour: "h hr hrs hour hours hur std stunde stunden heure heures hora horas ore uur uren godz godziny godzinach hod hodiny hodinách timmar saat " +
			"ч час часа часы часов часах 小时 小時 時間 시간",
		engine.Day:     "d day days tag tage tagen jour jours día días dias giorni dagen дн дни дней",
		7 * engine.Day: "w week weeks",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = unit
		}
	}
	return all
}()

// Unit is the length of a unit such as "min", given folded. It is zero for any other text.
func Unit(name string) engine.Time { return units[name] }

// UnitNames lists every name that Unit knows.
func UnitNames() []string { return slices.Sorted(maps.Keys(units)) }

// ClockUnit is the unit of the first part of a format such as "mm:ss". It is zero for any other text.
func ClockUnit(format string) engine.Time {
	switch format {
	case "h:mm", "hh:mm", "h:min", "std:min":
		return engine.Hour
	case "m:ss", "mm:ss", "min:s", "min:sec":
		return engine.Minute
	case "h:mm:ss", "hh:mm:ss":
		return engine.Second
	}
	return 0
}

// UnitName is the short name of a unit.
func UnitName(unit engine.Time) string {
	return map[engine.Time]string{engine.Millisecond: "ms", engine.Second: "s", engine.Minute: "min", engine.Hour: "h", engine.Day: "days", 7 * engine.Day: "weeks"}[unit]
}

// IsPieces reports whether a unit of quantity counts single pieces.
func IsPieces(unit string) bool {
	const pieces WordList = " pc pcs pce pces piece pieces pièce pièces part parts unit units unité unités each ea no nos count items st stk stck stück stuks " +
		"pz pza pzas piezas pezzi ud uds un unidades szt ks c62 h87 шт 个 個 件 "
	return pieces.Has(strings.TrimRight(strings.TrimSuffix(Fold(unit), "(s)"), "."))
}
