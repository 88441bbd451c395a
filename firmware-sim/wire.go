package firmwaresim

import (
	"context"
	"io"
	"math/rand/v2"
	"time"
)

// wire is one direction of the cable.
type wire struct {
	shop   *Shop
	link   Serial
	random *rand.Rand
}

// damage returns the bytes as they arrive.
func (w *wire) damage(sent []byte) []byte {
	faults, arrived, damaged := w.link.Faults, make([]byte, 0, len(sent)), 0
	for _, b := range sent {
		switch draw := w.random.Float64(); {
		case draw < faults.Flip:
			arrived = append(arrived, b^1<<w.random.IntN(8))
		case draw < faults.Flip+faults.Insert:
			arrived = append(arrived, b, byte(w.random.Uint32()))
		case draw >= faults.Flip+faults.Insert+faults.Drop:
			arrived = append(arrived, b)
			continue
		}
		damaged++
	}
	w.shop.count(&w.shop.tally.Bytes, len(sent))
	w.shop.count(&w.shop.tally.Damaged, damaged)
	return arrived
}

func (w *wire) carry(bytes []byte) []byte {
	if w.link.Pace {
		time.Sleep(w.link.Port.LineTime(len(bytes)))
	}
	return w.damage(bytes)
}

// read passes on what arrives, and closes the channel when the device fails or is closed.
func (w *wire) read(ctx context.Context, device io.Reader, arrived chan<- []byte) {
	defer close(arrived)
	buffer := make([]byte, 64)
	for ctx.Err() == nil {
		n, err := device.Read(buffer)
		if err != nil {
			return
		}
		select {
		case arrived <- w.carry(buffer[:n]):
		case <-ctx.Done():
		}
	}
}

// write sends the queued bytes whether or not anyone reads them, as a UART does.
func (w *wire) write(ctx context.Context, device io.Writer, queue <-chan []byte) {
	for {
		select {
		case bytes := <-queue:
			_, _ = device.Write(w.carry(bytes))
		case <-ctx.Done():
			return
		}
	}
}
