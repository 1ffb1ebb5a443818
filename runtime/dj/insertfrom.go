package dj

import (
	"context"
	"reflect"

	"github.com/djgen/djgen/internal/query/typed"
)

// InsertFrom inserts all the rows of a query or none. Each attribute takes its namesake's value, or else its
// default. One that comes from a foreign key needs a namesake of the same lineage, or a computed one.
// A secondary attribute that the table lacks is refused. A value that does not fit is [ErrInvalidValue].
//
// The rows stay on the server, unless it might round or trim a value: then they are fetched and checked.
func InsertFrom[R, Q any](ctx context.Context, db *DB, table Table[R], q Source[Q], options ...InsertOption) error {
	in, err := typed.NewInsertion(table, reflect.TypeFor[R](), options)
	if err != nil {
		return err
	}
	return in.RunFrom(ctx, db.engine(), ref(q))
}
