package codec

import (
	"strings"
	"testing"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var berlin, _ = LoadZone("Europe/Berlin")

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("no error, want one with %q", parts)
		return
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q lacks %q", err, part)
		}
	}
}

func TestDurations(t *testing.T) {
	for want, spellings := range map[engine.Time][]string{
		0:                  {"0", "0s", "PT0S", "-0"},
		250:                {"0.25", "250ms", ".25 s", "0,25 s", "PT0.25S", "0:00:00.250", "0.2504"},
		90 * engine.Second: {"90", " 90 ", "90.0", "9e1", "1m30s", "1.5 min", "PT90S", "pt1m30s", "00:01:30", "90\u00a0Seconds"},
		90 * engine.Minute: {"1h30m", "1 h 30 min", "1 hour and 30 minutes", "1,5 h", "01:30:00", "PT1H30M", "90 min."},
		26 * engine.Hour:   {"1d2h", "P1DT2H", "26:00:00", "1 day, 2:00:00"},
	} {
		for _, text := range spellings {
			if got, err := ParseDuration(text); got != want || err != nil {
				t.Errorf("%q is %d, %v; want %d", text, got, err, want)
			}
		}
	}
}

func TestRefusedDurations(t *testing.T) {
	for cause, spellings := range map[string][]string{
		"not a duration":   {"", "NaN", "Inf", "1e999", "0x10", "1_0", "P1M", "P", "1h30", "5 parsecs", "30m1h", "1:75:00", "1,5"},
		"negative":         {"-1", "-5m", "-0.0001"},
		"too long":         {"1e30", "99999999999 d"},
		"write 1h30m or 1": {"1:30"},
		"ambiguous":        {"1,500 s"},
	} {
		for _, text := range spellings {
			_, err := ParseDuration(text)
			wantError(t, err, cause)
		}
	}
}

func TestTimes(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2027-01-11T10:00:00Z": {"1799661600000", "1799661600", "1799661600.0", "2027-01-11T10:00:00Z", "2027-01-11 11:00", "2027-01-11T11:00:00",
			"2027-01-11T12:00:00+02:00", "2027-01-11 05:00-0500", "2027-01-11 10:00 UTC", "11.01.2027 11:00", "11.1.27, 11:00", "2027/01/11 11:00",
			"Mon, 11 Jan 2027 10:00:00 GMT", "January 11th, 2027 at 11:00 AM", "11-Jan-27 11:00"},
		"2027-01-13T22:30:00.25Z": {"13/01/2027 23:30:00,25", "1/13/2027 11:30:00.25 PM"},
		"2027-01-10T23:00:00Z":    {"2027-01-11", "2027-01-10 24:00", "2027-01-11 12:00 am"},
		"2027-03-28T01:30:00Z":    {"2027-03-28 02:30", "2027-03-28 03:30"}, // the gap moves forward
		"2027-10-31T00:30:00Z":    {"2027-10-31 02:30"},                     // the first of the repeat
		"2027-10-31T02:00:00Z":    {"2027-10-31 03:00"},
	} {
		for _, text := range spellings {
			if got, err := parseTime(text, berlin); got.Time().Format(time.RFC3339Nano) != want || err != nil {
				t.Errorf("%q is %v, %v; want %s", text, got.Time(), err, want)
			}
		}
	}
}

func TestAGapMovesForwardWestOfGreenwichToo(t *testing.T) {
	newYork, _ := LoadZone("America/New_York")
	got, _ := parseTime("2027-03-14 02:30", newYork)
	if local := got.Time().In(newYork).Format("15:04"); local != "03:30" {
		t.Errorf("got %s", local)
	}
}

func TestRefusedTimes(t *testing.T) {
	for text, cause := range map[string]string{
		"03/04/2027": "--dates dmy", "2027-02-30": "no day", "2027-01-11 25:00": "no such time", "3600": "not a Unix time",
		"1799661600000000": "not a Unix time", "1970-01-01T00:00:00Z": "clock set", "tomorrow": "not a date", "11:00": "not a date",
		"2027-01-11 11:00 CST": "not a date", "9999-12-31 24:00": "too far",
	} {
		_, err := parseTime(text, berlin)
		wantError(t, err, cause)
	}
}

func parseTime(text string, zone *time.Location) (cell.Instant, error) {
	r := reader{Decoder: Decoder{Zone: zone}}
	at := r.instant(option("due", text))
	return at, asError(r.err)
}

func asError(refusal *cell.Error) error {
	if refusal == nil {
		return nil
	}
	return refusal
}
