package codec

import (
	"testing"

	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/engine/cell"
)

func TestAUnixTimeInAShortFloatIsRefusedByName(t *testing.T) {
	const seconds = 1_800_000_037
	half := cbor.RawMessage{0xf9, 0x7b, 0xff}
	for _, c := range []struct {
		path, field string
		time        any
		want        string
	}{
		{"job/add", "due", float32(seconds), "32-bit float"},
		{"job/add", "release", float32(seconds * 1000), "32-bit float"},
		{"job/update", "due", cbor.Tag{Number: 1, Content: float32(seconds)}, "32-bit float"},
		{"window/move", "start", float32(seconds), "32-bit float"},
		{"job/add", "due", half, "16-bit float"},
	} {
		fields := map[string]any{"id": "A", c.field: c.time}
		if c.path == "job/add" {
			fields["p1"], fields["p2"] = 1, 1
		}
		payload, _ := cbor.Marshal(fields)
		if _, refused := (Decoder{}).Request(c.path, payload); refused == nil || refused.Field != c.field {
			t.Errorf("%s with %v as %s: got %v", c.path, c.time, c.field, refused)
		} else {
			wantError(t, refused, c.want)
		}
	}

	payload, _ := cbor.Marshal(map[string]any{"id": "A", "p1": float32(90.1), "p2": half, "release": float32(0), "due": seconds + 0.5})
	request, refused := Decoder{}.Request("job/add", payload)
	if refused != nil {
		t.Fatal(refused)
	}
	if job := request.Event.(cell.AddJobs).Jobs[0]; job.P1 != 90_100 || job.P2 != 65_504_000 || job.Release != 0 || job.Due != seconds*1000+500 {
		t.Errorf("floats that lose nothing give %+v", job)
	}
}
