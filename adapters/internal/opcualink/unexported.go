package opcualink

import (
	"reflect"
	"sync"
	"unsafe"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uasc"
)

// This file reaches the parts of the library that a loop of Tandem's own needs, and that the library does not export.
// If a new version renames a function the build fails, and if it changes a field every test of a connection does.

// readChunk reads, verifies and decrypts the next chunk.
//
//go:linkname readChunk github.com/gopcua/opcua/uasc.(*SecureChannel).readChunk
func readChunk(*uasc.SecureChannel) (*uasc.MessageChunk, error)

//go:linkname popHandler github.com/gopcua/opcua/uasc.(*SecureChannel).popHandler
func popHandler(*uasc.SecureChannel, uint32) (chan *uasc.MessageBody, bool)

//go:linkname lockReading github.com/gopcua/opcua/uasc.(*conditionLocker).lock
func lockReading(unsafe.Pointer)

//go:linkname awaitUnlock github.com/gopcua/opcua/uasc.(*conditionLocker).waitIfLock
func awaitUnlock(unsafe.Pointer)

// field points to an unexported field of a struct. It panics unless the field has the given type.
func field[T, Struct any](of *Struct, name string) *T {
	f := reflect.ValueOf(of).Elem().FieldByName(name)
	return reflect.NewAt(f.Type(), unsafe.Pointer(f.UnsafeAddr())).Interface().(*T)
}

// replaceLoop starts a loop, and uses up the sync.Once with which Open would start the library's. When the loop ends, so do the waiting requests.
func replaceLoop(secure *uasc.SecureChannel, loop func()) {
	disconnected := *field[chan struct{}](secure, "disconnected")
	field[sync.Once](secure, "startDispatcher").Do(func() {
		go func() {
			defer close(disconnected)
			loop()
		}()
	})
}

// answer hands a response or an error to a request, if that still waits. After a response with
// new keys it returns only once the library has taken them, since the next chunk may need them.
func answer(secure *uasc.SecureChannel, request uint32, response ua.Response, err error) {
	waiting, found := popHandler(secure, request)
	if !found {
		return
	}
	if _, hasKeys := response.(*ua.OpenSecureChannelResponse); hasKeys {
		locker := reflect.ValueOf(secure).Elem().FieldByName("rcvLocker").UnsafePointer()
		lockReading(locker)
		defer awaitUnlock(locker)
	}
	message := &uasc.MessageBody{RequestID: request, Err: err}
	*field[any](message, "body") = response
	waiting <- message // it has room for one
}
