package main

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine/cell"
)

// ruleNames is the id and the family by which rules can match a product. An unknown product has neither.
type ruleNames struct{ id, family string }

func (n ruleNames) String() string { return cmp.Or(n.id, n.family) }

// machineRules is the from and to of each rule that holds on one machine.
type machineRules map[[2]string]bool

func (r machineRules) cover(from, to ruleNames) bool {
	for _, first := range []string{"", from.family, from.id} {
		if r[[2]string{first, ""}] || r[[2]string{first, to.family}] || r[[2]string{first, to.id}] {
			return true
		}
	}
	return false
}

// missingChangeovers warns of the changes between the products that the rules name for which nothing gives a time.
func missingChangeovers(s *cell.Settings) (found []string) {
	pairs1, starts1 := changesWithoutTime(s, 1)
	pairs2, starts2 := changesWithoutTime(s, 2)
	warn := func(format string, on1, on2 []string) {
		lists := map[string][]string{"machine 1": on1, "machine 2": on2}
		if slices.Equal(on1, on2) {
			lists = map[string][]string{"both machines": on1}
		}
		for _, machine := range []string{"both machines", "machine 1", "machine 2"} {
			if len(lists[machine]) > 0 {
				found = append(found, fmt.Sprintf("no rule or setup gives a time on %s %s", machine, fmt.Sprintf(format, firstFew(lists[machine]))))
			}
		}
	}
	warn("for these changes, so they take none: %s", pairs1, pairs2)
	warn("from an unknown product to %s, so a first start or a mistyped mounted product gets no changeover; add a * row, or a rule without from", starts1, starts2)
	return found
}

// changesWithoutTime lists the first few such changes on a machine, and the products that have no time from an unknown one.
// A machine with no rule between two names has none, since it has no table that could have holes.
func changesWithoutTime(s *cell.Settings, machine int) (pairs, starts []string) {
	rules, named, hasPairs := machineRules{}, map[string]bool{}, false
	products := slices.Clone(s.Products)
	for _, rule := range s.Changeovers {
		if rule.Machine != 0 && rule.Machine != machine {
			continue
		}
		rules[[2]string{rule.From, rule.To}] = true
		hasPairs = hasPairs || rule.From != "" && rule.To != "" && rule.From != rule.To
		for _, name := range []string{rule.From, rule.To} {
			if name != "" && !named[name] && len(s.Products) == 0 {
				products = append(products, cell.Product{})
				products[len(products)-1].ID = name
			}
			named[name] = name != ""
		}
	}
	if !hasPairs {
		return nil, nil
	}
	var all []ruleNames
	lacksSetup := map[ruleNames]bool{}
	for _, p := range products {
		names := ruleNames{pick(named[p.ID], p.ID, ""), pick(named[p.Family], p.Family, "")}
		if _, seen := lacksSetup[names]; !seen && names != (ruleNames{}) {
			all = append(all, names)
		}
		lacksSetup[names] = lacksSetup[names] || machine == 1 && p.Setup1 == nil || machine == 2 && p.Setup2 == nil
	}
	for _, to := range all {
		if !lacksSetup[to] || rules.cover(ruleNames{}, to) {
			continue
		}
		starts = append(starts, to.String())
		for i := 0; i < len(all) && len(pairs) <= mostNamed; i++ {
			if all[i] != to && !rules.cover(all[i], to) {
				pairs = append(pairs, fmt.Sprintf("%s to %s", all[i], to))
			}
		}
	}
	return pairs, starts
}
