package timetable

import (
	"slices"
	"strings"
	"testing"
	"time"
)

const layout = "Mon 01-02 15:04 -07"

func days(t *testing.T, zoneName, first string, count int) Period {
	t.Helper()
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		t.Fatal(err)
	}
	from, err := time.ParseInLocation(time.DateTime, first+" 12:00:00", zone)
	if err != nil {
		t.Fatal(err)
	}
	return Period{from, from.AddDate(0, 0, count)}
}

func TestCronOccursOnceAcrossClockChanges(t *testing.T) {
	for _, c := range []struct {
		cron, zone, first string
		days              int
		want              string
	}{
		{"30 2 * * *", "Europe/Berlin", "2027-03-26", 3, "Sat 03-27 02:30 +01, Sun 03-28 03:30 +02, Mon 03-29 02:30 +02"},
		{"30 2 * * *", "Europe/Berlin", "2027-10-30", 2, "Sun 10-31 02:30 +02, Mon 11-01 02:30 +01"},
		{"30 2,3 * * *", "Europe/Berlin", "2027-03-27", 1, "Sun 03-28 03:30 +02"},
		{"30 2 * * *", "America/New_York", "2027-03-13", 2, "Sun 03-14 03:30 -04, Mon 03-15 02:30 -04"},
		{"30 1 * * *", "America/New_York", "2027-11-06", 2, "Sun 11-07 01:30 -04, Mon 11-08 01:30 -05"},
		{"0 0 * * SUN", "America/Santiago", "2027-09-01", 12, "Sun 09-05 01:00 -03, Sun 09-12 00:00 -03"},
		{"0 6 * * SAT-SUN", "UTC", "2027-01-11", 7, "Sat 01-16 06:00 +00, Sun 01-17 06:00 +00"},
		{"0 6 * * 3,7", "UTC", "2027-01-11", 7, "Wed 01-13 06:00 +00, Sun 01-17 06:00 +00"},
		{"0 6 * * 1-7/2", "UTC", "2027-01-10", 7, "Mon 01-11 06:00 +00, Wed 01-13 06:00 +00, Fri 01-15 06:00 +00, Sun 01-17 06:00 +00"},
		{"0 6 * * mon-sun/3", "UTC", "2027-01-10", 7, "Mon 01-11 06:00 +00, Thu 01-14 06:00 +00, Sun 01-17 06:00 +00"},
		{"0 6 * * 3,FRI-TUE/2", "UTC", "2027-01-10", 7, "Tue 01-12 06:00 +00, Wed 01-13 06:00 +00, Fri 01-15 06:00 +00, Sun 01-17 06:00 +00"},
		{"0 6 * * 7-2/2", "UTC", "2027-01-10", 7, "Tue 01-12 06:00 +00, Sun 01-17 06:00 +00"},
		{"0 6 * * 1-5/2", "UTC", "2027-01-10", 7, "Mon 01-11 06:00 +00, Wed 01-13 06:00 +00, Fri 01-15 06:00 +00"},
		{"0, 6 * * MON,", "UTC", "2027-01-10", 7, "Mon 01-11 06:00 +00"},
		{"@weekly", "UTC", "2027-01-11", 7, "Sun 01-17 00:00 +00"},
		{"0 12 * * *", "UTC", "2027-01-11", 1, "Mon 01-11 12:00 +00"},
		{"0 0 29 2 *", "UTC", "2027-01-11", 500, "Tue 02-29 00:00 +00"},
	} {
		cron, err := ParseCron(c.cron)
		if err != nil {
			t.Fatalf("%s: %v", c.cron, err)
		}
		var got []string
		for start := range cron.Starts(days(t, c.zone, c.first, c.days)) {
			got = append(got, start.Format(layout))
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%s in %s: got %v, want %s", c.cron, c.zone, got, c.want)
		}
	}
}

func TestCronRefusals(t *testing.T) {
	for expression, cause := range map[string]string{
		"0 6 30 2 *": "never comes", "CRON_TZ=UTC": "time zone", "@every 8h": "drift", "0 6 1 * MON": "either",
		"* 6 * * *": `"0 6 * * *"`, "0 */7 * * *": "not every 7 hours", "*/45 * * * *": "not every 45 minutes", "0 6 */2 * *": "each month",
		"0 0/7 * * *": "not every 7 hours", "0,0-59/45 * * * *": "not every 45 minutes", "0 6 31 * *": "not every month",
		", 6 * * *": `minute "," has no value`, "0 ,, * * *": `hour ",," has no value`, "0 6 , * MON": "day of month", "0 6 * , *": "month", "0 6 * * ,": "weekday",
		"0 *-5 * * *": "no first value", "0 6 * * ?-3": "no first value", "0 6 * * 1-7/0": "positive", "0 6 * * 0-7/2": "each week", "0 6 * * 0-6/2": "each week",
		"0 6 L-2 * *": "L alone", "0 6 * * MON#5": "not every month", "0 6 * * 5L": "FRI#L", "0 6 L * MON": "either", "0 6 * * #1": "MON#1",
		"0 0 6 * * MON": "6 fields", "0 25 * * *": "above maximum", "": "0 fields",
	} {
		if _, err := ParseCron(expression); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", expression, err, cause)
		}
	}
}

