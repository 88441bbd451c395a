package outlook

import (
	"slices"
	"sync"

	"example.com/tandem/engine/cell/internal/experience"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// mostPromises bounds the memory of a Keeper. A sample of the jobs is enough to judge the dates by.
const mostPromises = 1000

// Source is an outlook that is worked out once, by the goroutine that first needs it.
type Source struct {
	// Lack says why there is no outlook. It is empty if there is one.
	Lack string
	Get  func() *Outlook

	seen *experience.Model
}

// NewSource takes a state and a forecast that no longer change.
func NewSource(s *plant.State, f *forecast.Forecast, seen *experience.Model) Source {
	return Source{seen.Lack(), sync.OnceValue(func() *Outlook { return Of(s, f, seen) }), seen}
}

// With is the source for another forecast, from the same experience.
func (source Source) With(s *plant.State, f *forecast.Forecast) Source {
	return NewSource(s, f, source.seen)
}

// Keeper feeds a cell's experience, and compares the dates that jobs were given at their arrival with their ends.
type Keeper struct {
	seen     *experience.Model // replaced at each change, since snapshots share it
	promises map[string]promised

	// The last step's arrivals wait for their outlook, which is worked out beside the loop.
	added   bool
	arrived []forecast.Row
	source  Source
}

type promised struct {
	Promise
	changedIn uint64 // a job that has since been updated says nothing about its date
}

// NewKeeper goes on from what was stored.
func NewKeeper(stored *experience.Model) *Keeper {
	return &Keeper{seen: stored, promises: map[string]promised{}}
}

// Seen is the experience so far. It never changes.
func (k *Keeper) Seen() *experience.Model { return k.seen }

// Observe learns from a step's entries, and from the jobs that it has added, which are those after a serial number.
func (k *Keeper) Observe(p *plant.Plant, serial uint64) {
	k.takePromises()
	added := addedAfter(p, serial)
	if k.added = len(added) > 0; !k.added && len(p.Entries) == 0 {
		return
	}
	seen := *k.seen
	for i := range p.Entries {
		e := &p.Entries[i]
		if seen.Observe(e); e.Kind == history.Job && !e.Withdrawn {
			k.observeEnd(&seen, p, e)
		}
	}
	if len(added) > 0 {
		seen.Arrivals.Watch(p.Now, p.Settings.Zone)
	}
	for _, j := range added {
		past := experience.Job{Length: [2]model.Time{j.Length(1), j.Length(2)}, Release: max(0, j.Released().Sub(p.Now)), Weight: weightOf(j),
			Product: j.Product(), Setup: setupsOf(p.Settings, j)}
		if j.Due != 0 {
			past.Due = new(j.Due.Sub(p.Now))
		}
		seen.Arrivals.Add(past, p.Settings.Zone)
	}
	k.seen = &seen
}

func addedAfter(p *plant.Plant, serial uint64) (added []*plant.Job) {
	if p.LastSerial == serial {
		return nil
	}
	for _, jobs := range [][]*plant.Job{p.Started, p.Waiting} {
		for _, j := range jobs {
			if j.Serial > serial {
				added = append(added, j)
			}
		}
	}
	return added
}

func (k *Keeper) observeEnd(seen *experience.Model, p *plant.Plant, e *history.Entry) {
	promise, given := k.promises[e.Job]
	if delete(k.promises, e.Job); e.Outcome != plant.Done {
		return
	}
	seen.CountDone()
	// No date allows for an update, a hold or a pause.
	paused := p.PausedFrom != 0 || slices.ContainsFunc(p.Outages, func(o plant.Outage) bool { return o.Machine == 0 && o.Meets(e.Span) })
	if j := p.Unsaved.Jobs[e.Job]; given && j != nil && j.ChangedIn == promise.changedIn && !paused {
		seen.ObserveError(promise.Error(e.End))
	}
}

// Promise notes which outlook gives their dates to the jobs after a serial number.
func (k *Keeper) Promise(source Source, f *forecast.Forecast, serial uint64) {
	// The jobs of one large batch would fill the record with what is much the same error.
	const mostTogether = 20
	if !k.added || source.Lack != "" || len(k.promises) >= mostPromises {
		return
	}
	var arrived []forecast.Row
	for _, r := range f.Rows {
		if r.Serial > serial {
			arrived = append(arrived, r)
		}
	}
	for i := 0; i < len(arrived); i += 1 + (len(arrived)-1)/mostTogether {
		k.arrived, k.source = append(k.arrived, arrived[i]), source
	}
}

// Forget drops the dates that were given, since the clock that they were read from has been stepped.
func (k *Keeper) Forget() { k.promises, k.arrived, k.source = map[string]promised{}, nil, Source{} }

func (k *Keeper) takePromises() {
	for _, r := range k.arrived {
		k.promises[r.ID] = promised{k.source.Get().Estimate(r).Promise, r.ChangedIn}
	}
	k.arrived, k.source = nil, Source{}
}
