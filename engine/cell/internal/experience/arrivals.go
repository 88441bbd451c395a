package experience

import (
	"time"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
)

const (
	// Slot is the length of the parts of the day by which arrivals are counted.
	Slot = 15 * model.Minute
	// Week is the period with which arrivals repeat.
	Week = 7 * model.Day

	slotsPerDay = int(model.Day / Slot)
	mostJobs    = 128
	// memory is the watched time at which all counts are halved, so that old ones fade.
	memory = 8 * Week
)

// Job is what matters of a past job to the jobs that it would compete with. Its times count from its arrival.
type Job struct {
	Length  [2]model.Time
	Release model.Time
	Due     *model.Time
	Weight  float64
	Product string
	Setup   [2]*model.Time
}

// Count is how many jobs have arrived in the time that was watched.
type Count struct {
	Jobs    float32
	Watched model.Time
}

// Arrivals is when jobs come, in local time, and what they are like.
type Arrivals struct {
	Jobs      []Job
	BySlot    [slotsPerDay]Count
	ByWeekday [7]Count
	Until     clock.Instant // how far the counts reach; zero before the first job
}

// Add notes a job that arrives at Until.
func (a *Arrivals) Add(job Job, zone *time.Location) {
	at := InWeek(a.Until, zone)
	a.Jobs = keep(a.Jobs, job, mostJobs)
	a.BySlot[at%model.Day/Slot].Jobs++
	a.ByWeekday[at/model.Day].Jobs++
}

// InWeek is the local time since the start of Sunday.
func InWeek(at clock.Instant, zone *time.Location) model.Time {
	const epochWeekday = model.Time(time.Thursday)
	_, offset := at.Time().In(zone).Zone()
	return ((model.Time(at)+model.Time(offset)*model.Second+epochWeekday*model.Day)%Week + Week) % Week
}

// Watch brings Until up to now. A gap of more than a week counts as one week, so that a shutdown or a wrong clock does not wipe out the rates.
func (a *Arrivals) Watch(now clock.Instant, zone *time.Location) {
	if a.Until != 0 {
		at := InWeek(a.Until, zone)
		for left := min(now.Sub(a.Until), Week); left > 0; {
			part := min(left, Slot-at%Slot)
			a.BySlot[at%model.Day/Slot].Watched += part
			a.ByWeekday[at/model.Day].Watched += part
			at, left = (at+part)%Week, left-part
		}
	}
	if a.Until = now; a.total().Watched > memory {
		for _, counts := range [][]Count{a.BySlot[:], a.ByWeekday[:]} {
			for i, c := range counts {
				counts[i] = Count{c.Jobs / 2, c.Watched / 2}
			}
		}
	}
}

func (a *Arrivals) total() (total Count) {
	for _, c := range a.ByWeekday {
		total = Count{total.Jobs + c.Jobs, total.Watched + c.Watched}
	}
	return total
}

// TimeFor is about how long a number of jobs take to arrive, up to a year.
func (a *Arrivals) TimeFor(jobs int) model.Time {
	total := a.total()
	return model.Time(min(float64(jobs)*float64(total.Watched)/max(1, float64(total.Jobs)), float64(365*model.Day)))
}

// Expected lists how many jobs to expect in each Slot of the week.
func (a *Arrivals) Expected() []float64 {
	// The mean rate counts for a tenth of a slot's watching. It thus fills the slots that have not been watched yet.
	const prior = float64(Slot) / 10
	total := a.total()
	mean := float64(total.Jobs) / float64(max(1, total.Watched))
	expected := make([]float64, 0, 7*slotsPerDay)
	for _, factor := range a.weekdayFactors(mean) {
		for _, c := range a.BySlot {
			expected = append(expected, factor*float64(Slot)*(float64(c.Jobs)+mean*prior)/(float64(c.Watched)+prior))
		}
	}
	return expected
}

// weekdayFactors says how busy each weekday is against the mean rate. Differences count only as far as they exceed what chance would give.
func (a *Arrivals) weekdayFactors(mean float64) (factors [7]float64) {
	const byChance = 12.6 // the 95th percentile of χ² with six degrees of freedom
	var chiSquared float64
	for day, c := range a.ByWeekday {
		if factors[day] = 1; c.Watched >= model.Day && mean > 0 {
			usual := mean * float64(c.Watched)
			factors[day] = float64(c.Jobs) / usual
			chiSquared += usual * (factors[day] - 1) * (factors[day] - 1)
		}
	}
	for day, factor := range factors {
		factors[day] = 1 + (factor-1)*(1-byChance/max(chiSquared, byChance))
	}
	return factors
}
