package jobs

import (
	"context"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Source is the keys for which a table is populated.
type Source struct {
	Target *model.Table
	// Key has the attributes of Target that the source's key has, in the order of Target and of every Key.
	Key []*model.Attribute

	keys   *algebra.Node
	values sqlgen.Values
}

// NewSource checks a query against its target.
func NewSource(target *model.Table, q *algebra.Node, values sqlgen.Values) (*Source, error) {
	err := algebra.CheckSource(target, q)
	if err != nil {
		return nil, err
	}
	key := slices.DeleteFunc(slices.Clone(target.Attributes), func(a *model.Attribute) bool { return !q.Heading.Key().Has(a.Name) })
	q, err = algebra.Project(q, nil)
	if err == nil && !q.Ordered() {
		q, err = algebra.Top(q, nil, nil, nil) // so that all workers lock jobs in one order
	}
	return &Source{Target: target, Key: key, keys: q, values: values}, err
}

// with is the condition that the source's key is among the rows of a table that meet a condition.
func (s *Source) with(t *model.Table, conditions ...*expr.Expr) *expr.Expr {
	rows, err := algebra.Restrict(algebra.Table(t), expr.And(conditions...))
	if err != nil {
		return &expr.Expr{Err: err}
	}
	names := model.Names(s.Key)
	return expr.Exists(algebra.Equate(s.keys, names, rows, names))
}

func (s *Source) missing() *expr.Expr { return expr.Complement(s.with(s.Target)) }

// Missing adds to a spool the keys that the target lacks.
func (s *Source) Missing(ctx context.Context, db *engine.DB, to *Spool) error {
	return s.read(ctx, db, to, s.missing())
}

// read adds to a spool the keys that meet all the conditions.
func (s *Source) read(ctx context.Context, db *engine.DB, to *Spool, conditions ...*expr.Expr) error {
	q, err := algebra.Restrict(s.keys, expr.And(conditions...))
	if err != nil {
		return err
	}
	return each(ctx, db, q, s.values, model.Names(s.Key), func(row []value.Value) error { return to.Add(row) })
}

// each hands f some attributes of each row of a query. f must not use the database.
func each(ctx context.Context, db *engine.DB, q *algebra.Node, values sqlgen.Values, names []string, f func(row []value.Value) error) error {
	var columns algebra.Heading
	for _, name := range names {
		columns = append(columns, q.Heading[q.Heading.Index(name)])
	}
	s, err := db.Target().Select(q, columns, 0)
	if err != nil {
		return err
	}
	args, err := s.Args(values)
	if err != nil {
		return err
	}
	rows, err := db.Select(ctx, s, args)
	if err != nil {
		return err
	}
	rowmap.Stream(rows, rowmap.RecordRow(columns), func(r rowmap.Record, broken error) bool {
		err = broken
		if err == nil {
			err = f(r.Values())
		}
		return err == nil
	})
	return err
}
