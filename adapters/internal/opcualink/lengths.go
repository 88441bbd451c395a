package opcualink

import (
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"
)

const (
	// mostDecodedBytes limits the memory that a message takes once it is decoded, apart from its texts.
	mostDecodedBytes = 8 << 20
	// partsBytes is counted for the parts that a value of a built-in type points to.
	partsBytes = 128
	// deepest limits how far values lie within each other, and the dimensions of an array.
	deepest = 100
	// nullLength is the length of an array or a text that is absent.
	nullLength = math.MaxUint32
)

// variantTypes lists the types of a variant's values, by their numbers in OPC UA from 1 on.
var variantTypes = [...]reflect.Type{
	reflect.TypeFor[bool](), reflect.TypeFor[int8](), reflect.TypeFor[uint8](), reflect.TypeFor[int16](), reflect.TypeFor[uint16](),
	reflect.TypeFor[int32](), reflect.TypeFor[uint32](), reflect.TypeFor[int64](), reflect.TypeFor[uint64](), reflect.TypeFor[float32](),
	reflect.TypeFor[float64](), reflect.TypeFor[string](), reflect.TypeFor[time.Time](), reflect.TypeFor[*ua.GUID](), reflect.TypeFor[[]byte](),
	reflect.TypeFor[ua.XMLElement](), reflect.TypeFor[*ua.NodeID](), reflect.TypeFor[*ua.ExpandedNodeID](), reflect.TypeFor[ua.StatusCode](),
	reflect.TypeFor[*ua.QualifiedName](), reflect.TypeFor[*ua.LocalizedText](), reflect.TypeFor[*ua.ExtensionObject](), reflect.TypeFor[*ua.DataValue](),
	reflect.TypeFor[*ua.Variant](), reflect.TypeFor[*ua.DiagnosticInfo](),
}

// lengthCheck walks through a message as the library's decoder will, and keeps nothing. The decoder allocates
// by the lengths that it reads, before it looks whether the message holds that much.
type lengthCheck struct {
	rest    []byte
	decoded int // the bytes that the decoder will have allocated by here
	depth   int
	err     error
}

// checkMessage refuses a message that does not hold all that it claims, or that would take too much memory.
func checkMessage(message []byte) error {
	c := lengthCheck{rest: message}
	c.service()
	return c.err
}

func (c *lengthCheck) service() {
	kind := c.flat(new(ua.ExpandedNodeID))
	// Given only the id, the library fails, but returns an empty value of the type.
	if _, empty, _ := ua.DecodeService(kind); empty == nil {
		c.fail(errUndecodable)
	} else {
		c.value(reflect.TypeOf(empty))
	}
}

func (c *lengthCheck) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// take passes over some bytes, and returns them. It is nil after an error.
func (c *lengthCheck) take(count uint32) (taken []byte) {
	if int64(count) > int64(len(c.rest)) {
		c.fail(errUndecodable)
	}
	if c.err == nil {
		taken, c.rest = c.rest[:count], c.rest[count:]
	}
	return taken
}

func (c *lengthCheck) mask() byte {
	if taken := c.take(1); taken != nil {
		return taken[0]
	}
	return 0
}

// length reads the length of an array or a text. It is zero for an absent one.
func (c *lengthCheck) length() uint32 {
	if taken := c.take(4); taken != nil && binary.LittleEndian.Uint32(taken) != nullLength {
		return binary.LittleEndian.Uint32(taken)
	}
	return 0
}

// flat passes over a value that holds no array and no other of its kind, so that the library can safely read it.
func (c *lengthCheck) flat(value ua.BinaryDecoder) []byte {
	size, err := value.Decode(c.rest)
	if err != nil {
		c.fail(errUndecodable)
	}
	return c.take(uint32(size))
}

func (c *lengthCheck) count(bytes int) {
	if c.decoded += bytes; c.decoded > mostDecodedBytes {
		c.fail(errTooLarge)
	}
}

func (c *lengthCheck) value(t reflect.Type) {
	c.depth++
	defer func() { c.depth-- }()
	if c.count(int(t.Size())); c.depth > deepest {
		c.fail(errTooLarge)
	}
	switch kind := t.Kind(); {
	case c.err != nil:
	case t == reflect.TypeFor[time.Time]():
		c.take(8)
	case kind == reflect.Pointer && t.Implements(reflect.TypeFor[ua.BinaryDecoder]()):
		c.count(int(t.Elem().Size()) + partsBytes)
		c.builtIn(reflect.New(t.Elem()).Interface().(ua.BinaryDecoder))
	case kind == reflect.Pointer:
		c.value(t.Elem())
	case kind == reflect.Struct:
		for i := range t.NumField() {
			c.value(t.Field(i).Type)
		}
	case kind == reflect.String, kind == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		c.take(c.length())
	case kind == reflect.Slice:
		c.values(t.Elem(), c.length())
	case kind <= reflect.Float64:
		c.take(uint32(t.Size()))
	default:
		c.fail(errUndecodable)
	}
}

