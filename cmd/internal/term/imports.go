package term

import (
	"fmt"
	"strings"

	"example.com/tandem/engine/cell"
)

// Imported sums up an import, as in "2 jobs added, 1 changed, 0 cancelled; 5 unchanged".
func Imported(result *cell.ImportResult) string {
	text := fmt.Sprintf("%s added, %d changed, %d cancelled; %d unchanged", Count(result.Added, "job"), result.Changed, result.Cancelled, result.Unchanged)
	if result.UnderWay > 0 {
		text += fmt.Sprintf(", %d already under way", result.UnderWay)
	}
	if result.Ended > 0 {
		text += fmt.Sprintf(", %d already ended", result.Ended)
	}
	return text
}

// JobChange says what an import did to one job.
func JobChange(change cell.JobChange) string {
	fields := strings.Join(change.Fields, ", ")
	switch {
	case change.Change == "changed":
		return "changed: " + fields
	case len(change.Changed) > 0:
		return "changed: " + strings.Join(change.Changed, ", ") + "; under way, so it keeps its " + fields
	case change.Change == "under_way" && fields != "":
		return "under way, so it keeps its " + fields
	case change.Change == "under_way":
		return "under way, so it goes on although it is not listed"
	case change.Change == "ended":
		return "already ended, so it does not run again"
	}
	return change.Change
}
