package write

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
)

// CascadeOptions configure a cascading delete.
type CascadeOptions struct {
	DryRun  bool // count the rows, and neither lock nor delete them
	Masters bool // take the master of each part row too, where otherwise the delete is refused
}

// Deleted is how many rows of one table a cascade takes.
type Deleted struct {
	Schema, Table string // as the database names them
	Rows          int64
}

// Cascade deletes rows and all that depend on them. It returns the tables that lose rows, in the order that it reached them.
//
// It first finds and locks every doomed row, parents before children, so that no row can
// come to refer to one meanwhile. Then it deletes them, children before parents.
func Cascade(ctx context.Context, db *engine.DB, r Rows, o CascadeOptions) (deleted []Deleted, err error) {
	options := engine.TxOptions{ReadOnly: o.DryRun}
	if o.DryRun && !db.InTransaction() {
		options.Isolation = sql.LevelRepeatableRead // the counts are of one moment
	}
	err = db.Transaction(ctx, options, func(tx *engine.DB) error {
		c := &cascade{CascadeOptions: o, tx: tx, dialect: dialectOf(tx), catalog: catalog.New(tx), byName: map[string]*table{}}
		if !o.DryRun {
			c.lock = c.dialect.Lock(true)
		}
		if err := c.doom(ctx, r); err != nil {
			return err
		}
		if deleted = c.counts(); o.DryRun {
			return nil
		}
		return c.sweep(ctx)
	})
	if err != nil {
		return nil, failed("deleting from", r.Table, err)
	}
	return deleted, nil
}

type cascade struct {
	CascadeOptions
	tx      *engine.DB
	dialect Dialect
	catalog *catalog.Catalog
	lock    string

	tables []*table
	byName map[string]*table
	broods []*brood
	reads  int // numbers the statements that find rows
}

// row stands for the doomed rows of a table that agree in the columns that are read.
type row struct {
	values  tuple
	count   int64
	foundBy int      // the first statement that gave it, and so gave all its like
	in      []*brood // one for each doomed row that it refers to
	broods  int      // that refer to it, and are not deleted yet
	loose   bool     // a foreign key of it was cleared, so only its key finds it
}

// brood is the rows that refer to one doomed row through one foreign key.
type brood struct {
	edge    *edge
	parent  *row
	waiting int // how many of them are still referred to
}

// identity is equal for tuples of one source exactly where they are.
func identity(values tuple) string {
	var id []byte
	for _, v := range values {
		switch v := v.(type) {
		case int64:
			id = strconv.AppendInt(append(id, 'i'), v, 10)
		case string:
			id = append(append(strconv.AppendInt(append(id, 's'), int64(len(v)), 10), ':'), v...)
		case []byte:
			id = append(append(strconv.AppendInt(append(id, 'b'), int64(len(v)), 10), ':'), v...)
		default:
			id = fmt.Appendf(id, "%T(%[1]v)", v)
		}
	}
	return string(id)
}

// add dooms a row that the current statement gave.
func (c *cascade) add(t *table, values tuple) *row {
	id := identity(values)
	r := t.byValues[id]
	if r == nil {
		r = &row{values: values, foundBy: c.reads}
		t.byValues[id], t.rows = r, append(t.rows, r)
	}
	if r.foundBy == c.reads {
		r.count++
	}
	return r
}

// project returns some columns of a row, or nil if one is NULL, since the row then refers to nothing by them.
func (t *table) project(r *row, names []string) tuple {
	values := make(tuple, len(names))
	for i, name := range names {
		if values[i] = r.values[slices.IndexFunc(t.read.columns, func(c column) bool { return c.Name == name })]; values[i] == nil {
			return nil
		}
	}
	return values
}

// doom finds all the rows that go.
func (c *cascade) doom(ctx context.Context, r Rows) error {
	root, err := c.reachByName(ctx, catalog.NameOf(c.tx, r.Table))
	if err != nil {
		return err
	}
	rows, err := r.pick(ctx, c.tx, root.read.columns, nil, c.lock)
	for _, values := range rows {
		c.add(root, values)
	}
	for err == nil {
		// Masters wait until no children are left to find, since a part may yet be reached from its own.
		if i := slices.IndexFunc(c.tables, func(t *table) bool { return t.followed < len(t.rows) }); i >= 0 {
			err = c.findChildren(ctx, c.tables[i])
		} else if i := slices.IndexFunc(c.tables, func(t *table) bool { return t.owner != nil && t.owned < len(t.rows) }); i >= 0 {
			err = c.findMasters(ctx, c.tables[i])
		} else {
			break
		}
	}
	return err
}

func (c *cascade) findChildren(ctx context.Context, t *table) error {
	for _, r := range t.references[len(t.edges):] {
		child, err := c.reach(ctx, r.Child, false)
		if err != nil {
			return err
		}
		t.edges = append(t.edges, &edge{StoredForeignKey: r.StoredForeignKey, child: child, parent: t})
	}
	parents := t.rows[t.followed:]
	t.followed = len(t.rows)
	for _, e := range t.edges {
		rule, err := c.rule(ctx, e.child, e.StoredForeignKey)
		if err != nil {
			return err
		}
		if strings.HasPrefix(rule, "SET ") { // the table's author means its rows to outlive their parent
			continue
		}
		keys := make([]tuple, 0, len(parents))
		for _, parent := range parents {
			if key := e.parent.project(parent, e.ParentColumns); key != nil {
				keys = append(keys, key)
			}
		}
		for batch := range batches(c.dialect, parents, e.parent.columns(e.ParentColumns).cost(c.dialect, keys)) {
			if err := c.follow(ctx, e, batch, rule == "CASCADE"); err != nil {
				return fmt.Errorf("reading %s: %w", e.child.TableName, err)
			}
		}
	}
	return nil
}

