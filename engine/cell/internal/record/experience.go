package record

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/experience"
	"example.com/tandem/engine/internal/model"
)

const (
	experienceKey = "experience"
	// saveExperienceEvery spares the flash. A restart loses the readings since, which are a small part of all.
	saveExperienceEvery = 30 * model.Minute
)

type seen struct {
	Done      int
	Machines  [2]seenMachine
	Jobs      []seenJob `cbor:",omitempty"`
	BySlot    []seenCount
	ByWeekday []seenCount
	Until     clock.Instant
	Errors    []float32 `cbor:",omitempty"`
}

type seenMachine struct {
	Runs, Changeovers []float32    `cbor:",omitempty"`
	Repairs           []model.Time `cbor:",omitempty"`
	Breakdowns        float64
	Worked            model.Time
}

// There are many jobs and counts, so each is an array of its fields.
type (
	seenJob struct {
		_       struct{} `cbor:",toarray"`
		Length  [2]model.Time
		Release model.Time
		Due     *model.Time
		Weight  float64
		Product string
		Setup   [2]*model.Time
	}
	seenCount struct {
		_       struct{} `cbor:",toarray"`
		Jobs    float32
		Watched model.Time
	}
)

func storedExperience(m *experience.Model) seen {
	job := func(j experience.Job) seenJob {
		return seenJob{Length: j.Length, Release: j.Release, Due: j.Due, Weight: j.Weight, Product: j.Product, Setup: j.Setup}
	}
	count := func(c experience.Count) seenCount { return seenCount{Jobs: c.Jobs, Watched: c.Watched} }
	a := &m.Arrivals
	return seen{m.Done, [2]seenMachine{seenMachine(m.Machines[0]), seenMachine(m.Machines[1])},
		convertAll(a.Jobs, job), convertAll(a.BySlot[:], count), convertAll(a.ByWeekday[:], count), a.Until, m.Errors}
}

func (s seen) restored() *experience.Model {
	job := func(j seenJob) experience.Job {
		return experience.Job{Length: j.Length, Release: j.Release, Due: j.Due, Weight: j.Weight, Product: j.Product, Setup: j.Setup}
	}
	count := func(c seenCount) experience.Count { return experience.Count{Jobs: c.Jobs, Watched: c.Watched} }
	m := &experience.Model{Done: s.Done, Machines: [2]experience.Machine{experience.Machine(s.Machines[0]), experience.Machine(s.Machines[1])},
		Arrivals: experience.Arrivals{Jobs: convertAll(s.Jobs, job), Until: s.Until}, Errors: s.Errors}
	copy(m.Arrivals.BySlot[:], convertAll(s.BySlot, count))
	copy(m.Arrivals.ByWeekday[:], convertAll(s.ByWeekday, count))
	return m
}

// Experience is what the store holds of a cell's experience.
type Experience struct {
	Model   *experience.Model
	savedAt clock.Instant
}

// LoadExperience finds the experience among a cell's records. It is empty if there is none.
func LoadExperience(records []Record) (*Experience, error) {
	var stored seen
	for _, record := range records {
		if record.Key == experienceKey {
			if err := decoder.Unmarshal(record.Value, &stored); err != nil {
				return nil, fmt.Errorf("record %q: %w", experienceKey, err)
			}
		}
	}
	return &Experience{Model: stored.restored()}, nil
}

// AddTo adds a newer model to the changes of a step, if it is time to save it. It never causes a commit by itself.
// While the cell counts its first jobs, each of them is saved.
func (e *Experience) AddTo(changes []Record, m *experience.Model, now clock.Instant) []Record {
	if len(changes) == 0 || m == e.Model || m.Done == 0 || m.Done == e.Model.Done && clock.Apart(now, e.savedAt) < saveExperienceEvery {
		return changes
	}
	e.Model, e.savedAt = m, now
	place, _ := slices.BinarySearchFunc(changes, experienceKey, func(r Record, key string) int { return cmp.Compare(r.Key, key) })
	return slices.Insert(changes, place, encode(experienceKey, storedExperience(m)))
}
