package mysql

import (
	"context"
	"fmt"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// CreateChild is CreateTable for a table whose parents exist. A foreign key needs one collation
// at both ends, so each string in one takes that of its parent's column, which may be an old latin1.
func (d Dialect) CreateChild(ctx context.Context, db *engine.DB, t *model.Table) ([]declare.Step, error) {
	collations := map[string]string{}
	for _, fk := range t.ForeignKeys {
		for i, key := range fk.Parent.Key() {
			if key.Type.Kind != value.String {
				continue
			}
			collation, err := collationOf(ctx, db, fk.Parent, key.Name)
			if err != nil {
				return nil, err
			}
			name := fk.Attributes[i]
			if other := collations[name]; other != "" && other != collation {
				return nil, fmt.Errorf("%s cannot refer to %s, where it has the collation %s, and to another parent, where it has %s: convert one of them",
					name, fk.Parent.FullName(), collation, other)
			}
			collations[name] = collation
		}
	}
	return d.createTable(db, t, collations)
}

// collationOf is empty if the column is missing, which the server will report when the table is created.
func collationOf(ctx context.Context, db *engine.DB, t *model.Table, column string) (collation string, err error) {
	const query = "SELECT collation_name FROM information_schema.columns WHERE table_schema = ? AND table_name = ? AND column_name = ?"
	err = db.ReadText(ctx, query, []any{db.DatabaseOf(t), t.StoredName(), column}, 1, func(row []string) { collation = row[0] })
	return collation, err
}
