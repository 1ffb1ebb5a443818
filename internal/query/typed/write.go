package typed

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
)

// wholeTable names the empty restriction that says that all rows are meant.
const wholeTable = "whole table"

// Whole records that a write is meant for all the rows of a table.
func Whole(table Ref) Ref { return Ref{&term{op: opWhere, name: wholeTable, first: table}} }

// Assignment is the underlying type of dj's.
type Assignment struct {
	attribute, expr Ref
	value           value.Value
	err             error
	keeps           bool
}

// Assignments views a slice of any type that is defined as Assignment.
func Assignments[A ~struct {
	attribute, expr Ref
	value           value.Value
	err             error
	keeps           bool
}](list []A) []Assignment {
	all := make([]Assignment, len(list))
	for i, a := range list {
		all[i] = Assignment(a)
	}
	return all
}

// Set records the assigning of the value that v points to.
func Set(attribute Ref, v any) Assignment {
	a := Assignment{attribute: attribute}
	a.value, a.err = rowmap.Dynamic(reflect.ValueOf(v))
	return a
}

// Keep records that an attribute stays as it is.
func Keep(attribute Ref) Assignment { return Assignment{attribute: attribute, keeps: true} }

// SetExpr records the assigning of an expression on the old row.
func SetExpr(attribute, e Ref) Assignment { return Assignment{attribute: attribute, expr: Required(e)} }

// rowsToChange checks a query, and expressions on its rows. Unless a key restricts it, it must restrict the table or be Whole.
func rowsToChange(db *engine.DB, q Ref, byKey bool, exprs ...Ref) (write.Rows, Bound, error) {
	if db == nil {
		return write.Rows{}, Bound{}, engine.ErrOffline
	}
	rows, bound, err := Changeable(q, byKey, exprs...)
	if err != nil {
		return rows, bound, err
	}
	return rows, bound, bound.arguments.check(bound.Values)
}

// Changeable is the check of a query to update or delete, which needs no database.
func Changeable(q Ref, byKey bool, exprs ...Ref) (write.Rows, Bound, error) {
	bound, err := Bind(q, true, exprs...)
	if err != nil {
		return write.Rows{}, bound, Refused(err)
	}
	rows, err := write.RowsOf(bound.Node, bound.Values)
	if err == nil && rows.Whole() && !byKey && (q.t.op != opWhere || q.t.name != wholeTable) {
		err = fmt.Errorf("nothing restricts %s, so every row would change: if that is meant, use dj.WholeTable", rows.Table.FullName())
	}
	if err != nil {
		return rows, bound, Refused(err)
	}
	return rows, bound, nil
}

// Update changes the rows of a query, and returns their number. ByKey says that a key restricts it.
func Update(ctx context.Context, db *engine.DB, q Ref, byKey bool, assignments []Assignment) (int64, error) {
	var exprs []Ref
	for _, a := range assignments {
		if a.expr.t != nil {
			exprs = append(exprs, a.expr)
		}
	}
	rows, bound, err := rowsToChange(db, q, byKey, exprs...)
	if err != nil {
		return 0, err
	}
	checked, err := checkAssignments(rows.Table, bound, assignments)
	if err != nil {
		return 0, Refused(err)
	}
	var n int64
	if len(checked) == 0 {
		err = ReadOne(ctx, db, Request{Query: q, Mode: Count, Type: reflect.TypeFor[int64]()}, memory.Of(&n))
	} else {
		n, err = write.Update(ctx, db, rows, checked, byKey)
	}
	if err == nil && byKey && n == 0 {
		err = fmt.Errorf("updating %s: %w", rows.Table.FullName(), engine.ErrNotFound)
	}
	return n, err
}

// checkAssignments returns those that change something.
func checkAssignments(table *model.Table, bound Bound, assignments []Assignment) ([]write.Assignment, error) {
	if len(assignments) == 0 {
		return nil, errors.New("an update needs an assignment")
	}
	var checked []write.Assignment
	for _, a := range assignments {
		t := a.attribute.t
		switch {
		case t == nil:
			return nil, errZero
		case t.op != opAttr || t.more.entity.Table != table || table.Attribute(t.name).Key:
			return nil, fmt.Errorf("only a secondary attribute of %s can be assigned to", table.FullName())
		case a.err != nil:
			return nil, fmt.Errorf("%s: %w", t.name, a.err)
		case a.keeps:
			continue
		case slices.ContainsFunc(checked, func(other write.Assignment) bool { return other.Attribute.Name == t.name }):
			return nil, fmt.Errorf("%s.%s is assigned to twice", table.FullName(), t.name)
		}
		next := write.Assignment{Attribute: table.Attribute(t.name), Value: a.value}
		if a.expr.t != nil {
			next.Expr, bound.Exprs = bound.Exprs[0], bound.Exprs[1:]
			if next.Expr.HasAggregate() {
				return nil, fmt.Errorf("%s: an aggregate function belongs in an aggregation", t.name)
			}
			if next.Expr.HasWindow() {
				return nil, fmt.Errorf("%s: an update cannot have a window function: project it, and read that with dj.NullVia", t.name)
			}
		}
		checked = append(checked, next)
	}
	return checked, nil
}

// Delete deletes the rows of a query, and returns their number.
func Delete(ctx context.Context, db *engine.DB, q Ref) (int64, error) {
	rows, _, err := rowsToChange(db, q, false)
	if err != nil {
		return 0, err
	}
	return write.Delete(ctx, db, rows)
}

// Cascade deletes the rows of a query, and all that depend on them.
func Cascade(ctx context.Context, db *engine.DB, q Ref, o write.CascadeOptions) ([]write.Deleted, error) {
	rows, _, err := rowsToChange(db, q, false)
	if err != nil {
		return nil, err
	}
	return write.Cascade(ctx, db, rows, o)
}

// RunFrom inserts the rows of a query.
func (in *Insertion) RunFrom(ctx context.Context, db *engine.DB, q Ref) error {
	if db == nil {
		return engine.ErrOffline
	}
	bound, err := Bind(q, true)
	if err != nil {
		return Refused(err)
	}
	if err := bound.arguments.check(bound.Values); err != nil {
		return err
	}
	for _, f := range bound.shape.fields {
		if f.label != f.Name && in.Table.Attribute(f.label) != nil {
			return Refused(fmt.Errorf("a field called %s holds the attribute %s, and would not be inserted as %[1]s: bind it with dj.Rename", f.label, f.Name))
		}
	}
	var leftOut []*model.Attribute
	for i, a := range in.Table.Attributes {
		switch {
		case in.omit[i] == always:
			leftOut = append(leftOut, a)
		case in.omit[i] == whereZero && !meansNothing(a.Type, in.zeros[i]):
			return Refused(errors.New("DefaultIfZero is for rows in Go, not for those of a query"))
		}
	}
	copying, err := write.NewCopy(in.Table, bound.Node, leftOut)
	if err == nil {
		err = copying.UpdateOnly(in.updated)
	}
	if err != nil {
		return Refused(err)
	}
	return copying.Run(ctx, db, bound.Values, in.Duplicates)
}
