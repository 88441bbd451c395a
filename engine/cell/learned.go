package cell

import (
	"cmp"
	"maps"
	"slices"

	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/cell/internal/learn"
	"example.com/tandem/engine/cell/internal/refusal"
)

// mostLearnedShown is how many products one reply shows, since it is worked out in the step.
const mostLearnedShown = 500

// ShowLearned asks for the learned times, by product. Nothing changes.
type ShowLearned struct {
	Product string // empty: all
	After   string // only the products that sort after this one
}

// ResetLearned forgets learned times, so that plans use the planned ones again.
type ResetLearned struct {
	Product string // empty: all
	Machine int    // zero: both
}

// Learned is a page of the learned times.
type Learned struct {
	Times []LearnedTime `json:"times"`
	Next  string        `json:"next,omitempty"` // the ShowLearned.After of the next page, if there is one
}

// LearnedTime is how long one product's operations or changeovers really take on one machine.
type LearnedTime struct {
	Product string `json:"product"`
	Machine int    `json:"machine"`
	Kind    string `json:"kind"` // operation or changeover
	// Factor is the real time as a multiple of the planned one. It rests on Lots of the last Seen lots.
	Factor float64 `json:"factor"`
	Lots   int     `json:"lots"`
	Seen   int     `json:"seen"`
	// Planned and Learned are seconds for one piece if PerPiece is set, as it is where the catalogue has a cycle. Otherwise they are for the mean lot or changeover.
	Planned  float64 `json:"planned"`
	Learned  float64 `json:"learned"`
	PerPiece bool    `json:"per_piece,omitempty"`
	Used     bool    `json:"used"` // by plans
}

func (e ShowLearned) apply(c *Cell) Reply {
	products := slices.DeleteFunc(slices.Collect(maps.Keys(c.plant.Observed)), func(name string) bool { return name <= e.After || name != cmp.Or(e.Product, name) })
	slices.Sort(products)
	page := &Learned{Times: []LearnedTime{}}
	if len(products) > mostLearnedShown {
		products, page.Next = products[:mostLearnedShown], products[mostLearnedShown-1]
	}
	for _, product := range products {
		for _, kind := range []string{history.Operation, history.Changeover} {
			for machine := 1; machine <= 2; machine++ {
				if shown := c.learnedTime(product, machine, kind); shown.Seen > 0 {
					page.Times = append(page.Times, shown)
				}
			}
		}
	}
	return Reply{Learned: page, Notes: c.doubtsAbout(e.Product)}
}

func (c *Cell) learnedTime(product string, machine int, kind string) LearnedTime {
	changeover := kind == history.Changeover
	series := c.plant.Observed[product].Series(machine, changeover)
	shown := LearnedTime{Product: product, Machine: machine, Kind: kind, Seen: len(series.Lots), Used: c.plant.Settings.UsesLearned(machine, changeover),
		PerPiece: !changeover && series.Basis > 0}
	for _, lot := range series.Lots {
		shown.Planned += float64(lot.Planned) / float64(len(series.Lots))
	}
	if shown.PerPiece {
		shown.Planned = series.Basis.Seconds()
	}
	shown.Factor, shown.Lots = learn.Factor(series.Lots)
	shown.Planned, shown.Learned = rounded(shown.Planned), rounded(shown.Planned*shown.Factor)
	return shown
}

func (c *Cell) doubtsAbout(product string) []string {
	if doubt := c.plant.Settings.DoubtAbout(product); doubt != "" && c.plant.Observed[product] == nil {
		return []string{doubt}
	}
	return nil
}

func (e ResetLearned) apply(c *Cell) Reply {
	if refused := refusal.CheckMachine(cmp.Or(e.Machine, 1)); refused != nil {
		return replyOf(false, refused)
	}
	if !c.plant.ResetLearned(e.Product, e.Machine) {
		return Reply{Duplicate: true, Notes: c.doubtsAbout(e.Product)}
	}
	c.plant.MarkChanged()
	return Reply{}
}
