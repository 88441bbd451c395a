package codec

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"example.com/tandem/engine/cell"
)

const blanks = " \t\r\n"

func parseJSON(text []byte) (value, *cell.Error) {
	trimmed := bytes.Trim(text, blanks)
	if len(trimmed) == 0 {
		return value{}, nil
	}
	if !json.Valid(text) {
		return value{}, syntaxError(text)
	}
	if _, depth := jsonExtent(trimmed); depth > maxNesting {
		return value{}, tooDeep()
	}
	return value{raw: trimmed}, nil
}

func tooDeep() *cell.Error {
	return &cell.Error{Code: cell.CodeLimit, Message: fmt.Sprintf("the input is nested deeper than the limit of %d levels", maxNesting)}
}

func syntaxError(text []byte) *cell.Error {
	syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(struct{})))
	if !ok {
		return malformed("not JSON")
	}
	at := max(0, int(syntax.Offset)-1)
	before, rest := bytes.TrimRight(text[:at], blanks), text[at:]
	hint := ""
	switch {
	case bytes.HasPrefix(rest, []byte("NaN")) || bytes.HasPrefix(rest, []byte("Inf")):
		return notFinite(text, at)
	case bytes.HasSuffix(before, []byte(",")) && (rest[0] == '}' || rest[0] == ']'):
		hint = "; remove the comma before it"
	case rest[0] == '\'' || bytes.HasPrefix(rest, []byte("“")):
		hint = `; JSON takes only straight double quotes (")`
	case rest[0] == '/' || rest[0] == '#':
		hint = "; JSON has no comments"
	}
	return malformed("line %d: not JSON: %v%s", lineAt(text, at), syntax, hint)
}

// notFinite names the field of a NaN or Infinity, which Python writes into JSON unasked.
func notFinite(text []byte, at int) *cell.Error {
	quoted := bytes.TrimRight(text[:at], blanks+`:-"`)
	field := clip(string(quoted[bytes.LastIndexByte(quoted, '"')+1:]))
	owner := ""
	if open := bytes.LastIndexByte(text[:at], '{'); open >= 0 {
		if head := append(bytes.Clone(text[open:at]), "0}"...); json.Valid(head) {
			if id, ok := (value{raw: head}).member("id"); ok {
				owner = fmt.Sprintf("%q: ", clip(id.text()))
			}
		}
	}
	return &cell.Error{Code: cell.CodeInvalid, Field: field,
		Message: fmt.Sprintf("line %d: %s%s: NaN and Infinity are not numbers", lineAt(text, at), owner, field)}
}

func jsonKind(first byte) kind {
	switch first {
	case '{':
		return kindObject
	case '[':
		return kindList
	case '"':
		return kindText
	case 't', 'f':
		return kindBool
	case 'n':
		return kindNull
	}
	return kindNumber
}

func jsonText(raw []byte) string {
	if raw[0] != '"' {
		return string(raw)
	}
	if bytes.IndexByte(raw, '\\') < 0 {
		return string(raw[1 : len(raw)-1])
	}
	var text string
	_ = json.Unmarshal(raw, &text) // its syntax has been checked
	return text
}

// jsonExtent measures the value at the start of valid JSON.
func jsonExtent(raw []byte) (length, deepest int) {
	if k := jsonKind(raw[0]); k != kindObject && k != kindList && k != kindText {
		for length < len(raw) && !isSeparator(raw[length]) && raw[length] != '}' && raw[length] != ']' {
			length++
		}
		return length, 0
	}
	for i, depth := 0, 0; ; i++ {
		switch raw[i] {
		case '"':
			for i++; raw[i] != '"'; i++ {
				if raw[i] == '\\' {
					i++
				}
			}
		case '{', '[':
			depth++
			deepest = max(deepest, depth)
		case '}', ']':
			depth--
		}
		if depth == 0 {
			return i + 1, deepest
		}
	}
}

func isSeparator(b byte) bool { return b <= ' ' || b == ',' || b == ':' }

func jsonItems(raw []byte, yield func(value) bool) {
	for rest := raw[1 : len(raw)-1]; len(rest) > 0; {
		if isSeparator(rest[0]) {
			rest = rest[1:]
			continue
		}
		length, _ := jsonExtent(rest)
		if !yield(value{raw: rest[:length]}) {
			return
		}
		rest = rest[length:]
	}
}
