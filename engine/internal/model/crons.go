package model

import (
	"fmt"
	"sync"
	"time"

	"example.com/tandem/engine/internal/timetable"
)

// checkedCrons remembers the recurrences that have passed checkCron. A live cell
// checks its calendar several times in each step, which would take a fifth of the step's time.
var checkedCrons = struct {
	sync.Mutex
	known map[recurrence]timetable.Cron
}{known: map[recurrence]timetable.Cron{}}

type recurrence struct {
	cron     string
	duration Time
}

// checkCron parses a window's Cron, and refuses one that leaves no time for work.
func (w *Window) checkCron() (timetable.Cron, *InputError) {
	const longestRemembered = 200 // bytes
	key := recurrence{w.Cron, w.Duration}
	checkedCrons.Lock()
	cron, known := checkedCrons.known[key]
	checkedCrons.Unlock()
	if known {
		return cron, nil
	}
	cron, err := timetable.ParseCron(w.Cron)
	if err != nil {
		return cron, &InputError{Field: "cron", Cause: fmt.Sprintf("%q: %v", w.Cron, err)}
	}
	if cron.LeavesNoTime(time.Duration(w.Duration) * time.Millisecond) {
		return cron, Refuse("duration", "each occurrence of %q would last until the next, so no work could ever be done", w.Cron)
	}
	if len(w.Cron) <= longestRemembered {
		checkedCrons.Lock()
		defer checkedCrons.Unlock()
		if len(checkedCrons.known) >= 2*MaxWindows {
			clear(checkedCrons.known)
		}
		checkedCrons.known[key] = cron
	}
	return cron, nil
}
