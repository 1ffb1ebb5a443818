package declare

import (
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// KeyClauses returns the PRIMARY KEY clause of a table, and then its FOREIGN KEY clauses.
func KeyClauses(db *engine.DB, t *model.Table) (primary string, foreign []string) {
	for _, fk := range t.ForeignKeys {
		if len(fk.Attributes) > 0 { // a parent with no key gives nothing to refer by
			foreign = append(foreign, "FOREIGN KEY "+sqlgen.List(db.Dialect(), fk.Attributes)+" REFERENCES "+db.Table(fk.Parent)+
				" "+sqlgen.List(db.Dialect(), fk.Parent.KeyColumns())+" ON UPDATE CASCADE ON DELETE RESTRICT")
		}
	}
	return "PRIMARY KEY " + sqlgen.List(db.Dialect(), t.KeyColumns()), foreign
}
