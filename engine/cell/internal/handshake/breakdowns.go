package handshake

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
)

// Down takes a report that a machine has broken down.
func (h *Handshake) Down(number int, report plant.Breakdown) (duplicate bool) {
	if report.ByStatus {
		h.statusDown[number-1] = true
	}
	return !h.plant.BreakDown(number, report)
}

// Up ends a breakdown, unless a controller's status and someone's word disagree. Then the one that says down counts.
func (h *Handshake) Up(number int, byStatus, byHand bool) (duplicate bool, refused *refusal.Error) {
	if !byStatus && h.statusDown[number-1] && h.interlocks.LinkUp[number-1] {
		return false, refusal.New(refusal.CodeConflict, "state", "state: the controller of machine %d still says that it is down; clear the fault there", number)
	}
	h.statusDown[number-1] = false
	m := h.plant.Machine(number)
	if !byHand {
		m.DownReported = false
	}
	if !m.Down() || byStatus && m.DownByWord || m.DownLocked && !byHand {
		return true, nil
	}
	if m.DownReported {
		h.plant.Notify(notice.Notice{Kind: notice.MachineOverruled, Machine: number,
			Message: fmt.Sprintf("an operator has put machine %d back to work, though it reported down and has not reported up", number)})
	}
	h.plant.BringUp(number, h.plant.Now)
	return false, nil
}

// endAnnouncedBreakdown acts on an until that has come. A controller whose status says down stays down.
func (h *Handshake) endAnnouncedBreakdown(number int) {
	m := h.plant.Machine(number)
	if !h.statusDown[number-1] {
		h.plant.BringUp(number, max(m.DownFrom, m.DownUntil))
		return
	}
	m.DownUntil, m.DownByWord, m.DownLocked = 0, false, false
	h.plant.MarkChanged()
}
