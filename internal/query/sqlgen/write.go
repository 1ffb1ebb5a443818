package sqlgen

import (
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Plain reports whether a condition is fit for Update and Delete: its SQL has no subquery on a
// table or a list. MySQL refuses one on the table that changes, and MariaDB runs the others for every row.
func (t Target) Plain(cond *expr.Expr) bool {
	values := 0
	return !cond.Any(func(e *expr.Expr) bool {
		if e.List != nil {
			values += e.List.Len * len(e.Args)
		}
		return e.Sub != nil || values > t.Dialect.MaxList()
	})
}

// Update compiles the assigning of values, which fit their attributes, to the rows that meet a plain condition.
func (t Target) Update(table *model.Table, cond *expr.Expr, attributes []*model.Attribute, values []value.Value) (*Statement, error) {
	return t.statement(nil, func(c *compiler) *frag {
		set := make([]*frag, len(attributes))
		for i, a := range attributes {
			v := text("NULL")
			if !values[i].IsNull() {
				v = &frag{param: &param{name: a.Name, typ: a.Type, literal: values[i]}}
			}
			set[i] = sequence(text(c.Dialect.Quote(a.Name)+" = "), v)
		}
		return sequence(text("UPDATE "+c.tableName(table)+" SET "), joined(set, ", "), c.bareWhere(table, cond))
	})
}

// Delete compiles the deleting of the rows that meet a plain condition.
func (t Target) Delete(table *model.Table, cond *expr.Expr) (*Statement, error) {
	return t.statement(nil, func(c *compiler) *frag {
		return sequence(text("DELETE FROM "+c.tableName(table)), c.bareWhere(table, cond))
	})
}

func (c *compiler) tableName(t *model.Table) string {
	return c.Dialect.Table(c.Database(t), t.StoredName())
}

// bareWhere names the table in full, since MariaDB's DELETE takes no alias.
func (c *compiler) bareWhere(t *model.Table, cond *expr.Expr) *frag {
	if cond.Is(true) {
		return text("")
	}
	c.locked = algebra.Table(t)
	return sequence(text(" WHERE "), c.over(c.storedColumns(c.tableName(t), c.locked.Heading)).compile(cond))
}

// Stored is a column as the database has it, and the template through which it is selected.
type Stored struct{ Name, Template string }

// Pick compiles the reading of the rows that are about to change: their stored
// columns, then expressions on them. The lock ends the statement.
func (t Target) Pick(table *model.Table, cond *expr.Expr, stored []Stored, exprs []*expr.Expr, lock string) (*Statement, error) {
	rows, err := algebra.Restrict(algebra.Table(table), cond)
	if err != nil {
		return nil, err
	}
	return t.statement(nil, func(c *compiler) *frag {
		c.locked = baseOf(rows)
		b := c.query(rows)
		for _, s := range stored {
			b.selected = append(b.selected, fill(s.Template, text(c.Dialect.Quote(s.Name)))) // the block has one table
		}
		scope := c.over(b.columns)
		for _, e := range exprs {
			b.selected = append(b.selected, fill(c.Dialect.Output(e.Type), scope.compile(e)))
		}
		b.tail = []*frag{text(lock)}
		return &frag{block: b}
	})
}

// Copied is a column of an insert from a query.
type Copied struct {
	Name     string
	Value    *expr.Expr // on the rows of the query; nil where the template needs none
	Template string
}

// InsertSelect compiles the inserting of a query's rows. The statement ends in a clause for duplicates.
func (t Target) InsertSelect(table *model.Table, columns []Copied, q *algebra.Node, onDuplicate string) (*Statement, error) {
	return t.statement(nil, func(c *compiler) *frag {
		inner, alias := c.open(q), c.newAlias()
		inner.use = inserted
		rows := c.over(inner.columns)
		names, selected := make([]string, len(columns)), make([]*frag, len(columns))
		for i, column := range columns {
			as := "~" + strconv.Itoa(i) // no table has it, so the last clause is not ambiguous
			if column.Value != nil {
				inner.selected = append(inner.selected, c.named(rows.compile(column.Value), as))
			}
			names[i], selected[i] = c.Dialect.Quote(column.Name), fill(column.Template, c.columnOf(alias, as))
		}
		return sequence(text("INSERT INTO "+c.tableName(table)+" ("+strings.Join(names, ", ")+") SELECT "), joined(selected, ", "),
			text(" FROM "), inner.subquery(), text(" AS "+alias+" WHERE TRUE"+onDuplicate))
	})
}
