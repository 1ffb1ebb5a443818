package dj

import (
	"reflect"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/typed"
)

// Cond is a condition on rows of type R. A comparison with NULL is not met.
type Cond[R any] typed.Ref

// Eq is met where e equals v.
func Eq[R, V, S any](e Expr[R, V, S], v V) Cond[R] {
	return Cond[R](typed.Compare(typed.Eq, typed.Ref(e), rowmap.Of(v)))
}

// EqExpr is met where a equals b.
func EqExpr[R, V, S, T any](a Expr[R, V, S], b Expr[R, V, T]) Cond[R] {
	return Cond[R](typed.Apply(typed.Eq, typed.Ref(a), typed.Ref(b)))
}

// Ne is met where e differs from v.
func Ne[R, V, S any](e Expr[R, V, S], v V) Cond[R] {
	return Cond[R](typed.Compare(typed.Ne, typed.Ref(e), rowmap.Of(v)))
}

// NeExpr is met where a differs from b.
func NeExpr[R, V, S, T any](a Expr[R, V, S], b Expr[R, V, T]) Cond[R] {
	return Cond[R](typed.Apply(typed.Ne, typed.Ref(a), typed.Ref(b)))
}

// Lt is met where e is less than v.
func Lt[R, V, S any](e Expr[R, V, S], v V) Cond[R] {
	return Cond[R](typed.Compare(typed.Lt, typed.Ref(e), rowmap.Of(v)))
}

// LtExpr is met where a is less than b.
func LtExpr[R, V, S, T any](a Expr[R, V, S], b Expr[R, V, T]) Cond[R] {
	return Cond[R](typed.Apply(typed.Lt, typed.Ref(a), typed.Ref(b)))
}

// Le is met where e is at most v.
func Le[R, V, S any](e Expr[R, V, S], v V) Cond[R] {
	return Cond[R](typed.Compare(typed.Le, typed.Ref(e), rowmap.Of(v)))
}

// LeExpr is met where a is at most b.
func LeExpr[R, V, S, T any](a Expr[R, V, S], b Expr[R, V, T]) Cond[R] {
	return Cond[R](typed.Apply(typed.Le, typed.Ref(a), typed.Ref(b)))
}

// Gt is met where e is greater than v.
func Gt[R, V, S any](e Expr[R, V, S], v V) Cond[R] {
	return Cond[R](typed.Compare(typed.Gt, typed.Ref(e), rowmap.Of(v)))
}

// GtExpr is met where a is greater than b.
func GtExpr[R, V, S, T any](a Expr[R, V, S], b Expr[R, V, T]) Cond[R] {
	return Cond[R](typed.Apply(typed.Gt, typed.Ref(a), typed.Ref(b)))
}

// Ge is met where e is at least v.
func Ge[R, V, S any](e Expr[R, V, S], v V) Cond[R] {
	return Cond[R](typed.Compare(typed.Ge, typed.Ref(e), rowmap.Of(v)))
}

// GeExpr is met where a is at least b.
func GeExpr[R, V, S, T any](a Expr[R, V, S], b Expr[R, V, T]) Cond[R] {
	return Cond[R](typed.Apply(typed.Ge, typed.Ref(a), typed.Ref(b)))
}

// Between is met where e is from low to high, both included.
func Between[R, V, S any](e Expr[R, V, S], low, high V) Cond[R] { return And(Ge(e, low), Le(e, high)) }

// In is met where e is one of the values, of which there may be any number.
func In[R, V, S any](e Expr[R, V, S], values ...V) Cond[R] {
	list := make([]value.Value, len(values))
	for i, v := range values {
		list[i] = rowmap.Of(v)
	}
	return Cond[R](typed.In(typed.Ref(e), list))
}

// Like is met where e matches a pattern, in which % is any text, _ any character, and a backslash escapes.
func Like[R any, V ~string, S any](e Expr[R, V, S], pattern string) Cond[R] {
	return Cond[R](typed.Apply(typed.Like, typed.Ref(e), arg(pattern)))
}

// Regexp is met where e holds a match of a regular expression.
func Regexp[R any, V ~string, S any](e Expr[R, V, S], pattern string) Cond[R] {
	return Cond[R](typed.Apply(typed.Regexp, typed.Ref(e), typed.Literal(value.OfString(pattern))))
}

// IsNull is met where e is NULL. It takes only what can be.
func IsNull[R, V any](e Expr[R, V, Null[V]]) Cond[R] {
	return Cond[R](typed.Apply(typed.IsNull, typed.Ref(e)))
}

// IsNotNull is met where e has a value.
func IsNotNull[R, V any](e Expr[R, V, Null[V]]) Cond[R] { return Not(IsNull(e)) }

// And is met where all conditions are, and so by every row if there are none.
func And[R any](conditions ...Cond[R]) Cond[R] {
	return Cond[R](typed.Connect(typed.OpAnd, typed.Refs(conditions)))
}

// Or is met where any condition is, and so by no row if there are none.
func Or[R any](conditions ...Cond[R]) Cond[R] {
	return Cond[R](typed.Connect(typed.OpOr, typed.Refs(conditions)))
}

// Not is met exactly where c is not. Unlike SQL's NOT, that includes the rows where c compares a NULL.
func Not[R any](c Cond[R]) Cond[R] { return Cond[R](typed.New(typed.OpNot, typed.Ref(c))) }

// True is met by every row. Like others below, it takes a query only for its row type.
func True[R any](Source[R]) Cond[R] { return And[R]() }

// False is met by no row.
func False[R any](Source[R]) Cond[R] { return Or[R]() }

// KeyIn is met by the rows that have one of the keys, of which there may be any number.
func KeyIn[R Keyed[K], K comparable](_ Source[R], keys ...K) Cond[R] {
	return Cond[R](keyList(typed.Ref{}, keys))
}

// RefersTo is met by the rows whose link leads to one of the keys.
func RefersTo[C any, P Keyed[K], K comparable](link Link[C, P], keys ...K) Cond[C] {
	return Cond[C](keyList(typed.Required(typed.Ref(link)), keys))
}

func keyList[K any](link typed.Ref, keys []K) typed.Ref {
	return typed.Keys(link, reflect.TypeFor[K](), memory.OfSlice(keys), len(keys))
}

// Mapping gives attributes their values by name. Nil means IS NULL, and a key may have a JSON path: "params.rate".
type Mapping map[string]any

// Match is met by the rows that agree with any of the mappings. As in DataJoint, a key that is not an attribute
// is ignored, so a misspelt one selects more rows; djgen vet reports it, and a delete or update refuses it.
func Match[R any](_ Source[R], mappings ...Mapping) Cond[R] {
	terms := make([]typed.Ref, len(mappings))
	for i, m := range mappings {
		terms[i] = typed.Mapping(m)
	}
	return Cond[R](typed.Connect(typed.OpOr, terms))
}
