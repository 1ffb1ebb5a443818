package dj

import (
	"time"

	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/typed"
)

// Expr is an attribute of rows of type R, or a value computed from them. Its values
// have type V. A field that receives it has type S: V, or Null[V] if it can be NULL.
type Expr[R, V, S any] typed.Ref

func arg[V any](v V) typed.Ref { return typed.Value(rowmap.Of(v)) }

// Const is the same value for every row of a query.
func Const[R, V any](_ Source[R], v V) Expr[R, V, V] { return Expr[R, V, V](arg(v)) }

// Nullable lets an expression that is never NULL go where one that can be is wanted.
func Nullable[R, V, S any](e Expr[R, V, S]) Expr[R, V, Null[V]] { return Expr[R, V, Null[V]](e) }

// NotNull says that e is never NULL, where Go's types cannot tell: the year of a date that
// is never NULL, for one. The query is refused before it runs if the definitions do not prove it.
func NotNull[R, V any](e Expr[R, V, Null[V]]) Expr[R, V, V] {
	return Expr[R, V, V](typed.New(typed.OpNotNull, typed.Ref(e)))
}

// Coalesce is e, or otherwise where e is NULL.
func Coalesce[R, V any](e Expr[R, V, Null[V]], otherwise V) Expr[R, V, V] {
	return Expr[R, V, V](typed.Call("coalesce", typed.Ref(e), arg(otherwise)))
}

// CoalesceExpr is e, or otherwise where e is NULL.
func CoalesceExpr[R, V, S any](e Expr[R, V, Null[V]], otherwise Expr[R, V, S]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Call("coalesce", typed.Ref(e), typed.Ref(otherwise)))
}

// If is then where c is met, and otherwise elsewhere.
func If[R, V, S any](c Cond[R], then, otherwise Expr[R, V, S]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Call("if", typed.Ref(c), typed.Ref(then), typed.Ref(otherwise)))
}

// Bool says whether c is met.
func Bool[R any](c Cond[R]) Expr[R, bool, bool] {
	return Expr[R, bool, bool](typed.Apply(typed.IsTrue, typed.Ref(c)))
}

// Float converts a number to float64, for a quotient, a mean, or arithmetic with another type.
func Float[R any, V Number, S any](e Expr[R, V, S]) Expr[R, float64, Null[float64]] {
	return Expr[R, float64, Null[float64]](typed.Apply(typed.ToFloat, typed.Ref(e)))
}

// Int converts a number to int64, for a sum that a narrow type would not hold. It rounds, and is NULL out of range.
func Int[R any, V Number, S any](e Expr[R, V, S]) Expr[R, int64, Null[int64]] {
	return Expr[R, int64, Null[int64]](typed.Apply(typed.ToInt, typed.Ref(e)))
}

// Add is e + v. The server works in 64 bits or exact decimals, and a result that V cannot hold is an error when it is fetched.
func Add[R any, V Number, S any](e Expr[R, V, S], v V) Expr[R, V, S] {
	return Expr[R, V, S](typed.Apply(typed.Add, typed.Ref(e), arg(v)))
}

// AddExpr is a + b. Where only one of them can be NULL, wrap the other in [Nullable].
func AddExpr[R any, V Number, S any](a, b Expr[R, V, S]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Apply(typed.Add, typed.Ref(a), typed.Ref(b)))
}

// Sub is e - v.
func Sub[R any, V Number, S any](e Expr[R, V, S], v V) Expr[R, V, S] {
	return Expr[R, V, S](typed.Apply(typed.Sub, typed.Ref(e), arg(v)))
}

// SubExpr is a - b. Where only one of them can be NULL, wrap the other in [Nullable].
func SubExpr[R any, V Number, S any](a, b Expr[R, V, S]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Apply(typed.Sub, typed.Ref(a), typed.Ref(b)))
}

// Mul is e * v.
func Mul[R any, V Number, S any](e Expr[R, V, S], v V) Expr[R, V, S] {
	return Expr[R, V, S](typed.Apply(typed.Mul, typed.Ref(e), arg(v)))
}

// MulExpr is a * b. Where only one of them can be NULL, wrap the other in [Nullable].
func MulExpr[R any, V Number, S any](a, b Expr[R, V, S]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Apply(typed.Mul, typed.Ref(a), typed.Ref(b)))
}

// Div is e / v, and NULL where v is 0.
func Div[R any, V FloatOrDecimal, S any](e Expr[R, V, S], v V) Expr[R, V, Null[V]] {
	return Expr[R, V, Null[V]](typed.Apply(typed.Div, typed.Ref(e), arg(v)))
}

// DivExpr is a / b, as [Div].
func DivExpr[R any, V FloatOrDecimal, S, T any](a Expr[R, V, S], b Expr[R, V, T]) Expr[R, V, Null[V]] {
	return Expr[R, V, Null[V]](typed.Apply(typed.Div, typed.Ref(a), typed.Ref(b)))
}

