// Package mqttlink is the machine link over the cell's MQTT broker. It has a session of its own,
// so that neither a burst of requests nor a long plan delays an order.
package mqttlink

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/mqtt"
	"example.com/tandem/engine/cell"
)

// Kind is this link's row in the table of links.
func Kind() link.Kind {
	return link.Kind{Name: "mqtt", Describe: func(link.Machine) string { return "MQTT" }, Open: open}
}

// sharedSession is the one session of all machines on MQTT.
type sharedSession struct {
	host     link.Host
	session  *mqtt.Session
	machines map[int]*machine // by number; a machine on another link is absent
}

func open(host link.Host, machines []link.Machine) link.Link {
	s, bus, options := &sharedSession{host: host, machines: map[int]*machine{}}, host.Bus, host.Bus.Options
	for _, settings := range machines {
		m := newMachine(s, settings)
		if s.machines[m.number] = m; !bus.Embedded {
			options.Own = append(options.Own, m.topic+"order", m.topic+"query")
		}
	}
	options.ClientID += "-machines"
	options.Subscribe, options.AwaitRetained, options.Receive = bus.Topic+"machine/+/report", !bus.Embedded, s.receive
	attempted := host.DelayStart()
	options.Changed = func(err error) {
		for _, settings := range machines {
			s.machines[settings.Number].connectionChanged(err)
		}
		attempted()
	}
	s.session = mqtt.New(options)
	return s
}

func (s *sharedSession) Run(ctx context.Context) { s.session.Run(ctx) }
func (s *sharedSession) Send(order cell.Order)   { s.machines[order.Machine].send(order) }
func (s *sharedSession) Query(query cell.Query)  { s.machines[query.Machine].query(query) }

// roomForAnyOrder is more than an order can take in either encoding. Where that much fits, no order needs to be encoded to be checked.
const roomForAnyOrder = 32 * codec.MaxData

func (s *sharedSession) Check(order cell.Order) error {
	topic := s.machines[order.Machine].topic + "order"
	if s.session.CheckSize(topic, roomForAnyOrder) == nil {
		return nil
	}
	return s.session.CheckSize(topic, len(s.host.Bus.Encoding.Order(order)))
}

// receive passes on a report. Every message is acknowledged only after the commit, and in the order of arrival.
func (s *sharedSession) receive(message mqtt.Message) {
	rest, ours := strings.CutPrefix(message.Topic, s.host.Bus.Topic+"machine/")
	name, isReport := strings.CutSuffix(rest, "/report")
	if !ours || !isReport {
		s.host.AfterCommit(message.Ack)
		return
	}
	number, _ := strconv.Atoi(name)
	m := s.machines[number]
	if m != nil {
		m.reportReceived()
		defer m.update(func() { m.reportFault = "" }) // after the report, which may say down
	}
	if len(message.Payload) == 0 {
		s.host.AfterCommit(message.Ack)
		return
	}
	report, ignored, refused := s.host.Decoder.MachineReport(number, message.Payload)
	switch {
	case m != nil && !m.admit(message, report):
		refused = s.host.Bus.RefuseReplay(message.Topic)
	case m == nil && (number == 1 || number == 2):
		refused = &cell.Error{Code: cell.CodeInvalid, Message: fmt.Sprintf("machine %d is not on MQTT, so a report on %s does not count", number, message.Topic)}
	default:
		s.host.LogIgnored(number, ignored)
	}
	report.Machine = number // a refused report may lack it
	s.host.Report(report, refused, message.Ack)
}
