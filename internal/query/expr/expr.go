// Package expr owns the typed expression tree that every condition language
// and the typed API produce, and its type rules.
//
// A constructor never fails: it returns an Expr whose Err is set, and passes
// on the Err of an argument. A parser checks Err after each step, to place it.
package expr

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Limits on one expression. Size counts a shared subtree each time that it is used, as the SQL must.
const (
	MaxSize  = 500_000
	MaxDepth = 800
)

// ErrTooLarge is wrapped by the error of an expression past MaxSize or MaxDepth.
var ErrTooLarge = errors.New("the expression is too large")

// Expr is an immutable, type-checked expression. Arguments are already of the types that Op needs.
type Expr struct {
	Op       Op
	Args     []*Expr
	Type     model.Type
	Nullable bool
	Err      error

	Name     string      // of a Column or a Param; the path of a JSONPath
	Value    value.Value // of a Literal
	Slot     int         // of a Param
	Digits   int         // of a Round
	Distinct bool        // of an aggregate
	Desc     []bool      // of a GroupConcat, for its sort keys
	List     *List       // of an In
	Sub      *Subquery   // of an Exists or a Lookup
	Function *Function   // of a Custom
	Window   *Window     // of a Window

	// Domain is the stored attribute whose named Go type, if it has one, holds these values.
	Domain *model.Attribute

	size, depth int
	aggregate   bool // it holds an aggregate function
	window      bool // it holds a window function
}

// Order is one sort key.
type Order struct {
	By   *Expr
	Desc bool
}

// SortedBy lists the expressions of some sort keys.
func SortedBy(order []Order) []*Expr {
	keys := make([]*Expr, len(order))
	for i, o := range order {
		keys[i] = o.By
	}
	return keys
}

// Subquery ties the rows of another query to the row at hand.
type Subquery struct {
	From   Relation
	On     []*Expr // Eq, Same or Lt, each between an expression on this row and one on From's
	Select string  // the attribute that a Lookup reads
	// Certain says that every row at hand has a match, as a foreign key without NULL proves.
	Certain bool
}

// Relation is a query. The algebra, which builds on this package, supplies it.
type Relation interface {
	Size() int
}

// Errorf returns an invalid expression.
func Errorf(format string, args ...any) *Expr { return &Expr{Err: fmt.Errorf(format, args...)} }

// failed returns the first invalid expression, or nil.
func failed(args ...*Expr) *Expr {
	for _, a := range args {
		if a.Err != nil {
			return a
		}
	}
	return nil
}

// node builds an expression that is NULL where an argument is.
func node(op Op, t model.Type, args ...*Expr) *Expr {
	if bad := failed(args...); bad != nil {
		return bad
	}
	e := &Expr{Op: op, Type: t, Args: args, size: 1}
	for _, a := range args {
		e.Nullable = e.Nullable || a.Nullable
		e.aggregate = e.aggregate || a.aggregate
		e.window = e.window || a.window
		e.size += a.size
		e.depth = max(e.depth, a.depth+1)
	}
	if op == OpAdd || op == OpSub || op == OpMul {
		e.depth++ // each takes a check for overflow on SQLite, and much of MariaDB's stack
	}
	return e.limited()
}

func (e *Expr) limited() *Expr {
	switch {
	case e.size > MaxSize:
		return Errorf("%w: it needs more than the limit of %d operations in SQL", ErrTooLarge, MaxSize)
	case e.depth > MaxDepth:
		return Errorf("%w: its operators are chained deeper than the limit of %d", ErrTooLarge, MaxDepth)
	}
	return e
}

// nullable sets whether a node that was just built can be NULL.
func (e *Expr) nullable(can bool) *Expr {
	if e.Err == nil {
		e.Nullable = can
	}
	return e
}

// Column reads an attribute of the row at hand.
func Column(name string, t model.Type, nullable bool, domain *model.Attribute) *Expr {
	return &Expr{Op: OpColumn, Name: name, Type: t, Nullable: nullable, Domain: domain, size: 1}
}

