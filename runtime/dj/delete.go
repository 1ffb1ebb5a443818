package dj

import (
	"context"

	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/typed"
)

// ErrHasMaster is for deleting rows of a part whose master would stay. See [WithMasters].
var ErrHasMaster = write.ErrHasMaster

// Delete deletes all the rows of a restricted table or none, and returns their number. It fails with
// [ErrHasDependents] if another row refers to one, and with [ErrHasMaster] for a part. See [WholeTable].
func Delete[R any](ctx context.Context, db *DB, q Source[R]) (int64, error) {
	return typed.Delete(ctx, db.engine(), ref(q))
}

// CascadeOption changes what [DeleteCascade] does.
type CascadeOption func(*write.CascadeOptions)

// DryRun counts the rows that would go, and neither deletes nor locks any.
func DryRun() CascadeOption { return func(o *write.CascadeOptions) { o.DryRun = true } }

// WithMasters takes the master of each part row that goes, and so all that depends on that master.
func WithMasters() CascadeOption { return func(o *write.CascadeOptions) { o.Masters = true } }

// Deleted says how many rows a table loses.
type Deleted struct {
	Schema, Table string // as the database names them
	Rows          int64
}

// DeleteCascade deletes the rows of a restricted table and all that depend on them, in one transaction.
// It follows the database's foreign keys, also into tables that the program does not know.
// It returns the tables that lose rows, that of q first. See [WholeTable] and [ErrHasMaster].
func DeleteCascade[R any](ctx context.Context, db *DB, q Source[R], options ...CascadeOption) ([]Deleted, error) {
	var o write.CascadeOptions
	for _, set := range options {
		if set != nil {
			set(&o)
		}
	}
	tables, err := typed.Cascade(ctx, db.engine(), ref(q), o)
	var deleted []Deleted
	for _, d := range tables {
		deleted = append(deleted, Deleted(d))
	}
	return deleted, err
}
