package sqlgen

import (
	"slices"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// unprojected returns the query whose rows those of n are, one for one.
func unprojected(n *algebra.Node) *algebra.Node {
	for n.Op == algebra.OpProject {
		n = n.Left
	}
	return n
}

// mayGroupFirst reports whether an aggregation can group its argument alone, and loses
// nothing by that: the statement wants a result for every row of a table.
func (c *compiler) mayGroupFirst(n *algebra.Node) bool {
	if !c.Dialect.GroupsFirst() || n != c.whole || !n.Outer || len(n.On) == 0 || unprojected(n.Left).Op != algebra.OpTable {
		return false
	}
	for _, term := range n.On {
		if !equatesColumns(term) {
			return false
		}
	}
	return !slices.ContainsFunc(n.Exprs, func(e *expr.Expr) bool { return !aggregatesAttribute(e, n.Right.Heading) })
}

// aggregatesAttribute reports whether e reads one attribute of h and nothing else. It is then NULL for
// a row without a match, or 0 if it counts, whether or not it sees that row's NULLs.
func aggregatesAttribute(e *expr.Expr, h algebra.Heading) bool {
	if len(e.Args) != 1 {
		return false
	}
	arg := e.Args[0]
	if arg.Op == expr.OpCast {
		arg = arg.Args[0]
	}
	return arg.Op == expr.OpColumn && h.Has(arg.Name)
}

// groupFirst groups the argument of an aggregation by the matched attributes, and then joins the groups.
func (c *compiler) groupFirst(n *algebra.Node) *block {
	groups := &algebra.Node{Op: algebra.OpGroup, Right: n.Right, Exprs: n.Exprs}
	for _, term := range n.On {
		a := n.Right.Heading[n.Right.Heading.Index(term.Args[1].Name)]
		a.Key = true
		groups.Heading = append(groups.Heading, a)
	}
	results := n.Heading[len(n.Heading)-len(n.Exprs):]
	groups.Heading = append(groups.Heading, results...)
	b := c.join(&algebra.Node{Op: algebra.OpJoin, Left: n.Left, Right: groups, On: n.On, Outer: true})
	for i, a := range results {
		if counted := b.columns[a.Name]; n.Exprs[i].Op == expr.OpCount {
			b.columns[a.Name] = &column{size: counted.size, compile: func() *frag { return fill("COALESCE({0}, 0)", counted.get()) }}
		}
	}
	return b
}
