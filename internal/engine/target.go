package engine

import "github.com/djgen/djgen/internal/sqlgen"

// Target returns what the SQL compiler needs to know of the handle.
func (db *DB) Target() sqlgen.Target {
	return sqlgen.Target{Dialect: db.dialect, Database: db.Database}
}
