package modbus

import (
	"encoding/binary"
	"fmt"
)

// The function codes. Input registers are read only to find a PLC's tags in the wrong table.
const (
	readHolding  = 3
	readInput    = 4
	writeHolding = 16
	// exceptionBit is set in the function code of a reply that refuses a request.
	exceptionBit = 0x80
)

// The most registers in one request.
const (
	maxRead = 125
	// MaxWrite is the most registers that one request can write.
	MaxWrite = 123
)

const (
	// tcpHeader is the bytes before the unit id in a TCP frame: the transaction, the protocol and the length.
	tcpHeader = 6
	// maxMessage is the most bytes of a message: a unit id, a function code and its data.
	maxMessage = 254
	crcSize    = 2
)

// Exception is the code with which a device refuses a request.
type Exception byte

// The exceptions that Tandem tells apart.
const (
	IllegalFunction Exception = 1
	IllegalAddress  Exception = 2
	IllegalValue    Exception = 3
	NoGatewayPath   Exception = 10
	NoGatewayTarget Exception = 11
)

func (e Exception) Error() string {
	meaning := "the device has failed or is busy"
	switch e {
	case IllegalFunction:
		meaning = "it does not allow this function"
	case IllegalAddress:
		meaning = "it has no such registers"
	case IllegalValue:
		meaning = "it does not take this request's length or values"
	case NoGatewayPath, NoGatewayTarget:
		meaning = "there is no such unit behind the gateway"
	}
	return fmt.Sprintf("exception %d, %s", byte(e), meaning)
}

func appendRegisters(out []byte, registers ...uint16) []byte {
	for _, register := range registers {
		out = binary.BigEndian.AppendUint16(out, register)
	}
	return out
}

func toRegisters(data []byte) []uint16 {
	registers := make([]uint16, len(data)/2)
	for i := range registers {
		registers[i] = binary.BigEndian.Uint16(data[2*i:])
	}
	return registers
}

func tcpFrame(transaction uint16, message []byte) []byte {
	return append(appendRegisters(nil, transaction, 0, uint16(len(message))), message...)
}

// cutTCPFrame takes the first frame off received bytes. The message is nil if the frame is not complete yet.
func cutTCPFrame(received []byte) (transaction uint16, message, rest []byte, err error) {
	if len(received) < tcpHeader {
		return 0, nil, received, nil
	}
	header := toRegisters(received[:tcpHeader])
	end := tcpHeader + int(header[2])
	switch {
	case header[1] != 0 || header[2] < 2 || header[2] > maxMessage:
		return 0, nil, nil, ErrGarbled
	case len(received) < end:
		return 0, nil, received, nil
	}
	return header[0], received[tcpHeader:end], received[end:], nil
}

func crc(message []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, b := range message {
		sum ^= uint16(b)
		for range 8 {
			sum = sum>>1 ^ 0xA001*(sum&1)
		}
	}
	return sum
}

func rtuFrame(message []byte) []byte {
	return binary.LittleEndian.AppendUint16(message[:len(message):len(message)], crc(message))
}

// cutRTUFrame finds the first frame with a right checksum in received bytes, or gives a nil message. Size tells from its first bytes how long
// a wanted message is, or gives zero. Frames are not told apart by the pauses between them, which a USB adapter does not keep.
func cutRTUFrame(received []byte, size func(start []byte) int) (message, rest []byte) {
	const shortest = 3 + crcSize
	for at := received; len(at) >= shortest; at = at[1:] {
		if n := size(at); n > 0 && len(at) >= n+crcSize && binary.LittleEndian.Uint16(at[n:]) == crc(at[:n]) {
			return at[:n], at[n+crcSize:]
		}
	}
	return nil, received[max(0, len(received)-maxMessage-crcSize):]
}
