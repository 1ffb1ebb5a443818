package dj

import (
	"context"
	"errors"
	"iter"
	"reflect"
	"slices"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/typed"
)

// InsertOption changes how rows are inserted.
type InsertOption typed.InsertOption

// SkipDuplicates leaves out a row whose key, or whose value in a unique index, is taken.
func SkipDuplicates() InsertOption { return InsertOption(typed.OnDuplicate(write.Skip)) }

// UpdateDuplicates gives a row whose key is taken the new secondary attributes. The old row is never deleted.
func UpdateDuplicates() InsertOption { return InsertOption(typed.OnDuplicate(write.Overwrite)) }

// UpdateOnDuplicate is [UpdateDuplicates] for one attribute. Give it once for each; the others stay as they are.
func UpdateOnDuplicate[R, V, S any](attribute Secondary[R, V, S]) InsertOption {
	return InsertOption(typed.UpdateOnDuplicate(typed.Ref(attribute)))
}

// Default leaves an attribute to its default in every row.
func Default[R, V, S any](attribute Expr[R, V, S]) InsertOption {
	return InsertOption(typed.Default(typed.Ref(attribute), false))
}

// DefaultIfZero leaves an attribute to its default in the rows where it has Go's zero value.
func DefaultIfZero[R, V, S any](attribute Expr[R, V, S]) InsertOption {
	return InsertOption(typed.Default(typed.Ref(attribute), true))
}

// RowError is the error of an insert that a row caused. errors.Is finds the kind of fault in it, such as [ErrInvalidValue].
type RowError struct {
	Table     string // schema.Name
	Attribute string // empty where the database refused the row as a whole
	// The fault is in one of Count rows from Index, which counts from 0.
	// Count is more than 1 only where the database refused a batch.
	Index, Count int

	err error
}

// Error names the row and the fault.
func (e *RowError) Error() string { return e.err.Error() }

// Unwrap returns the fault.
func (e *RowError) Unwrap() error { return e.err }

// rowError makes a RowError of an error that a row caused, and leaves any other as it is.
func rowError(err error) error {
	refused, ok := errors.AsType[*write.RowError](err)
	if !ok {
		return err
	}
	return &RowError{refused.Table.FullName(), refused.Attribute, refused.Index, refused.Count, err}
}

// Insert inserts all the rows or none, in as many statements as the engine's limits need. A value that
// does not fit is an error, and is never cut short. Every field is inserted as it is, but for a zero
// that cannot be meant: an auto-increment 0, a zero time or date, or "" for an enum, takes the default.
func Insert[R any](ctx context.Context, db *DB, table Table[R], rows []R, options ...InsertOption) error {
	in, err := typed.NewInsertion(table, reflect.TypeFor[R](), options)
	if err != nil {
		return err
	}
	return rowError(in.Run(ctx, db.engine(), each(rows), nil))
}

func each[R any](rows []R) func() (memory.Addr, error) {
	return func() (row memory.Addr, _ error) {
		if len(rows) > 0 {
			row, rows = memory.Of(&rows[0]), rows[1:]
		}
		return row, nil
	}
}

// InsertStream is [Insert] for rows that need not all be in memory. An error among them undoes the insert.
func InsertStream[R any](ctx context.Context, db *DB, table Table[R], rows iter.Seq2[R, error], options ...InsertOption) error {
	in, err := typed.NewInsertion(table, reflect.TypeFor[R](), options)
	if err != nil {
		return err
	}
	next, stop := iter.Pull2(rows)
	defer stop()
	var row R
	pull := func() (memory.Addr, error) {
		pulled, err, more := next()
		if !more || err != nil {
			return memory.Addr{}, err
		}
		row = pulled
		return memory.Of(&row), nil
	}
	return rowError(in.Run(ctx, db.engine(), pull, nil))
}

// InsertKeys is [Insert] that returns the key of each row, with the value that the server gave an
// auto-increment attribute. That stays 0 for a row that was skipped.
func InsertKeys[R Keyed[K], K comparable](ctx context.Context, db *DB, table Table[R], rows []R, options ...InsertOption) ([]K, error) {
	in, err := typed.NewInsertion(table, reflect.TypeFor[R](), options)
	if err != nil {
		return nil, err
	}
	stored := slices.Clone(rows)
	for i := range stored {
		if err := in.CompleteKey(memory.Of(&stored[i])); err != nil {
			return nil, err
		}
	}
	var misfit error
	err = in.Run(ctx, db.engine(), each(rows), func(i int, key value.Value) {
		misfit = errors.Join(misfit, in.Assign(memory.Of(&stored[i]), key))
	})
	if err := errors.Join(rowError(err), misfit); err != nil {
		return nil, err
	}
	keys := make([]K, len(stored))
	for i, row := range stored {
		keys[i] = row.Key()
	}
	return keys, nil
}

// InsertOne is [InsertKeys] for one row.
func InsertOne[R Keyed[K], K comparable](ctx context.Context, db *DB, table Table[R], row R, options ...InsertOption) (key K, err error) {
	keys, err := InsertKeys(ctx, db, table, []R{row}, options...)
	if err != nil {
		return key, err
	}
	return keys[0], nil
}

// Batch is rows for one table.
type Batch struct {
	insert func(ctx context.Context, tx *DB) error
}

// Rows makes a batch for [InsertAll].
func Rows[R any](table Table[R], rows []R, options ...InsertOption) Batch {
	return Batch{func(ctx context.Context, tx *DB) error { return Insert(ctx, tx, table, rows, options...) }}
}

// InsertAll inserts batches in order, all or none: a master and then its parts, for one.
func InsertAll(ctx context.Context, db *DB, batches ...Batch) error {
	return Transaction(ctx, db, func(tx *DB) error {
		for _, b := range batches {
			if b.insert == nil {
				continue
			}
			if err := b.insert(ctx, tx); err != nil {
				return err
			}
		}
		return nil
	})
}
