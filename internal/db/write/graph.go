package write

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
)

// table is one that a cascade has reached, as the database's catalog describes it.
type table struct {
	*catalog.StoredTable
	// read is what the cascade reads of each row: the columns at either end of a foreign key, and the key if anything
	// refers to the table. So rows that agree in them go together, and a table needs no key.
	read       source
	references []catalog.Reference
	edges      []*edge // one for each reference, once its child is reached
	rules      map[string]string

	owner *catalog.StoredForeignKey // of a part: that which leads to its master

	rows     []*row
	byValues map[string]*row
	followed int // how many rows have had their children found
	owned    int // and their master
	deleted  int64
}

// edge is a foreign key between two tables of a cascade.
type edge struct {
	*catalog.StoredForeignKey
	child, parent *table
	inUse         bool // some doomed row is referred to through it
}

// columns returns some of the table's columns.
func (t *table) columns(names []string) source {
	s := source{table: t.Quoted}
	for _, name := range names {
		s.columns = append(s.columns, t.Column(name))
	}
	return s
}

// reach returns the cascade's table for a stored one.
func (c *cascade) reach(ctx context.Context, stored *catalog.StoredTable, needsKey bool) (*table, error) {
	if t := c.byName[stored.Quoted]; t != nil {
		return t, nil
	}
	t := &table{StoredTable: stored, byValues: map[string]*row{}}
	var err error
	if t.references, err = c.catalog.ReferencesTo(ctx, stored.TableName); err != nil {
		return nil, err
	}
	if t.owner, err = c.ownerOf(ctx, stored); err != nil {
		return nil, err
	}
	var names []string
	if needsKey || len(t.references) > 0 {
		names = slices.Clone(t.Key)
	}
	for _, fk := range t.ForeignKeys {
		names = append(names, fk.Columns...)
	}
	for _, r := range t.references {
		names = append(names, r.ParentColumns...)
	}
	if i := slices.IndexFunc(names, func(name string) bool { return t.Column(name) == nil }); i >= 0 {
		return nil, fmt.Errorf("a foreign key names the column %q of %s, which is missing or may not be read", names[i], t.TableName)
	}
	slices.Sort(names)
	t.read = t.columns(slices.Compact(names))
	c.byName[t.Quoted], c.tables = t, append(c.tables, t)
	return t, nil
}

// reachByName is reach for a table whose rows are doomed by their key.
func (c *cascade) reachByName(ctx context.Context, name catalog.TableName) (*table, error) {
	stored, err := c.catalog.Table(ctx, name)
	if err != nil {
		return nil, err
	}
	if stored == nil || len(stored.Key) == 0 {
		return nil, fmt.Errorf("the database has no table %s with a primary key", name)
	}
	return c.reach(ctx, stored, true)
}

// rule returns the ON DELETE rule of a foreign key of t.
func (c *cascade) rule(ctx context.Context, t *table, fk *catalog.StoredForeignKey) (string, error) {
	if t.rules == nil {
		t.rules = map[string]string{}
		query, args := c.dialect.DeleteRules(t.StoredTable)
		if err := c.tx.ReadText(ctx, query, args, 2, func(row []string) { t.rules[row[0]] = row[1] }); err != nil {
			return "", err
		}
	}
	return t.rules[fk.Name], nil
}

// masterName returns what the master of a table is called, if its own name is that of a part.
func masterName(part catalog.TableName) (master catalog.TableName, ok bool) {
	i := strings.LastIndex(part.Stored, "__")
	return catalog.TableName{Database: part.Database, Stored: part.Stored[:max(i, 0)]}, i > 0
}

// ownerOf returns the foreign key by which the rows of a part belong to its master, directly or through
// another part, or nil. Of several, it prefers one that renames nothing, then a direct one, then one in the key.
func (c *cascade) ownerOf(ctx context.Context, part *catalog.StoredTable, below ...catalog.TableName) (owner *catalog.StoredForeignKey, err error) {
	master, isPart := masterName(part.TableName)
	if !isPart || slices.Contains(below, part.TableName) {
		return nil, nil //nolint:nilnil // no owner is an answer
	}
	best := -1
	for _, fk := range part.ForeignKeys {
		leads := fk.Parent == master
		if theirs, _ := masterName(fk.Parent); theirs == master {
			if leads, err = c.isOwned(ctx, fk.Parent, append(below, part.TableName)); err != nil {
				return nil, err
			}
		}
		inKey := !slices.ContainsFunc(fk.Columns, func(name string) bool { return !slices.Contains(part.Key, name) })
		if score := rank(slices.Equal(fk.Columns, fk.ParentColumns), fk.Parent == master, inKey); leads && score > best {
			owner, best = fk, score
		}
	}
	return owner, nil
}

func (c *cascade) isOwned(ctx context.Context, name catalog.TableName, below []catalog.TableName) (bool, error) {
	sibling, err := c.catalog.Table(ctx, name)
	if sibling == nil {
		return false, err
	}
	owner, err := c.ownerOf(ctx, sibling, below...)
	return owner != nil, err
}

// rank orders by merits, of which each outweighs all after it.
func rank(merits ...bool) (n int) {
	for _, merit := range merits {
		if n *= 2; merit {
			n++
		}
	}
	return n
}
