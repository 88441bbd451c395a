//go:build !noplc

package firmwaresim

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"sync"

	"example.com/tandem/adapters/modbus"
	"example.com/tandem/adapters/plc"
)

// modbusPLC is a PLC's holding registers, with the faults of its server.
type modbusPLC struct {
	*faultSource
	link      Modbus
	layout    modbus.Layout
	orderTags []plc.Tag

	mu     sync.Mutex
	blocks map[int][]uint16 // by machine
}

// ServeModbus runs a PLC for the given machines. It returns an error at once if it cannot
// listen or open its port, and otherwise the Verdict, when ctx ends or at the first wrong order.
func (s *Shop) ServeModbus(ctx context.Context, link Modbus) error {
	machines, changed, err := s.attach(link.Machines)
	if err != nil {
		return err
	}
	p, err := s.newModbusPLC(link, machines)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	var serving sync.WaitGroup
	defer serving.Wait()
	defer cancel()
	serve := p.serveLine
	if link.Listen != "" {
		serve = p.serveNetwork
	}
	place, err := serve(ctx, &serving)
	if err != nil {
		return err
	}
	s.runPLC(ctx, machines, changed, p, func() {
		if link.Ready != nil {
			link.Ready(place)
		}
	})
	return s.Verdict()
}

func (s *Shop) newModbusPLC(link Modbus, machines []*machine) (*modbusPLC, error) {
	fields, err := plc.ParseFields(link.Data)
	if err != nil {
		return nil, err
	}
	tags := plc.Map{TextLength: cmp.Or(link.TextLength, plc.DefaultTextLength), Fields: fields}
	p := &modbusPLC{faultSource: s.newFaultSource(link.Faults, machines), link: link, layout: modbus.NewLayout(tags), orderTags: tags.Tags()[len(plc.StatusTags()):],
		blocks: map[int][]uint16{}}
	p.layout.LowWordFirst, p.layout.LowByteFirst = link.LowWordFirst, link.LowByteFirst
	for _, m := range machines {
		p.blocks[m.number] = make([]uint16, p.layout.Size)
		p.link.Units[m.number-1] = cmp.Or(link.Units[m.number-1], 1)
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
	line := Serial{Port: p.link.Port, Create: p.link.Create}
	device, err := line.open()
	if err != nil {
		return "", err
	}
	serving.Go(func() {
		for p.serveDevice(ctx, device, modbus.ServeRTU); p.shop.pause(ctx, unpluggedFor); {
			if again, err := line.open(); err == nil {
				p.serveDevice(ctx, again, modbus.ServeRTU)
			}
		}
	})
	return line.Port.Path, nil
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
		p.shop.pause(ctx, p.link.Port.LineTime(bytes))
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
