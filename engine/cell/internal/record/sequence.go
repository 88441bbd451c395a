package record

import (
	"slices"

	"example.com/tandem/engine/cell/internal/plant"
)

// appendSequence adds the record of a machine's sequence, unless the saved one will do.
func (s *Saved) appendSequence(records []Record, p *plant.Plant, machine int) []Record {
	key, sequence, saved := sequenceKey, p.Sequence, &s.sequence
	if machine == 2 {
		key, sequence, saved = secondKey, p.Sequence2, &s.second
	}
	if machine == 2 && len(sequence)+len(*saved) == 0 || !s.sequenceDiffers(p, machine, *saved, sequence) {
		return records
	}
	serials := make([]uint64, len(sequence))
	for i, id := range sequence {
		serials[i] = p.Job(id).Serial
	}
	*saved = sequence
	return append(records, encode(key, serials))
}

// sequenceDiffers is false if the saved sequence only has more jobs in front that the machine has started, or that have ended.
// Those are left out when it is loaded, so it need not be written again, which spares the flash.
func (s *Saved) sequenceDiffers(p *plant.Plant, machine int, saved, sequence []string) bool {
	waits := func(id string) bool { return p.Job(id) != nil && p.Job(id).Awaits(machine) }
	for _, j := range p.Unsaved.Jobs {
		// A job that has been reopened may be back in its old place, but has a new serial number.
		if j != nil && j.Serial > s.ledger.LastSerial && waits(j.ID) {
			return true
		}
	}
	lost := len(saved) - len(sequence)
	return lost < 0 || !slices.Equal(saved[lost:], sequence) || slices.ContainsFunc(saved[:lost], waits)
}

// secondSequence turns machine 2's stored sequence into the ids of the jobs that it has yet to start.
func secondSequence(p *plant.Plant, serials []uint64) (ids []string) {
	if len(serials) == 0 {
		return nil
	}
	bySerial := map[uint64]*plant.Job{}
	for _, j := range slices.Concat(p.Started, p.Waiting) {
		bySerial[j.Serial] = j
	}
	for _, serial := range serials {
		if j := bySerial[serial]; j != nil && j.Awaits(2) {
			ids = append(ids, j.ID)
		}
	}
	return ids
}
