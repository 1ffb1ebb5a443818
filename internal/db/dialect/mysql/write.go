package mysql

import (
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Lock also makes the statement read the newest rows, and not the transaction's snapshot.
func (Dialect) Lock(bool) string { return " FOR UPDATE" }

// Echo types what the driver gives as text, which would be compared as a float.
func (d Dialect) Echo(c *catalog.StoredColumn) (read, param string) {
	if c.Type.IsUint64() || strings.HasPrefix(c.Native, "bit") {
		return "CAST({0} AS UNSIGNED)", "CAST(CONCAT({0}) AS UNSIGNED)" // MySQL would first make a bare parameter signed
	}
	// MySQL may compare times as text, so their decimals must be the column's.
	if c.Type.Kind == value.Duration {
		return sqlgen.Same, "CAST(CONCAT({0}) AS TIME" + precision(c.Type) + ")"
	}
	if c.Type.Kind == value.DateTime {
		return d.Output(c.Type), "CAST({0} AS DATETIME" + precision(c.Type) + ")"
	}
	if c.Type.Kind == value.String || c.Type.Kind == value.Null { // as the driver gave it
		return sqlgen.Same, sqlgen.Same
	}
	return d.Output(c.Type), d.Param(c.Type)
}

// DeleteRules finds nothing for a user of MariaDB who may only read the table.
func (Dialect) DeleteRules(t *catalog.StoredTable) (string, []any) {
	return "SELECT constraint_name, delete_rule FROM information_schema.referential_constraints WHERE constraint_schema = ? AND table_name = ?",
		[]any{t.Database, t.Stored}
}

// EchoRows is a plain list.
func (d Dialect) EchoRows(_ string, columns []string) string { return d.Rows(len(columns), 0, false) }

// Store leaves a value as it is.
func (Dialect) Store(string, *model.Attribute) string { return sqlgen.Same }
