package main

import (
	"fmt"
	"math"

	"example.com/tandem/engine"
)

// freshCases draws a set anew, with the stored set's sizes and names. No best cost is known.
// There is no recipe for the sets small and line-small.
func freshCases(set string, seed uint64) (cases []benchCase) {
	add := func(group string, sizes []int, letters string, draw func(seed uint64, jobs int) engine.Problem) {
		for _, jobs := range sizes {
			for _, letter := range letters {
				problem := draw(seed<<16+uint64(len(cases)), jobs)
				cases = append(cases, benchCase{Name: fmt.Sprintf("%s-%d%c", group, jobs, letter), Best: math.Inf(1), Problem: problem})
			}
		}
	}
	switch set {
	case "bicriteria":
		for _, alpha := range []float64{1, 0.7, 0.5, 0.3, 0} {
			add(fmt.Sprint("alpha", 10*alpha), []int{15}, "abcdef", func(seed uint64, jobs int) engine.Problem { return drawBicriteria(seed, jobs, alpha) })
		}
	case "nowait":
		for group := 1; group <= 8; group++ {
			add(fmt.Sprint("G", group), []int{15, 20, 50}, "ab", func(seed uint64, jobs int) engine.Problem { return drawNoWait(seed, jobs, group) })
		}
	case "completion":
		for _, longest := range []int{10, 100} {
			add(fmt.Sprint("p", longest), []int{20, 40, 60, 100}, "abc", func(seed uint64, jobs int) engine.Problem { return drawCompletion(seed, jobs, longest) })
		}
	case "release":
		for subset := 1; subset <= 4; subset++ {
			add(fmt.Sprint("A", subset), []int{20, 50, 100, 200, 500}, "ab", func(seed uint64, jobs int) engine.Problem { return drawRelease(seed, jobs, subset) })
		}
	case "shifts":
		for _, transfer := range []engine.Transfer{engine.Buffer, engine.NoWait, engine.Blocking} {
			add(string(transfer), []int{30, 100, 300}, "ab", func(seed uint64, jobs int) engine.Problem { return drawShifts(seed, jobs, transfer) })
		}
	case "big":
		for _, transfer := range []engine.Transfer{engine.Buffer, engine.NoWait, engine.Blocking} {
			add(string(transfer), []int{2000}, "a", func(seed uint64, jobs int) engine.Problem { return drawShifts(seed, jobs, transfer) })
		}
		for _, between := range []string{"open", "cooling"} {
			add(between, []int{2000}, "a", func(seed uint64, jobs int) engine.Problem { return drawLine(seed, jobs, between) })
		}
	case "line":
		for _, jobs := range []int{30, 100, 300} {
			for _, between := range []string{"open", "places", "cooling", "blocking"} {
				add(between, []int{jobs}, "ab", func(seed uint64, jobs int) engine.Problem { return drawLine(seed, jobs, between) })
			}
		}
	}
	return cases
}
