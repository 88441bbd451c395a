package model

import "fmt"

// InputError says what is wrong with a problem or with the options. See engine.InputError.
type InputError struct {
	List  string
	Index int
	ID    string
	Field string
	Cause string
}

func (e *InputError) Error() string {
	if e.List == "" {
		return e.Field + ": " + e.Cause
	}
	item := e.List[:len(e.List)-1]
	if e.ID == "" {
		return fmt.Sprintf("%s %d: %s: %s", item, e.Index+1, e.Field, e.Cause)
	}
	return fmt.Sprintf("%s %q: %s: %s", item, e.ID, e.Field, e.Cause)
}

// Refuse makes an InputError for a field, with one value in its cause.
func Refuse[T string | int | float64 | Transfer | WindowKind](field, format string, value T) *InputError {
	return &InputError{Field: field, Cause: fmt.Sprintf(format, value)}
}

// In names the item of a list that the error belongs to. An id that is too long is left out.
func (e *InputError) In(list string, index int, id string) *InputError {
	e.List, e.Index = list, index
	if len(id) <= MaxIDBytes {
		e.ID = id
	}
	return e
}
