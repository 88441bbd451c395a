package codec_test

import (
	"testing"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func TestAWindowKeepsItsTermsThroughARequest(t *testing.T) {
	want := cell.Window{ID: "w", Machine: 1, Duration: engine.Hour, EveryPieces: 900, EveryElapsed: 90 * engine.Day, Early: 0.2, Overlap: true,
		From: "2027-01-11", EveryWeeks: 2, Hours: "Mon 08:00-16:00, Tue 08:00-12:00", Crew: "7", Confirm: true}
	written, err := codec.EncodeWindow(want, 0)
	if err != nil {
		t.Fatal(err)
	}
	typed := `{"id": "w", "machine": 1, "duration": "1h", "every_pieces": 900, "every_elapsed": "90d", "early": "20 %", "overlap": true,
		"from": "11.1.2027", "every_weeks": 2, "hours": ["Mon 08:00-16:00", "Tue 08:00-12:00"], "crew": 7, "confirm": "true"}`
	for _, payload := range []string{typed, string(written)} {
		if got, refused := (codec.Decoder{}).Window([]byte(payload)); refused != nil || got != want {
			t.Errorf("%s gives %+v, %v", payload, got, refused)
		}
	}
}

func TestAPlannersMistakesNameTheirField(t *testing.T) {
	for _, c := range []struct{ path, payload, field string }{
		{"window/add", `{"machine": 1, "every_jobs": 5, "duration": 60, "early": 20}`, "early"},
		{"window/add", `{"cron": "0 6 * * MON", "duration": 60, "from": "2027-01-11 06:00"}`, "from"},
		{"window/suggest", `{"duration": 60, "latest": "2027-01-11", "early": 0.2}`, "early"},
		{"window/preset", `{"id": "w", "jobs": -1}`, "jobs"},
		{"window/preset", `[1]`, ""},
		{"window/done", `{}`, "id"},
		{"overtime/add", `{"start": "2027-01-16 06:00"}`, "end"},
		{"overtime/quote", `{"start": "2027-01-16 06:00", "end": "2027-01-16 05:00"}`, "end"},
	} {
		if _, refused := (codec.Decoder{}).Request(c.path, []byte(c.payload)); refused == nil || refused.Field != c.field {
			t.Errorf("%s %s gives %+v", c.path, c.payload, refused)
		}
	}
}
