package modbus

import (
	"context"
	"io"
	"time"
)

// stream is a connection or a serial port whose reading can be given up, which not every kind of port allows by itself.
type stream struct {
	device io.ReadWriteCloser
	chunks chan []byte // closed once the device has failed
	unread []byte
}

func newStream(device io.ReadWriteCloser) *stream {
	s := &stream{device: device, chunks: make(chan []byte, 16)}
	go func() {
		defer close(s.chunks)
		buffer := make([]byte, 512)
		for {
			n, err := device.Read(buffer)
			if err != nil {
				return
			}
			s.chunks <- append([]byte(nil), buffer[:n]...)
		}
	}()
	return s
}

func (s *stream) close() {
	if connection, is := s.device.(interface{ SetLinger(int) error }); is {
		_ = connection.SetLinger(0) // a request that is still unsent must not reach the PLC later
	}
	_ = s.device.Close()
	for range s.chunks {
	}
}

// drop forgets all that has arrived.
func (s *stream) drop() {
	for s.unread = nil; len(s.chunks) > 0; {
		<-s.chunks
	}
}

// exchange sends a frame, and gives what arrives to take, until that is done. Take returns the bytes that it wants to see again.
func (s *stream) exchange(ctx context.Context, frame []byte, timeout time.Duration, take func(received []byte) (rest []byte, done bool, err error)) error {
	if _, err := s.device.Write(frame); err != nil {
		return ErrClosed
	}
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-timer.C:
			return ErrSilent
		case chunk, open := <-s.chunks:
			if !open {
				return ErrClosed
			}
			rest, done, err := take(append(s.unread, chunk...))
			if s.unread = rest; done || err != nil {
				return err
			}
		}
	}
}
