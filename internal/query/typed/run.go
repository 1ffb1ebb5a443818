package typed

import (
	"context"
	"reflect"
	"sync"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
)

// Read runs a request, and scans each row into the zero value that next points to.
func Read(ctx context.Context, db *engine.DB, r Request, next func() memory.Addr) error {
	switch nest := nestOf(r.Query); {
	case nest == nil:
	case r.Type == nest.whole:
		return nest.readInto(ctx, db, r, next)
	default: // a count or a list of keys needs no children
		r = nest.parents(r)
	}
	plan, args, err := prepareToRun(ctx, db, r)
	if err != nil {
		return err
	}
	rows, err := plan.start(ctx, db, args)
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

// start runs the statement for a caller that does nothing but read until it closes the rows.
func (p *Plan) start(ctx context.Context, db *engine.DB, args []any) (rows *engine.Rows, err error) {
	err = db.Comparing(ctx, p.Statement, args, func() (err error) {
		rows, err = db.QueryLent(ctx, p.SQL, args)
		return err
	})
	return rows, err
}

// ReadOne is Read for exactly one row.
func ReadOne(ctx context.Context, db *engine.DB, r Request, row memory.Addr) error {
	n := 0
	err := Read(ctx, db, r, func() memory.Addr {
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

// lookup is what ByKey and Keys record for one key. No plan keeps a term, so it is free again once the row is read.
type lookup struct {
	where, keys term
	conditions  [1]Ref
	key         more
}

var lookups = sync.Pool{New: func() any { return new(lookup) }}

// Get is ReadOne for the row that has the key at p. It is the commonest request, so it allocates no term.
func Get(ctx context.Context, db *engine.DB, r Request, key reflect.Type, p, row memory.Addr) error {
	s := rowmap.StructOf(key)
	if s.Err != nil || len(s.Fields) == 0 {
		r.Query = ByKey(r.Query, Keys(Ref{}, key, p, 1))
		return ReadOne(ctx, db, r, row)
	}
	l := lookups.Get().(*lookup)
	l.key = more{id: typeID(key), goType: key, values: s.Append(l.key.values[:0], p), bindExpr: scope.keys}
	l.keys = term{op: opKeys, more: &l.key}
	l.conditions[0] = Ref{&l.keys}
	l.where = term{op: opWhere, first: r.Query, rest: l.conditions[:]}
	r.Query = Ref{&l.where}
	err := ReadOne(ctx, db, r, row)
	lookups.Put(l)
	return err
}

// Open runs a request for a caller that may do anything between its rows.
func Open(ctx context.Context, db *engine.DB, r Request) (*Plan, *engine.Rows, error) {
	plan, args, err := prepareToRun(ctx, db, r)
	if err != nil {
		return nil, nil, err
	}
	query := db.Query
	if plan.locks {
		query = db.QueryLocking
	}
	var rows *engine.Rows
	err = db.Comparing(ctx, plan.Statement, args, func() (err error) {
		rows, err = query(ctx, plan.SQL, args)
		return err
	})
	return plan, rows, err
}

// ByKey records the restriction by one condition.
func ByKey(q, key Ref) Ref { return New(opWhere, q, key) }
