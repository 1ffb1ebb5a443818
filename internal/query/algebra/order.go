package algebra

import (
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/query/expr"
)

// InOrder is q, sorted by its key unless it has an order.
func InOrder(q *Node) (*Node, error) {
	if q.ordered {
		return q, nil
	}
	return Top(q, nil, nil, nil)
}

// SortKeys returns the whole order of q, which must have one, with an attribute for each sort key.
// The query that it returns is q with hidden attributes for those that q computes or has dropped.
func SortKeys(q *Node) (*Node, []expr.Order, error) {
	if q.Op == OpTop && q.Order != nil {
		return nameSortKeys(q)
	}
	// Only a restriction, a projection and a Top pass on the order of their operand.
	operand, order, err := SortKeys(q.Left)
	if err != nil {
		return nil, nil, err
	}
	n := *q
	n.Left = operand
	if q.Op != OpProject {
		n.Heading = operand.Heading
		return remeasured(&n, order)
	}
	n.Heading, n.Exprs = slices.Clone(q.Heading), slices.Clone(q.Exprs)
	for i, key := range order {
		place := slices.IndexFunc(n.Exprs, func(e *expr.Expr) bool { return e.Op == expr.OpColumn && e.Name == key.By.Name })
		if place < 0 {
			place = len(n.Exprs)
			n.Heading = append(n.Heading, Attr{Name: sortName(i), Type: key.By.Type, Nullable: key.By.Nullable})
			n.Exprs = append(n.Exprs, key.By)
		}
		order[i].By = n.Heading[place].Expr()
	}
	return remeasured(&n, order)
}

func sortName(i int) string { return "~sort" + strconv.Itoa(i) }

func remeasured(n *Node, order []expr.Order) (*Node, []expr.Order, error) {
	n, err := n.checked()
	return n, order, err
}

func nameSortKeys(top *Node) (*Node, []expr.Order, error) {
	order, items := slices.Clone(top.Order), []Item{{Kind: KeepAll}}
	for i, key := range top.Order {
		if key.By.Op != expr.OpColumn {
			items = append(items, Item{Kind: Compute, Name: sortName(i), Expr: key.By})
			order[i].By = expr.Column(sortName(i), key.By.Type, key.By.Nullable, key.By.Domain)
		}
	}
	if len(items) == 1 {
		return top, order, nil
	}
	q, err := Project(top, items)
	return q, order, err
}

// First keeps the first rows of q in an order that has no ties.
func First(q *Node, order []expr.Order, limit *expr.Expr) (*Node, error) {
	return (&Node{Op: OpTop, Heading: q.Heading, Left: q, Order: order, Limit: limit, ordered: true}).checked()
}

// RestrictEarly is Restrict that applies cond before a TopPer of which it selects whole groups.
// The rows are the same, but the server need not rank those of the other groups.
func RestrictEarly(q *Node, cond *expr.Expr) (*Node, error) {
	inner := onOperand(q, cond)
	if inner == nil {
		return Restrict(q, cond)
	}
	operand, err := RestrictEarly(q.Left, inner)
	if err != nil {
		return nil, err
	}
	n := *q
	n.Left = operand
	return n.checked()
}

// onOperand returns a condition on the operand of q that does what cond does on q, or nil if none is known.
func onOperand(q *Node, cond *expr.Expr) *expr.Expr {
	readsOnly := func(allowed func(column *expr.Expr) bool) bool {
		return !cond.Reads(func(part *expr.Expr) bool { return part.Op == expr.OpColumn && !allowed(part) })
	}
	isGroup := func(column *expr.Expr) bool {
		return slices.ContainsFunc(q.Per, func(e *expr.Expr) bool { return e.Op == expr.OpColumn && e.Name == column.Name })
	}
	source := func(column *expr.Expr) *expr.Expr { return q.Exprs[q.Heading.Index(column.Name)] }
	isCopy := func(column *expr.Expr) bool { return source(column).Op == expr.OpColumn }
	switch {
	case cond.Err != nil:
	case q.Op == OpRestrict, q.Op == OpTop && q.Limit == nil && q.Offset == nil:
		return cond
	case q.Op == OpTop && len(q.Per) > 0 && readsOnly(isGroup):
		return cond
	case q.Op == OpProject && !slices.ContainsFunc(q.Exprs, (*expr.Expr).HasWindow) && readsOnly(isCopy):
		return cond.Rebind(source)
	}
	return nil
}
