package modbus

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"syscall"
	"time"

	"example.com/tandem/adapters/serial"
)

// The ways in which a request gets no reply, beside a failure to connect.
var (
	ErrSilent  = errors.New("no reply")
	ErrGarbled = errors.New("the reply is not valid Modbus")
	ErrClosed  = errors.New("the connection was closed")
)

// Endpoint is where a client finds its devices: at a TCP address, or else on a serial line.
type Endpoint struct {
	Address string
	Port    serial.Port
}

func (e Endpoint) String() string {
	if e.Address != "" {
		return "at " + e.Address
	}
	return "on " + e.Port.Path
}

// Client sends one request at a time to the devices at an endpoint. It connects when it must, and is safe for concurrent use.
type Client struct {
	endpoint Endpoint
	turn     chan struct{} // holds a value while a request is out. Unlike a mutex, it serves those who wait in turn.

	stream      *stream // nil: not connected
	transaction uint16
	lastHeard   time.Time
}

// NewClient makes a client, which does not connect before its first request.
func NewClient(endpoint Endpoint) *Client {
	return &Client{endpoint: endpoint, turn: make(chan struct{}, 1)}
}

// Close ends the connection, if there is one.
func (c *Client) Close() {
	c.turn <- struct{}{}
	defer func() { <-c.turn }()
	c.disconnect()
}

func (c *Client) disconnect() {
	if c.stream != nil {
		c.stream.close()
		c.stream = nil
	}
}

// Unit is one device that a client reaches.
type Unit struct {
	Client  *Client
	ID      byte
	Timeout time.Duration // for each reply, beside the time that the bytes take on a serial line
}

// Read gets holding registers, in as many requests as it takes.
func (u Unit) Read(ctx context.Context, address, count int) ([]uint16, error) {
	return u.read(ctx, readHolding, address, count)
}

// ReadInput gets input registers.
func (u Unit) ReadInput(ctx context.Context, address, count int) ([]uint16, error) {
	return u.read(ctx, readInput, address, count)
}

func (u Unit) read(ctx context.Context, function byte, address, count int) ([]uint16, error) {
	var registers []uint16
	for len(registers) < count {
		n := min(count-len(registers), maxRead)
		request := appendRegisters([]byte{u.ID, function}, uint16(address+len(registers)), uint16(n))
		data, err := u.exchange(ctx, request, expected{[]byte{u.ID, function, byte(2 * n)}, 2 * n})
		if err != nil {
			return nil, err
		}
		registers = append(registers, toRegisters(data)...)
	}
	return registers, nil
}

// Write sets up to MaxWrite holding registers, in one request.
func (u Unit) Write(ctx context.Context, address int, registers []uint16) error {
	head := appendRegisters([]byte{u.ID, writeHolding}, uint16(address), uint16(len(registers)))
	request := appendRegisters(append(slices.Clone(head), byte(2*len(registers))), registers...)
	_, err := u.exchange(ctx, request, expected{head: head})
	return err
}

// expected is the form of the reply to a request: how it begins, and how many bytes of data follow.
type expected struct {
	head []byte
	data int
}

// size is the length of a message that begins so, if it is the reply or a refusal of the request, or else zero.
func (e expected) size(start []byte) int {
	switch {
	case start[0] == e.head[0] && start[1] == e.head[1]|exceptionBit:
		return 3
	case bytes.HasPrefix(start, e.head):
		return len(e.head) + e.data
	}
	return 0
}

// exchange sends a request, and returns the data of its reply.
func (u Unit) exchange(ctx context.Context, request []byte, want expected) ([]byte, error) {
	c := u.Client
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if err := c.connect(ctx, u.Timeout); err != nil {
		return nil, err
	}
	exchange := c.exchangeRTU
	if c.endpoint.Address != "" {
		exchange = c.exchangeTCP
	}
	reply, err := exchange(ctx, request, want, u.Timeout)
	switch {
	case err != nil:
		return nil, err
	case reply[1]&exceptionBit != 0:
		return nil, Exception(reply[2])
	}
	return reply[len(want.head):], nil
}

func (c *Client) connect(ctx context.Context, timeout time.Duration) (err error) {
	if c.stream != nil {
		return nil
	}
	var device io.ReadWriteCloser
	if c.endpoint.Address == "" {
		device, err = c.endpoint.Port.Open()
	} else if device, err = (&net.Dialer{Timeout: max(timeout, time.Second)}).DialContext(ctx, "tcp", c.endpoint.Address); err != nil {
		err = explainDial(err)
	}
	if err == nil {
		c.stream = newStream(device)
	}
	return err
}

func explainDial(err error) error {
	if errors.Is(err, syscall.ECONNREFUSED) {
		return errors.New("the connection is refused; check the port, and that the PLC's Modbus server is on and has a connection free")
	}
	if _, unknown := errors.AsType[*net.DNSError](err); unknown {
		return errors.New("the host's name cannot be looked up; check it, or give an IP address")
	}
	if failed, is := errors.AsType[*net.OpError](err); is {
		err = failed.Err
	}
	return fmt.Errorf("cannot connect (%w); check the address, the PLC's power and the network", err)
}

// exchangeTCP gives the connection up after any failure, so that no late reply can be taken for that of a later request.
func (c *Client) exchangeTCP(ctx context.Context, request []byte, want expected, timeout time.Duration) (reply []byte, err error) {
	c.transaction++
	err = c.stream.exchange(ctx, tcpFrame(c.transaction, request), timeout, func(received []byte) ([]byte, bool, error) {
		for {
			transaction, message, rest, err := cutTCPFrame(received)
			if message == nil {
				return rest, false, err
			}
			if received = rest; transaction != c.transaction {
				continue
			}
			// The transaction names the request. Some servers answer with a unit id of their own.
			if message[0] = request[0]; want.size(message) != len(message) {
				return nil, false, ErrGarbled
			}
			reply = message
			return rest, true, nil
		}
	})
	if err != nil {
		c.disconnect()
	}
	return reply, err
}

// exchangeRTU cannot tell which request a reply is for, since RTU does not number them. It drops all that arrived before
// the request, and takes only a frame whose unit, function and size or address match. That also passes over an adapter's echo.
func (c *Client) exchangeRTU(ctx context.Context, request []byte, want expected, timeout time.Duration) (reply []byte, err error) {
	const leastPause = 1750 * time.Microsecond
	port, frame := c.endpoint.Port, rtuFrame(request)
	time.Sleep(time.Until(c.lastHeard.Add(max(port.LineTime(4), leastPause)))) // a device knows a new frame by the pause before it
	c.stream.drop()
	heard := false
	timeout += port.LineTime(len(frame) + len(want.head) + want.data + crcSize)
	err = c.stream.exchange(ctx, frame, timeout, func(received []byte) (rest []byte, done bool, _ error) {
		heard = !bytes.HasPrefix(frame, received)
		reply, rest = cutRTUFrame(received, want.size)
		return rest, reply != nil, nil
	})
	c.lastHeard = time.Now()
	switch silent := errors.Is(err, ErrSilent); {
	case silent && heard:
		return nil, ErrGarbled
	case err != nil && !silent:
		c.disconnect()
	}
	return reply, err
}
