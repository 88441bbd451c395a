package modbuslink

import (
	"math"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/modbus"
	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/adapters/internal/plclink"
)

// mistake is a PLC whose block for machine 1 is not quite what the settings say.
type mistake struct {
	address int      // of the block; the settings say 10
	unit    byte     // the settings say 1
	block   []uint16 // its first registers
	tick    time.Duration
	want    string // what the probe must say, or empty if nothing is wrong
}

func (m mistake) serve(t *testing.T) (address string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	began := time.Now()
	handle := func(r modbus.Request) ([]uint16, error) {
		memory := make([]uint16, 300)
		if copy(memory[m.address:], m.block); m.tick > 0 {
			memory[m.address+3] = uint16(time.Since(began) / m.tick)
		}
		switch {
		case r.Write != nil:
			t.Errorf("the probe writes %+v", r)
		case r.Unit != m.unit:
			return nil, modbus.NoGatewayTarget
		case r.Address+r.Count <= len(memory):
			return memory[r.Address:][:r.Count], nil
		}
		return nil, modbus.IllegalAddress
	}
	go func() {
		for connection, err := listener.Accept(); err == nil; connection, err = listener.Accept() {
			modbus.ServeTCP(connection, handle)
			connection.Close()
		}
	}()
	return listener.Addr().String()
}

func TestTheProbeNamesTheMistake(t *testing.T) {
	good, asReal := []uint16{0x5441, 0x4E31, 1}, math.Float32bits(plc.SignatureValue)
	var running sync.WaitGroup
	defer running.Wait()
	for _, m := range []mistake{
		{10, 1, good, plc.Tick, ""},
		{9, 1, good, 0, "off by 1: the block begins at 9; set base_address = 9, or numbered_from = 1"},
		{11, 1, good, 0, "off by 1: the block begins at 11"},
		{210, 1, good, 0, "set base_address = 210"},
		{0, 1, good, 0, "set base_address = 0"},
		{50, 1, good, 0, "at none of the nearby addresses"},
		{10, 255, good, 0, "set unit = 255"},
		{10, 77, good, 0, "no such unit behind the gateway"},
		{10, 1, []uint16{0x4E31, 0x5441, 1}, 0, `set word_order = "low-first"`},
		{9, 1, []uint16{0x4E31, 0x5441, 1}, 0, `set word_order = "low-first"`},
		{10, 1, []uint16{0x4154, 0x314E, 0x100}, 0, "bytes of each register are swapped"},
		{10, 1, []uint16{uint16(asReal >> 16), uint16(asReal), 1}, 0, "Signature is a REAL"},
		{10, 1, []uint16{0x4E31, 1}, 0, "Signature has only 16 bits"},
		{10, 1, []uint16{0x5441, 0x4E31, 0}, 0, "Machine is 0"},
		{10, 1, []uint16{0x5441, 0x4E31, 2}, 0, "says that it is machine 2"},
		{10, 1, good, 0, "PlcBeat stands still"},
		{10, 1, good, time.Millisecond, "counts tenths of a second"},
		{10, 1, []uint16{0x5441, 0x4E31, 1, 0, 0, 5, 0, 6}, plc.Tick, "Started is above Accepted"},
	} {
		running.Go(func() {
			s := settings{Settings: plclink.Settings{Map: plc.Map{TextLength: 8}, Timeout: time.Minute}, endpoint: modbus.Endpoint{Address: m.serve(t)}, unit: 1, address: 10}
			s.layout = modbus.NewLayout(s.Map)
			found := probe(t.Context(), link.Machine{Number: 1, Settings: s})
			if said := strings.Join(found.Problems, "\n"); !strings.Contains(said, m.want) || m.want == "" && (said != "" || len(found.Tags) != len(s.Map.Tags())) {
				t.Errorf("%+v: the probe shows %d tags, and says:\n%s", m, len(found.Tags), said)
			}
		})
	}
}
