package search

import (
	"math"

	"example.com/tandem/engine/internal/shop"
)

// gapTable estimates the time that the cell loses between two neighbours, to changeovers and to one machine waiting
// for the other. Jobs that differ little as leaders, or as followers, share a class. Class 0 is that of markers.
type gapTable struct {
	leader, follower []uint8   // by job
	classes          int       // the length of a row
	after, before    []float32 // by leader and then follower, and the other way round
	share            float64   // how much machine 1's time counts, from 0 to 1; the rest is machine 2's
}

// newGapTable also returns its work.
func newGapTable(p *softProblem) (g gapTable, steps int) {
	var work [2]float64
	var longest, wait shop.Time
	for j := range p.jobs {
		job := &p.jobs[j]
		work[0], work[1] = work[0]+float64(job.P1), work[1]+float64(job.P2)
		longest, wait = max(longest, job.P1, job.P2), max(wait, job.LongestWait)
	}
	// coupling is the share of a mismatch that is lost. Without a buffer, one of the two machines waits for all of it.
	coupling := max(0.03, 0.5*p.operation/(p.operation+2*float64(wait)))
	if places := len(p.firstGates); places > 0 {
		coupling = max(coupling, 0.5/float64(1+places))
	}
	g.share = 0.5 + (1-2*coupling)*min(0.45, max(-0.45, 4*(work[0]-work[1])/(work[0]+work[1]+1)))
	var leaders, followers []side
	g.leader, leaders = classify(p, longest, func(j *softJob) side { return side{j.row, j.P2} })
	g.follower, followers = classify(p, longest, func(j *softJob) side { return side{j.kind, j.P1 + max(0, j.MinWait-j.LongestWait)} })
	g.classes = max(len(leaders), len(followers))
	g.after, g.before = make([]float32, g.classes*g.classes), make([]float32, g.classes*g.classes)
	for a, leader := range leaders {
		for b, follower := range followers {
			var first, second float64
			if a > 0 && b > 0 {
				change := p.changeovers[leader.key+follower.key]
				first, second = float64(change[0]), float64(change[1])
			}
			gap := float32(g.share*first + (1-g.share)*second + coupling*math.Abs(float64(leader.length-follower.length)+second-first))
			g.after[a*g.classes+b], g.before[b*g.classes+a] = gap, gap
		}
	}
	return g, len(leaders)*len(followers) + 4*len(p.jobs)
}

// side is what a job's neighbour sees of it: its row or column of the changeovers, and the length of the operation
// that runs beside the neighbour's.
type side struct {
	key    int32
	length shop.Time
}

// classify gives each job the class of its side. It rounds lengths ever more coarsely until the classes fit a byte.
func classify(p *softProblem, longest shop.Time, sideOf func(*softJob) side) (classes []uint8, examples []side) {
	const levels = 96
	classes = make([]uint8, len(p.jobs))
	for unit := longest/levels + 1; ; unit *= 2 {
		known := map[side]uint8{}
		examples = append(examples[:0], side{})
		for j := 0; j < len(p.jobs) && len(examples) <= math.MaxUint8; j++ {
			own := sideOf(&p.jobs[j])
			rounded := side{own.key, own.length / unit}
			if _, seen := known[rounded]; !seen {
				known[rounded], examples = uint8(len(examples)), append(examples, own)
			}
			classes[j] = known[rounded]
		}
		if len(examples) <= math.MaxUint8 {
			return classes, examples
		}
	}
}

func (g *gapTable) between(leader, follower uint8) float64 {
	return float64(g.after[int(leader)*g.classes+int(follower)])
}

// following lists the gaps after a leader by follower, and leading those before a follower by leader.
func (g *gapTable) following(leader uint8) []float32 {
	return g.after[int(leader)*g.classes:][:g.classes]
}

func (g *gapTable) leading(follower uint8) []float32 {
	return g.before[int(follower)*g.classes:][:g.classes]
}
