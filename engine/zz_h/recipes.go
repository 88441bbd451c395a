package main

import (
	"math/rand/v2"
	"strconv"

	"example.com/tandem/engine"
)

// draw is the source of one problem's numbers: the same seed and size give the same problem.
type draw struct{ *rand.Rand }

func newDraw(seed uint64, jobs int) draw { return draw{rand.New(rand.NewPCG(seed, uint64(jobs)))} }

// seconds is uniform on the whole numbers from low to high.
func (d draw) seconds(low, high int) engine.Time {
	return engine.Time(low+d.IntN(high-low+1)) * engine.Second
}

func (d draw) jobs(count, longest, firstRelease, lastRelease int) []engine.Job {
	jobs := make([]engine.Job, count)
	for j := range jobs {
		jobs[j] = engine.Job{ID: "J" + strconv.Itoa(j+1), P1: d.seconds(1, longest), P2: d.seconds(1, longest), Release: d.seconds(firstRelease, lastRelease)}
	}
	return jobs
}

// spreadJobs have times up to 100 s, and releases up to 100·R for the spread-th R of 1, 2, n and 2n.
func (d draw) spreadJobs(count, spread int) []engine.Job {
	return d.jobs(count, 100, 1, 100*[]int{1, 2, count, 2 * count}[spread-1])
}

// drawRelease follows Rakrouki and Ladhari. Subsets 1 to 4 are their A1 to A4.
func drawRelease(seed uint64, jobs, subset int) engine.Problem {
	return engine.Problem{Jobs: newDraw(seed, jobs).spreadJobs(jobs, subset), Objective: engine.Objective{FlowTime: 1}}
}

// drawBicriteria follows Chou and Lee. Flow time weighs alpha, and the makespan the rest.
func drawBicriteria(seed uint64, jobs int, alpha float64) engine.Problem {
	d := newDraw(seed, jobs)
	return engine.Problem{
		Jobs:      d.jobs(jobs, 25, 0, 10),
		Ready:     [2]engine.Time{d.seconds(0, 10), d.seconds(0, 10)},
		Objective: engine.Objective{FlowTime: alpha, Makespan: 1 - alpha},
	}
}

// drawCompletion follows Detienne, Sadykov and Tanaka, whose longest time is 10 or 100.
func drawCompletion(seed uint64, jobs, longest int) engine.Problem {
	return engine.Problem{Jobs: newDraw(seed, jobs).jobs(jobs, longest, 0, 0), Objective: engine.Objective{FlowTime: 1}}
}

// drawNoWait follows Ben Chihaoui et al., groups 1 to 8. The windows' edges are rounded down to seconds.
func drawNoWait(seed uint64, jobs, group int) engine.Problem {
	p := engine.Problem{Jobs: newDraw(seed, jobs).spreadJobs(jobs, (group+1)/2), Transfer: engine.NoWait, Objective: engine.Objective{Makespan: 1}}
	var work engine.Time
	for _, job := range p.Jobs {
		work += (job.P1 + job.P2) / engine.Second
	}
	start, mean := work/engine.Time(2+2*(group%2)), work/engine.Time(jobs)
	p.Windows = []engine.Window{
		{Machine: 1, Start: start * engine.Second, Duration: mean * engine.Second},
		{Machine: 2, Start: (start + mean/4) * engine.Second, Duration: 5 * mean / 4 * engine.Second},
	}
	return p
}

// drawShifts is a two-shift cell that makes twelve products.
func drawShifts(seed uint64, jobs int, transfer engine.Transfer) engine.Problem {
	p, _ := newDraw(seed, jobs).shifts(jobs, 12, 1100*jobs)
	p.Transfer = transfer
	return p
}

// drawLine is a two-shift cell that makes eight products in three groups. A changeover takes 2 to 6 minutes within
// a group, and 8 to 25 otherwise. Between the machines is an open buffer, two places, a cooling time, or blocking.
func drawLine(seed uint64, jobs int, between string) engine.Problem {
	const products, groups = 8, 3
	d, name := newDraw(seed, jobs), func(product int) string { return "P" + strconv.Itoa(product) }
	p, made := d.shifts(jobs, products, 1400*jobs)
	for j, product := range made {
		p.Jobs[j].Product = name(product)
	}
	for i := range 2 * products * products {
		machine, from, to, minutes := 1+i/products/products, i/products%products, i%products, 8+d.IntN(18)
		if from%groups == to%groups {
			minutes = 2 + d.IntN(5)
		}
		if from != to {
			p.Changeovers = append(p.Changeovers, engine.Changeover{Machine: machine, From: name(from), To: name(to), Duration: engine.Time(minutes) * engine.Minute})
		}
	}
	switch p.Mounted = [2]string{name(0), name(0)}; between {
	case "places":
		p.BufferSize, p.MinWait = new(2), 2*engine.Minute
	case "cooling":
		p.MinWait, p.MaxWait = 5*engine.Minute, new(30*engine.Minute)
	case "blocking":
		p.Transfer = engine.Blocking
	}
	return p
}

// shifts is a two-shift cell with breaks and maintenance, which makes its products in batches. Half of the jobs wait
// at the start, and the others come within span seconds. All have due dates, and a fifth are urgent. made is the
// product of each job.
func (d draw) shifts(jobs, kinds, span int) (p engine.Problem, made []int) {
	p.Objective = engine.Objective{FlowTime: 1, Tardiness: 10}
	products := make([][2]engine.Time, kinds)
	for i := range products {
		products[i] = [2]engine.Time{d.seconds(15, 240), d.seconds(15, 240)}
	}
	for j := range jobs {
		made = append(made, d.IntN(kinds))
		piece, batch := products[made[j]], []engine.Time{2, 5, 5, 10, 10, 12}[d.IntN(6)]
		job := engine.Job{ID: "J" + strconv.Itoa(j+1), P1: batch * piece[0], P2: batch * piece[1], Release: d.seconds(0, span*d.IntN(2))}
		job.Due = new(job.Release + 2*engine.Hour + d.seconds(0, span))
		job.Weight = new([]float64{1, 1, 1, 1, 1, 1, 1, 1, 3, 10}[d.IntN(10)])
		p.Jobs = append(p.Jobs, job)
	}
	for day := range engine.Time(min(2+span/27_500, engine.MaxWindows/4)) {
		add := func(machine int, kind engine.WindowKind, hour, minutes engine.Time) {
			p.Windows = append(p.Windows, engine.Window{Machine: machine, Kind: kind, Start: day*engine.Day + hour*engine.Hour, Duration: minutes * engine.Minute})
		}
		add(0, engine.Break, 4, 30)
		add(0, engine.Break, 12, 30)
		add(0, engine.Break, 16, 8*60)
		if day%3 == 0 {
			add(1, engine.Maintenance, 6, 60)
			add(2, engine.Maintenance, 9, 45)
		}
	}
	return p, made
}
