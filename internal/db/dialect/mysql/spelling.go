package mysql

import (
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// These are the pieces of CreateTable that a migration needs too.
// They are no methods, so that a program which does not call them does not link them.

// Column returns the definition of a column. Without a collation, it has that of its table.
func Column(d Dialect, a *model.Attribute, collation string) string { return d.column(a, collation) }

// ColumnType returns the type of a column.
func ColumnType(t model.Type) string { return columnType(t) }

// Literal writes a value that is not NULL.
func Literal(v value.Value) string { return literal(v) }

// HasLargeDefaults reports whether the server is known to let text, a blob or JSON have a default.
func HasLargeDefaults(s Server) bool { return s.Version != 0 && s.has(largeDefault) }
