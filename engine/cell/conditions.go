package cell

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine"
)

// conditions decide whether an order may go out. None of them is stored.
type conditions struct {
	links        [2]link
	behind       bool // the wall clock
	storageFault string
	settleUntil  Instant
	statusDown   [2]bool   // the controller's status says so
	warnings     []Warning // by topic
}

type link struct {
	up, lost bool // lost: that has been announced
	reason   string
}

func (e Link) apply(c *Cell) Reply {
	if reply, ok := checkMachine(e.Machine); !ok {
		return reply
	}
	l := &c.links[e.Machine-1]
	switch {
	case e.Up && !l.up:
		if l.lost {
			c.notify(Notice{Kind: NoticeLinkRestored, Machine: e.Machine, Message: fmt.Sprintf("the link to machine %d is back", e.Machine)})
		}
		*l, c.calls[e.Machine-1].next = link{up: true}, c.now
		c.calls[e.Machine-1].reconnected = true
	case !e.Up:
		announced := l.lost
		if *l = (link{lost: true, reason: e.Reason}); !announced {
			c.notify(Notice{Kind: NoticeLinkLost, Machine: e.Machine, Message: l.complaint(e.Machine)})
		}
	}
	return Reply{}
}

func (l link) complaint(number int) string {
	return fmt.Sprintf("no link to machine %d: %s", number, l.why())
}

func (l link) why() string {
	if l.up {
		return ""
	}
	return cmp.Or(l.reason, "not connected yet")
}

func (e StorageFault) apply(c *Cell) Reply {
	c.storageFault = e.Reason
	return Reply{}
}

func (e Warning) apply(c *Cell) Reply {
	i, found := slices.BinarySearchFunc(c.warnings, e, func(a, b Warning) int { return cmp.Compare(a.Topic, b.Topic) })
	if found && c.warnings[i] == e {
		return Reply{}
	}
	if found {
		c.warnings = slices.Delete(c.warnings, i, i+1)
	}
	if e.Message != "" {
		c.warnings = slices.Insert(c.warnings, i, e)
		c.notify(Notice{Kind: NoticeWarning, Message: e.Message})
	}
	return Reply{}
}

// beginSettling gives the search a moment before a machine that was idle commits to a new job.
// Later arrivals do not prolong it, and a machine that has just finished does not wait.
func (c *Cell) beginSettling() {
	wasBusy := c.snapshot != nil && c.snapshot.machine(1).busy()
	if !wasBusy && c.settleUntil == 0 && c.settings.Settle > 0 {
		c.settleUntil = c.now.Add(c.settings.Settle)
	}
}

// barred is why a machine may get no order at all, not even a repeated one.
func (c *Cell) barred(number int) *Idle {
	switch m := c.machine(number); {
	case m.down():
		return &Idle{"down", c.downReason(number, c.now), m.downEnd(c.now)}
	case m.Op.Forgotten:
		return &Idle{Code: "operator", Reason: forgotten(number, &m.Op)}
	case m.Op.Disputed != 0:
		return &Idle{Code: "operator", Reason: disputed(number, &m.Op)}
	case c.behind:
		return &Idle{Code: "clock", Reason: c.clockComplaint()}
	case c.storageFault != "":
		return &Idle{Code: "storage", Reason: c.storageFault}
	case c.failing(number):
		return &Idle{Code: "failing", Reason: c.failingReason(number)}
	case c.PausedFrom != 0 && (number == 1 || !c.Finishing):
		return &Idle{Code: "paused", Reason: "the cell is paused, since " + c.local(c.PausedFrom)}
	case !c.links[number-1].up:
		return &Idle{Code: "link", Reason: c.links[number-1].complaint(number)}
	case m.Expiring > c.now:
		return &Idle{"expiring", "a copy of the settled order may still be on its way; the next order follows when that has expired", m.Expiring}
	}
	return nil
}

// hindered is why a machine may get no order, whatever the forecast says.
func (c *Cell) hindered(number int, f *forecast) *Idle {
	if idle := c.barred(number); idle != nil || number == 2 {
		return idle
	}
	if j := c.stranded(f); j != nil && j.HeldFrom != 0 {
		return &Idle{Code: "blocked", Reason: fmt.Sprintf("there is no buffer, and job %q is on hold on machine 1; release it, or take it out and cancel it", j.ID)}
	} else if j != nil {
		return &Idle{Code: "blocked", Reason: fmt.Sprintf("there is no buffer, and job %q cannot be planned on machine 2; take it out and cancel it, or make room for it", j.ID)}
	}
	if j := c.blocker(); j != nil {
		return &Idle{Code: "blocked", Reason: fmt.Sprintf("there is no buffer, and machine 2 has not taken job %q", j.ID)}
	}
	if j := c.untaken(); j != nil && c.machine(2).Op.Named {
		return &Idle{Code: "blocked", Reason: fmt.Sprintf("there is no buffer, and machine 2 has not reported the start of job %q", j.ID)}
	} else if j != nil {
		return &Idle{Code: "blocked", Reason: fmt.Sprintf("there is no buffer, and machine 2 has not answered the order for job %q", j.ID)}
	}
	if c.settings.Transfer != engine.NoWait {
		return nil
	}
	if idle := c.barred(2); idle != nil {
		return &Idle{"no_wait", "machine 2 could not take a job without a wait: " + idle.Reason, idle.Until}
	}
	if op := c.machine(2).Op; op.Number != 0 && f.dueEnd[1] != 0 && f.dueEnd[1] < c.now {
		return &Idle{Code: "no_wait", Reason: fmt.Sprintf("machine 2 is past its time on job %q, and may not take the next without a wait", op.Job)}
	}
	return nil
}
