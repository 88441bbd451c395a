package opcualink

import (
	"errors"
	"io"
	"reflect"
	"sync"
	"unsafe"

	"github.com/gopcua/opcua/uasc"
)

// receiver runs the library's loop that reads and decodes a channel's messages. That loop panics on some malformed
// ones. In the library's own goroutine this would end the daemon, and in this one it ends only the channel.
type receiver struct {
	ended    chan struct{}
	panicked bool // valid once ended is closed
}

// dispatch is that loop. The library does not export it, so the build fails if a new version renames it.
//
//go:linkname dispatch github.com/gopcua/opcua/uasc.(*SecureChannel).dispatcher
func dispatch(*uasc.SecureChannel)

// startReceiver must be called before the channel is opened. It uses up the sync.Once with which Open would start the loop.
func startReceiver(secure *uasc.SecureChannel) *receiver {
	r := &receiver{ended: make(chan struct{})}
	field := reflect.ValueOf(secure).Elem().FieldByName("startDispatcher")
	once := reflect.NewAt(field.Type(), unsafe.Pointer(field.UnsafeAddr())).Interface().(*sync.Once)
	once.Do(func() {
		go func() {
			defer close(r.ended)
			defer func() { r.panicked = recover() != nil }()
			dispatch(secure)
		}()
	})
	return r
}

// explain gives the cause of a request's error. The library ends the waiting requests with io.EOF itself whenever its loop ends, for whatever reason.
func (r *receiver) explain(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) { // from decoding; a connection that ends within a message gives io.EOF
		return errUndecodable
	}
	if err != io.EOF { //nolint:errorlint // a wrapped one comes from sending, while the loop may still run
		return err
	}
	if <-r.ended; r.panicked {
		return errUndecodable
	}
	return err
}
