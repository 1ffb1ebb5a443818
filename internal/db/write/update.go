package write

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Assignment gives a secondary attribute a value.
type Assignment struct {
	Attribute *model.Attribute
	Value     value.Value
	Expr      *expr.Expr // on the old row; nil where Value holds
}

// Update changes rows, and returns how many there were. Single says that there is at most one.
func Update(ctx context.Context, db *engine.DB, r Rows, assignments []Assignment, single bool) (int64, error) {
	err := db.Ready(ctx)
	if err != nil {
		return 0, err
	}
	n, err := update{r, slices.Clone(assignments)}.run(ctx, db, single)
	return n, failed("updating", r.Table, err)
}

type update struct {
	Rows
	assignments []Assignment
}

func fit(a *model.Attribute, v value.Value) (value.Value, error) {
	v, err := a.Type.Fit(v)
	if err == nil && v.IsNull() && !a.Nullable {
		err = errors.New("it cannot be NULL")
	}
	if err != nil {
		return v, misfit(a, err)
	}
	return v, nil
}

func (u update) run(ctx context.Context, db *engine.DB, single bool) (n int64, err error) {
	var exprs []*expr.Expr
	for i, a := range u.assignments {
		if a.Expr != nil {
			exprs = append(exprs, a.Expr)
		} else if u.assignments[i].Value, err = fit(a.Attribute, a.Value); err != nil {
			return 0, err
		}
	}
	exact := !dialectOf(db).Traits().CountsChanges
	if exprs == nil && (exact || single) && db.Target().Plain(u.Cond) {
		if n, err = u.atOnce(ctx, db); err != nil || n > 0 || exact {
			return n, err
		}
	}
	return atomically(ctx, db, func(tx *engine.DB) (int64, error) { return u.byKeys(ctx, tx, exprs) })
}

func (u update) atOnce(ctx context.Context, db *engine.DB) (int64, error) {
	attributes, values := make([]*model.Attribute, len(u.assignments)), make([]value.Value, len(u.assignments))
	for i, a := range u.assignments {
		attributes[i], values[i] = a.Attribute, a.Value
	}
	s, err := db.Target().Update(u.Table, u.Cond, attributes, values)
	if err != nil {
		return 0, err
	}
	return execute(ctx, db, s, u.Slots)
}

// byKeys reads every computed value before it writes any. So each is of the old rows,
// and passes the check that an inserted one does, where a server would round it.
func (u update) byKeys(ctx context.Context, tx *engine.DB, exprs []*expr.Expr) (int64, error) {
	d, key := dialectOf(tx), keyOf(tx, u.Table)
	rows, err := u.pick(ctx, tx, key.columns, exprs, d.Lock(false))
	if err != nil {
		return 0, err
	}
	for _, row := range rows {
		if err := u.check(d, row[len(key.columns):]); err != nil {
			return 0, err
		}
	}
	for batch := range u.batches(d, rows, key.cost(d, rows), len(exprs)) {
		s := statement{dialect: d}
		n, err := s.exec(ctx, tx, "UPDATE "+key.table+" SET "+u.set(&s, key, batch)+" WHERE "+s.among(key.names(d, ""), key, batch))
		if err != nil {
			return 0, err
		}
		if want := int64(len(batch)); n > want || n < want && !d.Traits().CountsChanges {
			return 0, errShifted
		}
	}
	return int64(len(rows)), nil
}

// check turns the computed values of a row into the arguments that store them.
func (u update) check(d Dialect, computed tuple) error {
	for _, a := range u.assignments {
		if a.Expr == nil {
			continue
		}
		v, err := rowmap.Decode(&a.Expr.Type, computed[0])
		if err != nil {
			return misfit(a.Attribute, err)
		}
		if v, err = fit(a.Attribute, v); err != nil {
			return err
		}
		computed[0], computed = d.Encode(v), computed[1:]
	}
	return nil
}

func (u update) batches(d Dialect, rows []tuple, keys, computed int) iter.Seq[[]tuple] {
	const longestCase = 64 // each row searches the arms in turn
	params := keys + computed*(keys+1)
	if computed > 0 {
		params = max(params, d.Traits().BatchParams/longestCase)
	}
	if slices.ContainsFunc(u.assignments, func(a Assignment) bool { return a.Expr != nil && isBulky(a.Attribute.Type) }) {
		params = d.Traits().BatchParams // one row at a time stays within the packet limit
	}
	return batches(d, rows, params)
}

func isBulky(t model.Type) bool { return t.Kind == value.JSON || t.MaxBytes() > 1<<8 }

// set spells the assignments. A computed one is a CASE on the key, whose ELSE only gives the parameters their type.
func (u update) set(s *statement, key source, rows []tuple) string {
	d, place := s.dialect, len(key.columns)
	names, set := key.names(d, ""), make([]string, len(u.assignments))
	for i, a := range u.assignments {
		name := d.Quote(a.Attribute.Name)
		if a.Expr == nil {
			set[i] = name + " = " + s.param(d.Encode(a.Value))
			continue
		}
		var arms strings.Builder
		for _, row := range rows {
			word := " WHEN "
			for j, c := range key.columns {
				arms.WriteString(word + names[j] + " = " + s.echo(c, row[j]))
				word = " AND "
			}
			arms.WriteString(" THEN " + s.param(row[place]))
		}
		set[i] = name + " = CASE" + arms.String() + " ELSE " + name + " END"
		place++
	}
	return strings.Join(set, ", ")
}
