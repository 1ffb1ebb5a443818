// Package typed owns what stands behind the generic types of package dj.
//
// A typed call only records a Term. When a query runs, its terms give a key that
// leaves out their values, and the key finds a compiled plan. Only a new key is
// bound to the algebra, checked and compiled, so a repeated query costs one walk.
package typed

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Ref is the underlying type of dj's Cond, Expr, Link and the like, which convert to and from it.
type Ref struct{ t *term }

// Refs views a slice of any type that is defined as Ref.
func Refs[T ~struct{ t *term }](list []T) []Ref { return *(*[]Ref)(unsafe.Pointer(&list)) }

// Op says what a term does.
type Op uint8

// Queries. The operands are args, in the order of the function in dj.
const (
	opTable Op = iota + 1
	opNamed
	opDerive
	opWhere
	opExcept
	opOrderBy
	opLimit
	opProject
	opGroup
	OpJoin
	OpExtend
	OpUnion
	opAggr
)

// Expressions and conditions.
const (
	opAttr Op = iota + 32
	opField
	opValue
	opLiteral
	opCompare
	opIn
	opKeys
	opMapping
	opText
	opParam
	opParamList
	opComplex
	opInvalid
	opApply
	opCall
	opAggregate
	OpAnd
	OpOr
	OpNot
	OpWithin
	OpHas
	OpMatching
	OpNotNull
	OpLeft
	OpRight
	OpOptional
)

// Links, sort keys and bindings.
const (
	opLink Op = iota + 96
	OpKeyLink
	opNamesakes
	opAnyNamesakes
	OpAsc
	OpDesc
	opInto
	opRename
)

// term is one recorded call. Its key is op, name, the identity of more, the types of its values, and its args.
type term struct {
	op        Op
	operator  Operator
	aggregate Aggregate
	slot      int32 // of the first value, in the numbered copy that is bound
	name      string
	first     Ref
	rest      []Ref
	value     value.Value
	more      *more
}

// more holds what few terms need.
type more struct {
	id     uint64       // stands for the fields below in a key
	entity *Entity      // a table or named query, or the owner of an attribute
	names  []string     // the attributes of a link, key or mapping
	goType reflect.Type // the struct of a projection
	field  unsafe.Pointer
	offset uintptr
	values []value.Value // the rows of a list
	types  []model.Type  // of a list's columns
	err    error

	call      func(name string, args ...*expr.Expr) *expr.Expr
	condition func(algebra.Scope) (*expr.Expr, error)
	restrict  func(algebra.Scope) (*algebra.Node, error)
	derive    func(algebra.Scope) (*algebra.Node, error)
}

// args lists the operands. A zero Ref among them is an error when the term is bound.
func (t *term) args() []Ref { return append([]Ref{t.first}, t.rest...) }

// New records an operation.
func New(op Op, first Ref, rest ...Ref) Ref {
	return Ref{&term{op: op, first: first, rest: slices.Clone(rest)}}
}

// Connect records OpAnd or OpOr.
func Connect(op Op, terms []Ref) Ref { return New(op, Ref{}, terms...) }

// Invalid records an error, for the call that runs the query to report.
func Invalid(err error) Ref { return Ref{&term{op: opInvalid, more: &more{err: err}}} }

// Value records a value, which becomes a parameter.
func Value(v value.Value) Ref { return Ref{&term{op: opValue, value: v}} }

// Literal records a value that changes the SQL itself, such as the digits of round.
func Literal(v value.Value) Ref { return Ref{&term{op: opLiteral, value: v}} }

// Query is the underlying type of dj's. It is used through a pointer, for which Go compiles half as many methods.
type Query struct{ t term }

// Ref converts a query, which may be nil.
func (q *Query) Ref() Ref { return Ref{(*term)(unsafe.Pointer(q))} }

// Query undoes Query.Ref.
func (r Ref) Query() *Query { return (*Query)(unsafe.Pointer(r.t)) }

// The four methods of a query are never inlined, since Go compiles them again for each table.
// Each takes a pointer to a slice of a type that is defined as Ref.

// Where records a restriction.
//
//go:noinline
func Where(q *Query, conditions unsafe.Pointer) *Query {
	if list := *(*[]Ref)(conditions); len(list) > 0 {
		return New(opWhere, q.Ref(), list...).Query()
	}
	return q
}

// Except records an exclusion.
//
//go:noinline
func Except(q *Query, conditions unsafe.Pointer) *Query {
	return New(opExcept, q.Ref(), *(*[]Ref)(conditions)...).Query()
}

// OrderBy records a sorting.
//
//go:noinline
func OrderBy(q *Query, keys unsafe.Pointer) *Query {
	return New(opOrderBy, q.Ref(), *(*[]Ref)(keys)...).Query()
}

// Limit records a limit and an offset.
//
//go:noinline
func Limit(q *Query, n, offset int) *Query {
	if offset == 0 {
		return New(opLimit, q.Ref(), Value(rowmap.Of(n))).Query()
	}
	return New(opLimit, q.Ref(), Value(rowmap.Of(n)), Value(rowmap.Of(offset))).Query()
}

// Required makes an error of the zero Ref, where that would otherwise mean no operand.
func Required(r Ref) Ref {
	if r.t == nil {
		return Invalid(errZero)
	}
	return r
}
