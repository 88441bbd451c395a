package plc

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Type is a tag's data type, by its name in IEC 61131-3.
type Type string

// The types that a tag can have.
const (
	Bool   Type = "BOOL"
	Int    Type = "INT"
	Uint   Type = "UINT"
	Dint   Type = "DINT"
	Udint  Type = "UDINT"
	Real   Type = "REAL"
	String Type = "STRING"
)

// ranges has the least and the greatest value of each type but STRING.
var ranges = map[Type][2]float64{
	Bool: {0, 1}, Int: {math.MinInt16, math.MaxInt16}, Uint: {0, math.MaxUint16},
	Dint: {math.MinInt32, math.MaxInt32}, Udint: {0, math.MaxUint32}, Real: {-math.MaxFloat32, math.MaxFloat32},
}

// Value is what a tag holds: Text for a STRING, and Number for any other type. A BOOL is 0 or 1.
type Value struct {
	Number float64
	Text   string
}

// Values holds the values of tags, by name. A tag that is absent counts as zero or empty.
type Values map[string]Value

// Whole is the value of a tag of an unsigned type.
func (v Values) Whole(name string) uint32 { return uint32(v[name].Number) }

// SetWhole sets a tag of an unsigned type.
func (v Values) SetWhole(name string, n uint32) { v[name] = Value{Number: float64(n)} }

// SetBool sets a tag of the type BOOL.
func (v Values) SetBool(name string, on bool) {
	if v[name] = (Value{}); on {
		v.SetWhole(name, 1)
	}
}

// Format writes a value of the tag as a PLC programmer would.
func (t Tag) Format(v Value) string {
	switch {
	case t.Type == String:
		return strconv.Quote(v.Text)
	case t.Type == Real:
		return strconv.FormatFloat(v.Number, 'g', -1, 32)
	case t.Name == Signature:
		return fmt.Sprintf("16#%08X", uint32(v.Number))
	}
	return strconv.FormatFloat(v.Number, 'f', -1, 64)
}

// parse reads a value for the tag from text, and refuses one that the tag could not hold.
func (t Tag) parse(text string) (Value, error) {
	if t.Type == String {
		return Value{Text: text}, t.checkText(text)
	}
	word := strings.ToLower(strings.TrimSpace(text))
	if truth, is := map[string]float64{"false": 0, "true": 1}[word]; is && t.Type == Bool {
		return Value{Number: truth}, nil
	}
	n, err := strconv.ParseFloat(word, 64)
	limits := ranges[t.Type]
	switch fits := err == nil && n >= limits[0] && n <= limits[1]; {
	case fits && t.Type == Real:
		return Value{Number: float64(float32(n))}, nil
	case fits && n == math.Trunc(n):
		return Value{Number: n}, nil
	case t.Type == Bool:
		return Value{}, fmt.Errorf("%.40q is not true or false, which the PLC's tag %s takes", text, t.Name)
	case t.Type == Real:
		return Value{}, fmt.Errorf("%.40q is not a number that fits the PLC's tag %s, a REAL", text, t.Name)
	}
	article := "a"
	if t.Type == Int {
		article = "an"
	}
	return Value{}, fmt.Errorf("%.40q does not fit the PLC's tag %s: %s %s is a whole number from %.0f to %.0f", text, t.Name, article, t.Type, limits[0], limits[1])
}

func (t Tag) checkText(text string) error {
	if len(text) > t.Length {
		return fmt.Errorf("%d bytes are more than the %d that fit the PLC's tag %s", len(text), t.Length, t.Name)
	}
	if strings.ContainsRune(text, 0) {
		return errors.New("holds a zero byte, which would end the text in the PLC")
	}
	return nil
}
