package search

import "math"

// softCooling is the course of one round of the softAnnealer.
type softCooling struct {
	cooling
	repair     float64 // its share of the round
	repairHeat float64 // where it begins
}

// newSoftCooling fits a round to its work for each job: a longer one starts hotter, and needs less of its time for
// repair. A line is hotter throughout, since a changeover is a higher barrier. Heats are as in tuning.
func newSoftCooling(c cooling, each float64, onLine bool, hotter float64) softCooling {
	const usualWork, usualRepair, mostRepair, mostLength = 80_000, 0.3, 0.35, 1.2
	length := math.Pow(each/usualWork, 0.4)
	s := softCooling{cooling: c, repair: min(mostRepair, usualRepair/length)}
	s.startHeat, s.repairHeat, s.endHeat = 1, 0.13, softEndHeat
	if onLine {
		s.startHeat, s.repairHeat = 3, 0.2
	}
	s.startHeat *= hotter * min(mostLength, length)
	return s
}

// phase goes from 0 to 1, and passes repairFrom when repair begins.
func (c *softCooling) phase() float64 {
	done := c.done()
	if done < 1-c.repair {
		return repairFrom * done / (1 - c.repair)
	}
	return 1 - (1-repairFrom)*(1-done)/c.repair
}

func (c *softCooling) heat(phase float64) float64 {
	if phase < repairFrom {
		return c.startHeat * math.Pow(c.repairHeat/c.startHeat, phase/repairFrom)
	}
	return c.repairHeat * math.Pow(c.endHeat/c.repairHeat, (phase-repairFrom)/(1-repairFrom))
}
