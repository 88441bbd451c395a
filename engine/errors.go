package engine

import "example.com/tandem/engine/internal/model"

// InputError says what is wrong with a problem or with the options.
type InputError struct {
	List  string // "jobs", "windows", "products" or "changeovers", if the field belongs to an item of one
	Index int    // that item's position
	ID    string // and its id, if it has one
	Field string // as a file spells it, such as "p1" or "objective.flow_time"
	Cause string
}

func (e *InputError) Error() string { return (*model.InputError)(e).Error() }
