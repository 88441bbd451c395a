package main

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine/cell"
)

func TestSubmitSaysHowADuplicateEndedAndWhatIsProvisional(t *testing.T) {
	now := cell.InstantOf(time.Date(2027, 1, 11, 10, 0, 0, 0, time.UTC))
	text := func(jobs ...cell.JobStatus) string {
		return submittedText(term.Of(new(strings.Builder)), cell.Reply{Jobs: jobs}, cell.State{Time: now, Timezone: "UTC"})
	}
	late := cell.JobStatus{ID: "C", State: cell.JobWaiting, End2: now, Late: 60}
	got := text(late, cell.JobStatus{ID: "A", State: cell.JobScrapped, Duplicate: true, Ended: now - 60_000, Reason: "failed on machine 1 (jam\x1b[2J)"},
		cell.JobStatus{ID: "B", State: cell.JobWaiting, End2: now, Late: 120, Provisional: true})
	for _, want := range []string{`A +scrapped +09:59:00 +failed on machine 1 \(jam\\x1b`, `1 job ended unfinished.*job/reopen`, `B .* 2 min late \(provisional\)`, `C .* 1 min late\n`} {
		if !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("no %s in\n%s", want, got)
		}
	}
	if got := text(late); strings.Contains(got, "reopen") || strings.Contains(got, "provisional") {
		t.Errorf("advice that does not apply:\n%s", got)
	}
}
