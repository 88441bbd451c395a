package modbuslink

import (
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/modbus"
	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/adapters/internal/plclink"
	"example.com/tandem/adapters/serial"
)

const (
	addresses  = 1 << 16
	maxRTUUnit = 247
)

// settings are one machine's keys.
type settings struct {
	plclink.Settings
	endpoint modbus.Endpoint
	unit     int
	address  int // of the first register, as it goes on the wire
	// numberedFrom is what the PLC's documents call the register at wire address 0. Addresses are read and shown in that numbering.
	numberedFrom int
	layout       modbus.Layout
}

func settingsOf(m link.Machine) settings {
	s, _ := m.Settings.(settings)
	return s
}

func read(keys link.Keys, m *link.Machine) {
	s := settings{unit: 1}
	s.Settings = plclink.ReadSettings(keys, func(tags plc.Map) time.Duration { return leastPoll(m.Port, tags) })
	var host string
	switch keys.Text("host", &host); {
	case host == "" && m.Port.Path == "":
		keys.Refuse("host", `is missing; give host = "192.168.0.10" for Modbus TCP, or port = "/dev/ttyUSB0" for Modbus RTU`)
	case host == "":
		s.endpoint.Port = m.Port
		keys.Number("unit", &s.unit, 1, maxRTUUnit)
	case m.Port.Path != "":
		keys.Refuse("port", `names a serial port, which host does not need; a TCP port goes after the host, as in "192.168.0.10:502"`)
	default:
		if s.endpoint.Address = tcpAddress(host); s.endpoint.Address == "" {
			keys.Refuse("host", fmt.Sprintf(`%q is not a host with an optional port, such as "192.168.0.10" or "plc1:502"`, host))
		}
		for _, key := range []string{"baud", "parity", "data_bits", "stop_bits"} {
			var given string
			if keys.Text(key, &given); given != "" {
				keys.Refuse(key, "would not be used, since host means Modbus TCP; remove it, and set a gateway's serial line in the gateway")
			}
		}
	}
	keys.Number("unit", &s.unit, 0, 255)

	numbering, wordOrder, textOrder := "0", "", ""
	keys.Choice("numbered_from", &numbering, "0", "1", "40001", "400001")
	keys.Choice("word_order", &wordOrder, "high-first", "low-first")
	keys.Choice("text_order", &textOrder, "high-first", "low-first")
	s.layout = modbus.NewLayout(s.Map)
	s.layout.LowWordFirst, s.layout.LowByteFirst = wordOrder == "low-first", textOrder == "low-first"
	s.refuseLongOrder(keys)
	s.numberedFrom, _ = strconv.Atoi(numbering)
	base := s.numberedFrom
	keys.Number("base_address", &base, s.numberedFrom, s.numberedFrom+addresses-s.layout.Size)
	s.address = base - s.numberedFrom
	m.Settings = s
}

// leastPoll is the poll that leaves a serial line room for the requests from a finish to the next order, also while a second machine shares it.
func leastPoll(port serial.Port, tags plc.Map) time.Duration {
	if port.Path == "" {
		return 0
	}
	const (
		framing = 25 // about the bytes of a request and its reply beside their registers, with the pauses
		step    = 50 * time.Millisecond
	)
	layout, bytes := modbus.NewLayout(tags), 0
	for _, request := range [][]plc.Tag{plc.StatusTags(), plc.StatusTags(), tags.ContentTags(), plc.ReleaseTags()} {
		_, count := layout.Span(request...)
		bytes += framing + 2*count
	}
	return (port.LineTime(bytes)*5/4 + step - 1).Truncate(step)
}

// refuseLongOrder keeps an order's content within one request. OrderCopy could not show that a second request,
// held back by a gateway until the next order, had put one job's values beside another's.
func (s settings) refuseLongOrder(keys link.Keys) {
	offset, count := s.layout.Span(s.Map.ContentTags()...)
	if count <= modbus.MaxWrite {
		return
	}
	key, advice := "text_length", "lower it"
	if len(s.Map.Fields) > 0 {
		key, advice = "data", "list fewer or shorter fields, or lower text_length"
	}
	keys.Refuse(key, fmt.Sprintf("makes the block %d registers long, and only up to %d let an order fit one request; %s", s.layout.Size, offset+modbus.MaxWrite, advice))
}

// tcpAddress adds Modbus's own port to a host that has none. It gives "" for text that is no host.
func tcpAddress(text string) string {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = strings.Trim(text, "[]"), "502"
	}
	number, _ := strconv.ParseUint(port, 10, 32)
	withoutZone, _, _ := strings.Cut(host, "%")
	if number < 1 || number >= addresses || host == "" || link.MistypedIP(host) || strings.ContainsAny(host, "/ @") || strings.Contains(host, ":") && net.ParseIP(withoutZone) == nil {
		return ""
	}
	return net.JoinHostPort(host, port)
}

// checkPair refuses two machines whose registers overlap.
func checkPair(first, second link.Machine) (key, cause string) {
	a, b := settingsOf(first), settingsOf(second)
	if a.endpoint != b.endpoint || a.unit != b.unit || a.address+a.layout.Size <= b.address || b.address+b.layout.Size <= a.address {
		return "", ""
	}
	const roundTo = 200
	free := (a.address + a.layout.Size + roundTo - 1) / roundTo * roundTo
	return "base_address", fmt.Sprintf("the registers %s overlap those of machine 1, %s; set base_address = %d, or give this machine its own unit",
		b.span(b.Map.Tags()...), a.span(a.Map.Tags()...), b.numberedFrom+free)
}

// addressOf is the first register of a tag, in the PLC's own numbering.
func (s settings) addressOf(tag plc.Tag) int {
	offset, _ := s.layout.Span(tag)
	return s.numberedFrom + s.address + offset
}

// span words the addresses of neighbouring tags.
func (s settings) span(tags ...plc.Tag) string {
	_, count := s.layout.Span(tags...)
	first := s.addressOf(tags[0])
	if count == 1 {
		return strconv.Itoa(first)
	}
	return fmt.Sprintf("%d to %d", first, first+count-1)
}
