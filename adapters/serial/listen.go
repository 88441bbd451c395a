package serial

import (
	"context"

	"example.com/tandem/adapters/serial/frame"
)

// Listen calls handle with each frame on a port, or with what is wrong with it, until ctx ends or
// handle or the port fails. It sends nothing.
func Listen(ctx context.Context, port Port, handle func(frame.Frame, error) error) error {
	device, err := port.Open()
	if err != nil {
		return err
	}
	defer device.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { device.Close() })
	var decoder frame.Decoder
	for chunk := range receive(ctx, device) {
		for f, err := range decoder.Feed(chunk) {
			if err := handle(f, err); err != nil {
				return err
			}
		}
	}
	select {
	case <-ctx.Done():
		return nil
	default:
		return unplugged(port.Path)
	}
}
