// Package diag owns positions, positioned errors and spelling suggestions,
// which every parser shares.
package diag

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Pos is a place in a file. Line and Column count from 1, and Column counts characters.
type Pos struct {
	File         string
	Line, Column int
	Source       string // the line itself, for the caret
}

func (p Pos) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Column == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// PosAt finds a byte offset in the text of a file.
func PosAt(file, text string, offset int) Pos {
	offset = max(0, min(offset, len(text)))
	start := strings.LastIndexByte(text[:offset], '\n') + 1
	line, _, _ := strings.Cut(text[start:], "\n")
	return Pos{
		File:   file,
		Line:   strings.Count(text[:start], "\n") + 1,
		Column: utf8.RuneCountInString(text[start:offset]) + 1,
		Source: strings.TrimSuffix(line, "\r"),
	}
}

// Text is a string that knows where it was written, such as a YAML block or a Python literal.
type Text struct {
	Value  string
	Locate func(offset int) Pos // nil where the text has no place
}

// NewText returns a text that is the whole of a file or an argument.
func NewText(file, text string) Text {
	return Text{text, func(offset int) Pos { return PosAt(file, text, offset) }}
}

// Pos finds a byte offset of Value.
func (t Text) Pos(offset int) Pos {
	if t.Locate == nil {
		return Pos{}
	}
	return t.Locate(offset)
}

// Place turns an error about the text into a diagnostic. A Fault gives the offset.
func (t Text) Place(err error) *Diagnostic {
	if d, ok := errors.AsType[*Diagnostic](err); ok {
		return d
	}
	d := &Diagnostic{Pos: t.Pos(0), Message: err.Error(), Err: err}
	if f, ok := errors.AsType[*Fault](err); ok {
		d.Pos = t.Pos(f.Offset)
	}
	return d
}

// Diagnostic is an error or a warning at a position.
type Diagnostic struct {
	Pos     Pos
	Message string
	Warning bool
	Err     error // the cause, if errors.Is should find one
}

// Error is the one-line form, file:line:column: message.
func (d *Diagnostic) Error() string {
	message := d.Message
	if d.Warning {
		message = "warning: " + message
	}
	if place := d.Pos.String(); place != "" {
		return place + ": " + message
	}
	return message
}

func (d *Diagnostic) Unwrap() error { return d.Err }

// excerptReach is how many characters of a long line are shown on each side of the caret.
const excerptReach = 70

// Detail is Error followed by the source line and a caret.
func (d *Diagnostic) Detail() string {
	if d.Pos.Source == "" || d.Pos.Column == 0 {
		return d.Error()
	}
	line := []rune(d.Pos.Source)
	at := min(d.Pos.Column-1, len(line))
	from, to := max(0, at-excerptReach), min(len(line), at+excerptReach)
	shown := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, string(line[from:to]))
	return fmt.Sprintf("%s\n    %s\n    %s^", d.Error(), shown, strings.Repeat(" ", at-from))
}

// List gathers the diagnostics of one run.
type List []*Diagnostic

// Errorf adds an error.
func (l *List) Errorf(pos Pos, format string, args ...any) {
	*l = append(*l, &Diagnostic{Pos: pos, Message: fmt.Sprintf(format, args...)})
}

// Warnf adds a warning.
func (l *List) Warnf(pos Pos, format string, args ...any) {
	*l = append(*l, &Diagnostic{Pos: pos, Message: fmt.Sprintf(format, args...), Warning: true})
}

// Sort orders the list by position.
func (l List) Sort() {
	slices.SortStableFunc(l, func(a, b *Diagnostic) int {
		return cmp.Or(cmp.Compare(a.Pos.File, b.Pos.File), a.Pos.Line-b.Pos.Line, a.Pos.Column-b.Pos.Column)
	})
}

// Err returns the list if it holds an error, and nil if it holds only warnings.
func (l List) Err() error {
	if slices.ContainsFunc(l, func(d *Diagnostic) bool { return !d.Warning }) {
		return l
	}
	return nil
}

func (l List) Error() string {
	lines := make([]string, len(l))
	for i, d := range l {
		lines[i] = d.Error()
	}
	return strings.Join(lines, "\n")
}
