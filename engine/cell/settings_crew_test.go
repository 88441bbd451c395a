package cell_test

import (
	"strings"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Settings that pass today must not be refused at a later start, when the two windows come nearer.
func TestSettingsAreRefusedForACrewThatIsNeededTwiceYearsAhead(t *testing.T) {
	b := newBench(t)
	b.settings.Windows = []cell.Window{
		{ID: "weekly", Cron: "0 6 * * MON", Duration: engine.Hour, Crew: "fitters"},
		{ID: "yearly", Cron: "30 6 1 1 *", Duration: engine.Hour, Crew: "fitters"},
	}
	if err := b.settings.Validate(b.clock.Wall); err == nil || !strings.Contains(err.Error(), `"weekly" from 2029-01-01 06:00`) {
		t.Errorf("got %v", err)
	}
	b.settings.Windows[1].Crew = "electricians"
	if err := b.settings.Validate(b.clock.Wall); err != nil {
		t.Error(err)
	}
}
