package daemon

import "example.com/tandem/engine"

// packedRules is valid changeover rules in a third of their memory. The cell has an
// index of its own, so the daemon needs them only to open it again, and there may be 100,000.
type packedRules struct {
	names []string
	rules []packedRule
}

type packedRule struct {
	machine, from, to int32
	duration          uint32 // engine.MaxOperation fits
}

func packRules(rules []engine.Changeover) packedRules {
	packed, numbers := packedRules{rules: make([]packedRule, len(rules))}, map[string]int32{}
	numberOf := func(name string) int32 {
		if _, known := numbers[name]; !known {
			numbers[name], packed.names = int32(len(packed.names)), append(packed.names, name)
		}
		return numbers[name]
	}
	for i, rule := range rules {
		packed.rules[i] = packedRule{int32(rule.Machine), numberOf(rule.From), numberOf(rule.To), uint32(rule.Duration)}
	}
	return packed
}

func (p packedRules) unpack() []engine.Changeover {
	rules := make([]engine.Changeover, len(p.rules))
	for i, rule := range p.rules {
		rules[i] = engine.Changeover{Machine: int(rule.machine), From: p.names[rule.from], To: p.names[rule.to], Duration: engine.Time(rule.duration)}
	}
	return rules
}