// Mod is e % v, with the sign of e, and NULL where v is 0.
func Mod[R any, V Number, S any](e Expr[R, V, S], v V) Expr[R, V, Null[V]] {
	return Expr[R, V, Null[V]](typed.Apply(typed.Mod, typed.Ref(e), arg(v)))
}

// ModExpr is a % b, as [Mod].
func ModExpr[R any, V Number, S, T any](a Expr[R, V, S], b Expr[R, V, T]) Expr[R, V, Null[V]] {
	return Expr[R, V, Null[V]](typed.Apply(typed.Mod, typed.Ref(a), typed.Ref(b)))
}

// Neg is -e.
func Neg[R any, V Number, S any](e Expr[R, V, S]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Apply(typed.Neg, typed.Ref(e)))
}

// Abs is the absolute value.
func Abs[R any, V Number, S any](e Expr[R, V, S]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Call("abs", typed.Ref(e)))
}

// Floor rounds down.
func Floor[R any, V FloatOrDecimal, S any](e Expr[R, V, S]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Call("floor", typed.Ref(e)))
}

// Ceil rounds up.
func Ceil[R any, V FloatOrDecimal, S any](e Expr[R, V, S]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Call("ceil", typed.Ref(e)))
}

// Round rounds to a number of decimals: a float half to even, and any other number half away from zero.
func Round[R any, V Number, S any](e Expr[R, V, S], decimals int) Expr[R, V, S] {
	return Expr[R, V, S](typed.Call("round", typed.Ref(e), typed.Literal(rowmap.Of(decimals))))
}

// Pow is e to a power, and NULL where that is not a finite real number.
func Pow[R any, V Number, S any](e Expr[R, V, S], power float64) Expr[R, float64, Null[float64]] {
	return Expr[R, float64, Null[float64]](typed.Call("pow", typed.Ref(e), typed.Literal(rowmap.Of(power))))
}

// Sqrt is the square root, and NULL below 0.
func Sqrt[R any, V Number, S any](e Expr[R, V, S]) Expr[R, float64, Null[float64]] {
	return Expr[R, float64, Null[float64]](typed.Call("sqrt", typed.Ref(e)))
}

// Exp is the exponential, and NULL where that is too large.
func Exp[R any, V Number, S any](e Expr[R, V, S]) Expr[R, float64, Null[float64]] {
	return Expr[R, float64, Null[float64]](typed.Call("exp", typed.Ref(e)))
}

// Log is the natural logarithm, and NULL at or below 0.
func Log[R any, V Number, S any](e Expr[R, V, S]) Expr[R, float64, Null[float64]] {
	return Expr[R, float64, Null[float64]](typed.Call("ln", typed.Ref(e)))
}

// Lower is the text in lower case.
func Lower[R any, V ~string, S any](e Expr[R, V, S]) Expr[R, string, Null[string]] {
	return Expr[R, string, Null[string]](typed.Call("lower", typed.Ref(e)))
}

// Upper is the text in upper case.
func Upper[R any, V ~string, S any](e Expr[R, V, S]) Expr[R, string, Null[string]] {
	return Expr[R, string, Null[string]](typed.Call("upper", typed.Ref(e)))
}

// Length counts characters.
func Length[R any, V ~string, S any](e Expr[R, V, S]) Expr[R, int64, Null[int64]] {
	return Expr[R, int64, Null[int64]](typed.Call("char_length", typed.Ref(e)))
}

// Year is the year, in UTC.
func Year[R any, V DateOrTime, S any](e Expr[R, V, S]) Expr[R, int64, Null[int64]] {
	return Expr[R, int64, Null[int64]](typed.Call("year", typed.Ref(e)))
}

// Month is the month from 1 to 12, in UTC.
func Month[R any, V DateOrTime, S any](e Expr[R, V, S]) Expr[R, int64, Null[int64]] {
	return Expr[R, int64, Null[int64]](typed.Call("month", typed.Ref(e)))
}

// Day is the day of the month, in UTC.
func Day[R any, V DateOrTime, S any](e Expr[R, V, S]) Expr[R, int64, Null[int64]] {
	return Expr[R, int64, Null[int64]](typed.Call("day", typed.Ref(e)))
}

// AddDays moves a date or a time, and is NULL outside the years 1 to 9999.
func AddDays[R any, V DateOrTime, S any](e Expr[R, V, S], days int) Expr[R, V, Null[V]] {
	return Expr[R, V, Null[V]](typed.Apply(typed.AddDays, typed.Ref(e), arg(days)))
}

// AddDuration moves a time, and is NULL outside the years 1 to 9999.
func AddDuration[R, S any](e Expr[R, time.Time, S], d time.Duration) Expr[R, time.Time, Null[time.Time]] {
	return Expr[R, time.Time, Null[time.Time]](typed.Apply(typed.AddMicros, typed.Ref(e), arg(d.Microseconds())))
}
