package plc

import (
	"errors"
	"strings"
	"testing"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

func TestAFieldOfDataFitsItsTagOrIsRefused(t *testing.T) {
	for _, c := range []struct{ field, data, want string }{
		{"n: UINT", `{"n": 65535}`, "65535"},
		{"n: UINT", `{"n": 65536}`, `data.n: "65536" does not fit the PLC's tag Data_n: a UINT is a whole number from 0 to 65535`},
		{"n: uint", `{"n": -1}`, "data.n: "},
		{"n: INT", `{"n": -32768}`, "-32768"},
		{"n: INT", `{"n": 32768}`, "data.n: "},
		{"n: DINT", `{"n": 1.5}`, "data.n: "},
		{"n: DINT", `{"n": 2e3}`, "2000"},
		{"n: DINT", `{"n": " 12"}`, "12"},
		{"n: DINT", `{"n": true}`, "data.n: "},
		{"n: DINT", `{"n": [1]}`, "data.n: is a list or an object"},
		{"n: UDINT", `{"n": 4294967295}`, "4294967295"},
		{"n: UDINT", `{"n": 4294967296}`, "data.n: "},
		{"n: REAL", `{"n": 0.1}`, "0.1"},
		{"n: REAL", `{"n": 1e39}`, "data.n: "},
		{"n: REAL", `{"n": "NaN"}`, "data.n: "},
		{"n: BOOL", `{"n": true}`, "1"},
		{"n: BOOL", `{"n": 2}`, `data.n: "2" is not true or false`},
		{"n: STRING[4]", `{"n": "éé"}`, `"éé"`},
		{"n: STRING(4)", `{"n": "ééa"}`, "data.n: 5 bytes are more than the 4"},
		{"n: STRING[4]", `{"n": "a\u0000"}`, "data.n: holds a zero byte"},
		{"n: STRING[4]", `{"n": 12}`, `"12"`},
		{"n: STRING[4] := 'none'", `{}`, `"none"`},
		{"n: UINT = 7", `{"n": null}`, "7"},
		{"n: UINT = 7", `{"n": ""}`, "7"},
		{"n: UINT = 7", ``, "7"},
		{"n: UINT = 7", `{"n": 0}`, "0"},
		{"a.b: UINT", `{"a": {"b": 3}}`, "3"},
		{"a.b: UINT", `{"a.b": 4, "a": {"b": 3}}`, "4"},
	} {
		fields, err := ParseFields([]string{c.field})
		if err != nil {
			t.Fatal(err)
		}
		for _, data := range [][]byte{[]byte(c.data), codec.CBOR.Data([]byte(c.data))} {
			values, err := Map{TextLength: 8, Fields: fields}.Content(cell.Order{Data: data})
			if tag := fields[0].Tag; err == nil && tag.Format(values[tag.Name]) != c.want || err != nil && !strings.HasPrefix(err.Error(), c.want) {
				t.Errorf("%s from %q gives %v, %v, want %s", c.field, data, values[tag.Name], err, c.want)
			}
		}
	}
}

func TestAnOrdersOwnFieldsAreNeverCutShort(t *testing.T) {
	tags := Map{TextLength: 3}
	for field, order := range map[string]cell.Order{"id": {Job: "four"}, "product": {Product: "four"}, "order": {Number: 1 << 32}} {
		_, err := tags.Content(order)
		if refusal, is := errors.AsType[*cell.Error](err); !is || refusal.Field != field {
			t.Errorf("%+v gives %v, want a refusal of %s", order, err, field)
		}
	}
	if values, err := tags.Content(cell.Order{Changeover: true, From: "four"}); err != nil || values[FromProduct].Text != "" {
		t.Errorf("a mounted product that does not fit gives %v, %v, want it unknown", values, err)
	}
}

func TestWrongDeclarationsAreRefused(t *testing.T) {
	for declarations, want := range map[string]string{
		"program":                            "write a name and a type",
		"n: WORD":                            "WORD is not one of",
		"n: STRING":                          "needs a length",
		"n: STRING[255]":                     "needs a length",
		"n: UINT[2]":                         "only a STRING",
		"n: UINT = -1":                       "does not fit",
		"a.b: UINT;A_b: REAL":                "would both go to the tag",
		strings.Repeat("n: INT;", maxFields): "the limit is 32",
	} {
		if _, err := ParseFields(strings.Split(declarations, ";")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", declarations, err, want)
		}
	}
}
