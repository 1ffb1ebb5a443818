package postgres

import (
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// These are the pieces of CreateTable that a migration needs too.
// They are no methods, so that a program which does not call them does not link them.

// Column returns the definition of a column whose type is typeName.
func Column(d Dialect, a *model.Attribute, typeName string) string { return d.column(a, typeName) }

// ColumnType returns the type of a column whose attribute was first defined in a schema.
// For an enum with a type of its own, it also returns the statement that creates the type.
func ColumnType(schema string, t model.Type) (name, create string) {
	if !hasEnumType(t) {
		return columnType(&model.Attribute{Type: t}), ""
	}
	name, step := Dialect{}.enumType(schema, t.Members)
	return name, step.SQL
}

// Check returns the condition that holds a column to the values of its type, or "" where it needs none.
func Check(column string, t model.Type) string { return check(column, t) }

// Literal writes a value that is not NULL.
func Literal(v value.Value) string { return literal(v) }
