package migrate

import (
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// What MySQL and PostgreSQL share in giving values to rows.

// variant returns a changed copy of an attribute, for a form that its column has on the way.
func variant(a *model.Attribute, change func(*model.Attribute)) *model.Attribute {
	other := *a
	if a.Origin == a {
		other.Origin = &other
	}
	change(&other)
	return &other
}

// loose returns an attribute as it is while its rows get their values: nullable.
func loose(a *model.Attribute) *model.Attribute {
	return variant(a, func(v *model.Attribute) { v.Nullable, v.AutoIncrement = true, false })
}

// withDefault returns an attribute whose default fills the rows as the column is added.
func withDefault(a *model.Attribute, fill value.Value) *model.Attribute {
	return variant(a, func(v *model.Attribute) { v.Default, v.DefaultNow = fill, false })
}

// borrowsDefault reports whether a new column is added with its fill as its default, which it then loses.
func (c *column) borrowsDefault() bool {
	return c.stored == nil && !c.fill.IsNull() && c.fill != c.want.Default
}

// fillsNulls reports whether a stored column's NULLs get the fill.
func (c *column) fillsNulls() bool { return c.stored != nil && !c.fill.IsNull() }

// storedName returns what a column is called before its table is altered.
func (c *column) storedName() string {
	if c.stored == nil {
		return c.want.Name
	}
	return c.stored.Name
}

// addAndFill adds those of some columns that are new as nullable, and gives all their values.
// The UPDATE makes the assignments in also too.
func (p *planner) addAndFill(t *table, columns []*column, definition func(*column) string, also ...string) (statements []string) {
	if len(columns) == 0 {
		return nil
	}
	fresh := filter(columns, func(c *column) bool { return c.stored == nil })
	if len(fresh) > 0 {
		statements = append(statements, alterTable(t.stored.Quoted, each(fresh, func(c *column) string { return "ADD COLUMN " + definition(c) })))
	}
	assignments := each(columns, func(c *column) string { return p.quote(c.storedName()) + " = " + p.backend.assign(c, p.value(c)) })
	lacking := each(columns, func(c *column) string { return p.quote(c.storedName()) + " IS NULL" })
	return append(statements, "UPDATE "+t.stored.Quoted+" SET "+strings.Join(append(assignments, also...), ", ")+" WHERE "+strings.Join(lacking, " OR "))
}

// fillNulls gives the fill to the NULLs of a column that has a name.
func (p *planner) fillNulls(c *column, name string, also ...string) string {
	assignment := p.quote(name) + " = " + p.backend.assign(c, p.backend.literal(c.fill, c.want.Type))
	return "UPDATE " + c.table.stored.Quoted + " SET " + strings.Join(append([]string{assignment}, also...), ", ") + " WHERE " + p.quote(name) + " IS NULL"
}

func alterTable(quoted string, clauses []string) string {
	return "ALTER TABLE " + quoted + "\n  " + strings.Join(clauses, ",\n  ")
}
