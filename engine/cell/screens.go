package cell

import (
	"encoding/json"
	"slices"

	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// This file holds what screens need beside the plan: the labels of a machine, a job's own fields, and what can be taken back.

// Panel is what people see at one machine. It changes nothing in how the cell runs.
type Panel struct {
	Name        string
	DownReasons []string // to choose from; a report may give any other
}

// JobFields are the fields of an open job that a person may edit. P1 and P2 are the planned seconds of the whole lot.
type JobFields struct {
	P1       float64          `json:"p1"`
	P2       float64          `json:"p2"`
	Weight   float64          `json:"weight"`
	Product  string           `json:"product,omitempty"`
	Quantity int              `json:"quantity,omitempty"`
	Release  Instant          `json:"release,omitempty"`
	Due      Instant          `json:"due,omitempty"`
	Before   string           `json:"before,omitempty"`
	Data     *json.RawMessage `json:"data,omitempty"` // its own, or its product's once it has started
}

// MachineList is up to two machines, and then zeros. In JSON it is a list without the zeros.
type MachineList [2]int

// MarshalJSON leaves the zeros out.
func (l MachineList) MarshalJSON() ([]byte, error) {
	return json.Marshal(slices.DeleteFunc(l[:], func(number int) bool { return number == 0 }))
}

// presentation is the part of the settings that only the views need.
type presentation struct {
	panels     [2]Panel
	dataAsJSON func(data []byte) []byte
}

func (v *presentation) label(state *MachineState) {
	panel := &v.panels[state.Machine-1]
	if state.Name = panel.Name; len(panel.DownReasons) > 0 {
		state.DownReasons = &panel.DownReasons
	}
}

// shownData is nil if there is no data, or no way to write it as JSON.
func (v *presentation) shownData(data plant.Data) *json.RawMessage {
	if len(data.Raw) == 0 || v.dataAsJSON == nil {
		return nil
	}
	return new(json.RawMessage(v.dataAsJSON(data.Raw)))
}

func (c *Cell) fieldsOf(id string) *JobFields {
	j := c.plant.Job(id)
	if j == nil {
		return nil
	}
	return &JobFields{P1: j.P1.Seconds(), P2: j.P2.Seconds(), Weight: (&model.Job{Weight: j.Weight}).EffectiveWeight(), Product: j.Product(), Quantity: j.Quantity(),
		Release: Instant(j.Release), Due: Instant(j.Due), Before: c.plant.Pins()[id], Data: c.shownData(j.Data)}
}

// withReopening adds to the notices of an end where their jobs could be reopened, as the step leaves them.
func (c *Cell) withReopening(notices []Notice) []Notice {
	for i, n := range notices {
		switch n.Kind {
		case NoticeJobDone, NoticeJobScrapped, NoticeJobCancelled, NoticeOrderResolved, NoticeMachineOverruled:
			notices[i].ReopenAt = c.plant.ReopenAt(n.Job)
		}
	}
	return notices
}

// checkState refuses a change to an open job that is no longer in the state that the sender saw.
func (c *Cell) checkState(id string, seen JobState) *refusal.Error {
	j := c.plant.Job(id)
	if seen == "" || j == nil {
		return nil
	}
	state := JobState(j.Stage)
	if j.HeldFrom != 0 || j.Unfit {
		state = unplannedState(j.HeldFrom != 0)
	}
	if state == seen {
		return nil
	}
	return refusal.New(refusal.CodeConflict, "if_state", "job %q: if_state: its state is %s by now, not %s; look at it again", id, state, seen)
}
