package cell

import (
	"cmp"
	"math"
	"slices"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/handshake"
	"example.com/tandem/engine/cell/internal/interlock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/cell/internal/replan"
)

// mostDelays is how many jobs a quote names in each of its lists.
const mostDelays = 50

// Preview returns the function that prices an UpdateJob, a CancelJob or a ReopenJob without making it. Its reply is the one
// that Step would give, with a Quote. Only the cell's owner may call Preview, after a Step. Any goroutine may call the result.
func (c *Cell) Preview(change Event) func(Clock) Reply {
	var id, other string
	switch change := change.(type) {
	case UpdateJob:
		if id = change.ID; change.Before != nil {
			other = *change.Before
		}
	case CancelJob:
		id = change.ID
	case ReopenJob:
		id = change.ID
	default:
		return func(Clock) Reply {
			return replyOf(false, refusal.New(refusal.CodeInvalid, "dry_run", "dry_run: only a change to one job can be priced"))
		}
	}
	s, ended, interlocks := c.snapshot, c.plant.Excerpt(id, other), *c.interlocks
	return func(reading Clock) Reply {
		now := s.at(reading)
		trial := plant.Trial(&s.plant, now)
		trial.History = ended.Excerpt(id, other)
		reply := change.apply(&Cell{plant: trial})
		if reply.Error != nil {
			return reply
		}
		before, after := replan.Preview(&s.plant, now), settleTrial(trial, interlocks)
		rows := after.ByID()
		if reply.Quote = quoteOf(before, after, rows); trial.Job(id) == nil {
			reply.Jobs = []JobStatus{endedStatus(&trial.History, id)}
			return reply
		}
		reply.Jobs = []JobStatus{openStatus(trial.Job(id), rows)}
		return withDates(reply, after, s.outlook.With(&trial.State, after))
	}
}

// settleTrial is the forecast that a changed trial plant comes to. The change may
// let machine 1 start a job at once, and that may move a window or another job.
func settleTrial(trial *plant.Plant, interlocks interlock.Interlocks) *forecast.Forecast {
	interlocks.Plant = trial
	return replan.Settle(trial, handshake.New(&interlocks).FeedFirst)
}

// quoteOf compares two forecasts for the jobs that both have planned. The rows are those of the second.
func quoteOf(before, after *forecast.Forecast, rows map[string]forecast.Row) *Quote {
	quote, delays := &Quote{AddedCost: rounded(after.Cost - before.Cost)}, []Delay{}
	for _, was := range before.Rows {
		is, planned := rows[was.ID]
		if !planned {
			continue
		}
		delay := Delay{was.ID, max(0, is.Second.End.Sub(was.Second.End).Seconds()), is.Late() && !was.Late()}
		if delay.Seconds > 0 {
			quote.Delayed, quote.DelayMinutes = quote.Delayed+1, quote.DelayMinutes+delay.Seconds/60
		}
		if delay.MadeLate {
			quote.MadeLate++
		}
		if delay.Seconds > 0 || delay.MadeLate {
			delays = append(delays, delay)
		}
		if was.Late() && !is.Late() && len(quote.MadeOnTime) < mostDelays {
			quote.MadeOnTime = append(quote.MadeOnTime, was.ID)
		}
	}
	slices.SortStableFunc(delays, func(a, b Delay) int {
		switch {
		case a.MadeLate && !b.MadeLate:
			return -1
		case b.MadeLate && !a.MadeLate:
			return 1
		}
		return cmp.Compare(b.Seconds, a.Seconds)
	})
	quote.Delays, quote.DelayMinutes = delays[:min(len(delays), mostDelays)], math.Round(quote.DelayMinutes*10)/10
	return quote
}
