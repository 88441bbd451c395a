// Package plc defines the handshake between Tandem and a PLC, whatever protocol carries it: the tags,
// how an order is put into them, and the PLC's program. docs/reference/plc.md specifies it.
package plc

import (
	"fmt"
	"slices"
	"time"
)

// The names of the tags that the PLC writes.
const (
	Signature   = "Signature"
	Machine     = "Machine"
	PlcBeat     = "PlcBeat"
	Accepted    = "Accepted"
	Started     = "Started"
	Finished    = "Finished"
	Failed      = "Failed"
	FailCode    = "FailCode"
	Down        = "Down"
	RepairS     = "RepairS"
	Pieces      = "Pieces"
	Percent     = "Percent"
	Changeovers = "Changeovers"
)

// The names of the tags that Tandem writes, beside those for a job's data.
const (
	Beat         = "Beat"
	StartBy      = "StartBy"
	Order        = "Order"
	OrderCopy    = "OrderCopy"
	DurationMs   = "DurationMs"
	Quantity     = "Quantity"
	IsChangeover = "IsChangeover"
	Job          = "Job"
	Product      = "Product"
	FromProduct  = "FromProduct"
)

const (
	// SignatureValue is "TAN1" in ASCII, where 1 is the version of the handshake. Its four bytes
	// differ, so that a wrong address, word order or byte order each give another value.
	SignatureValue = 0x54414E31
	// Tick is the unit of PlcBeat and StartBy.
	Tick = 100 * time.Millisecond
	// MaxLead is the most ticks by which StartBy may be ahead of PlcBeat.
	MaxLead = 50
	// BeatTimeout is how long after the last change of Beat a PLC still takes orders.
	BeatTimeout = 5 * time.Second
	// DefaultTextLength is the bytes that Job, Product and FromProduct each hold, unless the settings say otherwise.
	DefaultTextLength = 32
)

// Tag is one variable in the PLC.
type Tag struct {
	Name    string
	Type    Type
	Length  int  // of a STRING: the most bytes
	ByPLC   bool // the PLC writes it, and Tandem only reads it
	Meaning string
}

// Declaration is the tag's type as a PLC's program declares it.
func (t Tag) Declaration() string {
	if t.Type == String {
		return fmt.Sprintf("STRING[%d]", t.Length)
	}
	return string(t.Type)
}

// Writer names the side that writes the tag.
func (t Tag) Writer() string {
	if t.ByPLC {
		return "PLC"
	}
	return "Tandem"
}

// Map is the tags of one machine. Each of its lists is a run of neighbours in Tags, so one request can carry it.
type Map struct {
	TextLength int
	Fields     []Field
}

// Tags lists all tags in the sequence of their addresses.
func (m Map) Tags() []Tag {
	return slices.Concat(StatusTags(), BeatTags(), ReleaseTags(), m.ContentTags())
}

// StatusTags lists the tags that the PLC writes. Each state of an order has a tag that holds the number of the
// last order to reach it. So a status that is read while half written cannot pair a new number with an old state.
func StatusTags() []Tag {
	tag := func(name string, t Type, meaning string) Tag {
		return Tag{Name: name, Type: t, ByPLC: true, Meaning: meaning}
	}
	return []Tag{
		tag(Signature, Udint, fmt.Sprintf("Always 16#%X", SignatureValue)),
		tag(Machine, Uint, "The machine's number, 1 or 2"),
		tag(PlcBeat, Uint, "Counts tenths of a second, and wraps to 0"),
		tag(Accepted, Udint, "The last order taken; retentive"),
		tag(Started, Udint, "The last order started; retentive"),
		tag(Finished, Udint, "The last order finished; retentive"),
		tag(Failed, Udint, "The last order failed; retentive"),
		tag(FailCode, Uint, "Why it failed, or 0"),
		tag(Down, Uint, "0 if the machine is up, or else a fault code"),
		tag(RepairS, Udint, "Seconds until the repair should end, or 0"),
		tag(Pieces, Udint, "Good pieces made for the last order, or 0"),
		tag(Percent, Uint, "How much of its work is done, or 0"),
		tag(Changeovers, Bool, "The program knows changeover orders"),
	}
}

// BeatTags lists the tag of Tandem's heartbeat.
func BeatTags() []Tag { return []Tag{{Name: Beat, Type: Uint, Meaning: "Changes every second"}} }

// ReleaseTags lists the tags that make an order valid. They are written after its content.
func ReleaseTags() []Tag {
	return []Tag{
		{Name: StartBy, Type: Uint, Meaning: "The PlcBeat at which the order expires"},
		{Name: Order, Type: Udint, Meaning: "The order's number, or 0 for none; written last"},
	}
}

// ContentTags lists the tags that say what an order is for.
func (m Map) ContentTags() []Tag {
	tags := []Tag{
		{Name: OrderCopy, Type: Udint, Meaning: "The number of the order that the tags below belong to"},
		{Name: DurationMs, Type: Udint, Meaning: "The planned time, in milliseconds"},
		{Name: Quantity, Type: Udint, Meaning: "Parts to make, or 0"},
		{Name: IsChangeover, Type: Bool, Meaning: "Set up for Product, and do not work on a part"},
		m.textTag(Job, "The job's id"),
		m.textTag(Product, "The job's product, or empty"),
		m.textTag(FromProduct, "In a changeover: what is mounted, or empty"),
	}
	for _, field := range m.Fields {
		tags = append(tags, field.Tag)
	}
	return tags
}

func (m Map) textTag(name, meaning string) Tag {
	return Tag{Name: name, Type: String, Length: m.TextLength, Meaning: meaning}
}
