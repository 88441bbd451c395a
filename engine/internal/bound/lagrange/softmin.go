package lagrange

// softness smooths a minimum. Where two values are closer than reach, their soft minimum follows a parabola below
// both, so that its gradient passes steadily from one to the other.
type softness struct {
	reach    float64
	bend     float64
	partials []float64
}

func newSoftness(reach float64) softness { return softness{reach: reach, bend: 1 / (4 * reach)} }

// min is the soft minimum of two values.
func (s *softness) min(a, b float64) float64 {
	overlap := s.reach + (a - b)
	if a < b-s.reach {
		return a
	}
	if b < a-s.reach {
		return b
	}
	return a - overlap*overlap*s.bend
}

// share is the part of the soft minimum of a and b that falls to a.
func (s *softness) share(a, b float64) float64 {
	switch ahead := b - a; {
	case ahead >= s.reach:
		return 1
	case ahead <= -s.reach:
		return 0
	default:
		return 0.5 + 2*s.bend*ahead
	}
}

// least is the soft minimum of some values, taken in their order.
func (s *softness) least(values []float64) float64 {
	least := values[0]
	for _, value := range values[1:] {
		least = s.min(least, value)
	}
	return least
}

// divide replaces each value by its part of a flow through least.
func (s *softness) divide(flow float64, values []float64) []float64 {
	before, least := s.partials[:0], unreachable*2
	for _, value := range values {
		before, least = append(before, least), s.min(least, value)
	}
	for i := len(values) - 1; i >= 0; i-- {
		values[i] = flow * s.share(values[i], before[i])
		flow -= values[i]
	}
	s.partials = before
	return values
}

// lesser is min without its handling of NaN, which would double the time of a pass.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}
