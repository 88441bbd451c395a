// Package opcua converts the values of a PLC's tags to OPC UA's types and back, for the link and for the simulator.
package opcua

import (
	"strings"
	"unsafe"

	"github.com/gopcua/opcua/ua"

	"example.com/tandem/adapters/internal/plc"
)

// TypeOf is the OPC UA type of a tag, as PLCopen maps them.
func TypeOf(t plc.Type) ua.TypeID { return Variant(t, plc.Value{}).Type() }

// TypeName is a type's name in the OPC UA specification.
func TypeName(t ua.TypeID) string {
	return strings.Replace(strings.TrimPrefix(t.String(), "TypeID"), "Uint", "UInt", 1)
}

// Variant gives a value exactly the type of its tag, since a server converts none.
func Variant(t plc.Type, v plc.Value) *ua.Variant {
	switch t {
	case plc.Bool:
		return ua.MustVariant(v.Number != 0)
	case plc.Int:
		return ua.MustVariant(int16(v.Number))
	case plc.Uint:
		return ua.MustVariant(uint16(v.Number))
	case plc.Dint:
		return ua.MustVariant(int32(v.Number))
	case plc.Udint:
		return ua.MustVariant(uint32(v.Number))
	case plc.Real:
		return ua.MustVariant(float32(v.Number))
	}
	if v.Text == "" {
		return emptyString()
	}
	return ua.MustVariant(v.Text)
}

// emptyString is a String of no bytes, for sending only. The library would send "" as a null String, which no PLC's
// STRING can hold, and offers no other way. So this is the length 0, with the type in the variant's first field changed.
func emptyString() *ua.Variant {
	v := ua.MustVariant(uint32(0))
	*(*byte)(unsafe.Pointer(v)) = byte(ua.TypeIDString)
	return v
}

// ValueOf reads a variant. It fits only if it is a single value of exactly the tag's type.
func ValueOf(t plc.Type, v *ua.Variant) (value plc.Value, fits bool) {
	if v == nil || v.Type() != TypeOf(t) || v.Has(ua.VariantArrayValues) {
		return value, false
	}
	switch t {
	case plc.Bool:
		if v.Bool() {
			value.Number = 1
		}
	case plc.Int, plc.Dint:
		value.Number = float64(v.Int())
	case plc.Uint, plc.Udint:
		value.Number = float64(v.Uint())
	case plc.Real:
		value.Number = v.Float()
	case plc.String:
		value.Text = v.String()
	}
	return value, true
}
