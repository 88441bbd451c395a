package plc

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

const (
	maxFields = 32
	// maxFieldText is the longest STRING that common PLCs can declare.
	maxFieldText = 254
)

// Field is a member of a job's data that goes to a tag.
type Field struct {
	Path    string // the member's name, with dots between the levels
	Tag     Tag
	Default Value // for a job that lacks the member
}

var fieldSyntax = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^([^:]*[^:\s])\s*:\s*([A-Za-z]+)\s*(?:[\[(](\d+)[\])])?\s*(?::?=\s*(.*))?$`)
})

// ParseFields reads declarations such as "program: UINT", "tool.name: STRING[16]" and "speed: REAL = 1.5".
func ParseFields(declarations []string) ([]Field, error) {
	if len(declarations) > maxFields {
		return nil, fmt.Errorf("has %d fields, and the limit is %d", len(declarations), maxFields)
	}
	var fields []Field
	for _, declaration := range declarations {
		field, err := parseField(declaration)
		if err != nil {
			return nil, fmt.Errorf("%q: %w", declaration, err)
		}
		for _, other := range fields {
			if strings.EqualFold(other.Tag.Name, field.Tag.Name) { // a PLC's names ignore case
				return nil, fmt.Errorf("%q and %q would both go to the tag %s", other.Path, field.Path, field.Tag.Name)
			}
		}
		fields = append(fields, field)
	}
	return fields, nil
}

func parseField(declaration string) (field Field, err error) {
	parts := fieldSyntax().FindStringSubmatch(declaration)
	if parts == nil {
		return field, errors.New(`write a name and a type, as in "program: UINT"`)
	}
	path, length, preset := parts[1], parts[3], parts[4]
	tag := Tag{Name: tagName(path), Type: Type(strings.ToUpper(parts[2])), Meaning: "The job's data." + path}
	tag.Length, _ = strconv.Atoi(length)
	switch _, isNumber := ranges[tag.Type]; {
	case !isNumber && tag.Type != String:
		return field, fmt.Errorf("%s is not one of BOOL, INT, UINT, DINT, UDINT, REAL and STRING[n]", parts[2])
	case isNumber && length != "":
		return field, errors.New("only a STRING has a length")
	case !isNumber && (tag.Length < 1 || tag.Length > maxFieldText):
		return field, fmt.Errorf("a STRING needs a length from 1 to %d bytes, as in STRING[16]", maxFieldText)
	}
	if field = (Field{Path: path, Tag: tag}); preset != "" {
		field.Default, err = tag.parse(strings.Trim(preset, `'"`))
	}
	return field, err
}

// tagName makes a name that IEC 61131-3 allows: ASCII letters and digits, with single underscores between them.
func tagName(path string) string {
	words := strings.FieldsFunc(path, func(r rune) bool { return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') })
	return strings.Join(append([]string{"Data"}, words...), "_")
}

// valueIn finds the field in a job's data, which is JSON.
func (f Field) valueIn(data []byte) (Value, error) {
	member := find(data, f.Path)
	if len(member) == 0 || string(member) == "null" {
		return f.Default, nil
	}
	text := string(member)
	switch member[0] {
	case '{', '[':
		return Value{}, fmt.Errorf("is a list or an object, and the PLC's tag %s takes one %s", f.Tag.Name, f.Tag.Type)
	case '"':
		if err := json.Unmarshal(member, &text); err != nil {
			return Value{}, err
		}
	}
	if text == "" && f.Tag.Type != String { // an empty cell of a spreadsheet
		return f.Default, nil
	}
	return f.Tag.parse(text)
}

// find returns the member of an object at a path, or nil. A member whose own name has dots goes before a nested one.
func find(object []byte, path string) json.RawMessage {
	var members map[string]json.RawMessage
	if json.Unmarshal(object, &members) != nil {
		return nil
	}
	first, rest, nested := strings.Cut(path, ".")
	if member, found := members[path]; found || !nested {
		return member
	}
	return find(members[first], rest)
}
