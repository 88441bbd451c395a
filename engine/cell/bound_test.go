package cell_test

import (
	"fmt"
	"testing"
)

func TestALongBacklogHasABoundOfTheRightSizeBeforeAnySearch(t *testing.T) {
	add := "add LONG:30h/10m"
	for i := range 300 {
		add += fmt.Sprintf(" J%d:%dm/%dm", i, 3+i%7, 2+i%9)
	}
	for _, overtaking := range []bool{false, true} {
		b := newBench(t)
		b.settings.Overtaking = overtaking
		for _, line := range []string{"searches off", "pause", add, `window service machine=1 cron="0 */4 * * *" for=20m`} {
			b.run(parseCommand(b, line))
		}
		plan := b.snapshot.Plan()
		if plan.Overtaking != overtaking || len(plan.Unplanned) != 1 || plan.LowerBound < plan.Cost/2 || plan.LowerBound >= plan.Cost {
			t.Errorf("with overtaking %t, the bound is %g under a cost of %g, with %v unplanned", plan.Overtaking, plan.LowerBound, plan.Cost, plan.Unplanned)
		}
	}
}
