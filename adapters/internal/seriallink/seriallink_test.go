package seriallink

import (
	"math"
	"strings"
	"testing"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/serial"
	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func TestEveryOrderThatPassesTheCheckFitsAFrame(t *testing.T) {
	id, widest := strings.Repeat("x", engine.MaxIDBytes), 0
	for product := range engine.MaxIDBytes + 1 {
		for text := 200; text <= serial.MaxData-6; text++ {
			order := cell.Order{Job: id, Product: id[:product], Quantity: min(product, 1) * engine.MaxQuantity, Data: []byte(`{"t":"` + strings.Repeat("y", text) + `"}`)}
			if err := (lines{}).Check(order); err == nil {
				widest = max(widest, len(frame.Frame{Type: frame.Order, Machine: 2, Seq: math.MaxUint8, Number: math.MaxUint64, Milliseconds: math.MaxUint32,
					Job: id, Data: codec.CBOR.Data(order.Data), Product: order.Product, Quantity: uint32(order.Quantity)}.Body()))
			} else if product == 0 {
				t.Fatalf("a job with no product is refused: %v", err)
			}
		}
	}
	changeover := frame.Frame{Type: frame.Changeover, Machine: 2, Seq: math.MaxUint8, Number: math.MaxUint64, Milliseconds: math.MaxUint32, Job: id, From: id, Product: id}
	if widest != frame.MaxBody || len(changeover.Body()) > frame.MaxBody {
		t.Errorf("the widest order takes %d bytes and the widest changeover %d, of %d", widest, len(changeover.Body()), frame.MaxBody)
	}
}
