package plant

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

const unlimited = shop.Unlimited

// needsPlace is false for a no-wait job with a least wait, which spends that time on its way to machine 2.
func (s *State) needsPlace(j *Job) bool { return !s.Settings.Rules().IsNoWait() || j.MinWait() == 0 }

// between lists the jobs that are through machine 1 and have no order for machine 2, in the sequence of their starts.
func (s *State) between() []*Job {
	return slices.DeleteFunc(slices.Clone(s.Started), func(j *Job) bool { return j.Stage != Between })
}

// InBuffer lists the jobs between the machines that have left machine 1.
func (s *State) InBuffer() []*Job {
	jobs := s.between()
	if j := s.On(2); j != nil && !s.Machine(2).Op.Started && s.Settings.Rules().HasBuffer() {
		// The places went to the parts that came first, which a held one may have.
		place, _ := slices.BinarySearchFunc(jobs, j, func(a, b *Job) int { return cmp.Compare(a.Turn, b.Turn) })
		jobs = slices.Insert(jobs, place, j)
	}
	if s.Settings.Rules().IsNoWait() {
		return slices.DeleteFunc(jobs, s.needsPlace)
	}
	return jobs[:min(len(jobs), s.Settings.Rules().Places())]
}

// Blocker is a job that has ended on machine 1 and still occupies it, because the buffer has no place for it.
func (s *State) Blocker() *Job {
	places := s.Settings.Rules().Places()
	if places == unlimited {
		return nil
	}
	if jobs := slices.DeleteFunc(s.between(), func(j *Job) bool { return !s.needsPlace(j) }); len(jobs) > places {
		return jobs[places]
	}
	return nil
}

// Untaken is the job that may still take up a place in a limited buffer, or machine 1 if there is
// no buffer, because machine 2 has its order and has not reported the start.
func (s *State) Untaken() *Job {
	rules := s.Settings.Rules()
	if j := s.On(2); j != nil && rules.Places() != unlimited && !s.Machine(2).Op.Started && (j.P1 > 0 || rules.HasBuffer()) && s.needsPlace(j) {
		return j
	}
	return nil
}

// Machine1Occupied reports whether more parts may be waiting for machine 2 than the buffer has places.
func (s *State) Machine1Occupied() bool {
	places := s.Settings.Rules().Places()
	if places == unlimited {
		return false
	}
	parts := len(slices.DeleteFunc(s.between(), func(j *Job) bool { return !s.needsPlace(j) }))
	if s.Untaken() != nil {
		parts++
	}
	if s.LeftPart != "" {
		parts++
	}
	return parts > places
}

// FreePlaces is the size of a limited buffer, less the places of the parts that stay there until a person acts. It is nil without such a buffer.
func (s *State) FreePlaces() *int {
	if s.Settings.BufferSize == nil {
		return nil
	}
	places := *s.Settings.BufferSize
	for _, j := range s.between() {
		if j.HeldFrom != 0 || j.Unsendable() != "" {
			places--
		}
	}
	return new(max(0, places))
}
