// Package declare owns the creating of tables, with what DataJoint for Python keeps beside them.
package declare

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
)

// declareRetries lets programs that declare at the same time deadlock over lookup contents.
const declareRetries = 10

var errDDLInTx = errors.New("this engine would commit the transaction to create a table; declare outside it")

// Dialect is what differs between engines in creating a table.
type Dialect interface {
	// TableExists returns a probe for a table.
	TableExists(schema, stored string) Probe
	// CreateTable returns the steps that create a table, and before it its schema and types.
	CreateTable(db *engine.DB, t *model.Table) ([]Step, error)
	// BeforeDDL returns the statements that ready a connection for those steps.
	BeforeDDL() []string
}

func dialectOf(db *engine.DB) Dialect { return db.Dialect().(Dialect) }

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
func DDL(db *engine.DB, tables []*model.Table) ([]string, error) {
	var statements []string
	seen := map[string]bool{}
	for _, t := range model.WithAncestors(tables) {
		wanted := []*model.Table{t}
		if !seen[t.Schema] {
			hidden, _ := Companion(db, t)
			seen[t.Schema], wanted = true, []*model.Table{hidden, t}
		}
		for _, t := range wanted {
			steps, err := dialectOf(db).CreateTable(db, t)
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

// Tables creates whichever of the tables, their ancestors and their schemas are missing, and
// inserts the contents that are missing. It returns the tables that it found missing.
// It changes no table that exists, and several programs may run it at once.
func Tables(ctx context.Context, db *engine.DB, tables []*model.Table) (created []*model.Table, err error) {
	err = db.Ready(ctx)
	if err != nil {
		return nil, err
	}
	_, err = DDL(db, tables) // before anything is created
	if err != nil {
		return nil, err
	}
	for _, t := range model.WithAncestors(tables) {
		missing, err := declare(ctx, db, t)
		if err != nil {
			return created, fmt.Errorf("declaring %s: %w", t.FullName(), err)
		}
		if missing {
			created = append(created, t)
		}
	}
	return created, nil
}

func declare(ctx context.Context, db *engine.DB, t *model.Table) (missing bool, err error) {
	exists, err := Exists(ctx, db, t)
	if err != nil {
		return false, err
	}
	if !exists {
		// The hidden table goes first, since a repeat after a crash passes over a table that exists.
		hidden, rows := Companion(db, t)
		if err := Create(ctx, db, hidden); err != nil {
			return false, err
		}
		if err := fill(ctx, db, hidden, rows, write.Overwrite); err != nil {
			return false, err
		}
		if err := Create(ctx, db, t); err != nil {
			return false, err
		}
	}
	if exists && hasContents(ctx, db, t) {
		return false, nil // without a write, which a replica would refuse
	}
	return !exists, fill(ctx, db, t, t.Contents, write.Skip)
}

// Exists reports whether the database has a table.
func Exists(ctx context.Context, db *engine.DB, t *model.Table) (bool, error) {
	return finds(ctx, db, dialectOf(db).TableExists(db.DatabaseOf(t), t.StoredName()))
}

func finds(ctx context.Context, db *engine.DB, p Probe) (bool, error) {
	if p.SQL == "" {
		return false, nil
	}
	err := db.QueryRow(ctx, p.SQL, p.Args, new(any))
	if errors.Is(err, engine.ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}

// Create makes a table alone, unless it exists. Each has its own transaction, since a server has only so many locks.
func Create(ctx context.Context, db *engine.DB, t *model.Table) error {
	if exists, err := Exists(ctx, db, t); err != nil || exists {
		return err
	}
	steps, err := stepsFor(ctx, db, t)
	if err != nil {
		return err
	}
	if db.Dialect().Traits().DDLCommits {
		return runApart(ctx, db, steps)
	}
	o := engine.TxOptions{Retries: declareRetries}
	if !db.InTransaction() {
		o.Isolation = sql.LevelReadCommitted // to see what a rival made while we waited for the lock
	}
	return db.Transaction(ctx, o, func(tx *engine.DB) error {
		for _, text := range dialectOf(db).BeforeDDL() {
			if err := tx.Command(ctx, text); err != nil {
				return err
			}
		}
		if exists, err := Exists(ctx, tx, t); err != nil || exists {
			return err
		}
		return runSteps(ctx, tx, steps)
	})
}

// childDialect is a Dialect whose tables must take after their parents as these are stored.
type childDialect interface {
	CreateChild(ctx context.Context, db *engine.DB, t *model.Table) ([]Step, error)
}

func stepsFor(ctx context.Context, db *engine.DB, t *model.Table) ([]Step, error) {
	if d, ok := db.Dialect().(childDialect); ok {
		return d.CreateChild(ctx, db, t)
	}
	return dialectOf(db).CreateTable(db, t)
}

func runSteps(ctx context.Context, db *engine.DB, steps []Step) error {
	for _, step := range steps {
		found, err := finds(ctx, db, step.Unless)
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

// runApart runs steps that are each safe to repeat, on an engine whose DDL commits.
func runApart(ctx context.Context, db *engine.DB, steps []Step) error {
	if db.InTransaction() {
		return errDDLInTx
	}
	commands := make([]string, len(steps))
	for i, step := range steps {
		commands[i] = step.SQL
	}
	return db.Apart(ctx, dialectOf(db).BeforeDDL(), commands)
}
