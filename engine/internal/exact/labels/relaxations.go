package labels

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/lagrange"
	"example.com/tandem/engine/internal/shop"
)

// withRelaxations is the highest of the general Estimator and the bounds of the chain and campaign relaxations.
type withRelaxations struct {
	*general
	whole *shop.Instance // with its line

	// There are no tables until the search has proved hard.
	relaxation *lagrange.TimeIndexed
	chains     *lagrange.ChainCosts
	campaigns  []*lagrange.CampaignCosts // by the part of the sequence that their multipliers suit

	focused     []*lagrange.CampaignCosts
	mounted     [2]shop.Product
	multipliers float64 // of chains, for the jobs left
	work        int     // of Focus, until After reports it
}

func newWithRelaxations(in *shop.Instance) *withRelaxations {
	return &withRelaxations{general: newGeneral(in.WithoutLine()), whole: in}
}

// Focus takes a label's whole record.
func (w *withRelaxations) Focus(record JobSet) {
	w.general.Focus(record)
	if w.chains != nil {
		w.multipliers = 0
		for _, j := range w.byRelease.Left {
			w.multipliers += w.chains.Multiplier(j)
		}
	}
	if len(w.campaigns) == 0 {
		return
	}
	set := SetWords(len(w.in.Jobs))
	w.mounted = [2]shop.Product{shop.Product(record[set]), shop.Product(record[set+1])}
	var left uint64
	for i, word := range record[:set] {
		left |= uint64(word) << (32 * i)
	}
	part := min((len(w.in.Jobs)-len(w.byRelease.Left)+1)*fittedParts/len(w.in.Jobs), len(w.campaigns)-1)
	w.focused = w.campaigns[part:min(part+2, len(w.campaigns))]
	for _, costs := range w.focused {
		w.work += costs.Focus(left)
	}
}

// generalJobs is the most jobs left at which the general Estimator, which is slow, often beats fitted campaigns.
const generalJobs = 14

// After tries the quickest bounds first.
func (w *withRelaxations) After(m Move, enough shop.Cost) (best shop.Cost, work int) {
	work, w.work = w.work, 0
	if w.chains != nil {
		best, work = w.chains.After(m.Job, m.State, w.multipliers-w.chains.Multiplier(m.Job)), work+1
	}
	for i := 0; i < len(w.focused) && best < enough; i++ {
		estimate, took := w.focused[i].After(m.Job, m.State, w.whole.MountedAfter(w.mounted, m.Job))
		best, work = max(best, estimate), work+took
	}
	if best < enough && (len(w.campaigns) < 2 || len(w.byRelease.Left) <= generalJobs) {
		estimate, took := w.general.After(m, enough)
		best, work = max(best, estimate), work+took
	}
	return best, work
}

// relax raises the run's bound by the strongest time-indexed relaxation that applies, and adds its tables to the
// estimates. They take about tableBytes for each job, and the campaigns' tables campaignBytes in all.
func (w *withRelaxations) relax(run *anytime.Run, tableBytes, campaignBytes int64) {
	relaxation := lagrange.RaiseCampaigns(w.whole, run)
	if relaxation == nil {
		relaxation = lagrange.RaiseTimeIndexed(w.in, run)
	}
	if relaxation == nil || run.Over() {
		return
	}
	w.reducedCosts = relaxation.ReducedCosts(tableBytes)
	if costs := relaxation.CampaignCosts(campaignBytes / fittedParts); costs != nil {
		w.relaxation, w.campaigns = relaxation, []*lagrange.CampaignCosts{costs}
	}
}

// fittedParts is the number of parts of a sequence that get multipliers of their own.
const fittedParts = 6

// fitCampaigns adds campaign tables whose multipliers suit the jobs after each part of the incumbent. With the first,
// they take about campaignBytes.
func (w *withRelaxations) fitCampaigns(run *anytime.Run, campaignBytes int64) {
	sequence, _ := run.Best()
	for part := 1; w.relaxation != nil && part < fittedParts-1; part++ {
		fitted := w.relaxation.FittedAfter(w.whole, sequence, part*len(sequence)/fittedParts, run)
		if fitted == nil {
			return
		}
		w.campaigns = append(w.campaigns, fitted.CampaignCosts(campaignBytes/fittedParts))
	}
}

// addChains raises the run's bound by the chain relaxation, with about so much work, and adds its table of at most
// so many bytes to the estimates.
func (w *withRelaxations) addChains(run *anytime.Run, work, bytes int64) {
	chains := lagrange.NewChains(w.whole, run)
	if chains == nil {
		return
	}
	for until := run.Spent() + work; chains.Raise(run) && run.Spent() < until; {
	}
	if !run.Over() {
		w.chains = chains.ChainCosts(bytes, run)
	}
}
