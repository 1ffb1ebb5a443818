// Package write owns the changes to rows: insert, update, delete, the cascading delete, and
// insert from a query. Each is all or nothing, and leaves a transaction around it usable if it fails.
//
// A simple write is one statement. Any other first reads and locks the keys of its rows, and then
// goes by those, so that its restriction cannot shift as rows change.
package write

import (
	"context"
	"errors"
	"fmt"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// ErrHasMaster is for deleting part rows whose master stays.
var ErrHasMaster = errors.New("part rows go only with their master, which DeleteCascade takes on dj.WithMasters")

// Rows are the rows of one table that meet a condition.
type Rows struct {
	Table *model.Table
	Cond  *expr.Expr
	Slots sqlgen.Values // of Cond, and of any expression that is assigned
}

// RowsOf returns the rows of a query that only restricts, sorts and limits a table.
func RowsOf(q *algebra.Node, slots sqlgen.Values) (Rows, error) {
	table := algebra.BaseTable(q)
	if table == nil {
		return Rows{}, errors.New("only the rows of a table can change, not those of a join, projection or aggregation")
	}
	// The conditions under a limit are repeated outside it, where a server checks them again after waiting for a lock.
	var conditions []*expr.Expr
	limited := false
	for n := q; n.Op != algebra.OpTable; n = n.Left {
		switch {
		case n.Op == algebra.OpRestrict:
			conditions = append(conditions, n.Cond)
		case !limited && (n.Limit != nil || n.Offset != nil && n.Offset.Value != value.OfInt(0)):
			conditions, limited = append(conditions, algebra.Among(n)), true
		}
	}
	cond := expr.And(conditions...)
	return Rows{table, cond, slots}, cond.Err
}

// Whole reports whether nothing restricts the rows.
func (r Rows) Whole() bool { return r.Cond.Is(true) }

func arguments(s *sqlgen.Statement, slots sqlgen.Values) ([]any, error) {
	args, err := s.Args(slots)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", engine.ErrInvalidValue, err)
	}
	return args, nil
}

// execute runs one statement, which is all or nothing by itself, and returns how many rows it affected.
func execute(ctx context.Context, db *engine.DB, s *sqlgen.Statement, slots sqlgen.Values) (int64, error) {
	args, err := arguments(s, slots)
	if err != nil {
		return 0, err
	}
	var result engine.Result
	err = db.Singly(ctx, func(db *engine.DB) error {
		return db.Comparing(ctx, s, args, func() (err error) {
			result, err = db.Exec(ctx, s.SQL, args)
			return err
		})
	})
	if err != nil {
		return 0, err
	}
	return result.Rows, nil
}

// atomically runs f in a transaction, or under a savepoint.
func atomically(ctx context.Context, db *engine.DB, f func(tx *engine.DB) (int64, error)) (n int64, err error) {
	err = db.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error {
		n, err = f(tx)
		return err
	})
	if err != nil {
		return 0, err
	}
	return n, nil
}

// failed says what a write was doing. It returns nil for nil.
func failed(doing string, t *model.Table, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s %s: %w", doing, t.FullName(), err)
}

func misfit(a *model.Attribute, err error) error {
	return fmt.Errorf("%w for %s: %w", engine.ErrInvalidValue, a.Name, err)
}
