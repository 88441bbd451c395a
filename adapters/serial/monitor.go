package serial

import (
	"context"

	"example.com/tandem/adapters/serial/frame"
)

// Listen calls heard with each frame on a port, or with what is wrong with it, until ctx ends or
// the port fails. It sends nothing.
func Listen(ctx context.Context, port Port, heard func(frame.Frame, error)) error {
	device, err := port.Open()
	if err != nil {
		return err
	}
	defer device.Close()
	defer context.AfterFunc(ctx, func() { device.Close() })()
	var decoder frame.Decoder
	for chunk := range receive(ctx, device) {
		for f, err := range decoder.Feed(chunk) {
			heard(f, err)
		}
	}
	select {
	case <-ctx.Done():
		return nil
	default:
		return unplugged(port.Path)
	}
}
