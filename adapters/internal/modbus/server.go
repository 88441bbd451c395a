package modbus

import (
	"errors"
	"io"
)

// Request is a client's reading or writing of holding registers.
type Request struct {
	Unit           byte
	Address, Count int
	Write          []uint16 // nil for a reading
}

// Handler serves a request. An error that is an Exception goes to the client, and any other leaves the request unanswered.
type Handler func(Request) (read []uint16, err error)

// ServeTCP answers the requests on a connection until it fails.
func ServeTCP(connection io.ReadWriter, handle Handler) {
	serve(connection, func(received []byte) (rest, reply []byte, err error) {
		transaction, message, rest, err := cutTCPFrame(received)
		if answer := handle.answer(message); answer != nil {
			reply = tcpFrame(transaction, answer)
		}
		return rest, reply, err
	})
}

// ServeRTU answers the requests on a serial line until it fails.
func ServeRTU(line io.ReadWriter, handle Handler) {
	serve(line, func(received []byte) (rest, reply []byte, _ error) {
		message, rest := cutRTUFrame(received, requestSize)
		if answer := handle.answer(message); answer != nil {
			reply = rtuFrame(answer)
		}
		return rest, reply, nil
	})
}

// serve reads from a device, and calls next for as long as that uses up bytes.
func serve(device io.ReadWriter, next func(received []byte) (rest, reply []byte, err error)) {
	var received []byte
	for buffer := make([]byte, 512); ; {
		n, err := device.Read(buffer)
		if err != nil {
			return
		}
		received = append(received, buffer[:n]...)
		for before := -1; len(received) != before; {
			var reply []byte
			before = len(received)
			if received, reply, err = next(received); reply != nil {
				_, err = device.Write(reply)
			}
			if err != nil {
				return
			}
		}
	}
}

const requestHead = 6 // the unit, the function, the address and the count

func requestSize(start []byte) int {
	switch {
	case start[1] == readHolding || start[1] == readInput:
		return requestHead
	case start[1] == writeHolding && len(start) > requestHead:
		return requestHead + 1 + int(start[requestHead])
	}
	return 0
}

// answer gives the reply to a message, or nil if there is no message or it is to get none.
func (handle Handler) answer(message []byte) []byte {
	if message == nil {
		return nil
	}
	unit, function := message[0], message[1]
	refuse := func(code Exception) []byte { return []byte{unit, function | exceptionBit, byte(code)} }
	if function != readHolding && function != writeHolding {
		return refuse(IllegalFunction)
	}
	if requestSize(message) != len(message) {
		return refuse(IllegalValue)
	}
	head := toRegisters(message[2:requestHead])
	request := Request{Unit: unit, Address: int(head[0]), Count: int(head[1])}
	if function == writeHolding {
		request.Write = toRegisters(message[requestHead+1:])
	}
	if request.Count < 1 || request.Count > maxRead || function == writeHolding && len(request.Write) != request.Count {
		return refuse(IllegalValue)
	}
	read, err := handle(request)
	switch code, refused := errors.AsType[Exception](err); {
	case refused:
		return refuse(code)
	case err != nil:
		return nil
	case function == writeHolding:
		return message[:requestHead]
	}
	return appendRegisters([]byte{unit, function, byte(2 * len(read))}, read...)
}
