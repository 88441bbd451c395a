package sparkplug

import (
	"slices"

	"example.com/tandem/engine/cell"
)

// message is one that the node publishes.
type message struct {
	kind    string // such as NBIRTH or DDATA
	device  string // empty for the node's own
	payload payload
}

// reporter turns the readings of one MQTT session into births, data and deaths. It does no I/O.
type reporter struct {
	bdSeq uint8
	seq   uint8    // of the next message; it wraps after 255, as the specification asks
	known *reading // what the hosts have been told; nil if the births are due
}

// report returns the messages that bring the hosts up to a reading.
func (r *reporter) report(now cell.Instant, current reading) (messages []message) {
	add := func(kind, device string, metrics []metric) {
		seq := r.seq
		r.seq++
		messages = append(messages, message{kind, device, payload{time: now, metrics: metrics, seq: &seq, birth: kind[1:] == "BIRTH"}})
	}
	if r.known == nil {
		r.seq, r.known = 0, &reading{node: current.node}
		add("NBIRTH", "", slices.Concat([]metric{r.bdSeqMetric(), boolean(rebirthMetric, false)}, current.node))
	}
	if changes := changed(r.known.node, current.node); changes != nil {
		add("NDATA", "", changes)
	}
	for i, metrics := range current.devices {
		switch known := r.known.devices[i]; {
		case known == nil && metrics != nil:
			add("DBIRTH", deviceID(i), metrics)
		case known != nil && metrics == nil:
			add("DDEATH", deviceID(i), nil)
		case !slices.Equal(known, metrics):
			add("DDATA", deviceID(i), changed(known, metrics))
		}
	}
	r.known = &current
	return messages
}

// death is the node's NDEATH, which a host matches with its NBIRTH by bdSeq.
func (r *reporter) death(now cell.Instant) message {
	return message{kind: "NDEATH", payload: payload{time: now, metrics: []metric{r.bdSeqMetric()}}}
}

func (r *reporter) bdSeqMetric() metric { return integer(bdSeqMetric, uint64(r.bdSeq)) }

func changed(old, current []metric) (changes []metric) {
	for i, m := range current {
		if m != old[i] {
			changes = append(changes, m)
		}
	}
	return changes
}
