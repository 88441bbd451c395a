package codec

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var errNotUTF8 = errors.New("holds text that is not UTF-8")

// reader turns parsed values into jobs, windows and their fields. It keeps its first error, and its results are meaningless after that.
type reader struct {
	Decoder
	err   *cell.Error
	owner owner

	file  []byte       // a JSON file's text, in which errors name their line
	zero  cell.Instant // a file's time zero; a message has none
	order values.Order
	live  bool // the file is for a running cell, so a large number is a Unix time
	dated bool // a date has been read

	dueTime     string // the time of day of a due date that has none
	dueDayNoted bool
	guessed     []string
}

// owner is the job or window that is being read, which an error names.
type owner struct {
	noun   string
	number int // in its list, from 1
	object value
	line   int    // of a CSV row
	id     string // of a CSV row
}

// field is a named value. A CSV cell is text with the unit of its column.
type field struct {
	name string
	value
	unit engine.Time
}

func (r *reader) fail(f field, format string, args ...any) {
	r.failAs(cell.CodeInvalid, f, format, args...)
}

func (r *reader) failAs(code cell.ErrorCode, f field, format string, args ...any) {
	if r.err != nil {
		return
	}
	var parts []string
	if line := r.lineOf(f.value); line > 0 {
		parts = append(parts, "line "+strconv.Itoa(line))
	}
	parts = append(parts, r.owner.String(), clip(f.name), fmt.Sprintf(format, args...))
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	r.err = &cell.Error{Code: code, Field: clip(f.name), Message: strings.ToValidUTF8(strings.Join(parts, ": "), "?")}
}

func (r *reader) lineOf(v value) int {
	if v.raw == nil {
		v = r.owner.object
	}
	if at := r.offsetOf(v); r.owner.line == 0 && at >= 0 {
		return lineAt(r.file, at)
	}
	return r.owner.line
}

// offsetOf is where a value begins in a JSON file. It is -1 for any other, such as one from an option.
func (r *reader) offsetOf(v value) int {
	at := cap(r.file) - cap(v.raw)
	if len(v.raw) == 0 || at < 0 || at >= len(r.file) || &r.file[at] != &v.raw[0] {
		return -1
	}
	return at
}

func (o owner) String() string {
	if o.noun == "" {
		return ""
	}
	if id, _ := o.object.member("id"); id.kind() == kindText || id.kind() == kindNumber {
		o.id = id.text()
	}
	if o.id != "" {
		return fmt.Sprintf("%s %q", o.noun, clip(o.id))
	}
	if o.number > 0 {
		return fmt.Sprintf("%s %d", o.noun, o.number)
	}
	return o.noun
}

// record is an object whose keys are all known, each given once.
type record struct {
	names  []string
	values [24]value
	prefix string
}

func (r *reader) record(f field, names []string) (rec record) {
	rec.names = names
	if f.name != "" {
		rec.prefix = f.name + "."
	}
	if k := f.kind(); k != kindObject {
		r.fail(f, "must be an object, not %v", k)
		return rec
	}
	for key, member := range f.members() {
		switch i := slices.Index(names, fold(key)); {
		case i < 0:
			r.fail(field{name: rec.prefix + key, value: member}, "is not a known field; %s", Hint(key, names))
			return rec
		case rec.values[i].raw != nil:
			r.fail(field{name: rec.prefix + names[i], value: member}, "is given twice")
			return rec
		default:
			rec.values[i] = member
		}
	}
	return rec
}

func (rec *record) get(name string) field {
	return field{name: rec.prefix + name, value: rec.values[slices.Index(rec.names, name)]}
}

// absent reports whether a field is missing, null, or an empty text, list or object.
func (f field) absent() bool {
	k := f.kind()
	if k == kindList || k == kindObject {
		for range f.items() {
			return false
		}
		return true
	}
	return k == kindNull || k == kindText && len(f.raw) < 64 && strings.Trim(f.text(), blanks+"\x00") == ""
}

func (r *reader) need(f field) field {
	if f.absent() {
		r.fail(f, "is missing")
	}
	return f
}

// scalar is the text of a number or a string, and empty if the field is absent.
func (r *reader) scalar(f field, wanted string) string {
	switch k := f.kind(); k {
	case kindNull:
	case kindNumber, kindText:
		text := strings.TrimSpace(strings.TrimRight(f.text(), "\x00"))
		if !utf8.ValidString(text) {
			r.fail(f, "%v", errNotUTF8)
		}
		return text
	default:
		if !f.absent() {
			r.fail(f, "must be %s, not %v", wanted, k)
		}
	}
	return ""
}

func (r *reader) check(f field, err error) {
	if err != nil {
		r.fail(f, "%v", err)
	}
}

