package diag

import (
	"errors"
	"fmt"
)

// The limits of every language that we parse.
const (
	MaxText    = 1 << 20
	MaxNesting = 200
)

// Fault is an error at a byte offset of the text being parsed. A parser
// returns one, and whoever knows where the text came from places it.
type Fault struct {
	Offset int
	Err    error
}

func (f *Fault) Error() string { return f.Err.Error() }
func (f *Fault) Unwrap() error { return f.Err }

// Faultf returns a Fault. The format may use %w.
func Faultf(offset int, format string, args ...any) error {
	return &Fault{offset, fmt.Errorf(format, args...)}
}

// At gives an offset to an error that has none. It returns nil for nil.
func At(offset int, err error) error {
	if _, placed := errors.AsType[*Fault](err); placed || err == nil {
		return err
	}
	return &Fault{offset, err}
}

// Shift moves an error from an inner text to the text that quotes it.
func Shift(err error, outer func(inner int) int) error {
	if err == nil {
		return nil
	}
	if f, ok := errors.AsType[*Fault](err); ok {
		return &Fault{outer(f.Offset), f.Err}
	}
	return &Fault{outer(0), err}
}

// CheckLength refuses text that is longer than MaxText.
func CheckLength(text string) error {
	if len(text) > MaxText {
		return Faultf(0, "the text has %d bytes, over the limit of 1 MiB", len(text))
	}
	return nil
}

// Nesting counts how deep a recursive parser is.
type Nesting int

// Enter goes one level down, and refuses to pass MaxNesting.
func (n *Nesting) Enter(offset int) error {
	if *n++; *n > MaxNesting {
		return Faultf(offset, "the nesting is deeper than the limit of %d", MaxNesting)
	}
	return nil
}

// Leave undoes Enter.
func (n *Nesting) Leave() { *n-- }
