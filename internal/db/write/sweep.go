package write

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/db/engine"
)

// sweep deletes the doomed rows in waves, each of rows that nothing refers to any more.
// Ordering rows, and not tables, copes with tables that refer to themselves or to each other.
func (c *cascade) sweep(ctx context.Context) error {
	var ready []*brood
	for _, t := range c.tables {
		for _, r := range t.rows {
			if r.broods == 0 {
				ready = release(ready, r.in...)
			}
		}
	}
	if err := c.waves(ctx, ready); err != nil {
		return err
	}
	if err := c.breakCycles(ctx); err != nil {
		return err
	}
	for _, t := range c.tables {
		if err := c.removeRest(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

// release notes that one row of each brood is free to go, and adds the broods that wait for no other.
func release(ready []*brood, broods ...*brood) []*brood {
	for _, b := range broods {
		if b.waiting--; b.waiting == 0 {
			ready = append(ready, b)
		}
	}
	return ready
}

func (c *cascade) waves(ctx context.Context, ready []*brood) error {
	for len(ready) > 0 {
		if err := c.removeBroods(ctx, ready); err != nil {
			return err
		}
		var next []*brood
		for _, b := range ready {
			if b.parent.broods--; b.parent.broods == 0 {
				next = release(next, b.parent.in...)
			}
		}
		ready = next
	}
	return nil
}

// removeBroods deletes by the foreign keys in the order in which they first appear.
func (c *cascade) removeBroods(ctx context.Context, broods []*brood) error {
	var edges []*edge
	keys := map[*edge][]tuple{}
	for _, b := range broods {
		e := b.edge
		if keys[e] == nil {
			edges = append(edges, e)
		}
		keys[e] = append(keys[e], e.parent.project(b.parent, e.ParentColumns))
	}
	for _, e := range edges {
		if err := c.remove(ctx, e.child, e.Columns, e.parent.columns(e.ParentColumns), keys[e]); err != nil {
			return err
		}
	}
	return nil
}

func (c *cascade) remove(ctx context.Context, t *table, subject []string, from source, tuples []tuple) error {
	n, err := remove(ctx, c.tx, t.columns(subject), from, tuples)
	if t.deleted += n; err != nil {
		return fmt.Errorf("in %s: %w", t.TableName, err)
	}
	return nil
}

// breakCycles deletes what the waves left: rows that refer to each other, and their
// ancestors. It clears the foreign keys that can be NULL, and leaves the rest to the server.
func (c *cascade) breakCycles(ctx context.Context) error {
	var ready []*brood
	for _, parent := range c.tables {
		for _, e := range parent.edges {
			cut, err := c.cut(ctx, e)
			if ready = release(ready, cut...); err != nil {
				return err
			}
		}
	}
	if err := c.waves(ctx, ready); err != nil {
		return err
	}
	// Some servers delete a cycle in one statement, or check it only at the commit.
	var within, between []*brood
	for _, b := range slices.Backward(c.broods) {
		switch {
		case b.waiting == 0:
		case b.edge.child == b.edge.parent:
			within = append(within, b)
		default:
			between = append(between, b)
		}
	}
	return c.removeBroods(ctx, append(within, between...))
}

// cut clears a foreign key, if it can, in the rows that are still referred to. It returns the brood that each has left.
func (c *cascade) cut(ctx context.Context, e *edge) (left []*brood, err error) {
	t := e.child
	var set []string
	for _, name := range e.Columns {
		if t.Column(name).Nullable && !slices.Contains(t.Key, name) {
			set = append(set, c.dialect.Quote(name)+" = NULL")
		}
	}
	if set == nil || len(t.Key) == 0 {
		return nil, nil
	}
	var keys []tuple
	for _, r := range t.rows {
		if i := slices.IndexFunc(r.in, func(b *brood) bool { return b.edge == e }); i >= 0 && r.broods > 0 {
			if key := t.project(r, t.Key); key != nil {
				keys, left = append(keys, key), append(left, r.in[i])
				r.in, r.loose = slices.Delete(r.in, i, i+1), true
			}
		}
	}
	key := t.columns(t.Key)
	if _, err := changeAmong(ctx, c.tx, "UPDATE "+t.Quoted+" SET "+strings.Join(set, ", "), key, key, keys); err != nil {
		return nil, fmt.Errorf("%w: rows of %s refer to each other, and cannot be parted: %w", engine.ErrHasDependents, t.TableName, err)
	}
	return left, nil
}

// removeRest deletes the rows that refer to no doomed row, and checks that the table has lost just what was counted.
func (c *cascade) removeRest(ctx context.Context, t *table) error {
	var keys []tuple
	for _, r := range t.rows {
		if len(r.in) > 0 && !r.loose {
			continue
		}
		if key := t.project(r, t.Key); key != nil {
			keys = append(keys, key)
		}
	}
	if keys != nil {
		if err := c.remove(ctx, t, t.Key, t.columns(t.Key), keys); err != nil {
			return err
		}
	}
	if t.deleted != t.doomed() {
		return fmt.Errorf("%w: %d in %s, and not %d", errShifted, t.deleted, t.TableName, t.doomed())
	}
	return nil
}
