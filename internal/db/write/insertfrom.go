package write

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Copy is a checked insert from a query.
type Copy struct {
	table *model.Table
	query *algebra.Node
	given []*model.Attribute // of the table
	from  algebra.Heading    // the namesake of each
	only  []*model.Attribute // see InsertOptions.Only
}

// NewCopy matches the attributes of a query with their namesakes in a table, but for those that are left to their default.
func NewCopy(t *model.Table, q *algebra.Node, leftOut []*model.Attribute) (*Copy, error) {
	c := &Copy{table: t, query: q}
	for _, from := range q.Heading.Visible() {
		// A projection cannot drop a key attribute. Any other is more likely misspelt than meant to be lost.
		if !from.Key && t.Attribute(from.Name) == nil {
			return nil, fmt.Errorf("%s has no attribute %s%s", t.FullName(), diag.Quote(from.Name), diag.Suggest(from.Name, model.Names(t.Attributes)))
		}
	}
	for _, a := range t.Attributes {
		i := q.Heading.Index(a.Name)
		switch {
		case i < 0 && !a.HasDefault():
			return nil, fmt.Errorf("the query lacks %s.%s, which has no default", t.FullName(), a.Name)
		case i < 0 || slices.Contains(leftOut, a):
			continue
		}
		if err := checkNamesake(a, q.Heading[i]); err != nil {
			return nil, err
		}
		c.given, c.from = append(c.given, a), append(c.from, q.Heading[i])
	}
	return c, nil
}

// UpdateOnly names the attributes that Overwrite may assign. Nil stands for all.
func (c *Copy) UpdateOnly(attributes []*model.Attribute) error {
	for _, a := range attributes {
		if !slices.Contains(c.given, a) {
			return fmt.Errorf("the query lacks %s.%s, so a duplicate cannot be updated with it", c.table.FullName(), a.Name)
		}
	}
	c.only = attributes
	return nil
}

func checkNamesake(a *model.Attribute, from algebra.Attr) error {
	if a.Origin != a && from.Lineage != nil && from.Lineage != a.Origin {
		return fmt.Errorf("%s.%s has the lineage %s, but the query's has %s", a.Table.FullName(), a.Name, a.Lineage(), from.LineageName())
	}
	if from.Type.Kind != value.String && family(from.Type.Kind) != family(a.Type.Kind) {
		return fmt.Errorf("%s.%s is %s, but the query's is %s", a.Table.FullName(), a.Name, a.Type, from.Type)
	}
	return nil
}

// family is the same for kinds that share values.
func family(k value.Kind) value.Kind {
	switch {
	case k == value.Bool || k.Numeric():
		return value.Dec
	case k == value.Day:
		return value.DateTime
	}
	return k
}

// Run inserts the rows. The server does it alone wherever it cannot change a value on the way.
func (c *Copy) Run(ctx context.Context, db *engine.DB, slots sqlgen.Values, d Duplicates) error {
	err := db.Ready(ctx)
	if err != nil {
		return err
	}
	if columns, ok := c.columns(db, d); ok {
		s, err := db.Target().InsertSelect(c.table, columns, c.query, onDuplicate(db, c.table, d, c.given, c.only))
		if err == nil {
			_, err = execute(ctx, db, s, slots)
		}
		// The other way names the attribute and the value.
		if !errors.Is(err, engine.ErrInvalidValue) {
			return failed("inserting into", c.table, err)
		}
	}
	return db.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error { return c.throughClient(ctx, tx, slots, d) })
}

// columns returns those of an INSERT … SELECT, if one would do just what Insert does.
func (c *Copy) columns(db *engine.DB, d Duplicates) (columns []sqlgen.Copied, ok bool) {
	if len(c.given) == 0 || c.table.AutoIncrement() != nil || d == Overwrite && !c.keysDiffer() {
		return nil, false
	}
	for _, a := range c.table.Attributes {
		switch i := slices.Index(c.given, a); {
		case i >= 0:
			e := storable(c.from[i].Expr(), a)
			if e == nil || e.Err != nil {
				return nil, false
			}
			columns = append(columns, sqlgen.Copied{Name: a.Name, Value: e, Template: dialectOf(db).Store(db.Table(c.table), a)})
		case a.DefaultNow:
			columns = append(columns, sqlgen.Copied{Name: a.Name, Template: dialectOf(db).Now(a.Type)})
		}
	}
	return columns, true
}

// keysDiffer reports whether no two rows of the query can have the same key in the table.
func (c *Copy) keysDiffer() bool {
	return !slices.ContainsFunc(c.query.Heading.Key(), func(from algebra.Attr) bool {
		i := c.from.Index(from.Name)
		return i < 0 || !c.given[i].Key
	})
}

// throughClient fetches the rows and inserts them.
func (c *Copy) throughClient(ctx context.Context, tx *engine.DB, slots sqlgen.Values, d Duplicates) error {
	s, err := tx.Target().Select(c.query, c.from, 0)
	if err != nil {
		return failed("inserting into", c.table, err)
	}
	rows, err := allTuples(ctx, tx, s, slots, max(len(c.from), 1))
	if err != nil {
		return failed("inserting into", c.table, err)
	}
	_, err = Insert(ctx, tx, c.table, func(row Row) (bool, error) {
		if len(rows) == 0 {
			return false, nil
		}
		err := c.fill(row, rows[0])
		rows[0], rows = nil, rows[1:]
		return true, failed("inserting into", c.table, err)
	}, InsertOptions{Duplicates: d, Only: c.only})
	return err
}

func (c *Copy) fill(row Row, fetched tuple) (err error) {
	next := 0
	for i, a := range c.table.Attributes {
		if row.Default[i] = next == len(c.given) || c.given[next] != a; row.Default[i] {
			continue
		}
		if row.Values[i], err = rowmap.Decode(&c.from[next].Type, fetched[next]); err != nil {
			return misfit(a, err)
		}
		next++
	}
	return nil
}