// Literal is a value that is known now. It still reaches the server as a parameter.
func Literal(v value.Value) *Expr {
	switch err := v.Check(); {
	case err != nil && IsForeign(v):
		return &Expr{Err: err, Value: v} // which only Compare looks at
	case err != nil:
		return &Expr{Err: err}
	}
	if v.Kind() == value.Dec {
		if whole, fraction := value.Digits(v.Decimal()); fraction > model.MaxScale || whole+fraction > model.MaxPrecision {
			return Errorf("%s has more than %d decimals or %d digits", v.Show(), model.MaxScale, model.MaxPrecision)
		}
	}
	return &Expr{Op: OpLiteral, Value: v, Type: model.TypeOf(v), Nullable: v.IsNull(), size: 1}
}

// Int is an integer literal.
func Int(n int64) *Expr { return Literal(value.OfInt(n)) }

// Float is a float literal.
func Float(f float64) *Expr { return Literal(value.OfFloat(f)) }

// String is a string literal.
func String(s string) *Expr { return Literal(value.OfString(s)) }

// Bool is TRUE or FALSE.
func Bool(b bool) *Expr { return Literal(value.OfBool(b)) }

// Null is the NULL that takes the type that it meets.
func Null() *Expr { return Literal(value.Value{}) }

// Number reads a numeric literal exactly: an integer, else a decimal, or a float if it has an exponent or too many digits.
func Number(text string) *Expr {
	digits, exact := true, true
	for i := range len(text) {
		digits = digits && text[i] != '.'
		exact = exact && text[i]|0x20 != 'e'
	}
	if v, err := value.Parse(value.Int, text); err == nil && digits && exact {
		return Literal(v)
	}
	if v, err := value.Parse(value.Dec, text); err == nil && exact {
		if e := Literal(v); e.Err == nil {
			return e
		}
	}
	v, err := value.Parse(value.Float, text)
	if err != nil {
		return &Expr{Err: err}
	}
	return Literal(v)
}

// Param is a value, never NULL, that arrives in a slot when the statement runs. The name is for messages.
func Param(slot int, name string, t model.Type) *Expr {
	return &Expr{Op: OpParam, Slot: slot, Name: name, Type: t, size: 1}
}

// Exists says whether any row of sub matches the row at hand.
func Exists(sub Subquery) *Expr { return subquery(OpExists, model.Bool, sub).nullable(false) }

// Lookup reads an attribute of the one row of sub that matches, and is NULL where none does.
func Lookup(sub Subquery, attribute *Expr) *Expr {
	if attribute.Err != nil {
		return attribute
	}
	sub.Select = attribute.Name
	e := subquery(OpLookup, attribute.Type, sub).nullable(attribute.Nullable || !sub.Certain)
	if e.Err == nil {
		e.Domain = attribute.Domain
	}
	return e
}

func subquery(op Op, t model.Type, sub Subquery) *Expr {
	e := node(op, t, sub.On...)
	if e.Err != nil {
		return e
	}
	e.Args, e.Sub = nil, &sub
	e.size += sub.From.Size()
	return e.limited()
}

// Size counts the nodes of e as a tree.
func (e *Expr) Size() int { return e.size }

// HasAggregate reports whether e holds an aggregate function.
func (e *Expr) HasAggregate() bool { return e.aggregate }

// IsConstant reports whether e is a Literal or a Param.
func (e *Expr) IsConstant() bool { return e.Op == OpLiteral || e.Op == OpParam }

// Is reports whether e is the literal TRUE or FALSE given.
func (e *Expr) Is(b bool) bool { return e.Op == OpLiteral && e.Value == value.OfBool(b) }

// Any reports whether test holds for e or a part of it, outside subqueries.
func (e *Expr) Any(test func(*Expr) bool) bool {
	if test(e) {
		return true
	}
	for _, a := range e.Args {
		if a.Any(test) {
			return true
		}
	}
	return false
}

// Reads is Any that also reaches what a subquery reads of the row at hand.
func (e *Expr) Reads(test func(*Expr) bool) bool {
	return e.Any(func(part *Expr) bool {
		return test(part) || part.Sub != nil && slices.ContainsFunc(part.Sub.On, func(term *Expr) bool { return term.Args[0].Reads(test) })
	})
}

