package sqlgen

import (
	"slices"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// narrowed returns a join in which an aggregation is first restricted by the few rows that it is joined with.
// The rows are the same, but a server would otherwise group the whole operand and then drop most groups.
func (c *compiler) narrowed(join *algebra.Node) *algebra.Node {
	if len(join.On) == 0 || c.locked != nil {
		return join
	}
	changed := *join
	switch {
	case isAggregation(join.Right) && picksFew(join.Left, join.On):
		changed.Right = c.narrowedOperand(join, join.Right, join.Left, mirrored(join.On))
	case !join.Outer && isAggregation(join.Left) && picksFew(join.Right, mirrored(join.On)):
		changed.Left = c.narrowedOperand(join, join.Left, join.Right, join.On)
	}
	return &changed
}

// narrowedOperand returns what stands for the aggregation q in a join with few.
func (c *compiler) narrowedOperand(join, q, few *algebra.Node, on []*expr.Expr) *algebra.Node {
	// Nothing groups the rows of the outermost join, which a subquery among its columns would not survive.
	if c.isOutermost(join) && !c.madePerRow && !join.Outer && c.mayAggregatePerRow(unprojected(q)) {
		c.perRow, c.madePerRow = unprojected(q), true
		return q
	}
	return matchedBy(q, few, on)
}

// isAggregation reports whether a restriction of q by its key would apply before the rows are grouped.
func isAggregation(q *algebra.Node) bool {
	for q.Op == algebra.OpRestrict || q.Op == algebra.OpProject && !slices.ContainsFunc(q.Exprs, needsTable) {
		q = q.Left
	}
	return q.Op == algebra.OpGroup
}

// picksFew reports whether q is a part of one table, whose whole key the match reads. It is the left side of the match.
// Since it has no join, to write it twice cannot make a statement grow exponentially.
func picksFew(q *algebra.Node, on []*expr.Expr) bool {
	unequal := func(term *expr.Expr) bool { return !equatesColumns(term) }
	if slices.ContainsFunc(on, unequal) || !readsKey(on, q.Heading) {
		return false
	}
	restricted := false
	for ; q.Op == algebra.OpRestrict || q.Op == algebra.OpProject || q.Op == algebra.OpTop; q = q.Left {
		restricted = restricted || q.Op == algebra.OpRestrict || q.Limit != nil
		if slices.ContainsFunc(q.Exprs, callsCustom) || q.Cond != nil && (callsCustom(q.Cond) || q.Cond.Any(searchesJoin)) {
			return false
		}
	}
	return restricted && q.Op == algebra.OpTable
}

// callsCustom finds a function of the application, which might give other values when it is written twice.
func callsCustom(e *expr.Expr) bool {
	return e.Any(func(e *expr.Expr) bool { return e.Op == expr.OpCustom })
}

func searchesJoin(e *expr.Expr) bool {
	if e.Sub == nil {
		return false
	}
	q := e.Sub.From.(*algebra.Node)
	for ; q.Op == algebra.OpRestrict || q.Op == algebra.OpProject; q = q.Left {
		if q.Cond != nil && q.Cond.Any(searchesJoin) {
			return true
		}
	}
	return q.Op != algebra.OpTable
}

// matchedBy restricts q to the rows that few matches. If that would be too large a query, q serves as it is.
func matchedBy(q, few *algebra.Node, on []*expr.Expr) *algebra.Node {
	restricted, err := algebra.Restrict(q, expr.Exists(expr.Subquery{From: few, On: on}))
	if err != nil {
		return q
	}
	return restricted
}

// mirrored swaps the sides of the equalities of a match.
func mirrored(on []*expr.Expr) []*expr.Expr {
	swapped := make([]*expr.Expr, len(on))
	for i, term := range on {
		mirror := *term
		mirror.Args = []*expr.Expr{term.Args[1], term.Args[0]}
		swapped[i] = &mirror
	}
	return swapped
}

// mayJoinToSearch reports whether a term of the restriction n is a match with a few rows, of which no row meets two.
func (c *compiler) mayJoinToSearch(b *block, n *algebra.Node, term *expr.Expr) bool {
	if !c.joinsToSearch || term.Op != expr.OpExists || b.grouped || b.alone || !c.isOutermost(n) {
		return false
	}
	return len(term.Sub.On) > 0 && picksFew(term.Sub.From.(*algebra.Node), mirrored(term.Sub.On))
}

// joinToSearch keeps the rows of b that sub matches. The server computes sub by itself, so its conditions never meet those of b.
func (c *compiler) joinToSearch(b *block, sub *expr.Subquery) {
	few := c.query(sub.From.(*algebra.Node))
	if few.tail == nil {
		few.tail = unmerged()
	}
	few = c.wrap(few)
	on := c.matches(sub.On, b.columns, few.columns)
	b.from = append(b.from, sequence(text(" JOIN "), few.from[0], text(" ON "), connect(on, "AND")))
}
