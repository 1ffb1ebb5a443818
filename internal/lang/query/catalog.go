package query

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/model"
)

// ErrUnknownTable is wrapped by the error for a name that is neither a table nor a named query.
var ErrUnknownTable = errors.New("unknown table")

// Catalog holds the tables and named queries that text may name. The
// zero Catalog is empty. Goroutines may share one that nobody adds to.
type Catalog struct {
	entries    map[string][]*entry // by unqualified name
	attributes map[string]bool     // of every table
}

// entry is a table or a named query.
type entry struct {
	schema, name string
	table        *model.Table
	query        *model.NamedQuery
	own          *Catalog // where the query's text is resolved, or nil
}

func (e *entry) fullName() string { return e.schema + "." + e.name }

// NewCatalog holds all tables and named queries of the schemas.
func NewCatalog(schemas ...*model.Schema) *Catalog {
	c := &Catalog{}
	for _, s := range schemas {
		for _, t := range s.Tables {
			c.AddTable(t)
		}
		for _, q := range s.Queries {
			c.AddQuery(q, nil)
		}
	}
	return c
}

// AddTable adds a table, in place of anything of the same schema and name.
func (c *Catalog) AddTable(t *model.Table) {
	c.add(&entry{schema: t.Schema, name: t.Name, table: t})
	for _, a := range t.Attributes {
		c.attributes[a.Name] = true
	}
}

// AddQuery adds a named query. Its text is resolved in own, whose
// names no other text can reach through it, or in c if own is nil.
func (c *Catalog) AddQuery(q *model.NamedQuery, own *Catalog) {
	c.add(&entry{schema: q.Schema, name: q.Name, query: q, own: own})
}

func (c *Catalog) add(e *entry) {
	if c.entries == nil {
		c.entries, c.attributes = map[string][]*entry{}, map[string]bool{}
	}
	others := slices.DeleteFunc(c.entries[e.name], func(old *entry) bool { return old.schema == e.schema })
	c.entries[e.name] = append(others, e)
}

func (c *Catalog) in(schema, name string) *entry {
	for _, e := range c.entries[name] {
		if e.schema == schema {
			return e
		}
	}
	return nil
}

// Table finds a table by a name as text would write it, such as Session.Note or colony.Subject.
func (c *Catalog) Table(home, name string) (*model.Table, error) {
	e, err := c.find(home, name)
	if err != nil {
		return nil, err
	}
	if e.table == nil {
		return nil, fmt.Errorf("%s is a named query, not a table", name)
	}
	return e.table, nil
}

func (c *Catalog) find(home, name string) (*entry, error) {
	if e := c.in(home, name); e != nil {
		return e, nil
	}
	if schema, rest, qualified := strings.Cut(name, "."); qualified {
		if e := c.in(schema, rest); e != nil {
			return e, nil
		}
	}
	switch found := c.entries[name]; len(found) {
	case 0:
		return nil, fmt.Errorf("%w %s%s", ErrUnknownTable, diag.Quote(name), c.suggest(name))
	case 1:
		return found[0], nil
	default:
		names := make([]string, len(found))
		for i, e := range found {
			names[i] = e.fullName()
		}
		slices.Sort(names)
		return nil, fmt.Errorf("%s is ambiguous: write %s", name, strings.Join(names, " or "))
	}
}

// suggest offers a name that ends like this one, as a part's does, else the nearest in spelling.
func (c *Catalog) suggest(name string) string {
	last := name[strings.LastIndexByte(name, '.')+1:]
	var all, alike []string
	for _, entries := range c.entries {
		for _, e := range entries {
			all = append(all, e.name, e.fullName())
			if strings.HasSuffix(e.fullName(), "."+last) {
				alike = append(alike, e.fullName())
			}
		}
	}
	if len(alike) > 0 {
		return "; did you mean " + diag.Quote(slices.Min(alike)) + "?"
	}
	return diag.Suggest(name, all)
}