// Replace returns e with each outermost part swapped for what swap gives, where that is not nil.
// The replacement must have the type of the part.
func (e *Expr) Replace(swap func(*Expr) *Expr) *Expr {
	if swapped := swap(e); swapped != nil {
		return swapped
	}
	if len(e.Args) == 0 {
		return e
	}
	args := make([]*Expr, len(e.Args))
	for i, a := range e.Args {
		args[i] = a.Replace(swap)
	}
	measured := node(e.Op, e.Type, args...)
	if measured.Err != nil {
		return measured
	}
	rebuilt := *e
	rebuilt.Args, rebuilt.size, rebuilt.depth = args, measured.size, measured.depth
	rebuilt.aggregate = measured.aggregate || e.Op.IsAggregate()
	rebuilt.window = measured.window || e.Op == OpWindow
	return &rebuilt
}

// Rewrite is Replace that also reaches what a subquery reads of the row at hand.
func (e *Expr) Rewrite(swap func(*Expr) *Expr) *Expr {
	return e.Replace(func(part *Expr) *Expr {
		swapped := swap(part)
		if swapped != nil || part.Sub == nil {
			return swapped
		}
		return part.RewriteMatch(swap)
	})
}

// RewriteMatch is Rewrite for only what e, a subquery, reads of the row at hand.
func (e *Expr) RewriteMatch(swap func(*Expr) *Expr) *Expr {
	rebuilt, sub := *e, *e.Sub
	rebuilt.Sub, sub.On = &sub, nil
	for _, match := range e.Sub.On {
		mine := match.Args[0].Rewrite(swap)
		if mine.Err != nil {
			return mine
		}
		term := *match
		term.Args = []*Expr{mine, match.Args[1]}
		sub.On = append(sub.On, &term)
	}
	return &rebuilt
}

// Rebind returns e with each attribute of the row at hand swapped, also where a subquery matches on it.
func (e *Expr) Rebind(swap func(column *Expr) *Expr) *Expr {
	var rebind func(part *Expr) *Expr
	rebind = func(part *Expr) *Expr {
		switch {
		case part.Op == OpColumn:
			return swap(part)
		case part.Op != OpLookup:
			return nil
		}
		moved := part.RewriteMatch(rebind)
		if moved.Err == nil {
			// A match was proved for the old values. Only a certain lookup still gives those: a join may give others.
			moved.Sub.Certain = moved.Sub.Certain && !slices.ContainsFunc(moved.Sub.On, mayLoseMatch)
		}
		return moved
	}
	return e.Rewrite(rebind)
}

func mayLoseMatch(term *Expr) bool { return term.Args[0].Op != OpLookup || !term.Args[0].Sub.Certain }

// Magnitude bounds an integer expression: its absolute value is at most 2 to this power.
func (e *Expr) Magnitude() int {
	switch {
	case e.Op == OpLiteral:
		n, _ := e.Value.Int()
		return bits.Len64(uint64(max(n, -n)))
	case e.Type.Kind == value.Bool:
		return 1
	case e.Op == OpAdd || e.Op == OpSub:
		return max(e.Args[0].Magnitude(), e.Args[1].Magnitude()) + 1
	case e.Op == OpMul:
		return e.Args[0].Magnitude() + e.Args[1].Magnitude()
	case e.Op == OpNeg || e.Op == OpIntDiv || e.Op == OpMod || e.Op == OpCast && e.Args[0].Type.Kind <= value.Int:
		return e.Args[0].Magnitude()
	}
	return int(e.Type.Bits)
}

// Describe names e and its type for a message.
func (e *Expr) Describe() string {
	switch {
	case e.Op == OpColumn:
		return fmt.Sprintf("%s (%s)", e.Name, e.Type)
	case e.Op == OpLiteral && !e.Value.IsNull():
		return fmt.Sprintf("the %s %s", e.Type.Kind, e.Value.Show())
	case e.Op == OpParam && e.Name != "":
		return fmt.Sprintf("the parameter %s (%s)", e.Name, e.Type)
	}
	return "a value of type " + e.Type.String()
}
