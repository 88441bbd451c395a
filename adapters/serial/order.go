package serial

import (
	"fmt"

	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/engine/cell"
)

// MaxData is the most bytes that a job's data may take as CBOR. It fits the
// largest frame beside the longest id and the widest numbers.
const MaxData = 352

func orderFrame(order cell.Order) (frame.Frame, error) {
	data, err := dataAsCBOR(order.Data)
	if err != nil {
		return frame.Frame{}, err
	}
	f := frame.Frame{Type: frame.Order, Machine: uint8(order.Machine),
		Number: order.Number, Milliseconds: uint32(order.Duration), Job: order.Job, Data: data}
	if len(data) > MaxData {
		return f, fmt.Errorf("it takes %d bytes as CBOR, and a frame for a serial machine has room for %d", len(data), MaxData)
	}
	return f, nil
}

func dataAsCBOR(raw []byte) ([]byte, error) { return raw, nil }
