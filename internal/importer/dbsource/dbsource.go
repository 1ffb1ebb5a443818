// Package dbsource owns the way from a live database's catalog to table definitions.
// Whatever a definition cannot say is left out with a warning.
package dbsource

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// ErrNoSchema is the cause where a schema that was asked for is not there.
var ErrNoSchema = errors.New("no such schema")

// Source is what was read. The position of a draft or a warning is the name of its table in the database.
type Source struct {
	Drafts   []definition.Draft // each after its parents
	Warnings diag.List
	LeftOut  int      // tables and views, each with a warning
	Hidden   []string // the tables that DataJoint keeps for itself
}

// table is a stored table on its way to a definition.
type table struct {
	*catalog.StoredTable
	draft  definition.Draft
	master *table

	children        int
	started, failed bool
	model           *model.Table // once it is resolved
}

type reader struct {
	db       *engine.DB
	schemas  map[string]string        // the name of each database's schema
	versions map[string]model.Version // by database
	all      []*table
	byName   map[catalog.TableName]*table
	Source
}

// Read reads some schemas, and the whole of each schema that their foreign keys lead to.
// Unless a version is stated, each schema gets the one that its tables show.
func Read(ctx context.Context, db *engine.DB, schemas []string, version model.Version) (*Source, error) {
	live := catalog.New(db)
	visible, err := live.Databases(ctx)
	if err != nil {
		return nil, err
	}
	queue, err := findDatabases(db, schemas, visible)
	if err != nil {
		return nil, err
	}
	r := reader{db: db, schemas: map[string]string{}, versions: map[string]model.Version{}, byName: map[catalog.TableName]*table{}}
	for i := 0; i < len(queue); i++ {
		tables, err := live.Tables(ctx, queue[i])
		if err != nil {
			return nil, err
		}
		r.versions[queue[i]] = version
		if version == model.Unstated {
			r.versions[queue[i]] = r.shownVersion(queue[i], tables)
		}
		for _, parent := range r.add(queue[i], tables) {
			if slices.Contains(visible, parent) && !slices.Contains(queue, parent) {
				queue = append(queue, parent)
			}
		}
	}
	r.nameSchemas(queue)
	r.nameTables()
	r.assignVersions()
	for _, t := range r.all {
		if err := r.widenBools(ctx, t); err != nil {
			return nil, err
		}
	}
	for _, t := range r.all {
		r.resolve(t)
	}
	r.Warnings.Sort()
	return &r.Source, nil
}

// findDatabases takes each name with or without the connection's prefix.
func findDatabases(db *engine.DB, schemas, visible []string) (databases []string, err error) {
	var faults []error
	for _, schema := range schemas {
		name := db.Database(schema)
		if !slices.Contains(visible, name) && slices.Contains(visible, schema) {
			name = schema
		}
		if !slices.Contains(visible, name) {
			faults = append(faults, fmt.Errorf("%w as %s, or this user may not see it%s", ErrNoSchema, diag.Quote(name), diag.Suggest(name, visible)))
		} else if !slices.Contains(databases, name) {
			databases = append(databases, name)
		}
	}
	return databases, errors.Join(faults...)
}

// add takes the tables of a database, and returns the databases of their parents.
func (r *reader) add(database string, tables []*catalog.StoredTable) (parents []string) {
	before := len(r.all)
	for _, stored := range tables {
		if stored.Hidden() {
			r.Hidden = append(r.Hidden, stored.String())
			continue
		}
		t := &table{StoredTable: stored, draft: definition.Draft{Pos: diag.Pos{File: printable(stored.String())}}}
		r.all, r.byName[stored.TableName] = append(r.all, t), t
		for _, fk := range stored.ForeignKeys {
			parents = append(parents, fk.Parent.Database)
		}
	}
	if len(r.all) == before {
		r.Warnings.Warnf(diag.Pos{File: printable(database)}, "the schema has no tables that this user can see")
	}
	return parents
}

func (r *reader) leaveOut(t *table, format string, args ...any) {
	t.failed = true
	r.LeftOut++
	r.Warnings.Warnf(t.draft.Pos, "the table is left out: "+format, args...)
}

// resolve defines a table after its master and its parents. A parent that is under way closes a cycle.
func (r *reader) resolve(t *table) {
	if t.started || t.failed {
		return
	}
	if t.master != nil {
		r.resolve(t.master) // which may come back for this part, as a parent of a sibling
		if t.started {
			return
		}
		if t.master.model == nil {
			if t.master.failed {
				r.leaveOut(t, "so is its master")
			}
			return // a master that refers to its own part has to do without
		}
	}
	t.started = true
	for _, fk := range t.ForeignKeys {
		if parent := r.byName[fk.Parent]; parent != nil {
			r.resolve(parent)
		}
	}
	r.define(t)
}

// define prints a table and reads it back, so that what is imported is sure to load.
func (r *reader) define(t *table) {
	b := builder{reader: r, from: t}
	built, err := b.build()
	if err != nil {
		r.leaveOut(t, "%v", err)
		return
	}
	related := []*model.Table{}
	if built.Master != nil {
		related = append(related, built.Master)
	}
	for _, fk := range built.ForeignKeys {
		related = append(related, fk.Parent)
	}
	t.draft.Text = diag.Text{Value: definition.Print(built, definition.Qualified)}
	if t.model, err = definition.Restore(t.draft, related...); err != nil {
		r.leaveOut(t, "%s", firstMessage(err))
		return
	}
	t.draft.Text.Locate = func(int) diag.Pos { return t.draft.Pos }
	r.Drafts, r.Warnings = append(r.Drafts, t.draft), append(r.Warnings, b.warnings...)
}

func firstMessage(err error) string {
	faults, _ := errors.AsType[diag.List](err)
	for _, d := range faults {
		if !d.Warning {
			return d.Message
		}
	}
	return err.Error()
}

// printable keeps a name on one line, and out of the terminal's control.
func printable(name string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r == 0x7f {
			return '?'
		}
		return r
	}, name)
}
