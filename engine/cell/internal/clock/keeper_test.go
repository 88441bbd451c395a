package clock

import (
	"testing"

	"example.com/tandem/engine/internal/model"
)

func TestTheKeeperTellsStepsFromTimePassing(t *testing.T) {
	const noon = EarliestReal + 1e11
	var k Keeper
	for _, c := range []struct {
		what   string
		read   Reading
		now    Instant
		step   model.Time
		behind bool
	}{
		{"never set", Reading{5000, 0}, EarliestReal, 0, true},
		{"set", Reading{noon, 1000}, noon, noon.Sub(EarliestReal) - 1000, false},
		{"drifting back", Reading{noon - 500, 2000}, noon, 0, false},
		{"stepped ahead", Reading{noon + 61_000, 3000}, noon + 61_000, 60_000, false},
		{"stepped back", Reading{noon, 4000}, noon + 62_000, 0, true},
	} {
		if fix := k.Read(c.read); k.Now != c.now || fix.Step() != c.step || k.Behind != c.behind || (k.Fault() != "") != c.behind {
			t.Errorf("%s: the time is %d after a step of %d, and the fault %q", c.what, k.Now, fix.Step(), k.Fault())
		}
	}
	if fix, accepted := k.Accept(); !accepted || k.Now != noon || fix.Step() != -62_000 {
		t.Errorf("accepted, the time is %d after a step of %d", k.Now, fix.Step())
	}
}

func TestTakingFromASpanSet(t *testing.T) {
	set := SpanSet{{0, 10}, {20, 30}}
	if taken := set.Take(Span{5, 22}); taken != 7 || set.Length() != 13 || set.Take(Span{5, 22}) != 0 {
		t.Errorf("%d are taken, and %v is left", taken, set)
	}
}
