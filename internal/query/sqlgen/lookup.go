package sqlgen

import (
	"maps"
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// A lookup finds at most one row, so it can be a join that neither drops nor repeats a row of its block.
// One that is not joined here is still right: it becomes a subquery, which runs for each row.

// mostJoins keeps lookups well below the 61 tables that MySQL can join.
const mostJoins = 20

// parent is a query that is joined to a block for its lookups.
type parent struct {
	rows    *algebra.Node
	on      []*column // of the block, which hold the key
	columns scope
}

func (p parent) is(rows *algebra.Node, on []*column) bool {
	same := p.rows == rows || rows.Op == algebra.OpTable && p.rows.Table == rows.Table
	return same && slices.Equal(p.on, on)
}

func isLookup(e *expr.Expr) bool { return e.Op == expr.OpLookup }

// joinLookups joins to b what some expressions on its columns look up.
// It returns the expressions with attributes in the place of those lookups, and the scope that has these too.
func (c *compiler) joinLookups(b *block, columns scope, exprs ...*expr.Expr) ([]*expr.Expr, *rowScope) {
	if b.alone || !slices.ContainsFunc(exprs, func(e *expr.Expr) bool { return e.Reads(isLookup) }) {
		return exprs, c.over(columns)
	}
	columns = maps.Clone(columns)
	var asAttribute func(e *expr.Expr) *expr.Expr
	asAttribute = func(e *expr.Expr) *expr.Expr {
		if !isLookup(e) {
			return nil
		}
		e = e.RewriteMatch(asAttribute) // the key may come from another lookup
		found := c.joinParent(b, columns, e.Sub)
		if found == nil {
			return e
		}
		name := "~lookup" + strconv.Itoa(len(columns))
		columns[name] = found[e.Sub.Select]
		return expr.Column(name, e.Type, e.Nullable, e.Domain)
	}
	rewritten := make([]*expr.Expr, len(exprs))
	for i, e := range exprs {
		rewritten[i] = e.Rewrite(asAttribute)
	}
	return rewritten, c.over(columns)
}

// joinParent returns the attributes of the row that sub finds, or nil if it cannot be joined.
func (c *compiler) joinParent(b *block, columns scope, sub *expr.Subquery) scope {
	rows := sub.From.(*algebra.Node)
	var on []*column
	for _, term := range sub.On {
		if term.Args[0].Op != expr.OpColumn {
			return nil
		}
		on = append(on, columns[term.Args[0].Name])
	}
	for _, p := range b.parents {
		if p.is(rows, on) {
			return p.columns
		}
	}
	if len(b.from) > mostJoins {
		return nil
	}
	// An inner join lets a planner start from the parent. Once the rows are limited, that is no gain.
	inner := sub.Certain && rows.Op == algebra.OpTable && b.tail == nil
	_, found := c.attach(b, columns, &algebra.Node{Right: rows, On: sub.On, Outer: !inner})
	b.parents = append(b.parents, parent{rows, on, found})
	return found
}
