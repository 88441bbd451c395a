package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
)

// cooling is the falling temperature of one round. The round lasts for its work, or until the run is nearly over.
type cooling struct {
	run                *anytime.Run
	work, spent        int64 // spent and used are the run's when the round began
	used               float64
	finish             float64 // the share of the run by which cooling ends
	startHeat, endHeat float64
}

func newCooling(run *anytime.Run, work int64, startHeat, endHeat float64) cooling {
	const finish = 0.98 // leaves time for the crossover
	return cooling{run, max(1, work), run.Spent(), run.Used(), finish, startHeat, min(startHeat, endHeat)}
}

// done is the share of the round that is over.
func (c *cooling) done() float64 {
	done := float64(c.run.Spent()-c.spent) / float64(c.work)
	if c.used < c.finish {
		done = max(done, (c.run.Used()-c.used)/(c.finish-c.used))
	}
	return done
}

func (c *cooling) heat(done float64) float64 {
	return c.startHeat * math.Pow(c.endHeat/c.startHeat, done)
}

// part is the cooling of a stage that takes a share of what is left of c.
func (c *cooling) part(share float64) cooling {
	part := *c
	part.spent, part.used = c.run.Spent(), c.run.Used()
	left := min(c.work-(part.spent-c.spent), math.MaxInt64/2)
	part.work, part.finish = max(1, int64(share*float64(left))), part.used+share*(c.finish-part.used)
	if part.finish <= part.used {
		part.work = 1
	}
	return part
}
