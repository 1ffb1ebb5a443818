package sqlgen

import (
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// mayAggregatePerRow reports whether n has one aggregate, whose rows lie side by side in the key of a table.
// A subquery for each row then does the work of the join, and nothing is left to group.
func (c *compiler) mayAggregatePerRow(n *algebra.Node) bool {
	if !c.Dialect.GroupsFirst() || n.Op != algebra.OpGroup || !n.Outer || len(n.Exprs) != 1 {
		return false
	}
	table := unprojected(n.Right)
	if table.Op != algebra.OpTable || !aggregatesAttribute(n.Exprs[0], n.Right.Heading) {
		return false
	}
	matched, key := c.indexMatches(n.On, n.Right.Heading), table.Table.Key()
	if len(matched) == 0 || len(matched) < len(n.On) || len(matched) > len(key) {
		return false
	}
	return len(unmatched(key[:len(matched)], matched)) == 0
}

// aggregatePerRow gives each row of the operand a subquery for its aggregate.
func (c *compiler) aggregatePerRow(n *algebra.Node) *block {
	c.perRow = nil // see madePerRow
	b := c.open(n.Left)
	outside := c.over(b.columns)
	result := &column{size: 1, compile: func() *frag {
		rows := outside.correlated(&expr.Subquery{On: n.On}, c.open(n.Right))
		rows.selected = []*frag{c.over(rows.columns).compile(overMatches(n.Exprs[0], n.Right.Heading))}
		return rows.subquery()
	}}
	last := len(n.Heading) - 1
	b.order, b.columns = nil, scope{n.Heading[last].Name: result}
	for _, a := range n.Heading[:last] {
		b.columns[a.Name] = outside.columns[a.Name]
	}
	return b
}

// overMatches returns an aggregate as it is best written for rows that all have a match. To count those, no attribute need be read.
func overMatches(e *expr.Expr, rows algebra.Heading) *expr.Expr {
	counted := e.Args[0]
	if e.Op == expr.OpCount && !e.Distinct && counted.Op == expr.OpColumn && !rows[rows.Index(counted.Name)].Nullable {
		return expr.CountRows()
	}
	return e
}
