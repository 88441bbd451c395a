package sparkplug

import (
	"errors"
	"math"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"

	"example.com/tandem/engine/cell"
)

// The field numbers of the messages in sparkplug_b.proto that Tandem uses.
const (
	payloadTimestamp protowire.Number = 1
	payloadMetric    protowire.Number = 2
	payloadSeq       protowire.Number = 3

	metricName       protowire.Number = 1
	metricTimestamp  protowire.Number = 3
	metricDatatype   protowire.Number = 4
	metricIsNull     protowire.Number = 7
	metricProperties protowire.Number = 9
	metricLong       protowire.Number = 11
	metricDouble     protowire.Number = 13
	metricBoolean    protowire.Number = 14
	metricString     protowire.Number = 15

	propertySetKey   protowire.Number = 1
	propertySetValue protowire.Number = 2
	propertyType     protowire.Number = 1
	propertyString   protowire.Number = 8
)

// datatype is Sparkplug's number for the type of a metric.
type datatype uint64

const (
	typeInt64    datatype = 4
	typeDouble   datatype = 10
	typeBoolean  datatype = 11
	typeString   datatype = 12
	typeDateTime datatype = 13
)

// metric is one named value. Two metrics are equal if a host would see no difference between them.
type metric struct {
	name     string
	datatype datatype
	unit     string
	null     bool
	bits     uint64 // the value of any type but a string
	text     string
}

func integer[T int | int64 | uint64](name string, value T) metric {
	return metric{name: name, datatype: typeInt64, bits: uint64(value)}
}

func double(name string, value float64, unit string) metric {
	return metric{name: name, datatype: typeDouble, bits: math.Float64bits(value), unit: unit}
}

func boolean(name string, value bool) metric {
	return metric{name: name, datatype: typeBoolean, bits: protowire.EncodeBool(value)}
}

// text mends invalid UTF-8, for which a host's decoder would drop the whole payload.
func text(name, value string) metric {
	return metric{name: name, datatype: typeString, text: strings.ToValidUTF8(value, "\ufffd")}
}

// dateTime is null for the zero instant.
func dateTime(name string, value cell.Instant) metric {
	return metric{name: name, datatype: typeDateTime, bits: uint64(value), null: value <= 0}
}

// payload is the body of one message.
type payload struct {
	time    cell.Instant
	metrics []metric
	seq     *uint8 // nil in NDEATH
	birth   bool   // only a birth states the units
}

func (p payload) encode() []byte {
	b := appendVarint(nil, payloadTimestamp, uint64(p.time))
	for _, m := range p.metrics {
		b = appendBytes(b, payloadMetric, p.encodeMetric(m))
	}
	if p.seq != nil {
		b = appendVarint(b, payloadSeq, uint64(*p.seq))
	}
	return b
}

// encodeMetric states the type in data too, since some decoders read no value without it.
func (p payload) encodeMetric(m metric) []byte {
	b := appendBytes(nil, metricName, []byte(m.name))
	b = appendVarint(b, metricTimestamp, uint64(p.time))
	b = appendVarint(b, metricDatatype, uint64(m.datatype))
	if p.birth && m.unit != "" {
		unit := appendBytes(appendVarint(nil, propertyType, uint64(typeString)), propertyString, []byte(m.unit))
		b = appendBytes(b, metricProperties, appendBytes(appendBytes(nil, propertySetKey, []byte("engUnit")), propertySetValue, unit))
	}
	switch {
	case m.null:
		return appendVarint(b, metricIsNull, 1)
	case m.datatype == typeString:
		return appendBytes(b, metricString, []byte(m.text))
	case m.datatype == typeBoolean:
		return appendVarint(b, metricBoolean, m.bits)
	case m.datatype == typeDouble:
		return protowire.AppendFixed64(protowire.AppendTag(b, metricDouble, protowire.Fixed64Type), m.bits)
	}
	return appendVarint(b, metricLong, m.bits)
}

func appendVarint(b []byte, number protowire.Number, value uint64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(b, number, protowire.VarintType), value)
}

func appendBytes(b []byte, number protowire.Number, value []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(b, number, protowire.BytesType), value)
}

var errNotPayload = errors.New("it is not a Sparkplug B payload")

// field is one field of a protobuf message: a varint, or bytes. A field of another wire type has only its number.
type field struct {
	number protowire.Number
	varint uint64
	bytes  []byte
}

func eachField(message []byte, visit func(field) error) error {
	for len(message) > 0 {
		number, kind, length := protowire.ConsumeField(message)
		if length < 0 {
			return errNotPayload
		}
		_, _, tag := protowire.ConsumeTag(message)
		f := field{number: number}
		switch kind {
		case protowire.VarintType:
			f.varint, _ = protowire.ConsumeVarint(message[tag:])
		case protowire.BytesType:
			f.bytes, _ = protowire.ConsumeBytes(message[tag:])
		}
		if err := visit(f); err != nil {
			return err
		}
		message = message[length:]
	}
	return nil
}

// command is what an NCMD asks for.
type command struct {
	rebirth bool
	writes  bool // it sets some other metric, which Tandem never carries out
}

func decodeCommand(message []byte) (command, error) {
	var c command
	err := eachField(message, func(f field) error {
		if f.number != payloadMetric {
			return nil
		}
		var isRebirth, value bool
		err := eachField(f.bytes, func(f field) error {
			switch f.number {
			case metricName:
				isRebirth = string(f.bytes) == rebirthMetric
			case metricBoolean:
				value = f.varint != 0
			}
			return nil
		})
		c.rebirth, c.writes = c.rebirth || isRebirth && value, c.writes || !isRebirth
		return err
	})
	if err != nil {
		return command{}, err
	}
	return c, nil
}
