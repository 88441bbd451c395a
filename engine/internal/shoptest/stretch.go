package shoptest

import (
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// Stretch multiplies all times by a random factor and adds noise, to test methods that put time on a grid.
func Stretch(random *rand.Rand, in *shop.Instance) *shop.Instance {
	factor := []shop.Time{1, 7, 1000}[random.IntN(3)]
	stretch := func(t *shop.Time) {
		if *t != 0 && *t != shop.Never {
			*t = *t*factor + shop.Time(random.Int64N(int64(factor)))
		}
	}
	for j := range in.Jobs {
		job := &in.Jobs[j]
		for _, t := range []*shop.Time{&job.P1, &job.P2, &job.Release, &job.Due} {
			stretch(t)
		}
	}
	stretch(&in.Ready.Free1)
	stretch(&in.Ready.Free2)
	for _, calendar := range []**shop.Calendar{&in.Calendar1, &in.Calendar2} {
		stops := slices.Clone((*calendar).Stops())
		for i := range stops {
			stretch(&stops[i].Start)
			stretch(&stops[i].End)
		}
		*calendar = shop.NewCalendar(stops)
	}
	return in
}
