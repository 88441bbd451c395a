package nowait

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/shop"
)

// bidirectional is a depth-first search for a no-wait sequence that ends by a target. It places jobs from both
// ends, because the tour is exact once the front is past the releases and no window is left between the ends.
type bidirectional struct {
	in       *shop.Instance
	run      *anytime.Run
	random   *rand.Rand
	horizon  shop.Time // mirrored time runs back from it
	forward  *labels.Brancher
	backward *labels.Brancher
	rest     *noWait
	nogoods  *nogoodTable

	sequence      []int
	left          labels.JobSet
	choices       []choice // a stack
	dives         int
	nodes         int  // how many more this dive may visit
	releasesFirst bool // whether this dive works past the releases before it turns to the windows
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

// newBidirectional needs a run that has an incumbent.
func newBidirectional(in *shop.Instance, run *anytime.Run, memory int64) *bidirectional {
	n := len(in.Jobs)
	s := &bidirectional{
		in: in, random: rand.New(rand.NewPCG(run.Seed, uint64(n))), horizon: shop.Time(run.Cost() / in.Makespan),
		forward: labels.NewBrancher(in), rest: newNoWait(in), nogoods: newNogoodTable(n, memory), sequence: make([]int, n),
	}
	s.backward = s.forward.Reversed(mirror(in, s.horizon))
	return s
}

// mirror is the instance with time running backwards from horizon, and the machines swapped. The earliest slot
// there is the latest slot here. It has no release dates.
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

// search dives until the run is over. Short dives in new directions find sequences, and the nogoods that they
// leave add up to proofs.
func (s *bidirectional) search(run *anytime.Run) {
	for s.run = run; !run.Over(); s.dives++ {
		low, high := shop.Time((run.Bound()+s.in.Makespan-1)/s.in.Makespan), shop.Time(run.Cost()/s.in.Makespan)-1
		target := [...]shop.Time{low, high, (low + high) / 2}[s.dives%3]
		s.releasesFirst, s.nodes = s.dives%2 == 0, 3*len(s.sequence)*luby(s.dives/6+1)
		s.left = labels.FullSet(len(s.sequence))
		back := shop.State{Free1: s.horizon - target, Free2: s.horizon - target}
		switch s.fill(gap{s.in.Ready, back}, 0, len(s.sequence)) {
		case impossible:
			run.Raise(s.in.Makespan * shop.Cost(target+1))
		case found:
			run.Offer(s.sequence, s.in.Cost(s.sequence), Name)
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
func (s *bidirectional) fill(g gap, from, to int) outcome {
	if from == to {
		return found
	}
	if s.nodes--; s.nodes < 0 || !s.run.Spend((to-from)*(to-from)/2+len(s.sequence)) {
		return undecided
	}
	base := len(s.choices)
	defer func() { s.choices = s.choices[:base] }()
	position := from
	if s.pushChoices(g, to-from == 1) {
		from++
	} else {
		to--
		position = to
	}
	for k, end := base, len(s.choices); k < end; k++ {
		c := s.choices[k]
		s.sequence[position] = c.job
		s.left.Flip(c.job)
		result := impossible
		if from == to || !s.nogoods.has(s.left, c.gap) {
			result = s.fill(c.gap, from, to)
		}
		s.left.Flip(c.job)
		if result != impossible {
			return result
		}
	}
	s.nogoods.add(s.left, g)
	return impossible
}

// pushChoices lists the jobs that may go at one end of the gap, most slack first.
func (s *bidirectional) pushChoices(g gap, last bool) (atFront bool) {
	s.rest.Focus(s.left)
	atFront = s.prefersFront(g)
	side, state := s.backward, g.back
	if atFront {
		side, state = s.forward, g.front
	}
	base := len(s.choices)
	for _, m := range side.Next(state, s.left) {
		narrower := gap{m.State, g.back}
		if !atFront {
			narrower = gap{g.front, m.State}
			if s.horizon-m.State.Free2 < s.in.Jobs[m.Job].Release {
				continue
			}
		}
		if slack := s.slack(narrower, m.Job, last); slack >= 0 {
			s.choices = append(s.choices, choice{m.Job, narrower, slack, s.random.Uint32()})
		}
	}
	slices.SortFunc(s.choices[base:], func(a, b choice) int { return cmp.Or(cmp.Compare(b.slack, a.slack), cmp.Compare(a.draw, b.draw)) })
	return atFront
}

// suffix is the back of a gap as the city that a tour must reach.
func (s *bidirectional) suffix(g gap) windowCity {
	return windowCity{arrive: s.horizon - g.back.Free1, entry: g.back.Free2 - g.back.Free1}
}

// prefersFront chooses the end to extend. It works towards what the tour is not exact about: the releases, or the
// nearest window.
func (s *bidirectional) prefersFront(g gap) bool {
	waiting, end := s.rest.byRelease.Left, s.suffix(g)
	ahead := windowsBetween(s.rest.windows, prefix(g.front), end)
	if len(ahead) == 0 || s.releasesFirst && s.in.Jobs[waiting[len(waiting)-1]].Release > g.front.Free1 {
		return true
	}
	return ahead[0].arrive-g.front.Free1 <= end.arrive-ahead[len(ahead)-1].leave
}

// slack is an upper bound on the time to spare in a gap that holds the jobs in focus, except for without. It is
// negative if they cannot fit.
func (s *bidirectional) slack(g gap, without int, last bool) shop.Time {
	end := s.suffix(g)
	if last {
		return min(end.arrive-end.entry-g.front.Free1, end.arrive-g.front.Free2)
	}
	front, known := s.rest.arrivals(g.front, without)
	if known > end.arrive {
		return -1
	}
	start := prefix(front)
	return end.arrive - s.rest.through(start, windowsBetween(s.rest.windows, start, end), end.entry, int32(without), end.arrive+1)
}
