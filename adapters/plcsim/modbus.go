//go:build !noplc

package plcsim

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"example.com/tandem/adapters/internal/modbus"
	"example.com/tandem/adapters/internal/plc"
)

// unpluggedFor is how long a cut keeps a serial port away.
const unpluggedFor = 300 * time.Millisecond

// modbusPLC is a PLC's holding registers, with the faults of its server.
type modbusPLC struct {
	*faultSource
	link      Modbus
	openLine  func() (io.ReadWriteCloser, error)
	layout    modbus.Layout
	orderTags []plc.Tag

	mu     sync.Mutex
	blocks map[int][]uint16 // by machine
}

// ServeModbus runs the PLC for some machines until ctx ends. It returns an error at once if it cannot listen or open its port.
// For RTU, openLine opens the port that link describes, at the start and after each cut.
func (p *PLC) ServeModbus(ctx context.Context, link Modbus, machines []Machine, openLine func() (io.ReadWriteCloser, error)) error {
	server, err := newModbusPLC(p.newFaultSource(link.Faults, machines), link, machines)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	var serving sync.WaitGroup
	defer serving.Wait()
	defer cancel()
	server.openLine = openLine
	serve := server.serveLine
	if link.Listen != "" {
		serve = server.serveNetwork
	}
	place, err := serve(ctx, &serving)
	if err != nil {
		return err
	}
	p.run(ctx, machines, server, link.Ready, place)
	return nil
}

func newModbusPLC(faults *faultSource, link Modbus, machines []Machine) (*modbusPLC, error) {
	fields, err := plc.ParseFields(link.Data)
	if err != nil {
		return nil, err
	}
	tags := plc.Map{TextLength: cmp.Or(link.TextLength, plc.DefaultTextLength), Fields: fields}
	p := &modbusPLC{faultSource: faults, link: link, layout: modbus.NewLayout(tags), orderTags: tags.Tags()[len(plc.StatusTags()):],
		blocks: map[int][]uint16{}}
	p.layout.LowWordFirst, p.layout.LowByteFirst = link.LowWordFirst, link.LowByteFirst
	for _, m := range machines {
		p.blocks[m.Number] = make([]uint16, p.layout.Size)
		p.link.Units[m.Number-1] = cmp.Or(link.Units[m.Number-1], 1)
	}
	if apart := link.Addresses[1] - link.Addresses[0]; len(machines) == 2 && p.link.Units[0] == p.link.Units[1] && max(apart, -apart) < p.layout.Size {
		return nil, errors.New("the registers of the two machines overlap; give them different units, or addresses that are further apart")
	}
	return p, nil
}

func (p *modbusPLC) serveNetwork(ctx context.Context, serving *sync.WaitGroup) (address string, err error) {
	return serveTCP(ctx, p.link.Listen, serving, func(connection net.Conn) { p.serveDevice(ctx, connection, modbus.ServeTCP) })
}

func (p *modbusPLC) serveLine(ctx context.Context, serving *sync.WaitGroup) (path string, err error) {
	device, err := p.openLine()
	if err != nil {
		return "", err
	}
	serving.Go(func() {
		for p.serveDevice(ctx, device, modbus.ServeRTU); pause(ctx, unpluggedFor); {
			if again, err := p.openLine(); err == nil {
				p.serveDevice(ctx, again, modbus.ServeRTU)
			}
		}
	})
	return p.link.Port.Path, nil
}

var errUnanswered = errors.New("the request gets no reply")

// serveDevice serves one connection or one opening of the port, and closes it.
func (p *modbusPLC) serveDevice(ctx context.Context, device io.ReadWriteCloser, serve func(io.ReadWriter, modbus.Handler)) {
	hangUp := sync.OnceFunc(func() { device.Close() })
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)()
	serve(device, func(request modbus.Request) (read []uint16, err error) {
		const framing = 8 // about the bytes of a request or a reply beside its registers
		p.pace(ctx, framing+2*len(request.Write))
		defer p.pace(ctx, framing+2*(request.Count-len(request.Write)))
		answered := p.misbehave(ctx, len(request.Write) > 1, func(half bool) {
			part := request
			if half {
				part.Write = part.Write[:len(part.Write)-len(part.Write)/2]
			}
			read, err = p.access(part)
		})
		if !answered {
			hangUp()
			return nil, errUnanswered
		}
		return read, err
	})
}

func (p *modbusPLC) pace(ctx context.Context, bytes int) {
	if p.link.Pace {
		pause(ctx, p.link.Port.LineTime(bytes))
	}
}

// access carries out a request that lies within one machine's block.
func (p *modbusPLC) access(request modbus.Request) ([]uint16, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	refusal := errUnanswered
	for machine, block := range p.blocks {
		if p.link.Units[machine-1] != request.Unit {
			continue
		}
		refusal = modbus.IllegalAddress
		if offset := request.Address - p.link.Addresses[machine-1]; offset >= 0 && offset+request.Count <= len(block) {
			copy(block[offset:], request.Write)
			return slices.Clone(block[offset:][:request.Count]), nil
		}
	}
	return nil, refusal
}

func (p *modbusPLC) load(machine int) plc.Values {
	p.mu.Lock()
	defer p.mu.Unlock()
	offset, _ := p.layout.Span(p.orderTags...)
	return p.layout.Decode(p.orderTags, p.blocks[machine][offset:])
}

func (p *modbusPLC) store(machine int, tags plc.Values) {
	p.mu.Lock()
	defer p.mu.Unlock()
	copy(p.blocks[machine], p.layout.Encode(plc.StatusTags(), tags))
}
