package model

import (
	"fmt"
	"testing"
)

func TestRulesAreFoundInAMatrixAndInAMap(t *testing.T) {
	const names = 20
	for _, every := range []int{1, 19} {
		var rules []Changeover
		var absent [][2]string
		for i := range names * names {
			from, to := fmt.Sprint("F", i/names), fmt.Sprint("F", i%names)
			if i%every == 0 {
				rules = append(rules, Changeover{Machine: i % 3, From: from, To: to, Duration: MaxOperation * Time(i%5) / 4})
			} else {
				absent = append(absent, [2]string{from, to})
			}
		}
		c, err := NewCatalogue(nil, rules)
		if err != nil || (c.rules.matrix != nil) != (every == 1) {
			t.Fatalf("with one rule in %d: %v, and a matrix of %d cells", every, err, len(c.rules.matrix))
		}
		for _, rule := range rules {
			for machine := range 3 {
				if got, given := c.Rule(machine, rule.From, rule.To); given != (machine == rule.Machine) || given && got != rule.Duration {
					t.Errorf("%+v is found on machine %d as %d, %t", rule, machine, got, given)
				}
			}
		}
		for _, pair := range absent {
			if got := c.Between(1, c.Key(pair[0]), c.Key(pair[1]), false, new(Second)); got != Second {
				t.Errorf("%v has no rule, but takes %d", pair, got)
			}
		}
	}
}
