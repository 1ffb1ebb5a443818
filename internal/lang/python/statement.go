package python

import "github.com/djgen/djgen/internal/base/diag"

// Stmt is a statement: a pointer to one of the types in this file.
// Statements that bind no name and call nothing, such as pass and raise, are not kept.
type Stmt interface {
	Pos() int
	End() int
}

type (
	// Import binds one name. A statement that imports several gives several.
	Import struct {
		Span
		Dots   int    // before Module, in a relative import
		Module string // dotted, and empty in from . import x
		Name   string // what from takes out of Module, which may be *; empty in a plain import
		As     string
	}
	// Assign is a = b = Value. An augmented assignment x += y is given as x = x + y.
	Assign struct {
		Span
		Targets []Node
		Value   Node
	}
	// Eval is an expression that stands alone.
	Eval struct {
		Span
		X Node
	}
	// Return is a return statement that has a value.
	Return Eval
	// Yield is a yield statement that has a value. For yield from, X is a *Starred.
	Yield Eval
	// Class is a class definition.
	Class struct {
		Span
		Name       *Name
		Decorators []Node
		Bases      []Node
		Body       []Stmt
	}
	// Func is a function definition.
	Func struct {
		Span
		Name       *Name
		Decorators []Node
		Body       []Stmt
	}
	// Block is one clause of any other compound statement, such as if, else, try or for.
	Block struct {
		Span
		Keyword string
		Test    Node // of an if or an elif
		Target  Node // of a for
		Body    []Stmt
	}
	// Invalid is a statement that is not Python 3.
	Invalid struct {
		Span
		Fault *diag.Fault
		Name  string // the name that it begins with, and may assign to
		// Runaway is set where a quote or a bracket was never closed, so that later lines may have been lost.
		Runaway bool
	}
)
