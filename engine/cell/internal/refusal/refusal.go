// Package refusal says why the cell does not carry out a request or a report.
package refusal

import (
	"errors"
	"fmt"

	"example.com/tandem/engine/internal/model"
)

// Error is a refusal. Functions return it as a pointer of this type, which is nil on success.
type Error struct{ Code, Field, Message string }

// The codes.
const (
	CodeInvalid     = "invalid"
	CodeConflict    = "conflict"
	CodeNotFound    = "not_found"
	CodeTooLate     = "too_late"
	CodeUnplannable = "unplannable"
	CodeLimit       = "limit"
	CodeUnconfirmed = "unconfirmed"
)

// New makes a refusal with a formatted message.
func New(code, field, format string, args ...any) *Error {
	return &Error{code, field, fmt.Sprintf(format, args...)}
}

// Invalid refuses input that the engine has found wrong, and keeps the field that it names.
func Invalid(err error) *Error {
	refused := &Error{Code: CodeInvalid, Message: err.Error()}
	if input, ok := errors.AsType[*model.InputError](err); ok {
		refused.Field = input.Field
	}
	return refused
}

// Unknown refuses an id that no job or window has.
func Unknown(kind, id string) *Error { return New(CodeNotFound, "id", "there is no %s %q", kind, id) }

// OfWindow refuses one field of a window.
func OfWindow(id, field, cause string) *Error {
	return New(CodeInvalid, field, "window %q: %s: %s", id, field, cause)
}

// CheckMachine refuses a number that is no machine's.
func CheckMachine(number int) *Error {
	if number != 1 && number != 2 {
		return New(CodeInvalid, "machine", "machine: %d is not 1 or 2", number)
	}
	return nil
}
