package dj

import (
	"context"

	"github.com/djgen/djgen/internal/query/typed"
)

// Secondary is an attribute of a table that is not in its key, and so can be assigned to.
// A table has one for each in its field Secondary.
type Secondary[R, V, S any] typed.Ref

// Assignment gives an attribute of rows of type R a new value.
type Assignment[R any] typed.Assignment

// Set assigns a value.
func Set[R, V, S any](attribute Secondary[R, V, S], v S) Assignment[R] {
	return Assignment[R](typed.Set(typed.Ref(attribute), &v))
}

// SetExpr assigns an expression. It reads the rows as they were before the update, whatever else is assigned.
func SetExpr[R, V, S any](attribute Secondary[R, V, S], e Expr[R, V, S]) Assignment[R] {
	return Assignment[R](typed.SetExpr(typed.Ref(attribute), typed.Ref(e)))
}

// Update changes the row that has a key, or returns [ErrNotFound]. Given a restriction of the table,
// it changes the row only if that meets it. A value that does not fit is [ErrInvalidValue], and is never rounded or cut.
func Update[R Keyed[K], K comparable](ctx context.Context, db *DB, q Source[R], key K, assignments ...Assignment[R]) error {
	row := typed.ByKey(ref(q), keyList(typed.Ref{}, []K{key}))
	_, err := typed.Update(ctx, db.engine(), row, true, typed.Assignments(assignments))
	return err
}

// UpdateWhere changes all the rows of a restricted table or none, and returns
// their number, which includes those that had the values already. See [WholeTable].
func UpdateWhere[R any](ctx context.Context, db *DB, q Source[R], assignments ...Assignment[R]) (int64, error) {
	return typed.Update(ctx, db.engine(), ref(q), false, typed.Assignments(assignments))
}

// WholeTable says that an update or a delete is meant for every row. They refuse a bare table,
// and a restriction that is empty, such as And of no conditions or Except of no keys.
func WholeTable[R any](table Table[R]) *Query[R] { return queryOf[R](typed.Whole(ref(table))) }
