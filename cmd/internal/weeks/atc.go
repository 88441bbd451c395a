package weeks

import (
	"context"
	"math"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Tuning holds the constants of the apparent-tardiness-cost rule (ATC), which runs the job with the highest
// weight · (1 + 10·exp(−slack/k)) / length. Times are in minutes.
type Tuning struct {
	K [2]float64 // by machine
	// Backlog is the work before machine 2 at which a job's length on machine 1 has moved half-way from its time there to its time on machine 2.
	Backlog float64
	// Steepness is how suddenly it moves.
	Steepness float64
	// Change divides the priority of a job that needs a changeover, by machine.
	Change [2]float64
}

// tunings are what Tune finds in 200 weeks, by scenario: with one sequence, and with machine 2 free.
var tunings = map[Scenario][2]Tuning{
	Plain:       {{[2]float64{84, 80}, 117.6, 29.62, [2]float64{1, 1}}, {[2]float64{84, 46}, 120, 4.6, [2]float64{1, 1}}},
	Changeovers: {{[2]float64{84, 80}, 117.6, 3.22, [2]float64{8, 1}}, {[2]float64{60, 56}, 146.09, 5.6, [2]float64{5.6, 8}}},
	Biased:      {{[2]float64{120, 80}, 104.35, 84.64, [2]float64{1, 1}}, {[2]float64{85.71, 46}, 120, 4, [2]float64{1, 1}}},
}

// ATC is the rule with the constants that were tuned for a scenario.
func ATC(scenario Scenario, overtaking bool) Policy {
	if overtaking {
		return tunings[scenario][1].policy(true)
	}
	return tunings[scenario][0].policy(false)
}

func (t Tuning) policy(overtaking bool) Policy { return dispatching("ATC", overtaking, t.priority) }

func (t Tuning) priority(p *plant, machine int, j *job) float64 {
	setup := p.setup(p.machines[machine].mounted, j)
	length := minutes(setup + j.product.planned[machine])
	left := length
	if machine == 0 {
		work, last := p.backlog()
		backlog, second := minutes(work), minutes(p.setup(last, j)+j.product.planned[1])
		left = max(length, backlog) + second
		length += (second - length) * (1 - 1/(1+math.Pow(backlog/t.Backlog, t.Steepness)))
	}
	if setup > 0 {
		length *= t.Change[machine]
	}
	objective := cell.DefaultSettings().Objective
	slack := max(0, minutes(j.due.Sub(p.now))-left)
	return j.weight * (objective.FlowTime + objective.Tardiness*math.Exp(-slack/t.K[machine])) / length
}

// backlog is the planned work that machine 2 has before it, and the product that this leaves mounted.
func (p *plant) backlog() (work engine.Time, mounted string) {
	m := &p.machines[1]
	if mounted = m.mounted; m.job != nil {
		work = max(0, m.order.Duration-p.now.Sub(m.began))
	}
	for _, j := range p.queues[1] {
		work, mounted = work+p.setup(mounted, j)+j.product.planned[1], j.product.id
	}
	return work, mounted
}

func minutes(t engine.Time) float64 { return float64(t) / float64(engine.Minute) }

// Tune searches for the constants with which ATC costs least, one constant at a time. Its weeks have seeds that no comparison uses.
func Tune(ctx context.Context, scenario Scenario, overtaking bool, weeks int) (Tuning, error) {
	const firstSeed = 1 << 63
	best := Tuning{K: [2]float64{120, 80}, Backlog: 60, Steepness: 2, Change: [2]float64{1, 1}}
	drawn := make([]*Week, weeks)
	for i := range drawn {
		drawn[i] = Draw(scenario, 1, firstSeed+uint64(i))
	}
	cost := func() (float64, error) {
		results, err := Play(ctx, drawn, best.policy(overtaking))
		return results.Sum().Cost, err
	}
	least, err := cost()
	for _, step := range []float64{2, 1.4, 1.4, 1.15} {
		for _, constant := range []*float64{&best.Change[0], &best.Change[1], &best.K[0], &best.K[1], &best.Backlog, &best.Steepness} {
			for _, factor := range []float64{step, 1 / step} {
				for err == nil {
					var tried float64
					old := *constant
					*constant = math.Round(old*factor*100) / 100
					if tried, err = cost(); tried >= least {
						*constant = old
						break
					}
					least = tried
				}
			}
		}
	}
	return best, err
}
