package model

import "math"

// Scale is a planned length times a factor, of which zero stands for 1. The difference is a multiple of unit, and the result is zero only if the length is.
func Scale(length Time, factor float64, unit Time) Time {
	if factor == 0 || length == 0 {
		return length
	}
	scaled := length + unit*Time(math.Round((factor-1)*float64(length)/float64(unit)))
	return min(max(scaled, min(length, unit)), max(length, MaxOperation))
}

// WithFactors is a copy of the catalogue in which the changeovers to some products take a multiple of their planned time, by machine. It keeps the map.
func (c *Catalogue) WithFactors(factors map[string][2]float64) *Catalogue {
	if len(factors) == 0 {
		return c
	}
	var scaled Catalogue
	if c != nil {
		scaled = *c
	}
	scaled.factors, scaled.unit, scaled.highestFactor = factors, GCD(scaled.unit, Second), 1
	for _, factor := range factors {
		scaled.highestFactor = max(scaled.highestFactor, factor[0], factor[1])
	}
	return &scaled
}

// Scaled is how long a changeover to a product takes that the rules or a setup time give a length.
func (c *Catalogue) Scaled(machine int, to string, length Time) Time {
	if c == nil || c.factors == nil {
		return length
	}
	return Scale(length, c.factors[to][machine-1], Second)
}

// MostScaled is an upper limit on Scaled, for all lengths up to the given one.
func (c *Catalogue) MostScaled(length Time) Time {
	if c == nil || c.factors == nil || length == 0 {
		return length
	}
	return Scale(length, c.highestFactor, Second) + Second
}
