package nowait

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/shop"
)

// pincer asks, depth first, whether a no-wait order can end by a target. It places jobs from both
// ends, for the tour is exact once the front is past the releases and no window is left between them.
type pincer struct {
	in       *shop.Instance
	run      *anytime.Run
	random   *rand.Rand
	horizon  shop.Time // mirrored time runs back from it
	forward  *labels.Brancher
	backward *labels.Brancher
	rest     *noWait
	dead     *deadEnds

	order         []int
	left          labels.JobSet
	choices       []choice // a stack
	dives         int
	nodes         int  // left to this dive
	releasesFirst bool // or the windows
}

type choice struct {
	job   int
	gap   gap
	slack shop.Time
	draw  uint32
}

type outcome uint8

const (
	impossible outcome = iota
	found
	undecided
)

// newPincer needs an order on the run's board.
func newPincer(in *shop.Instance, run *anytime.Run, memory int64) *pincer {
	n := len(in.Jobs)
	p := &pincer{
		in: in, random: rand.New(rand.NewPCG(run.Seed, uint64(n))), horizon: shop.Time(run.Cost() / in.Makespan),
		forward: labels.NewBrancher(in), rest: newNoWait(in), dead: newDeadEnds(n, memory), order: make([]int, n),
	}
	p.backward = p.forward.Reversed(mirror(in, p.horizon))
	return p
}

// mirror runs time backwards, so that a job placed early there is placed late here. It has no releases.
func mirror(in *shop.Instance, horizon shop.Time) *shop.Instance {
	reflect := func(calendar *shop.Calendar) *shop.Calendar {
		var stops []shop.Stop
		for _, stop := range calendar.Stops() {
			stops = append(stops, shop.Stop{Start: horizon - stop.End, End: horizon - stop.Start})
		}
		return shop.NewCalendar(stops)
	}
	m := &shop.Instance{Rules: shop.NoWait, Calendar1: reflect(in.Calendar2), Calendar2: reflect(in.Calendar1)}
	for _, job := range in.Jobs {
		m.Jobs = append(m.Jobs, shop.Job{P1: job.P2, P2: job.P1})
	}
	return m
}

// search dives until the run is over. Short dives in new directions find orders, and
// the dead ends that they leave behind add up to proofs.
func (p *pincer) search(run *anytime.Run) {
	for p.run = run; !run.Over(); p.dives++ {
		low, high := shop.Time((run.Bound()+p.in.Makespan-1)/p.in.Makespan), shop.Time(run.Cost()/p.in.Makespan)-1
		target := [...]shop.Time{low, high, (low + high) / 2}[p.dives%3]
		p.releasesFirst, p.nodes = p.dives%2 == 0, 3*len(p.order)*luby(p.dives/6+1)
		p.left = labels.FullSet(len(p.order))
		back := shop.State{Free1: p.horizon - target, Free2: p.horizon - target}
		switch p.fill(gap{p.in.Ready, back}, 0, len(p.order)) {
		case impossible:
			run.Raise(p.in.Makespan * shop.Cost(target+1))
		case found:
			run.Offer(p.order, p.in.Cost(p.order), Name)
		}
	}
}

// luby is the sequence 1 1 2 1 1 2 4 ..., which gives dives of each length the same total time.
func luby(i int) int {
	for size := 1; ; size *= 2 {
		if i == 2*size-1 {
			return size
		}
		if i < 2*size-1 {
			return luby(i - size + 1)
		}
	}
}

// fill puts the jobs left in positions from to to-1.
func (p *pincer) fill(g gap, from, to int) outcome {
	if from == to {
		return found
	}
	if p.nodes--; p.nodes < 0 || !p.run.Spend((to-from)*(to-from)/2+len(p.order)) {
		return undecided
	}
	base := len(p.choices)
	defer func() { p.choices = p.choices[:base] }()
	position := from
	if p.pushChoices(g, to-from == 1) {
		from++
	} else {
		to--
		position = to
	}
	for k, end := base, len(p.choices); k < end; k++ {
		c := p.choices[k]
		p.order[position] = c.job
		p.left.Flip(c.job)
		result := impossible
		if from == to || !p.dead.has(p.left, c.gap) {
			result = p.fill(c.gap, from, to)
		}
		p.left.Flip(c.job)
		if result != impossible {
			return result
		}
	}
	p.dead.add(p.left, g)
	return impossible
}

// pushChoices lists the jobs that may go at one end of the gap, most slack first.
func (p *pincer) pushChoices(g gap, last bool) (atFront bool) {
	p.rest.Focus(p.left)
	atFront = p.prefersFront(g)
	side, state := p.backward, g.back
	if atFront {
		side, state = p.forward, g.front
	}
	base := len(p.choices)
	for _, m := range side.Next(state, p.left) {
		narrower := gap{m.State, g.back}
		if !atFront {
			narrower = gap{g.front, m.State}
			if p.horizon-m.State.Free2 < p.in.Jobs[m.Job].Release {
				continue
			}
		}
		if slack := p.slack(narrower, m.Job, last); slack >= 0 {
			p.choices = append(p.choices, choice{m.Job, narrower, slack, p.random.Uint32()})
		}
	}
	slices.SortFunc(p.choices[base:], func(a, b choice) int { return cmp.Or(cmp.Compare(b.slack, a.slack), cmp.Compare(a.draw, b.draw)) })
	return atFront
}

// suffix is the back of a gap as the city that a tour must reach.
func (p *pincer) suffix(g gap) closure {
	return closure{arrive: p.horizon - g.back.Free1, entry: g.back.Free2 - g.back.Free1}
}

// prefersFront works towards whatever the tour is not exact about: the releases, or the nearest window.
func (p *pincer) prefersFront(g gap) bool {
	waiting, end := p.rest.byRelease.Left, p.suffix(g)
	ahead := closuresBetween(p.rest.closures, prefix(g.front), end)
	if len(ahead) == 0 || p.releasesFirst && p.in.Jobs[waiting[len(waiting)-1]].Release > g.front.Free1 {
		return true
	}
	return ahead[0].arrive-g.front.Free1 <= end.arrive-ahead[len(ahead)-1].leave
}

// slack is the most time that the gap can have to spare once it holds the jobs in focus but one.
func (p *pincer) slack(g gap, without int, last bool) shop.Time {
	end := p.suffix(g)
	if last {
		return min(end.arrive-end.entry-g.front.Free1, end.arrive-g.front.Free2)
	}
	front, known := p.rest.arrivals(g.front, without)
	if known > end.arrive {
		return -1
	}
	start := prefix(front)
	return end.arrive - p.rest.through(start, closuresBetween(p.rest.closures, start, end), end.entry, int32(without), end.arrive+1)
}