// follow dooms the children of some rows. Unguarded says that the server would not object to one that is missed.
func (c *cascade) follow(ctx context.Context, e *edge, parents []*row, unguarded bool) error {
	broods := map[string]*brood{}
	var keys []tuple
	for _, parent := range parents {
		if key := e.parent.project(parent, e.ParentColumns); key != nil {
			broods[identity(key)], keys = &brood{edge: e, parent: parent}, append(keys, key)
		}
	}
	if keys == nil {
		return nil
	}
	d, referred, s := c.dialect, e.parent.columns(e.ParentColumns), statement{dialect: c.dialect}
	from := e.join(d) + " WHERE " + s.among(referred.names(d, "p."), referred, keys)
	// Locking takes the right to write, which nobody needs for a table that loses no row.
	if c.lock != "" && !e.inUse && !unguarded {
		if err := c.tx.QueryRow(ctx, d.Settings("SELECT 1"+from+" LIMIT 1"), s.args, new(any)); errors.Is(err, engine.ErrNotFound) {
			return nil
		} else if err != nil {
			return err
		}
	}
	c.reads++
	selected, width := append(e.child.read.reads(d, "c."), referred.reads(d, "p.")...), len(e.child.read.columns)
	return scan(ctx, c.tx, d.Settings("SELECT "+strings.Join(selected, ", ")+from+c.lock), s.args, len(selected), func(values tuple) error {
		b := broods[identity(values[width:])]
		if b == nil {
			return fmt.Errorf("the columns of %s that it refers to do not tell one row from another", e.parent.TableName)
		}
		c.link(b, c.add(e.child, values[:width]))
		return nil
	})
}

// join lets the server say which parent a child has, since it may find unlike values equal.
func (e *edge) join(d Dialect) string {
	on := make([]string, len(e.Columns))
	for i, name := range e.Columns {
		on[i] = "p." + d.Quote(e.ParentColumns[i]) + " = c." + d.Quote(name)
	}
	return " FROM " + e.parent.Quoted + " AS p JOIN " + e.child.Quoted + " AS c ON " + strings.Join(on, " AND ")
}

func (c *cascade) link(b *brood, child *row) {
	if slices.Contains(child.in, b) {
		return
	}
	if b.waiting++; b.waiting == 1 {
		b.edge.inUse, c.broods = true, append(c.broods, b)
		b.parent.broods++
	}
	child.in = append(child.in, b)
}

// findMasters dooms the masters of a part's rows, or refuses to.
func (c *cascade) findMasters(ctx context.Context, part *table) error {
	var keys []tuple
	seen := map[string]bool{}
	for _, r := range part.rows[part.owned:] {
		if slices.ContainsFunc(r.in, func(b *brood) bool { return b.edge.Name == part.owner.Name }) {
			continue
		}
		if key := part.project(r, part.owner.Columns); key != nil && !seen[identity(key)] {
			seen[identity(key)], keys = true, append(keys, key)
		}
	}
	if part.owned = len(part.rows); keys == nil {
		return nil
	}
	if !c.Masters {
		master, _ := masterName(part.TableName)
		return fmt.Errorf("%w: %s would lose rows whose master in %s stays", ErrHasMaster, part.TableName, master)
	}
	owner, err := c.reachByName(ctx, part.owner.Parent)
	if err != nil {
		return err
	}
	return c.doomAmong(ctx, owner, owner.columns(part.owner.ParentColumns), part.columns(part.owner.Columns), keys)
}

// doomAmong dooms the rows whose subject is one of the tuples.
func (c *cascade) doomAmong(ctx context.Context, t *table, subject, from source, tuples []tuple) error {
	d := c.dialect
	for batch := range batches(d, tuples, from.cost(d, tuples)) {
		s := statement{dialect: d}
		text := "SELECT " + strings.Join(t.read.reads(d, ""), ", ") + " FROM " + t.Quoted + " WHERE " + s.among(subject.names(d, ""), from, batch) + c.lock
		c.reads++
		err := scan(ctx, c.tx, d.Settings(text), s.args, len(t.read.columns), func(values tuple) error {
			c.add(t, values)
			return nil
		})
		if err != nil {
			return fmt.Errorf("reading %s: %w", t.TableName, err)
		}
	}
	return nil
}

func (t *table) doomed() (n int64) {
	for _, r := range t.rows {
		n += r.count
	}
	return n
}

func (c *cascade) counts() []Deleted {
	counts := []Deleted{}
	for _, t := range c.tables {
		if n := t.doomed(); n > 0 {
			counts = append(counts, Deleted{t.Database, t.Stored, n})
		}
	}
	return counts
}
