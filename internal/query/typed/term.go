// Package typed owns what stands behind the generic types of package dj.
//
// A typed call only records a term. Running a query then takes these steps:
//
//  1. Walk (key.go): the terms are split into their values, and a key that leaves the values out.
//  2. Look up (plan.go): the key finds a compiled Plan. A repeated query goes straight to step 5.
//  3. Bind (bind.go): the terms become a checked tree of package algebra, and a shape, which says where its attributes go in Go.
//  4. Compile (plan.go): package sqlgen writes the SQL, and package rowmap lays out the row.
//  5. Read (run.go): the values become arguments, package engine runs the statement, and rowmap fills the rows.
package typed

import (
	"reflect"
	"slices"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Ref is the underlying type of dj's Cond, Expr, Link and the like, which convert to and from it.
// An application can make the zero Ref, so whatever reads one must refuse that, not panic.
type Ref struct{ t *term }

// Refs copies a slice of any type that is defined as Ref.
func Refs[T ~struct{ t *term }](list []T) []Ref {
	refs := make([]Ref, len(list))
	for i, item := range list {
		refs[i] = Ref(item)
	}
	return refs
}

// Op says what a term does.
type Op uint8

// Queries. A comment gives the operands: first, and then rest.
const (
	opTable    Op = iota + 1
	opNamed       // none; parameters
	opDerive      // a query or none; parameters
	opWhere       // a query; conditions
	opExcept      // a query; conditions
	opOrderBy     // a query; sort keys
	opLimit       // a query; the limit, and any offset
	opTopPer      // a query; the limit, and then keys
	opLock        // a query
	opProject     // a query; a list of bindings
	opGroup       // a query; two lists of bindings: what it groups by, and the aggregates
	OpJoin        // a query; another, and a link
	OpExtend      // the same
	opUnion       // a query; another
	opAggr        // the parents; the children, a link, and two lists of bindings: what is kept, and the aggregates
	opNest        // the parents; none. It is taken out before the query is bound
	opKeyed       // a query; none
	opChildren    // the children; a link, the parents, and the list of their keys
	opPage        // a query; the limit, and a value for each sort key or for none
)

// Expressions and conditions.
const (
	opAttr    Op = iota + 32 // of a table or a named query
	opField                  // of a projection
	opValue                  // becomes a parameter
	opLiteral                // is part of the key
	opCompare                // an expression, with the term's own value
	opIn                     // an expression, in a list
	opKeys                   // a link or none, in a list of keys
	opMapping
	opText  // none; parameters
	opCalc  // the same
	opParam // the value of a parameter of a text
	opParamList
	opComplex
	opInvalid
	opApply
	opCall
	opAggregate
	OpAnd // none; conditions
	OpOr  // the same
	OpNot
	OpWithin   // a link; a query
	OpHas      // the same
	OpMatching // the same
	OpNotNull
	OpLeft // an expression or a link, on that side of a pair
	OpRight
	OpOptional
	OpVia     // a link; the parents of a KeyLink or none, and an expression
	OpNullVia // the same
)

// Window functions. The first operand of each is an opFrame.
const (
	OpRowNumber Op = iota + 80
	OpRank
	OpDenseRank
	OpLag     // a frame; an expression, and the distance
	OpLead    // the same
	OpOver    // a frame; an aggregate
	OpRunning // the same
)

// Links, sort keys and bindings.
const (
	opLink Op = iota + 96
	opKeyLink
	opNamesakes
	opAnyNamesakes
	OpAsc
	OpDesc
	opPer // a link; the parents of a KeyLink or none
	OpPerValue
	opFrame // none; keys
	opInto
	opRename
	opBindings // none; bindings
)

// term is one recorded call. It never changes once it is returned, so queries and goroutines share it.
//
// All that binding reads of a term must be in its key, or else plans would be confused. The key has op, operator,
// aggregate, lock, name, more.id, more.offset, the types of its values, and the keys of its operands: see walker.
type term struct {
	op        Op
	operator  Operator    // of an opApply or opCompare
	aggregate Aggregate   // of an opAggregate
	lock      sqlgen.Lock // of an opLock
	slot      int32       // of the first value, in the numbered copy that is bound
	name      string
	first     Ref // apart from rest, so that a term with one operand takes one allocation
	rest      []Ref
	value     value.Value
	more      *more
}

// more holds what few terms need.
type more struct {
	id     uint64       // stands in a key for entity, names and goType
	entity *Entity      // a table or named query, or the owner of an attribute
	names  []string     // the attributes of a link, key or mapping
	goType reflect.Type // the struct of a projection or key, or the field of a binding
	field  memory.Addr  // of a binding, until Template.record has made it an offset
	offset uintptr
	values []value.Value // the rows of a list
	types  []model.Type  // of a list's columns
	parent Ref           // of a KeyLink; a term that reads it makes it an operand of its own
	nest   *Nest         // of an opNest
	err    error

	// A term that not every program has brings the function that binds it, so that the others do not link that.
	// Its op stands for the function in the key.
	bindQuery queryBinder
	bindExpr  func(s scope, t *term) *expr.Expr

	// A text has one of these, and its name stands for it in the key.
	expression func(algebra.Scope) (*expr.Expr, error)
	restrict   func(algebra.Scope) (*algebra.Node, error)
	derive     func(algebra.Scope) (*algebra.Node, error)
}

// queryBinder binds an operator, whose first operand is bound already.
type queryBinder func(b *binder, t *term, first bound) (bound, error)

// args lists the operands. A zero Ref among them is an error when the term is bound.
func (t *term) args() []Ref { return append([]Ref{t.first}, t.rest...) }

// New records an operation.
func New(op Op, first Ref, rest ...Ref) Ref {
	return Ref{&term{op: op, first: first, rest: slices.Clone(rest)}}
}

// record is New for an operation that m binds. Terms share m, so it holds nothing but the function.
func (m *more) record(op Op, first Ref, rest ...Ref) Ref {
	r := New(op, first, rest...)
	r.t.more = m
	return r
}

// Connect records OpAnd or OpOr. It keeps the slice.
func Connect(op Op, terms []Ref) Ref { return Ref{&term{op: op, rest: terms}} }

// Invalid records an error, for the call that runs the query to report.
func Invalid(err error) Ref { return Ref{&term{op: opInvalid, more: &more{err: err}}} }

// Value records a value, which becomes a parameter.
func Value(v value.Value) Ref { return Ref{&term{op: opValue, value: v}} }

// Literal records a value that changes the SQL itself, such as the digits of round.
func Literal(v value.Value) Ref { return Ref{&term{op: opLiteral, value: v}} }

// Query is the underlying type of dj's. It is used through a pointer, for which Go compiles half as many methods.
type Query term

// Ref converts a query, which may be nil.
func (q *Query) Ref() Ref { return Ref{(*term)(q)} }

// Query undoes Query.Ref.
func (r Ref) Query() *Query { return (*Query)(r.t) }

// The four methods of a query are never inlined, since Go compiles them again for each table. For the same
// reason they are not generic: a list comes as its first element, which converts to *Ref, and its length.

// Where records a restriction. Without conditions it returns q itself.
//
//go:noinline
func Where(q *Query, conditions *Ref, n int) *Query {
	if n == 0 {
		return q
	}
	return New(opWhere, q.Ref(), memory.Slice(conditions, n)...).Query()
}

// Except records an exclusion.
//
//go:noinline
func Except(q *Query, conditions *Ref, n int) *Query {
	return New(opExcept, q.Ref(), memory.Slice(conditions, n)...).Query()
}

// OrderBy records a sorting.
//
//go:noinline
func OrderBy(q *Query, keys *Ref, n int) *Query {
	return New(opOrderBy, q.Ref(), memory.Slice(keys, n)...).Query()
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