func TestLeavesNoTime(t *testing.T) {
	for expression, want := range map[string]bool{"0 */8 * * *": true, "0 */8 * * MON-SAT": false, "0 */8 * 1-11 *": false, "0 */12 * * *": false} {
		if cron, err := ParseCron(expression); err != nil || cron.LeavesNoTime(8*time.Hour) != want {
			t.Errorf("%q: want %t (%v)", expression, want, err)
		}
	}
}

func TestHoursBecomeBreaks(t *testing.T) {
	const weekend = "Thu 03-25 22:00 +01 Fri 03-26 06:00 +01, Fri 03-26 16:30 +01 Mon 03-29 06:00 +02"
	for text, want := range map[string]string{
		"Mon–Thu 06:00–22:00, Fri 06:00–16:30":                           weekend,
		"monday to thursday: 6-22; Fr 6am - 4.30pm; Sat, Sun closed":     weekend,
		"Mon, Tue, Wed, Thu 06:00-14:00 and 14:00-22:00 Fri 06:00-16:30": weekend,
		"Sun-Thu 22:00-06:00": "Thu 03-25 06:00 +01 Thu 03-25 22:00 +01, Fri 03-26 06:00 +01 Sun 03-28 22:00 +02",
		"Fri-Sat 06:00-06:00, Sun 04:00-12:00, 12:30-24:00, Mon-Thu 0:00-24:00": "Fri 03-26 00:00 +01 Fri 03-26 06:00 +01",
		"daily 00:00-24:00, Sat closed":                                         "Sat 03-27 00:00 +01 Sun 03-28 00:00 +01",
		"daily 00:00-24:00":                                                     "",
	} {
		hours, err := ParseHours(text)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		var got []string
		for shut := range hours.Shut(days(t, "Europe/Berlin", "2027-03-25", 3)) {
			got = append(got, shut.From.Format(layout)+" "+shut.Until.Format(layout))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%q: got %v, want %s", text, got, want)
		}
	}
	for text, cause := range map[string]string{"Mon-Fri": "need times", "Mon-Fry 6-14": "not a weekday", "Mon 06:00-25:00": "no such time", "Mon-Fri 9-5": "24-hour", " ": "need times",
		"Mon-Fri 06:00-22:00, Fri 06:00-16:30": "overlaps other hours of Friday", "Mon-Fri 2-10pm": "both times"} {
		if _, err := ParseHours(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}

func TestHolidays(t *testing.T) {
	zone := days(t, "Europe/Berlin", "2027-01-01", 1).From.Location()
	for text, hours := range map[string]float64{"2027-05-01": 24, "2027-03-28": 23, "2027-12-24..2027-12-26": 72, "2027-12-24 – 2027-12-25": 48,
		"1.5.2027": 24, "24.12.2027-02.01.2028": 240, "24.12.2027..26.12.2027": 72} {
		if shut, err := ParseHoliday(text, zone); err != nil || shut.Until.Sub(shut.From).Hours() != hours || shut.From.Hour() != 0 {
			t.Errorf("%q: got %v, %v", text, shut, err)
		}
	}
	for _, text := range []string{"2027-02-30", "12.24.2027", "03/04/2027", "2027-12-26..2027-12-24"} {
		if _, err := ParseHoliday(text, zone); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func FuzzParsers(f *testing.F) {
	for _, seed := range []string{"0 6 * * SAT-SUN", "*/15 6-22/2 1,15 * *", "Mon-Thu 06:00-22:00, Fri 6am-4pm", "2027-12-24..2027-12-26"} {
		f.Add(seed)
	}
	within := Period{leapYear, leapYear.Add(2 * week)}
	f.Fuzz(func(t *testing.T, text string) {
		if cron, err := ParseCron(text); err == nil && !slices.IsSortedFunc(slices.Collect(cron.Starts(within)), time.Time.Compare) {
			t.Error("starts out of order in UTC")
		}
		if hours, err := ParseHours(text); err == nil {
			for shut := range hours.Shut(within) {
				if length := shut.Until.Sub(shut.From); length <= 0 || length >= week {
					t.Errorf("shut for %v", length)
				}
			}
		}
		if shut, err := ParseHoliday(text, time.UTC); err == nil && !shut.Until.After(shut.From) {
			t.Error("an empty holiday")
		}
	})
}
