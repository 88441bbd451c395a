package opcua

import (
	"encoding/hex"
	"testing"

	"github.com/gopcua/opcua/ua"

	"example.com/tandem/adapters/internal/plc"
)

func TestValuesOnTheWire(t *testing.T) {
	for _, c := range []struct {
		tag   plc.Type
		value plc.Value
		wire  string
	}{
		{plc.Bool, plc.Value{Number: 1}, "0101"},
		{plc.Int, plc.Value{Number: -32768}, "040080"},
		{plc.Uint, plc.Value{Number: 65535}, "05ffff"},
		{plc.Dint, plc.Value{Number: -2}, "06feffffff"},
		{plc.Udint, plc.Value{Number: 1<<32 - 1}, "07ffffffff"},
		{plc.Real, plc.Value{Number: 1.5}, "0a0000c03f"},
		{plc.String, plc.Value{Text: "Ø"}, "0c02000000c398"},
		{plc.String, plc.Value{}, "0c00000000"}, // empty, and not null
	} {
		wire, err := Variant(c.tag, c.value).Encode()
		if hex.EncodeToString(wire) != c.wire || err != nil {
			t.Errorf("%s %v is sent as %x, want %s; %v", c.tag, c.value, wire, c.wire, err)
		}
		var received ua.Variant
		_, err = received.Decode(wire)
		if value, fits := ValueOf(c.tag, &received); value != c.value || !fits || err != nil {
			t.Errorf("%s %v comes back as %v, %t, %v", c.tag, c.value, value, fits, err)
		}
	}
	for _, other := range []*ua.Variant{nil, {}, ua.MustVariant(int32(1)), ua.MustVariant([]uint32{1})} {
		if _, fits := ValueOf(plc.Udint, other); fits {
			t.Errorf("%+v passes for a UDINT", other)
		}
	}
}
