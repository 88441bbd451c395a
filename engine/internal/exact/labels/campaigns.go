package labels

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/lagrange"
	"example.com/tandem/engine/internal/shop"
)

// withCampaigns is the general Estimator, or the campaign relaxation's bound on a line where that is higher.
type withCampaigns struct {
	*general
	line    *shop.Line
	costs   *lagrange.CampaignCosts // nil until the search has proved hard
	mounted [2]shop.Product
	work    int // of Focus, until After reports it
}

// Focus takes a label's whole record.
func (w *withCampaigns) Focus(record JobSet) {
	w.general.Focus(record)
	if w.costs == nil {
		return
	}
	set := SetWords(len(w.in.Jobs))
	w.mounted = [2]shop.Product{shop.Product(record[set]), shop.Product(record[set+1])}
	var left uint64
	for i, word := range record[:set] {
		left |= uint64(word) << (32 * i)
	}
	w.work += w.costs.Focus(left)
}

func (w *withCampaigns) After(m Move, enough shop.Cost) (best shop.Cost, work int) {
	if w.costs == nil {
		return w.general.After(m, enough)
	}
	mounted := w.mounted
	for machine, length := range [2]shop.Time{w.in.Jobs[m.Job].P1, w.in.Jobs[m.Job].P2} {
		if length > 0 {
			mounted[machine] = w.line.Jobs[m.Job].Product
		}
	}
	best, work = w.costs.After(m.Job, m.State, mounted)
	if work, w.work = work+w.work, 0; best >= enough {
		return best, work
	}
	estimate, took := w.general.After(m, enough)
	return max(best, estimate), work + took
}

// relax raises the run's bound by the strongest time-indexed relaxation that applies, and adds its tables to the
// estimates. They take about tableBytes for each job, and the campaigns' tables campaignBytes in all.
func (w *withCampaigns) relax(in *shop.Instance, run *anytime.Run, tableBytes, campaignBytes int64) {
	relaxation := lagrange.RaiseCampaigns(in, run)
	if relaxation == nil {
		relaxation = lagrange.RaiseTimeIndexed(w.in, run)
	}
	if relaxation != nil && !run.Over() {
		w.reducedCosts, w.costs = relaxation.ReducedCosts(tableBytes), relaxation.CampaignCosts(campaignBytes)
	}
}
