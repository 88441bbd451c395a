package plant

import (
	"slices"

	"example.com/tandem/engine/cell/internal/refusal"
)

// Pin names the job that another must start before. The serial number tells that job from a later one with the same id.
type Pin struct {
	Job    string
	Serial uint64
}

// Pins maps the id of each pinned job to the id of the job that it goes before.
type Pins map[string]string

// Pins lists the pins whose two jobs can both still move. It is nil if there are none.
func (s *State) Pins() (pins Pins) {
	pinned := func(j *Job) bool { return j.Before.Job != "" }
	if !slices.ContainsFunc(s.Waiting, pinned) && !slices.ContainsFunc(s.Started, pinned) {
		return nil
	}
	jobs := slices.DeleteFunc(slices.Concat(s.Started, s.Waiting), func(j *Job) bool { return !s.Settings.MayMove(j) })
	movable := make(map[Pin]bool, len(jobs))
	for _, j := range jobs {
		movable[Pin{j.ID, j.Serial}] = true
	}
	pins = Pins{}
	for _, j := range jobs {
		if movable[j.Before] {
			pins[j.ID] = j.Before.Job
		}
	}
	return pins
}

// pinBefore is the pin that puts a job before another. An empty id gives no pin.
func (p *Plant) pinBefore(j *Job, id string) (Pin, *refusal.Error) {
	refuse := func(code, format string, args ...any) (Pin, *refusal.Error) {
		return Pin{}, refusal.New(code, "before", "job %q: before: "+format, append([]any{j.ID}, args...)...)
	}
	other := p.open[id]
	switch {
	case id == "":
		return Pin{}, nil
	case id == j.ID:
		return refuse(refusal.CodeInvalid, "a job cannot go before itself")
	case j.Before.Job == id && (other == nil || other.Serial == j.Before.Serial):
		return j.Before, nil // a repeat, however far the two have come since
	case !p.Knows(id):
		return refuse(refusal.CodeNotFound, "there is no job %q", id)
	case !p.Settings.MayMove(j):
		return refuse(refusal.CodeTooLate, "the job has started, and a sent order stands")
	case other == nil || !p.Settings.MayMove(other):
		return refuse(refusal.CodeTooLate, "job %q has started or ended", id)
	case other.Stage != Waiting && j.Stage != Between && (j.Stage == Waiting || j.Turn > other.Turn):
		return refuse(refusal.CodeTooLate, "job %q is ahead on machine 1; it can be passed only by a job in the buffer", id)
	}
	for next := other; next != nil; next = p.pinnedBefore(next) {
		if next == j {
			return refuse(refusal.CodeConflict, "job %q is pinned ahead of it; take that pin away first", id)
		}
	}
	return Pin{id, other.Serial}, nil
}

// pinnedBefore is the open job that a job is pinned before, or nil.
func (p *Plant) pinnedBefore(j *Job) *Job {
	if other := p.open[j.Before.Job]; other != nil && other.Serial == j.Before.Serial {
		return other
	}
	return nil
}

// KeptBy reports whether a sequence has each of its pinned jobs before the other, where it has both.
func (pins Pins) KeptBy(sequence []string) bool {
	passed := make(map[string]bool, len(sequence))
	for _, id := range sequence {
		if other, pinned := pins[id]; pinned && passed[other] {
			return false
		}
		passed[id] = true
	}
	return true
}

// MovedUp is a sequence that keeps the pins, in which each pinned job that came too late stands directly before the other.
func (pins Pins) MovedUp(sequence []string) []string {
	ahead := map[string][]string{}
	for _, id := range sequence {
		if other, pinned := pins[id]; pinned {
			ahead[other] = append(ahead[other], id)
		}
	}
	kept, placed := make([]string, 0, len(sequence)), make(map[string]bool, len(sequence))
	var place func(id string)
	place = func(id string) {
		if placed[id] {
			return
		}
		placed[id] = true
		for _, first := range ahead[id] {
			place(first)
		}
		kept = append(kept, id)
	}
	for _, id := range sequence {
		place(id)
	}
	return kept
}

// MovedDown is a sequence that keeps the pins, in which each job that came too early stands directly after the last that is pinned before it.
func (pins Pins) MovedDown(sequence []string) []string {
	awaited := map[string]int{}
	for _, id := range sequence {
		if other, pinned := pins[id]; pinned {
			awaited[other]++
		}
	}
	kept, reached := make([]string, 0, len(sequence)), make(map[string]bool, len(sequence))
	for _, id := range sequence {
		for reached[id] = true; reached[id] && awaited[id] == 0; awaited[id]-- {
			kept, id = append(kept, id), pins[id]
		}
	}
	return kept
}
