package main

import (
	"fmt"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine/cell"
)

// The columns for a job's end2_p90 and on_time, which a table leaves out if no job has them.
const (
	safeEndColumn = "90% by?"
	onTimeColumn  = ">on time?"
)

func safeEndText(end cell.Instant, at func(cell.Instant) string) string {
	return pick(end != 0, at(end), "")
}

func chanceText(chance *float64) string {
	if chance == nil {
		return ""
	}
	return fmt.Sprintf("%.0f%%", 100**chance)
}

// datesSentence says how sure one job's end is. It is empty if that is not known.
func datesSentence(job cell.JobStatus, at func(cell.Instant) string) string {
	if job.End2P90 == 0 {
		return ""
	}
	return fmt.Sprintf("Nine times in ten, such a job ends by %s.%s\n", at(job.End2P90),
		pick(job.OnTime != nil, " Its chance of being on time is "+chanceText(job.OnTime)+".", ""))
}

// noDatesText is the line for a plan's or a quote's no_dates.
func noDatesText(reason string) string {
	return pick(reason != "", "No 90% dates yet; there is "+term.Safe(reason)+".\n", "")
}
