// Package catalog owns what a database says of its own tables, in one form for all engines.
package catalog

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// Inspector reads an engine's catalog. It needs only the right to read, and
// each method runs a fixed number of queries, none of which is expected to fail.
type Inspector interface {
	// ListDatabases returns the databases that the user can see, without the engine's own.
	ListDatabases(ctx context.Context, db *engine.DB) ([]string, error)
	// ReadTables describes the tables of a database by their stored names: all, or at least those in only.
	// It leaves each column's mark in its comment, and its Type unset.
	ReadTables(ctx context.Context, db *engine.DB, database string, only []string) (map[string]*StoredTable, error)
	// ReadDependencies returns which tables refer to which, in all the databases that the user can see.
	ReadDependencies(ctx context.Context, db *engine.DB) (Dependencies, error)
	// Holds reports whether a column has a type that we or DataJoint would give it for the attribute.
	Holds(c *StoredColumn, a *model.Attribute) bool
}

// Dependencies tell which tables have a foreign key to which.
type Dependencies struct {
	IgnoreCase bool // in the names of databases and tables
	children   map[TableName][]TableName
}

// Add notes a foreign key. IgnoreCase must be set first.
func (d *Dependencies) Add(child, parent TableName) {
	if d.children == nil {
		d.children = map[TableName][]TableName{}
	}
	if parent = d.fold(parent); !slices.Contains(d.children[parent], child) {
		d.children[parent] = append(d.children[parent], child)
	}
}

func (d *Dependencies) fold(n TableName) TableName {
	if d.IgnoreCase {
		return TableName{strings.ToLower(n.Database), strings.ToLower(n.Stored)}
	}
	return n
}

// Catalog reads what the database says of its tables, and remembers it. It is
// for one goroutine and one task, such as a delete, and works inside a transaction.
type Catalog struct {
	Inspector
	db           *engine.DB
	tables       map[TableName]*StoredTable // nil for one that is known to be missing
	dependencies *Dependencies
}

// New returns a catalog that has read nothing yet.
func New(db *engine.DB) *Catalog {
	return &Catalog{Inspector: db.Dialect().(Inspector), db: db, tables: map[TableName]*StoredTable{}}
}

// Databases returns the sorted names of the databases that the user can see.
func (c *Catalog) Databases(ctx context.Context) ([]string, error) {
	names, err := c.ListDatabases(ctx, c.db)
	if err != nil {
		return nil, fmt.Errorf("listing the schemas: %w", err)
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// Tables returns all the tables and views of a database that the user can see, by name.
func (c *Catalog) Tables(ctx context.Context, database string) ([]*StoredTable, error) {
	found, err := c.read(ctx, database, nil)
	return slices.SortedFunc(maps.Values(found), func(a, b *StoredTable) int { return strings.Compare(a.Stored, b.Stored) }), err
}

// Table returns a table, or nil if the user can see none of that name.
func (c *Catalog) Table(ctx context.Context, name TableName) (*StoredTable, error) {
	err := c.Load(ctx, []TableName{name})
	return c.tables[name], err
}

// Reference is a foreign key, seen from its parent.
type Reference struct {
	Child *StoredTable
	*StoredForeignKey
}

// ReferencesTo returns the foreign keys that refer to a table from any database that the user can see, in a stable order.
//
// MariaDB finds them only by opening every table on the server. So the first call finds those to
// all tables, and a call reads all the descendants of its table at once, a database at a time.
func (c *Catalog) ReferencesTo(ctx context.Context, parent TableName) ([]Reference, error) {
	if c.dependencies == nil {
		found, err := c.ReadDependencies(ctx, c.db)
		if err != nil {
			return nil, fmt.Errorf("finding the foreign keys to %s: %w", parent, err)
		}
		c.dependencies = &found
	}
	if err := c.Load(ctx, c.dependencies.descendants(parent)); err != nil {
		return nil, err
	}
	var references []Reference
	fold := c.dependencies.fold
	for _, name := range c.dependencies.children[fold(parent)] {
		if child := c.tables[name]; child != nil { // or it has just been dropped
			for _, fk := range child.ForeignKeys {
				if fold(fk.Parent) == fold(parent) {
					references = append(references, Reference{child, fk})
				}
			}
		}
	}
	slices.SortStableFunc(references, func(a, b Reference) int { return strings.Compare(a.Child.Quoted, b.Child.Quoted) })
	return references, nil
}

// descendants returns a table and all that depend on it.
func (d *Dependencies) descendants(root TableName) []TableName {
	found, seen := []TableName{root}, map[TableName]bool{root: true}
	for i := 0; i < len(found); i++ {
		for _, child := range d.children[d.fold(found[i])] {
			if !seen[child] {
				seen[child], found = true, append(found, child)
			}
		}
	}
	return found
}

// Load reads those of some tables that it has not looked for yet.
func (c *Catalog) Load(ctx context.Context, names []TableName) error {
	wanted := map[string][]string{}
	for _, name := range names {
		if _, known := c.tables[name]; !known {
			wanted[name.Database] = append(wanted[name.Database], name.Stored)
		}
	}
	for _, database := range slices.Sorted(maps.Keys(wanted)) {
		found, err := c.read(ctx, database, wanted[database])
		if err != nil {
			return err
		}
		for _, stored := range wanted[database] {
			c.tables[TableName{database, stored}] = found[stored]
		}
	}
	return nil
}

func (c *Catalog) read(ctx context.Context, database string, only []string) (map[string]*StoredTable, error) {
	found, err := c.ReadTables(ctx, c.db, database, only)
	if err != nil {
		return nil, fmt.Errorf("reading the tables of %s: %w", database, err)
	}
	for _, t := range found {
		for _, column := range t.Columns {
			column.readMark(c.Inspector)
		}
	}
	return found, nil
}

// Query is a query whose rows each begin with the stored name of a table, and add something to that table.
type Query struct {
	SQL     string
	Columns int // after the name
	Add     func(t *StoredTable, row []string)
}

// Describe runs the queries that describe the tables of a database. The first lists the tables.
func Describe(ctx context.Context, db *engine.DB, database string, args []any, queries ...Query) (map[string]*StoredTable, error) {
	tables := map[string]*StoredTable{}
	for i, q := range queries {
		err := db.ReadText(ctx, q.SQL, args, 1+q.Columns, func(row []string) {
			if i == 0 {
				tables[row[0]] = &StoredTable{TableName: TableName{database, row[0]}, Quoted: db.Dialect().Table(database, row[0])}
			}
			if t := tables[row[0]]; t != nil { // or it was made after the first query
				q.Add(t, row[1:])
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// Loaded returns a table that Load has looked for, or nil if it is missing.
func (c *Catalog) Loaded(name TableName) *StoredTable { return c.tables[name] }
