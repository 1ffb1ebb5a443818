package dj

import "github.com/djgen/djgen/internal/query/typed"

// Group stands for many rows of type R. An expression on it is an aggregate, which [Aggr] and [GroupBy] take.
// Aggregates pass over NULL, and all but counts are NULL where no value is left.
type Group[R any] struct{}

func aggregate(name string, first typed.Ref, rest ...typed.Ref) typed.Ref {
	return typed.New(typed.OpAggregate, name, first, rest...)
}

// CountRows counts the rows of a group.
func CountRows[R any](Source[R]) Expr[Group[R], int64, int64] {
	return Expr[Group[R], int64, int64](aggregate("count rows", typed.Ref{}))
}

// CountIf counts the rows that meet a condition.
func CountIf[R any](c Cond[R]) Expr[Group[R], int64, int64] {
	return Expr[Group[R], int64, int64](aggregate("count if", typed.Ref(c)))
}

// CountValues counts the values that are not NULL.
func CountValues[R, V, S any](e Expr[R, V, S]) Expr[Group[R], int64, int64] {
	return Expr[Group[R], int64, int64](aggregate("count", typed.Ref(e)))
}

// CountDistinct counts the different values.
func CountDistinct[R, V, S any](e Expr[R, V, S]) Expr[Group[R], int64, int64] {
	return Expr[Group[R], int64, int64](aggregate("count distinct", typed.Ref(e)))
}

// Sum adds the values. A sum that V cannot hold is an error when it is fetched: [Int] widens it.
func Sum[R any, V Number, S any](e Expr[R, V, S]) Expr[Group[R], V, Null[V]] {
	return Expr[Group[R], V, Null[V]](aggregate("sum", typed.Ref(e)))
}

// Avg is the mean. That of integers is Avg(Float(e)).
func Avg[R any, V FloatOrDecimal, S any](e Expr[R, V, S]) Expr[Group[R], V, Null[V]] {
	return Expr[Group[R], V, Null[V]](aggregate("avg", typed.Ref(e)))
}

// Min is the least value.
func Min[R any, V any, S any](e Expr[R, V, S]) Expr[Group[R], V, Null[V]] {
	return Expr[Group[R], V, Null[V]](aggregate("min", typed.Ref(e)))
}

// Max is the greatest value.
func Max[R any, V any, S any](e Expr[R, V, S]) Expr[Group[R], V, Null[V]] {
	return Expr[Group[R], V, Null[V]](aggregate("max", typed.Ref(e)))
}

// Std is the standard deviation of the values as a population.
func Std[R any, V Number, S any](e Expr[R, V, S]) Expr[Group[R], float64, Null[float64]] {
	return Expr[Group[R], float64, Null[float64]](aggregate("std", typed.Ref(e)))
}

// StdSamp is the standard deviation of the values as a sample.
func StdSamp[R any, V Number, S any](e Expr[R, V, S]) Expr[Group[R], float64, Null[float64]] {
	return Expr[Group[R], float64, Null[float64]](aggregate("stddev_samp", typed.Ref(e)))
}

// Variance is the variance of the values as a population.
func Variance[R any, V Number, S any](e Expr[R, V, S]) Expr[Group[R], float64, Null[float64]] {
	return Expr[Group[R], float64, Null[float64]](aggregate("variance", typed.Ref(e)))
}

// VarSamp is the variance of the values as a sample.
func VarSamp[R any, V Number, S any](e Expr[R, V, S]) Expr[Group[R], float64, Null[float64]] {
	return Expr[Group[R], float64, Null[float64]](aggregate("var_samp", typed.Ref(e)))
}

// GroupConcat joins the text of the values, sorted by the keys and then by the values themselves.
func GroupConcat[R, V, S any](e Expr[R, V, S], separator string, keys ...Order[R]) Expr[Group[R], string, Null[string]] {
	rest := append([]typed.Ref{arg(separator)}, typed.Refs(keys)...)
	return Expr[Group[R], string, Null[string]](aggregate("group_concat", typed.Ref(e), rest...))
}
