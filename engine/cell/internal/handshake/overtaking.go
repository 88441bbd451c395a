package handshake

import (
	"slices"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
)

// dispatchOvertaking is Dispatch for machines that each have a sequence of their own.
func (h *Handshake) dispatchOvertaking(f *forecast.Forecast) bool {
	acted := h.feedSecond(f)
	acted = h.FeedFirst(f) || acted
	// A changeover for the job that is held up would undo the one for a job from the buffer.
	if !acted && h.interlocks.WaitsInVain(f) {
		return h.workFromBuffer(f) || h.beginChangeover(1, f)
	}
	return acted || h.beginChangeover(2, f) || h.beginChangeover(1, f)
}

// FeedFirst starts what a forecast starts now on machine 1, and reports whether there was any.
func (h *Handshake) FeedFirst(f *forecast.Forecast) (acted bool) {
	for _, r := range f.Queue() {
		if !h.startFirst(r, f) {
			break
		}
		acted = true
	}
	return acted
}

// feedSecond starts what a forecast starts now on machine 2, and reports whether there was any.
func (h *Handshake) feedSecond(f *forecast.Forecast) (acted bool) {
	for _, r := range f.Queue2() {
		if !h.startSecond(r, f) {
			break
		}
		acted = true
	}
	return acted
}

// workFromBuffer gives machine 2 a job from the buffer, or the changeover for one, while the job that it was to wait for is held up.
func (h *Handshake) workFromBuffer(f *forecast.Forecast) bool {
	p := h.plant
	alone := forecast.BufferAlone(&p.State, f)
	if !h.feedSecond(alone) && !h.beginChangeover(2, alone) {
		return false
	}
	if id := p.Machine(2).Op.Job; id != "" && p.Job(id).Stage == plant.Between {
		p.Sequence2 = append([]string{id}, slices.DeleteFunc(slices.Clone(p.Sequence2), func(other string) bool { return other == id })...)
	}
	return true
}
