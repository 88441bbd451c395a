package model

import "testing"

// Each rule is taken away in turn, and the next must then apply.
func TestTheFirstStepThatAppliesGivesTheChangeover(t *testing.T) {
	products := []Product{{ID: "x", Family: "X"}, {ID: "y", Family: "Y"}}
	var rules []Changeover
	for _, names := range [][2]string{{"x", "y"}, {"X", "y"}, {"x", "Y"}, {"X", "Y"}, {"", "y"}, {"", "Y"}, {"x", ""}, {"X", ""}, {"", ""}} {
		for _, machine := range []int{2, 0} {
			rules = append(rules, Changeover{machine, names[0], names[1], Time(1 + len(rules))})
		}
	}
	const setup, rulesBeforeSetup = 99, 8
	for i, rule := range rules {
		c, err := NewCatalogue(products, rules[i:])
		if err != nil {
			t.Fatal(err)
		}
		job, withSetup := Work{Product: "y", P: [2]Time{0, 1}}, rule.Duration
		if got := c.Changeover(2, "x", &job); got != rule.Duration {
			t.Errorf("got %d, want the rule %+v", got, rule)
		}
		if job.Setup[1] = new(Time(setup)); i >= rulesBeforeSetup {
			withSetup = setup
		}
		if got := c.Changeover(2, "x", &job); got != withSetup {
			t.Errorf("with a setup: got %d, want %d", got, withSetup)
		}
		if same, empty := c.Changeover(2, "y", &job), c.Changeover(1, "x", &job); same != 0 || empty != 0 {
			t.Errorf("the same product takes %d, and an empty operation %d", same, empty)
		}
	}
	c, _ := NewCatalogue(nil, []Changeover{{0, "x", "x", 7}, {Duration: 5}})
	if cleaning, unknown := c.Changeover(1, "x", &Work{Product: "x", P: [2]Time{1}}), c.Changeover(1, "", &Work{P: [2]Time{1}}); cleaning != 7 || unknown != 5 {
		t.Errorf("cleaning takes %d, and a change between unknown products %d", cleaning, unknown)
	}
}
