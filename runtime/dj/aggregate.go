package dj

import "github.com/djgen/djgen/internal/query/typed"

// Group stands for many rows of type R. An expression on it is an aggregate, which [Aggr] and [GroupBy] take.
// Aggregates pass over NULL, and all but counts are NULL where no value is left.
type Group[R any] struct{}

// CountRows counts the rows of a group that q has. Give it the table, or the query that is grouped, to count them all.
// CountRows(trial.Where(slow)) counts only the slow trials.
func CountRows[R any](q Source[R]) Expr[Group[R], int64, int64] {
	return Expr[Group[R], int64, int64](typed.CountRows.Of(ref(q)))
}

// CountIf counts the rows that meet a condition.
func CountIf[R any](c Cond[R]) Expr[Group[R], int64, int64] {
	return Expr[Group[R], int64, int64](typed.CountIf.Of(typed.Ref(c)))
}

// CountValues counts the values that are not NULL.
func CountValues[R, V, S any](e Expr[R, V, S]) Expr[Group[R], int64, int64] {
	return Expr[Group[R], int64, int64](typed.CountValues.Of(typed.Ref(e)))
}

// CountDistinct counts the different values.
func CountDistinct[R, V, S any](e Expr[R, V, S]) Expr[Group[R], int64, int64] {
	return Expr[Group[R], int64, int64](typed.CountDistinct.Of(typed.Ref(e)))
}

// Sum adds the values. A sum that V cannot hold is an error when it is fetched: [Int] widens it.
func Sum[R any, V Number, S any](e Expr[R, V, S]) Expr[Group[R], V, Null[V]] {
	return Expr[Group[R], V, Null[V]](typed.Sum.Of(typed.Ref(e)))
}

// Avg is the mean. That of integers is Avg(Float(e)).
func Avg[R any, V FloatOrDecimal, S any](e Expr[R, V, S]) Expr[Group[R], V, Null[V]] {
	return Expr[Group[R], V, Null[V]](typed.Avg.Of(typed.Ref(e)))
}

// Min is the least value.
func Min[R any, V any, S any](e Expr[R, V, S]) Expr[Group[R], V, Null[V]] {
	return Expr[Group[R], V, Null[V]](typed.Min.Of(typed.Ref(e)))
}

// Max is the greatest value.
func Max[R any, V any, S any](e Expr[R, V, S]) Expr[Group[R], V, Null[V]] {
	return Expr[Group[R], V, Null[V]](typed.Max.Of(typed.Ref(e)))
}

// Std is the standard deviation of the values as a population.
func Std[R any, V Number, S any](e Expr[R, V, S]) Expr[Group[R], float64, Null[float64]] {
	return Expr[Group[R], float64, Null[float64]](typed.Std.Of(typed.Ref(e)))
}

// StdSamp is the standard deviation of the values as a sample.
func StdSamp[R any, V Number, S any](e Expr[R, V, S]) Expr[Group[R], float64, Null[float64]] {
	return Expr[Group[R], float64, Null[float64]](typed.StdSamp.Of(typed.Ref(e)))
}

// Variance is the variance of the values as a population.
func Variance[R any, V Number, S any](e Expr[R, V, S]) Expr[Group[R], float64, Null[float64]] {
	return Expr[Group[R], float64, Null[float64]](typed.Variance.Of(typed.Ref(e)))
}

// VarSamp is the variance of the values as a sample.
func VarSamp[R any, V Number, S any](e Expr[R, V, S]) Expr[Group[R], float64, Null[float64]] {
	return Expr[Group[R], float64, Null[float64]](typed.VarSamp.Of(typed.Ref(e)))
}

// GroupConcat joins the text of the values, sorted by the keys and then by the values themselves.
func GroupConcat[R, V, S any](e Expr[R, V, S], separator string, keys ...Order[R]) Expr[Group[R], string, Null[string]] {
	rest := append([]typed.Ref{arg(separator)}, typed.Refs(keys)...)
	return Expr[Group[R], string, Null[string]](typed.GroupConcat.Of(typed.Ref(e), rest...))
}
