package dj

import (
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/typed"
)

// Per is a key of [TopPer] or a window that makes a group of the children of each parent.
// Rows whose link is NULL form a group too.
func Per[C, P any](link Link[C, P]) Order[C] { return Order[C](typed.Per(typed.Ref(link))) }

// PerValue is [Per] that makes a group for each value of e, NULL among them. Several give a group for each combination.
func PerValue[R, V, S any](e Expr[R, V, S]) Order[R] {
	return Order[R](typed.New(typed.OpPerValue, typed.Ref(e)))
}

// TopPer keeps the first n rows of each group: TopPer(session, 1, Per(session.To.Subject), Desc(session.Started)).
// The primary key breaks ties, and a later restriction sees only the rows that are kept.
// The result is sorted by group, and then by the sort keys. Without any, an order that q has holds.
func TopPer[R any](q Source[R], n int, keys ...Order[R]) *Query[R] {
	return queryOf[R](typed.TopPer(ref(q), n, typed.Refs(keys)))
}

// RowNumber numbers the rows of each group from 1.
//
// It is a window: an expression that sees all the rows of the query that it is put on, as they are at that
// point. Its keys make groups with [Per] and [PerValue], and sort each with [Asc] and [Desc]. The primary key breaks ties.
func RowNumber[R any](keys ...Order[R]) Expr[R, int64, int64] {
	return Expr[R, int64, int64](typed.Window(typed.OpRowNumber, typed.Refs(keys)))
}

// Rank is [RowNumber] in which rows that tie share a number, and leave a gap after it: 1, 1, 3.
func Rank[R any](keys ...Order[R]) Expr[R, int64, int64] {
	return Expr[R, int64, int64](typed.Window(typed.OpRank, typed.Refs(keys)))
}

// DenseRank is [Rank] without gaps: 1, 1, 2.
func DenseRank[R any](keys ...Order[R]) Expr[R, int64, int64] {
	return Expr[R, int64, int64](typed.Window(typed.OpDenseRank, typed.Refs(keys)))
}

// Lag is e on the row that comes n rows earlier in the group, and NULL where there is none. It is a window: see [RowNumber].
func Lag[R, V, S any](e Expr[R, V, S], n int, keys ...Order[R]) Expr[R, V, Null[V]] {
	return Expr[R, V, Null[V]](typed.Window(typed.OpLag, typed.Refs(keys), typed.Ref(e), typed.Literal(rowmap.Of(n))))
}

// Lead is [Lag] for a later row.
func Lead[R, V, S any](e Expr[R, V, S], n int, keys ...Order[R]) Expr[R, V, Null[V]] {
	return Expr[R, V, Null[V]](typed.Window(typed.OpLead, typed.Refs(keys), typed.Ref(e), typed.Literal(rowmap.Of(n))))
}

// Over gives each row an aggregate of its whole group: Over(Avg(trial.RT), Per(trial.To.Session)).
// It is a window: see [RowNumber]. It takes no sort key, and neither [GroupConcat] nor [CountDistinct].
func Over[R, V, S any](aggregate Expr[Group[R], V, S], groups ...Order[R]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Window(typed.OpOver, typed.Refs(groups), typed.Ref(aggregate)))
}

// Running is [Over] for the row and those that sort before it in its group.
func Running[R, V, S any](aggregate Expr[Group[R], V, S], keys ...Order[R]) Expr[R, V, S] {
	return Expr[R, V, S](typed.Window(typed.OpRunning, typed.Refs(keys), typed.Ref(aggregate)))
}
