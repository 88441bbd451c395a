package serial

import (
	"fmt"

	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/engine/cell"
)

func orderFrame(order cell.Order) (frame.Frame, error) {
	data, err := dataAsCBOR(order.Data)
	if err != nil {
		return frame.Frame{}, err
	}
	f := frame.Frame{Type: frame.Order, Machine: uint8(order.Machine),
		Number: order.Number, Milliseconds: uint32(order.Duration), Job: order.Job, Data: data}
	if len(data) > maxData {
		return f, fmt.Errorf("it takes %d bytes as CBOR, and a frame for a serial machine has room for %d", len(data), maxData)
	}
	return f, nil
}

// maxData fits the largest frame beside the longest id and the widest numbers.
const maxData = 352

// CheckFit refuses a job's data, as JSON or CBOR, if an order with it would not fit a frame.
func CheckFit(job string, data []byte) *cell.Error {
	if _, err := orderFrame(cell.Order{Job: job, Data: data}); err != nil {
		return &cell.Error{Code: cell.CodeLimit, Field: "data", Message: fmt.Sprintf("job %q: data: %v", job, err)}
	}
	return nil
}

func dataAsCBOR(raw []byte) ([]byte, error) { return raw, nil }