func (c *lengthCheck) values(t reflect.Type, count uint32) {
	for ; count > 0 && c.err == nil; count-- {
		c.value(t)
	}
}

// builtIn passes over a value of a type that has an encoding of its own.
func (c *lengthCheck) builtIn(empty ua.BinaryDecoder) {
	switch empty.(type) {
	case *ua.Variant:
		c.variant()
	case *ua.ExtensionObject:
		c.extensionObject()
	case *ua.DataValue:
		mask := c.mask()
		c.valueIf(mask&ua.DataValueValue, reflect.TypeFor[*ua.Variant]())
		c.valueIf(mask&ua.DataValueStatusCode, reflect.TypeFor[uint32]())
		c.valueIf(mask&ua.DataValueSourceTimestamp, reflect.TypeFor[time.Time]())
		c.valueIf(mask&ua.DataValueSourcePicoseconds, reflect.TypeFor[uint16]())
		c.valueIf(mask&ua.DataValueServerTimestamp, reflect.TypeFor[time.Time]())
		c.valueIf(mask&ua.DataValueServerPicoseconds, reflect.TypeFor[uint16]())
	case *ua.DiagnosticInfo:
		mask := c.mask()
		for _, number := range [...]byte{ua.DiagnosticInfoSymbolicID, ua.DiagnosticInfoNamespaceURI, ua.DiagnosticInfoLocale, ua.DiagnosticInfoLocalizedText} {
			c.valueIf(mask&number, reflect.TypeFor[int32]())
		}
		c.valueIf(mask&ua.DiagnosticInfoAdditionalInfo, reflect.TypeFor[string]())
		c.valueIf(mask&ua.DiagnosticInfoInnerStatusCode, reflect.TypeFor[uint32]())
		c.valueIf(mask&ua.DiagnosticInfoInnerDiagnosticInfo, reflect.TypeFor[*ua.DiagnosticInfo]())
	case *ua.NodeID, *ua.ExpandedNodeID, *ua.GUID, *ua.LocalizedText:
		c.flat(empty)
	default:
		c.fail(errUndecodable)
	}
}

func (c *lengthCheck) valueIf(bit byte, t reflect.Type) {
	if bit != 0 {
		c.value(t)
	}
}

func (c *lengthCheck) variant() {
	mask := c.mask()
	switch number := int(mask &^ (ua.VariantArrayValues | ua.VariantArrayDimensions)); {
	case number == 0:
	case number > len(variantTypes):
		c.fail(errUndecodable)
	case mask&ua.VariantArrayValues == 0:
		c.value(variantTypes[number-1])
	default:
		count := c.length()
		if c.values(variantTypes[number-1], count); mask&ua.VariantArrayDimensions != 0 {
			c.dimensions(count)
		}
	}
}

// dimensions passes over the sizes of an array's dimensions, whose product must be the number of its values.
func (c *lengthCheck) dimensions(values uint32) {
	count, product := c.length(), uint64(1)
	if count > deepest {
		c.fail(errTooLarge)
	}
	for i := uint32(0); i < count && c.err == nil; i++ {
		if product *= uint64(c.length()); product > uint64(values) {
			c.fail(errUndecodable)
		} else if i < count-1 {
			c.count(int(product) * partsBytes) // the decoder makes a slice for each row
		}
	}
}

func (c *lengthCheck) extensionObject() {
	kind, encoding := c.flat(new(ua.ExpandedNodeID)), c.mask()
	if encoding == ua.ExtensionObjectEmpty {
		return
	}
	body := c.take(c.length())
	if len(body) == 0 || encoding == ua.ExtensionObjectXML {
		return
	}
	// Given a body of one byte, the library makes a value of the type, unless it does not know that and will skip the body.
	var empty ua.ExtensionObject
	if _, _ = empty.Decode(slices.Concat(kind, []byte{ua.ExtensionObjectBinary, 1, 0, 0, 0, 0})); empty.Value != nil {
		after := c.rest
		c.rest = body
		c.value(reflect.TypeOf(empty.Value))
		c.rest = after
	}
}
