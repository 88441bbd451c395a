package daemon

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// keptPlans is how many revisions can be paged through at once.
const keptPlans = 4

// pagedPlans keeps the revisions of the plan that were last asked for. The forecast can change every
// second, so a reader of a long plan would never finish if only the newest could be read.
type pagedPlans struct {
	mutex sync.Mutex
	plans []cell.Plan // the one asked for last comes last
}

// read gives a page of the revision that is asked for if that is kept, and otherwise of the snapshot's plan.
func (p *pagedPlans) read(snapshot *cell.Snapshot, asked codec.Page) cell.Reply {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	plan, kept := p.take(asked.Revision)
	if !kept {
		plan, kept = p.take(snapshot.Revision())
	}
	if !kept {
		plan = snapshot.Plan()
	}
	p.plans = append(slices.Delete(p.plans, 0, max(0, len(p.plans)+1-keptPlans)), plan)
	return cell.Reply{Plan: new(page(plan, asked.Offset, cmp.Or(asked.Limit, math.MaxInt)))}
}

func (p *pagedPlans) take(revision uint64) (plan cell.Plan, kept bool) {
	i := slices.IndexFunc(p.plans, func(plan cell.Plan) bool { return plan.Revision == revision })
	if i >= 0 {
		plan, p.plans = p.plans[i], slices.Delete(slices.Clone(p.plans), i, i+1)
	}
	return plan, i >= 0
}

// page is a part of a plan's items, which are its jobs and then its unplanned jobs, with their changeovers. The plan may be a page itself.
func page(plan cell.Plan, offset, count int) cell.Plan {
	planned, all := len(plan.Jobs), len(plan.Jobs)+len(plan.Unplanned)
	from := min(offset, all)
	to := from + min(count, all-from)
	plan.Jobs, plan.Unplanned = plan.Jobs[min(from, planned):min(to, planned)], plan.Unplanned[max(0, from-planned):max(0, to-planned)]
	if len(plan.Changeovers) > 0 && to-from < all {
		shown := make(map[string]bool, to-from)
		for _, job := range plan.Jobs {
			shown[job.ID] = true
		}
		// A changeover under way may outlast its job, so it goes with the first item.
		plan.Changeovers = slices.DeleteFunc(slices.Clone(plan.Changeovers), func(c cell.Changeover) bool {
			if c.By != "" {
				return plan.Offset+from > 0 || to == 0
			}
			return !shown[c.Job]
		})
	}
	plan.Offset, plan.Omitted = plan.Offset+from, plan.Omitted+all-to
	return plan
}
