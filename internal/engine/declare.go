package engine

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/internal/value"
)

// declareRetries lets programs that declare at the same time deadlock over lookup contents.
const declareRetries = 10

var errDDLInTx = errors.New("this engine would commit the transaction to create a table; declare outside it")

// Probe is a query that gives a row if something exists.
type Probe struct {
	SQL  string
	Args []any
}

// Step is a statement of DDL.
type Step struct {
	SQL     string
	Unless  Probe  // if it has SQL and finds a row, the step is left out
	Instead string // and this runs, if there is one
}

// DDL returns the statements that create tables and their ancestors in an empty database.
// The handle may be Offline.
func (db *DB) DDL(tables []*model.Table) ([]string, error) {
	var statements []string
	seen := map[string]bool{}
	for _, t := range model.WithAncestors(tables) {
		wanted := []*model.Table{t}
		if !seen[t.Schema] {
			seen[t.Schema], wanted = true, []*model.Table{lineageTable(t.Schema), t}
		}
		for _, t := range wanted {
			steps, err := db.dialect.CreateTable(db, t)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", t.FullName(), err)
			}
			for _, step := range steps {
				if !seen[step.SQL] {
					seen[step.SQL], statements = true, append(statements, step.SQL)
				}
			}
		}
	}
	return statements, nil
}

// Declare creates whichever of the tables, their ancestors and their schemas are missing, and
// inserts the contents that are missing. It returns the tables that it found missing.
// It changes no table that exists, and several programs may run it at once.
func (db *DB) Declare(ctx context.Context, tables []*model.Table) (created []*model.Table, err error) {
	if _, err := db.DDL(tables); err != nil { // before anything is created
		return nil, err
	}
	for _, t := range model.WithAncestors(tables) {
		missing, err := db.declare(ctx, t)
		if err != nil {
			return created, fmt.Errorf("declaring %s: %w", t.FullName(), err)
		}
		if missing {
			created = append(created, t)
		}
	}
	return created, nil
}

func (db *DB) declare(ctx context.Context, t *model.Table) (missing bool, err error) {
	exists, err := db.hasTable(ctx, t)
	if err != nil {
		return false, err
	}
	if !exists {
		// The lineage goes first, since a repeat after a crash passes over a table that exists.
		lineage := lineageTable(t.Schema)
		if err := db.create(ctx, lineage); err != nil {
			return false, err
		}
		if err := db.fill(ctx, lineage, db.lineage(t), Update); err != nil {
			return false, err
		}
		if err := db.create(ctx, t); err != nil {
			return false, err
		}
	}
	return !exists, db.fill(ctx, t, t.Contents, Skip)
}

func (db *DB) hasTable(ctx context.Context, t *model.Table) (bool, error) {
	return db.finds(ctx, db.dialect.TableExists(db.Database(t.Schema), t.StoredName()))
}

func (db *DB) finds(ctx context.Context, p Probe) (bool, error) {
	if p.SQL == "" {
		return false, nil
	}
	err := db.QueryRow(ctx, p.SQL, p.Args, new(any))
	if errors.Is(err, ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}

// create makes a table unless it exists. Each has its own transaction, since a server has only so many locks.
func (db *DB) create(ctx context.Context, t *model.Table) error {
	if exists, err := db.hasTable(ctx, t); err != nil || exists {
		return err
	}
	steps, err := db.dialect.CreateTable(db, t)
	if err != nil {
		return err
	}
	if db.traits.DDLCommits {
		return db.runApart(ctx, steps)
	}
	o := TxOptions{Retries: declareRetries}
	if db.scope == nil {
		o.Isolation = sql.LevelReadCommitted // to see what a rival made while we waited for the lock
	}
	return db.Transaction(ctx, o, func(tx *DB) error {
		for _, text := range db.dialect.BeforeDDL() {
			if err := tx.Command(ctx, text); err != nil {
				return err
			}
		}
		if exists, err := tx.hasTable(ctx, t); err != nil || exists {
			return err
		}
		return tx.runSteps(ctx, steps)
	})
}

func (db *DB) runSteps(ctx context.Context, steps []Step) error {
	for _, step := range steps {
		found, err := db.finds(ctx, step.Unless)
		if found {
			step.SQL = step.Instead
		}
		if err == nil && step.SQL != "" {
			err = db.Command(ctx, step.SQL)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// runApart runs steps that are each safe to repeat, on one connection. If
// that had to be readied, it is closed, so that the application never meets the change.
func (db *DB) runApart(ctx context.Context, steps []Step) error {
	if db.scope != nil {
		return errDDLInTx
	}
	db.pool.makeRoom()
	conn, err := db.pool.conns.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	statements := db.dialect.BeforeDDL()
	if len(statements) > 0 {
		defer func() { _ = conn.Raw(func(any) error { return driver.ErrBadConn }) }()
	}
	for _, step := range steps {
		statements = append(statements, step.SQL)
	}
	for _, text := range statements {
		if err := db.step(ctx, text, func() error {
			_, err := conn.ExecContext(ctx, text)
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}

func (db *DB) fill(ctx context.Context, t *model.Table, rows []map[string]value.Value, duplicates Duplicates) error {
	if len(rows) == 0 {
		return nil
	}
	return db.Transaction(ctx, TxOptions{Retries: declareRetries}, func(tx *DB) error {
		_, err := tx.Insert(ctx, t, Mappings(t, rows), InsertOptions{Duplicates: duplicates})
		return err
	})
}

// lineageTable is where DataJoint for Python looks up the origin of attributes.
func lineageTable(schema string) *model.Table {
	t := &model.Table{Schema: schema, Name: "~lineage"}
	add := func(name string, size int, key bool, comment string) {
		a := &model.Attribute{Name: name, Key: key, Comment: comment, Table: t}
		a.Origin, a.Type = a, model.Type{Kind: value.String, Base: "varchar", Size: size, Declared: fmt.Sprintf("varchar(%d)", size)}
		t.Attributes = append(t.Attributes, a)
	}
	add("table_name", 64, true, "table name within the schema")
	add("attribute_name", 64, true, "attribute name")
	add("lineage", 255, false, "origin: schema.table.attribute")
	return t
}

// lineage returns the rows for a table's key and inherited attributes.
func (db *DB) lineage(t *model.Table) []map[string]value.Value {
	var rows []map[string]value.Value
	for _, a := range t.Attributes {
		if origin := a.Origin; a.Key || origin != a {
			rows = append(rows, map[string]value.Value{
				"table_name":     value.OfString(t.StoredName()),
				"attribute_name": value.OfString(a.Name),
				"lineage":        value.OfString(db.Database(origin.Table.Schema) + "." + origin.Table.StoredName() + "." + origin.Name),
			})
		}
	}
	return rows
}
