package dj

import (
	"github.com/djgen/djgen/internal/query/typed"
)

// Query is a set of rows of type R. It never changes: each method returns a new one.
// It has few methods, because Go compiles each of them again for every table; all else is a function.
type Query[R any] typed.Query

func queryOf[R any](r typed.Ref) *Query[R] { return (*Query[R])(r.Query()) }

// Where keeps the rows that meet all the conditions.
func (q *Query[R]) Where(conditions ...Cond[R]) *Query[R] {
	var first *typed.Ref
	if len(conditions) > 0 {
		first = (*typed.Ref)(&conditions[0])
	}
	return (*Query[R])(typed.Where((*typed.Query)(q), first, len(conditions)))
}

// Except keeps the rows that meet none of the conditions. Except(c) has exactly
// the rows that Where(c) lacks, also where c compares a NULL.
func (q *Query[R]) Except(conditions ...Cond[R]) *Query[R] {
	var first *typed.Ref
	if len(conditions) > 0 {
		first = (*typed.Ref)(&conditions[0])
	}
	return (*Query[R])(typed.Except((*typed.Query)(q), first, len(conditions)))
}

// OrderBy sorts the rows. The key breaks ties, and NULL comes first when ascending.
// The order lasts through later restrictions and projections.
func (q *Query[R]) OrderBy(keys ...Order[R]) *Query[R] {
	var first *typed.Ref
	if len(keys) > 0 {
		first = (*typed.Ref)(&keys[0])
	}
	return (*Query[R])(typed.OrderBy((*typed.Query)(q), first, len(keys)))
}

// Limit keeps n rows after the first offset, in the query's order or else by its key.
// A later restriction sees only those rows.
func (q *Query[R]) Limit(n, offset int) *Query[R] {
	return (*Query[R])(typed.Limit((*typed.Query)(q), n, offset))
}

// Source is a [Query], a table or a named query. Its one method serves to infer R.
type Source[R any] interface {
	Where(conditions ...Cond[R]) *Query[R]
}

// Table is a generated table, as opposed to a query on it.
type Table[R any] interface {
	Source[R]
	typed.Stored
}

// Keyed is a generated row, whose key has type K.
type Keyed[K comparable] interface {
	Key() K
}

func ref[R any](q Source[R]) typed.Ref {
	if q == nil {
		return typed.Ref{}
	}
	return (*typed.Query)(q.Where()).Ref()
}

// Order is a sort key for rows of type R. For [TopPer] and windows it may also set groups apart: see [Per].
type Order[R any] typed.Ref

// Asc sorts by e, least first. An enum sorts as its members were declared.
func Asc[R, V, S any](e Expr[R, V, S]) Order[R] {
	return Order[R](typed.New(typed.OpAsc, typed.Ref(e)))
}

// Desc sorts by e, greatest first.
func Desc[R, V, S any](e Expr[R, V, S]) Order[R] {
	return Order[R](typed.New(typed.OpDesc, typed.Ref(e)))
}
