package typed

import (
	"context"
	"unsafe"

	"github.com/djgen/djgen/internal/engine"
)

// Read runs a request, and scans each row into the zero value that next points to.
func Read(ctx context.Context, db *engine.DB, r Request, next func() unsafe.Pointer) error {
	plan, args, err := Prepare(db, r)
	if err != nil {
		return err
	}
	rows, err := db.QueryBrief(ctx, plan.SQL, args)
	if err != nil {
		return err
	}
	defer rows.Close()
	reader := plan.Row.Reader()
	defer reader.Release()
	reader.Keep = true
	for rows.Next() {
		if err := reader.Scan(rows, next()); err != nil {
			return err
		}
	}
	return rows.Err()
}

// ReadOne is Read for exactly one row.
func ReadOne(ctx context.Context, db *engine.DB, r Request, row unsafe.Pointer) error {
	n := 0
	err := Read(ctx, db, r, func() unsafe.Pointer {
		n++
		return row
	})
	switch {
	case err != nil:
		return err
	case n == 0:
		return engine.ErrNotFound
	case n > 1:
		return engine.ErrMany
	}
	return nil
}

// Open runs a request for a caller that may do anything between its rows.
func Open(ctx context.Context, db *engine.DB, r Request) (*Plan, *engine.Rows, error) {
	plan, args, err := Prepare(db, r)
	if err != nil {
		return nil, nil, err
	}
	rows, err := db.Query(ctx, plan.SQL, args)
	return plan, rows, err
}

// ByKey records the restriction by one condition.
func ByKey(q, key Ref) Ref { return New(opWhere, "", q, key) }
