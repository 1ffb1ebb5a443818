// Package python owns the syntax of Python: its tokens, literals and expressions,
// and the outline of a source file. It gives them no meaning and runs nothing.
// Every offset counts bytes of the text that was parsed.
package python

import (
	"math/big"
	"strconv"
	"strings"
)

// Node is an expression: a pointer to one of the types in this file, or a *String or *FString.
type Node interface {
	Pos() int // of the first byte
	End() int // after the last byte
}

// Span is the text that a node covers.
type Span struct{ From, To int }

// Pos is the offset of the first byte.
func (s Span) Pos() int { return s.From }

// End is the offset after the last byte.
func (s Span) End() int { return s.To }

// Op is an operator as written, such as "&", "and" or "not in".
type Op struct {
	Text   string
	Offset int
}

type (
	// Name is an identifier.
	Name struct {
		Span
		ID string
	}
	// Bool is True or False.
	Bool struct {
		Span
		Value bool
	}
	// None is None.
	None struct{ Span }
	// Ellipsis is three dots.
	Ellipsis struct{ Span }
	// Paren is (X).
	Paren struct {
		Span
		X Node
	}
	// List is [a, b].
	List struct {
		Span
		Items []Node
	}
	// Tuple is (a, b), with or without its parentheses.
	Tuple struct {
		Span
		Items []Node
	}
	// Set is {a, b}.
	Set struct {
		Span
		Items []Node
	}
	// Dict is {k: v}.
	Dict struct {
		Span
		Entries []Entry
	}
	// Attribute is X.Name.
	Attribute struct {
		Span
		X    Node
		Name *Name
	}
	// Call is Func(Args, Keywords). Args may hold a *Starred, for both *x and **x.
	Call struct {
		Span
		Func     Node
		Args     []Node
		Keywords []Keyword
	}
	// Index is X[Index].
	Index struct {
		Span
		X, Index Node
	}
	// Starred is *X or **X among arguments or items.
	Starred struct {
		Span
		Op Op
		X  Node
	}
	// Unary is -X, +X, ~X or not X.
	Unary struct {
		Span
		Op Op
		X  Node
	}
	// Binary is a run of arithmetic or bitwise operators of one precedence, such as a + b - c, which
	// applies from the left. Ops[i] stands after Operands[i]. A power always has two operands.
	Binary struct {
		Span
		Operands []Node
		Ops      []Op
	}
	// Compare is a comparison, or a chain of them such as a < b <= c.
	Compare Binary
	// Logical is a run of and, or a run of or.
	Logical Binary
	// Conditional is Then if Test else Else.
	Conditional struct {
		Span
		Then, Test, Else Node
	}
	// Comprehension is [Item for ...], or the like in other brackets. For a dict, Item is the key.
	Comprehension struct {
		Span
		Bracket     string // the opening one
		Item, Value Node
		Clauses     []Clause
	}
	// Other is valid Python whose inside nobody needs.
	Other struct {
		Span
		What string // such as "a lambda"
	}
)

// Entry is one pair of a Dict. For **x, both Key and Value are that *Starred.
type Entry struct{ Key, Value Node }

// Keyword is an argument name=value.
type Keyword struct {
	Name  *Name
	Value Node
}

// Clause is for Target in Source, with the conditions that follow it.
type Clause struct {
	Target, Source Node
	Ifs            []Node
}

// NumberKind tells Python's three kinds of number apart.
type NumberKind uint8

// The kinds of number.
const (
	Int NumberKind = iota
	Float
	Imaginary
)

// Number is a numeric literal. It has no sign: -1 is a Unary.
type Number struct {
	Span
	Kind NumberKind
	Text string // as written
}

// Int is the value of a number of kind Int.
func (n *Number) Int() *big.Int {
	i, _ := new(big.Int).SetString(n.Text, 0) // Go's syntax includes Python's
	return i
}

// Decimal is the exact number in base ten, without underscores or a final j. It may have an exponent.
func (n *Number) Decimal() string {
	if n.Kind == Int {
		return n.Int().String()
	}
	return strings.TrimRight(strings.ReplaceAll(n.Text, "_", ""), "jJ")
}

// Float is the nearest float64, which is infinite past its range, as in Python.
func (n *Number) Float() float64 {
	f, _ := strconv.ParseFloat(n.Decimal(), 64)
	return f
}

// Unparen removes the parentheses around a node.
func Unparen(n Node) Node {
	for {
		p, ok := n.(*Paren)
		if !ok {
			return n
		}
		n = p.X
	}
}

// Describe names the kind of a node for a message, such as "a list".
func Describe(n Node) string {
	switch n := Unparen(n).(type) {
	case *Name:
		return "a name"
	case *Bool:
		return "a boolean"
	case *None:
		return "None"
	case *Ellipsis:
		return "an ellipsis"
	case *Number:
		return "a number"
	case *String:
		if n.Bytes {
			return "a bytes literal"
		}
		return "a string"
	case *FString:
		return "an f-string"
	case *List:
		return "a list"
	case *Tuple:
		return "a tuple"
	case *Set:
		return "a set"
	case *Dict:
		return "a dict"
	case *Attribute:
		return "an attribute"
	case *Call:
		return "a call"
	case *Index:
		return "a subscript"
	case *Starred:
		return "unpacking with " + n.Op.Text
	case *Compare:
		return "a comparison"
	case *Conditional:
		return "a conditional expression"
	case *Comprehension:
		return "a comprehension"
	case *Other:
		return n.What
	}
	return "an operation"
}
