package daemon

import (
	"slices"
	"testing"

	"example.com/tandem/engine"
)

func TestPackedRulesComeBackWhole(t *testing.T) {
	rules := []engine.Changeover{{To: "red", Duration: engine.MaxOperation}, {Machine: 2, From: "red", To: "blue"}, {Machine: 1, From: "blue", Duration: 1}}
	if got := packRules(rules).unpack(); !slices.Equal(got, rules) {
		t.Errorf("got %+v", got)
	}
}