func (r *reader) id(f field) string {
	id := r.scalar(f, "text or a whole number")
	if whole, fraction, ok := strings.Cut(id, "."); ok && f.kind() == kindNumber && strings.Trim(fraction, "0") == "" {
		id = whole
	}
	if len(id) > engine.MaxIDBytes {
		r.fail(f, "is longer than the limit of %d bytes", engine.MaxIDBytes)
	}
	return id
}

func (r *reader) duration(f field) engine.Time {
	text := r.scalar(f, "a duration")
	if text == "" {
		return 0
	}
	length, err := values.Duration(text, f.unit)
	r.check(f, err)
	return length
}

// instant reads a point in time. It is zero if the field is absent.
func (r *reader) instant(f field) cell.Instant {
	text := r.scalar(f, "a time")
	if text == "" {
		return 0
	}
	number, isNumber := parseNumber(text)
	if isNumber && (r.zero == 0 || r.live && number >= values.EarliestUnix) {
		if bits := f.shortFloatBits(); bits > 0 && number != 0 {
			r.fail(f, "%s is a %d-bit float, which cannot hold a Unix time to the second; send an integer, a 64-bit float or text", clip(text), bits)
		}
		at, err := values.Unix(number)
		r.check(f, err)
		return at
	}
	if r.zero != 0 && (isNumber || !strings.Contains(text, ":") || strings.Count(text, ":") == 2) {
		if offset, err := values.Milliseconds(fold(text), f.unit); err == nil {
			if math.Abs(offset) > values.MaxMilliseconds {
				r.fail(f, "%s is too far away", clip(text))
			}
			return r.zero.Add(engine.Time(math.Round(offset)))
		}
	}
	return r.date(f, text)
}

func (r *reader) date(f field, text string) cell.Instant {
	at, err := values.Date(text, cmp.Or(r.Zone, time.UTC), r.order)
	r.check(f, err)
	r.dated = true
	return at
}

func (r *reader) number(f field) *float64 {
	text := r.scalar(f, "a number")
	if text == "" {
		return nil
	}
	number, ok := parseNumber(text)
	if !ok {
		r.fail(f, "%q is not a number", clip(text))
	}
	return &number
}

// count reads a whole number up to a limit. It is zero if the field is absent.
func (r *reader) count(f field, most uint64) uint64 {
	number := r.number(f)
	if number == nil {
		return 0
	}
	if *number < 0 || *number > float64(most) || *number != math.Trunc(*number) {
		r.fail(f, "%s is not a whole number from 0 to %d", clip(f.text()), most)
		return 0
	}
	return uint64(*number)
}

func (r *reader) flag(f field) *bool {
	if f.absent() {
		return nil
	}
	set, err := strconv.ParseBool(f.text())
	if err != nil {
		r.fail(f, "must be true or false")
	}
	return &set
}

// choice reads one of the given words. It is empty if the field is absent.
func choice[T ~string](r *reader, f field, choices ...T) T {
	text := strings.NewReplacer("_", "-", " ", "-").Replace(fold(r.scalar(f, "text")))
	if text != "" && !slices.Contains(choices, T(text)) {
		names := make([]string, len(choices))
		for i, c := range choices {
			names[i] = string(c)
		}
		r.fail(f, "%q is not known; %s", clip(f.text()), Hint(text, names))
	}
	return T(text)
}

func (r *reader) data(f field) cell.Data {
	switch k := f.kind(); {
	case f.absent():
	case k != kindObject:
		r.fail(f, "must be an object, not %v", k)
	case len(f.raw) > MaxData:
		r.failAs(cell.CodeLimit, f, "%d bytes are more than the limit of %d", len(f.raw), MaxData)
	default:
		sum, err := digest(f.value)
		r.check(f, err)
		if r.MaxDataCBOR > 0 && err == nil {
			if size := len(CBOR.Data(f.raw)); size > r.MaxDataCBOR {
				r.failAs(cell.CodeLimit, f, "%d bytes as CBOR are more than the %d that fit %s", size, r.MaxDataCBOR, cmp.Or(r.DataCarrier, "a serial frame"))
			}
		}
		return cell.Data{Raw: bytes.Clone(f.raw), Digest: sum}
	}
	return cell.Data{}
}

// list calls visit with each item of an optional list. An error names the item that was being read.
func (r *reader) list(f field, noun string, most int, visit func(field)) {
	if f.absent() {
		return
	}
	if k := f.kind(); k != kindList {
		r.fail(f, "must be a list, not %v", k)
		return
	}
	outer, number := r.owner, 0
	for item := range f.items() {
		if number++; number > most {
			r.failAs(cell.CodeLimit, f, "more than the limit of %d", most)
		}
		if r.err != nil {
			return
		}
		if noun == "" {
			visit(field{name: f.name, value: item})
			continue
		}
		r.owner = owner{noun: noun, number: number, object: item}
		visit(field{value: item})
		r.owner = outer
	}
}
