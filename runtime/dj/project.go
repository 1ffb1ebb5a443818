package dj

import (
	"reflect"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/query/typed"
)

// Binding fills a field of the caller's struct from rows of type R.
type Binding[R any] typed.Ref

// Into binds an expression to a field. A bare attribute keeps its name and lineage, so the result
// matches other queries as before. Any other is named by the field's JSON tag, or else its name in snake case.
func Into[R, V, S any](field *S, e Expr[R, V, S]) Binding[R] {
	return Binding[R](typed.Into(memory.Of(field), reflect.TypeFor[S](), typed.Ref(e), false))
}

// Rename is [Into] that gives a bare attribute the field's name.
func Rename[R, V, S any](field *S, e Expr[R, V, S]) Binding[R] {
	return Binding[R](typed.Into(memory.Of(field), reflect.TypeFor[S](), typed.Ref(e), true))
}

// Fields lists bindings, for [Aggr] and [GroupBy].
func Fields[R any](bindings ...Binding[R]) []Binding[R] { return bindings }

func template[T any](row *T) typed.Template {
	return typed.Template{Type: reflect.TypeFor[T](), At: memory.Of(row)}
}

// Project gives a row of type T for each row of q. The bindings point into row, which only shows
// where the fields are and is never written. The result keeps the key of q, bound to a field or not.
func Project[T, R any](q Source[R], row *T, bindings ...Binding[R]) *Query[T] {
	return queryOf[T](template(row).Project(ref(q), typed.Refs(bindings)))
}

// Field is the attribute of a projection or an aggregation that is bound to a field of row.
func Field[T, V any](row *T, field *V) Expr[T, V, V] {
	return Expr[T, V, V](template(row).Field(memory.Of(field), reflect.TypeFor[V]()))
}

// NullField is [Field] for one that can be NULL.
func NullField[T, V any](row *T, field *Null[V]) Expr[T, V, Null[V]] {
	return Expr[T, V, Null[V]](template(row).Field(memory.Of(field), reflect.TypeFor[Null[V]]()))
}

// Distinct gives each combination of values that q has once, as the key of the result: U(…) & q.
func Distinct[T, R any](q Source[R], row *T, bindings ...Binding[R]) *Query[T] {
	return GroupBy(q, row, bindings)
}

// GroupBy aggregates the rows of q for each combination of the values in by, which become the key: U(…).aggr(q).
// With no such values there is one row, even where q is empty.
func GroupBy[T, R any](q Source[R], row *T, by []Binding[R], aggregates ...Binding[Group[R]]) *Query[T] {
	return queryOf[T](template(row).Group(ref(q), typed.Refs(by), typed.Refs(aggregates)))
}

// Aggr aggregates the children of each parent, and has the fields in keep from the parent: parents.aggr(children).
// A parent without children stays, with counts of 0; restrict the parents by [Has] to leave it out.
func Aggr[T, P, C any](parents Source[P], children Source[C], link Link[C, P], row *T, keep []Binding[P], aggregates ...Binding[Group[C]]) *Query[T] {
	return queryOf[T](template(row).Aggr(ref(parents), ref(children), typed.Ref(link), typed.Refs(keep), typed.Refs(aggregates)))
}
