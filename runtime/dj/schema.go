package dj

import (
	"context"

	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/model"
)

// Schema is all the tables and named queries of a generated package, which has it as Schema.
type Schema typed.Schema

// Name returns the name of the schema, without any prefix.
func (s *Schema) Name() string { return (*typed.Schema)(s).Model().Name }

func tablesOf(db *DB, schemas []*Schema) ([]*model.Table, error) {
	if db == nil {
		return nil, engine.ErrOffline
	}
	var tables []*model.Table
	for _, s := range schemas {
		if err := (*typed.Schema)(s).Check(); err != nil {
			return nil, err
		}
		tables = append(tables, (*typed.Schema)(s).Model().Tables...)
	}
	return tables, nil
}

// Declare creates whichever tables of the schemas, and of their ancestors, are missing, and inserts
// missing lookup contents. It never alters or drops anything, and is safe to repeat.
func Declare(ctx context.Context, db *DB, schemas ...*Schema) error {
	tables, err := tablesOf(db, schemas)
	if err == nil {
		_, err = declare.Tables(ctx, db.engine(), tables)
	}
	return err
}
