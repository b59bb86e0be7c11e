// Package refuse holds the errors with which a station's parts turn a request down.
// Their text is fit to show.
package refuse

import (
	"errors"
	"fmt"
)

// The kinds of refusal, for [errors.Is].
var (
	ErrInvalid  = errors.New("invalid")
	ErrNotFound = errors.New("not found")
	ErrConflict = errors.New("not possible now")
)

type refusal struct {
	error
	kind error
}

func (r refusal) Is(target error) bool { return target == r.kind }
func (r refusal) Unwrap() error        { return r.error }

// Invalid refuses a request that is wrong in itself.
func Invalid(format string, args ...any) error {
	return refusal{fmt.Errorf(format, args...), ErrInvalid}
}

// NotFound refuses a request for what does not exist.
func NotFound(format string, args ...any) error {
	return refusal{fmt.Errorf(format, args...), ErrNotFound}
}

// Conflict refuses a request that cannot be met in the present state.
func Conflict(format string, args ...any) error {
	return refusal{fmt.Errorf(format, args...), ErrConflict}
}
