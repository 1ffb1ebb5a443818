package mysql

import (
	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/internal/sqlgen"
)

// Lock also makes the statement read the newest rows, and not the transaction's snapshot.
func (Dialect) Lock(bool) string { return " FOR UPDATE" }

// Echo types what the driver gives as text, which would be compared as a float.
func (d Dialect) Echo(t model.Type) (read, param string) {
	if t.IsUint64() {
		return sqlgen.Same, "CAST({0} AS UNSIGNED)"
	}
	return d.Output(t), d.Param(t)
}

// EchoRows is a plain list.
func (d Dialect) EchoRows(_ string, columns []string) string { return d.Rows(len(columns)) }

// Store leaves a value as it is.
func (Dialect) Store(string, *model.Attribute) string { return sqlgen.Same }
