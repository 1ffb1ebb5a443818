package sqlgen

import (
	"cmp"
	"errors"
	"slices"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// Lock says whether a statement locks the rows that it reads, and what it does about those that others have locked.
type Lock uint8

// The locks.
const (
	NoLock Lock = iota
	Wait
	SkipLocked
	NoWait
)

var lockClauses = [...]string{Wait: " FOR UPDATE", SkipLocked: " FOR UPDATE SKIP LOCKED", NoWait: " FOR UPDATE NOWAIT"}

// CheckLockable refuses a query unless it is one SELECT from one table. Only then does
// every server lock the rows that it returns, and test them again after it has waited for one.
func CheckLockable(q *algebra.Node) error {
	narrowed := false // by an operator above the one at hand
	for ; q.Op != algebra.OpTable; q = q.Left {
		switch {
		case q.Op != algebra.OpRestrict && q.Op != algebra.OpProject && q.Op != algebra.OpTop:
			return errors.New("only the rows of one table can be locked, not those of a join, union or aggregation: restrict the table with dj.Via, dj.Within or dj.Has")
		case len(q.Per) > 0 || slices.ContainsFunc(q.Exprs, (*expr.Expr).HasWindow):
			return errors.New("the rows of TopPer or a window cannot be locked: restrict the table to them with dj.Within and dj.KeyLink")
		case narrowed && (q.Limit != nil || q.Offset != nil):
			return errors.New("rows that are locked cannot be restricted, sorted or limited after a limit: put Limit last")
		}
		narrowed = narrowed || q.Op != algebra.OpProject
	}
	return nil
}

// lock ends the statement of a query that has passed CheckLockable.
func (c *compiler) lock(b *block) {
	if c.Lock != Wait {
		c.need(Impatience)
	}
	if c.Dialect.LocksRows() {
		b.tail = append(b.tail, text(lockClauses[c.Lock]))
	}
}

// mayChange reports whether the statement may wait for a row, and then find that some of these cells have changed.
// A server that has joined the row with a list tests it again only against the entry that it matched before.
func (c *compiler) mayChange(cells []*frag) bool {
	notKey := func(f *frag) bool {
		source := cmp.Or(f.stored, f).source
		return source == nil || !source.Key
	}
	return c.locked != nil && slices.ContainsFunc(cells, notKey)
}

// baseOf returns the table that q restricts, sorts or projects.
func baseOf(q *algebra.Node) *algebra.Node {
	for q.Op != algebra.OpTable {
		q = q.Left
	}
	return q
}
