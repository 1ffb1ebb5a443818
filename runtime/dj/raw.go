package dj

import (
	"context"
	"reflect"

	"github.com/djgen/djgen/internal/query/raw"
	"github.com/djgen/djgen/internal/query/typed"
)

// Raw runs one statement in the engine's own SQL, with its own placeholders, and returns the rows.
//
// R is a single value, or a struct with one exported field for each column, named by its JSON tag or else
// in snake case. A column without a field, a field without a column and NULL in a plain field are [ErrInvalidValue].
// The statement may write, as with RETURNING. After any error but [ErrOutcomeUnknown] it has stored nothing.
func Raw[R any](ctx context.Context, db *DB, sql string, args ...any) ([]R, error) {
	rows := typed.List[R]{}
	err := raw.Read(ctx, db.engine(), sql, args, reflect.TypeFor[R](), rows.Add)
	if err != nil {
		return nil, err
	}
	return rows, nil
}

// Exec is [Raw] for a statement that returns no rows. It returns the number of rows that it wrote.
func Exec(ctx context.Context, db *DB, sql string, args ...any) (int64, error) {
	return raw.Exec(ctx, db.engine(), sql, args)
}

// TableName returns the quoted name that a table has on this handle, with the prefix, for [Raw] and [Exec].
// It is empty for a table that no query could use either.
func TableName[R any](db *DB, table Table[R]) string {
	e := typed.TableOf(table)
	if db == nil || e.Table == nil {
		return ""
	}
	return db.engine().Table(e.Table)
}
