package shop_test

import (
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

// workFrom works tick by tick from start. It fails if start lies in a stop, or if the work meets maintenance.
func workFrom(calendar *shop.Calendar, start, length shop.Time) (end shop.Time, ok bool) {
	for end = start; length > 0; end++ {
		stop, stopped := stopAt(calendar, end)
		if stopped && (!stop.Break || end == start) {
			return 0, false
		}
		if !stopped {
			length--
		}
	}
	return end, true
}

func firstFit(calendar *shop.Calendar, from, length, margin shop.Time) (start, end shop.Time) {
	for start = from; ; start++ {
		if _, ok := workFrom(calendar, start, length+margin); ok {
			end, _ = workFrom(calendar, start, length)
			return start, end
		}
	}
}

func tryEveryStartOnLine(in *shop.Instance, walk *shop.Walk, j int) (s shop.LineSlot) {
	line, job, own := in.Line, &in.Jobs[j], &in.Line.Jobs[j]
	s.Changeover = line.ChangeoversBefore(walk.Mounted, j)
	_, s.SetUp[0] = firstFit(line.Pausing[0], walk.Free1, s.Changeover[0], 0)
	_, s.SetUp[1] = firstFit(line.Pausing[1], walk.Free2, s.Changeover[1], 0)
	for from := max(s.SetUp[0], job.Release); ; from = s.Start1 + 1 {
		s.Start1, s.End1 = firstFit(line.CalendarsOf(j)[0], from, job.P1, own.Margin[0])
		s.Start2, s.End2 = firstFit(line.CalendarsOf(j)[1], max(s.SetUp[1], s.End1+own.MinWait), job.P2, own.Margin[1])
		if s.Leaves1 = max(s.End1, walk.Gate()); line.Places == 0 {
			s.Leaves1 = s.Start2
		}
		ok := s.Start2-s.End1 <= own.MaxWait
		for now := s.End1; now < s.Leaves1; now++ {
			stop, stopped := stopAt(line.Pausing[0], now)
			ok = ok && (!stopped || stop.Break)
		}
		if ok {
			return s
		}
	}
}

func TestEveryJobOnALineGetsItsEarliestSlot(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 11))
	for range shoptest.Rounds(5000) {
		in := shoptest.OnLine(random)
		walk := in.Walk()
		for j := range in.Jobs {
			want := tryEveryStartOnLine(in, &walk, j)
			if got := walk.Advance(j); got != want || walk.State != (shop.State{Free1: want.Leaves1, Free2: want.End2}) {
				t.Fatalf("job %d: got %+v and then %v, want %+v: %s", j, got, walk.State, want, shoptest.Describe(in))
			}
		}
		if relaxed := in.WithoutLine().Cost(in.Identity()); relaxed > walk.Cost() {
			t.Fatalf("without the line it costs %d, and with it %d: %s", relaxed, walk.Cost(), shoptest.Describe(in))
		}
	}
}

func TestRunBeforeGivesTheLatestStart(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 12))
	for range shoptest.Rounds(5000) {
		calendar, length := shoptest.Random(random, 2).Calendar1, shop.Time(1+random.IntN(20))
		_, until := calendar.Run(0, length)
		until += shop.Time(random.IntN(60))
		want := until
		for ; ; want-- {
			if end, ok := workFrom(calendar, want, length); ok && end <= until {
				break
			}
		}
		wantEnd, _ := workFrom(calendar, want, length)
		if start, end := calendar.RunBefore(until, length); start != want || end != wantEnd {
			t.Fatalf("%d before %d: got %d to %d, want %d to %d, with stops %v", length, until, start, end, want, wantEnd, calendar.Stops())
		}
	}
}

func TestEachHoldOnALineNamesAConstraintThatIsTight(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(13, 13)), map[shop.Cause]bool{}
	for range 20000 {
		in := shoptest.AddLine(random, shoptest.Random(random, 1))
		walk, own := in.Walk(), &in.Line.Jobs[0]
		slot := walk.Slot(0)
		starts, wait := []shop.Time{slot.Start1, slot.Start2}, slot.Start2-slot.End1
		for i, hold := range walk.Holds(0) {
			seen[hold.Cause] = true
			tight := map[shop.Cause]bool{
				shop.MachineFree:    starts[i] == []shop.Time{walk.Free1, walk.Free2}[i],
				shop.Released:       i == 0 && slot.Start1 == in.Jobs[0].Release,
				shop.FirstOperation: i == 1 && wait == 0,
				shop.Handover:       i == 0 && in.Line.Places == 0 && slot.End1 == slot.SetUp[1],
				shop.ChangingOver:   slot.Changeover[i] > 0 && starts[i] == slot.SetUp[i],
				shop.MinWait:        i == 1 && wait == own.MinWait && wait > 0,
				shop.MaxWait:        i == 0 && wait == own.MaxWait,
				shop.BufferFull:     i == 0 && slot.End1 == walk.Gate(),
			}[hold.Cause]
			if hold.Cause == shop.Stopped {
				stop, _ := stopAt(in.Line.Pausing[hold.Machine-1], hold.Until-1)
				tight = stop.End == hold.Until && starts[hold.Machine-1] == hold.Until
			}
			if !tight {
				t.Fatalf("%+v does not hold operation %d of %+v: %s", hold, i+1, slot, shoptest.Describe(in))
			}
		}
	}
	if len(seen) != int(shop.BufferFull)+1 {
		t.Errorf("only these causes came up: %v", seen)
	}
}

func TestTheRestOfAWalkTimesItsJobsAsTheWalkWould(t *testing.T) {
	random := rand.New(rand.NewPCG(21, 21))
	for round := range 2000 {
		in := shoptest.Random(random, 2+random.IntN(8))
		if round%4 > 0 {
			shoptest.AddLine(random, in)
		}
		sequence, walk := random.Perm(len(in.Jobs)), in.Walk()
		from := random.IntN(len(sequence))
		to := from + 1 + random.IntN(len(sequence)-from)
		for _, j := range sequence[:from] {
			walk.Step(j)
		}
		rest := walk.Rest(sequence[from:to])
		own := rest.Walk()
		for k, j := range sequence[from:to] {
			if want, got := walk.Advance(j), own.Advance(k); got != want {
				t.Fatalf("round %d, job %d of %v: %+v, want %+v", round, from+k, sequence, got, want)
			}
		}
		if last := to == len(sequence); last && rest.Makespan != in.Makespan || !last && rest.Makespan != 0 {
			t.Fatalf("round %d: the makespan weighs %d for %d of %d jobs", round, rest.Makespan, to, len(sequence))
		}
	}
}
