// Package plclink runs the handshake of package plc as a machine link, by polling. A protocol only has to read and write tags.
package plclink

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Device reads and writes one machine's tags. It connects when it must, also after a failure, and gives up within the
// machine's Timeout. Its errors are shown to people as the reason for a lost link. Devices that share a connection are called at the same time.
type Device interface {
	// Read gets the values of tags that are neighbours in plc.Map.Tags.
	Read(ctx context.Context, tags []plc.Tag) (plc.Values, error)
	// Write sets such tags, each to its value or else to zero. It need not be atomic, and returns nil only once the PLC has confirmed them all.
	Write(ctx context.Context, tags []plc.Tag, values plc.Values) error
	// Close ends the connection. It may be called more than once.
	Close()
}

// Settings are the keys that every PLC link has.
type Settings struct {
	Map           plc.Map
	Poll, Timeout time.Duration
}

// ReadSettings reads them from a machine's table. A slow link gives leastPoll, which may raise the default of poll; any other gives nil.
func ReadSettings(keys link.Keys, leastPoll func(plc.Map) time.Duration) Settings {
	s := Settings{Map: plc.Map{TextLength: plc.DefaultTextLength}, Poll: 100 * time.Millisecond, Timeout: time.Second}
	keys.Duration("timeout", &s.Timeout, 20*time.Millisecond, 10*time.Second)
	keys.Number("text_length", &s.Map.TextLength, 2, engine.MaxIDBytes)
	var err error
	if s.Map.Fields, err = plc.ParseFields(keys.List("data")); err != nil {
		keys.Refuse("data", err.Error())
	}
	const longestPoll = time.Second
	if leastPoll != nil {
		s.Poll = min(max(s.Poll, leastPoll(s.Map)), longestPoll)
	}
	keys.Duration("poll", &s.Poll, 5*time.Millisecond, longestPoll)
	return s
}

// Station is one machine on a PLC.
type Station struct {
	Machine int
	Settings
	Device Device
	// Place names the PLC and where its tags are, to begin a sentence, as in "unit 1 at 10.0.0.5:502".
	Place string
}

type pollers []*poller

// New makes the link for one or both machines.
func New(host link.Host, stations []Station) link.Link {
	var all pollers
	for _, station := range stations {
		all = append(all, newPoller(host, station))
	}
	return all
}

func (all pollers) Run(ctx context.Context) {
	var running sync.WaitGroup
	for _, p := range all {
		running.Go(func() { p.run(ctx) })
	}
	running.Wait()
	for _, p := range all {
		p.Device.Close()
	}
}

func (all pollers) of(machine int) *poller {
	if i := slices.IndexFunc(all, func(p *poller) bool { return p.Machine == machine }); i >= 0 {
		return all[i]
	}
	return nil
}

func (all pollers) Check(order cell.Order) (err error) {
	if p := all.of(order.Machine); p != nil {
		_, err = p.Map.Content(order)
	}
	return err
}

func (all pollers) Send(order cell.Order) {
	if p := all.of(order.Machine); p != nil {
		p.post(func(in *inbox) { in.offer = &offer{Order: order, expires: time.Now().Add(p.life(order))} })
	}
}

func (all pollers) Query(query cell.Query) {
	if p := all.of(query.Machine); p != nil {
		p.post(func(in *inbox) { in.query = true })
	}
}

// Rows gives a machine's tags as tandem check prints them. Address says where the protocol finds a tag.
func Rows(m plc.Map, address func(plc.Tag) string) []link.TagRow {
	var rows []link.TagRow
	for _, tag := range m.Tags() {
		rows = append(rows, link.TagRow{Address: address(tag), Tag: tag.Name, Type: tag.Declaration(), Writer: tag.Writer(), Meaning: tag.Meaning})
	}
	return rows
}

// checkIdentity says why tags that were read are not this machine's status. Nothing may be written until they are.
func (s Station) checkIdentity(tags plc.Values) error {
	switch signature, machine := tags.Whole(plc.Signature), int(tags.Whole(plc.Machine)); {
	case signature != plc.SignatureValue:
		return fmt.Errorf("%s has the Signature 16#%08X, not 16#%X", s.Place, signature, plc.SignatureValue)
	case machine != s.Machine:
		return fmt.Errorf("%s says that it is machine %d, not machine %d", s.Place, machine, s.Machine)
	}
	return nil
}

func (s Station) stopped() error {
	return fmt.Errorf("%s answers, but its PlcBeat stands still; put the PLC in RUN, and call the function block in every scan", s.Place)
}
