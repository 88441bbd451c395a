package modbuslink

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"time"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/modbus"
	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/adapters/internal/plclink"
)

// searchTimeout is the longest that a probe waits for a unit which the settings do not name.
const searchTimeout = 300 * time.Millisecond

func probe(ctx context.Context, m link.Machine) link.Findings {
	s := settingsOf(m)
	d := s.device(modbus.NewClient(s.endpoint))
	defer d.Close()
	return plclink.Probe(ctx, d.station(m.Number), rows(m), func(cause error) []string { return d.diagnose(ctx, m.Number, cause) })
}

// diagnose looks for the machine's block in the places where the usual mistakes put it, and says how to mend the settings. It only reads.
func (d device) diagnose(ctx context.Context, machine int, cause error) []string {
	code, refused := errors.AsType[modbus.Exception](cause)
	unanswered := errors.Is(cause, modbus.ErrSilent) || errors.Is(cause, modbus.ErrGarbled) || code == modbus.NoGatewayPath || code == modbus.NoGatewayTarget
	if _, err := d.remote.Read(ctx, d.address, 1); err != nil && !unanswered && !refused {
		return nil // there is no connection, and the cause says why
	}
	if !unanswered {
		if advice := d.searchUnit(ctx, machine); advice != nil {
			return advice
		}
	}
	for _, id := range d.otherUnits() {
		other := d
		other.remote.ID, other.remote.Timeout = byte(id), min(d.Timeout, searchTimeout)
		if advice, found := other.inspect(ctx, other.remote.Read, d.address, machine); found {
			return append([]string{fmt.Sprintf("the unit id is wrong: unit %d has machine %d's block; set unit = %d", id, machine, id)}, advice...)
		}
	}
	if unanswered {
		return nil
	}
	return []string{fmt.Sprintf("machine %d's block is at none of the nearby addresses and usual units; check base_address, "+
		"that the PLC maps the block to holding registers, and that its program runs and sets Signature and Machine", machine)}
}

// searchUnit looks for the block in the unit that the settings name.
func (d device) searchUnit(ctx context.Context, machine int) []string {
	if advice, found := d.inspect(ctx, d.remote.Read, d.address, machine); found {
		return advice
	}
	// Beside the neighbours, these are the other machine's usual block, and a number such as 40001 taken for a wire address.
	for _, shift := range []int{-1, 1, -2, 2, 200, -200, -40001, -40000, -d.address} {
		address := d.address + shift
		if shift == 0 || address < 0 || address > addresses-d.layout.Size {
			continue
		}
		if advice, found := d.inspect(ctx, d.remote.Read, address, machine); found {
			mistake := fmt.Sprintf("the address is off by %d: the block begins at %d; set base_address = %[2]d", max(shift, -shift), d.numberedFrom+address)
			if from := -shift; d.numberedFrom == 0 && (from == 1 || from == 40001) {
				mistake += fmt.Sprintf(", or numbered_from = %d", from)
			}
			return append([]string{mistake}, advice...)
		}
	}
	if _, found := d.inspect(ctx, d.remote.ReadInput, d.address, machine); found {
		return []string{"the block is in the input registers; map it to holding registers in the PLC"}
	}
	return nil
}

// otherUnits lists the unit ids that are most often meant.
func (d device) otherUnits() (ids []int) {
	for _, id := range []int{1, 2, d.unit - 1, d.unit + 1, 3, maxRTUUnit, 255, 0} {
		allowed := id >= 1 && id <= maxRTUUnit || d.endpoint.Address != "" && id >= 0 && id <= 255 // 0 is a broadcast on a line
		if allowed && id != d.unit && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// inspect reports whether a machine's block begins at an address, perhaps in a wrong form, and what is wrong with that form.
func (d device) inspect(ctx context.Context, read func(context.Context, int, int) ([]uint16, error), address, machine int) (advice []string, found bool) {
	registers, err := read(ctx, address, 3)
	if err != nil {
		return nil, false
	}
	highFirst, number := uint32(registers[0])<<16|uint32(registers[1]), int(registers[2])
	lowFirst := bits.RotateLeft32(highFirst, 16)
	either := func(value uint32) bool { return highFirst == value || lowFirst == value }
	switch {
	case either(bits.ReverseBytes32(plc.SignatureValue)) && number == machine<<8:
		return []string{"the two bytes of each register are swapped; turn byte swapping off in the PLC or the gateway"}, true
	case either(math.Float32bits(plc.SignatureValue)) && number == machine:
		return []string{"the type is wrong: Signature is a REAL in the PLC; declare each tag with the type that tandem check prints"}, true
	case registers[0] == plc.SignatureValue&math.MaxUint16 && int(registers[1]) == machine:
		return inspectShortSignature(ctx, read, address)
	case !either(plc.SignatureValue):
		return nil, false
	case number == 0:
		return []string{"Machine is 0: give the function block the machine's number, and declare Machine as a UINT of one register"}, true
	case number != machine:
		return nil, false
	case (lowFirst == plc.SignatureValue) != d.layout.LowWordFirst:
		return []string{fmt.Sprintf("the word order is wrong; set word_order = %q", wordOrder(!d.layout.LowWordFirst))}, true
	}
	return nil, true
}

// inspectShortSignature tells a Signature that was declared with 16 bits from the second half of a whole one, which an address that is one too high shows.
func inspectShortSignature(ctx context.Context, read func(context.Context, int, int) ([]uint16, error), address int) (advice []string, found bool) {
	if address > 0 {
		if before, err := read(ctx, address-1, 1); err == nil && before[0] == plc.SignatureValue>>16 {
			return nil, false
		}
	}
	return []string{"the type is wrong: Signature has only 16 bits in the PLC; declare each tag with the type that tandem check prints"}, true
}
