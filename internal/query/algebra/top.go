package algebra

import (
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
)

// Top sorts q, and keeps limit rows after the first offset. The key breaks ties.
// Without an order, that of q holds, else the key's. A nil limit keeps all rows.
func Top(q *Node, order []expr.Order, limit, offset *expr.Expr) (*Node, error) {
	for name, count := range map[string]*expr.Expr{"limit": limit, "offset": offset} {
		if count == nil || count.Err != nil {
			continue
		}
		n, fits := count.Value.Int()
		if !count.IsConstant() || count.Type.Kind != value.Int || n < 0 || !fits {
			return nil, fmt.Errorf("the %s of Top is a number of rows, not %s", name, count.Describe())
		}
	}
	top := &Node{Op: OpTop, Heading: q.Heading, Left: q, Limit: limit, Offset: offset, ordered: true}
	if len(order) == 0 && q.ordered {
		return top.checked()
	}
	top.Order = []expr.Order{}
	var sorted []*expr.Expr
	for _, o := range slices.Concat(order, KeyOrder(q, false)) {
		if !slices.ContainsFunc(sorted, func(e *expr.Expr) bool { return o.By.Err == nil && expr.Equal(e, o.By) }) {
			sorted = append(sorted, o.By)
			top.Order = append(top.Order, expr.Order{By: expr.SortKey(o.By), Desc: o.Desc})
		}
	}
	return top.checked()
}

// KeyOrder sorts by the key of q.
func KeyOrder(q *Node, desc bool) []expr.Order {
	var order []expr.Order
	for _, a := range q.Heading.Key() {
		order = append(order, expr.Order{By: a.Expr(), Desc: desc})
	}
	return order
}

// Among is the condition that a row is one of subset, which has the same heading.
func Among(subset *Node) *expr.Expr {
	var on []*expr.Expr
	for _, a := range subset.Heading.Key() {
		on = append(on, expr.Compare(expr.OpSame, a.Expr(), a.Expr()))
	}
	return expr.Exists(expr.Subquery{From: subset, On: on})
}

// Subset is the condition that a row of q is one of subset, which is q restricted.
func Subset(q, subset *Node) *expr.Expr {
	var conditions []*expr.Expr
	n := subset
	for ; n != q && n.Op == OpRestrict; n = n.Left {
		conditions = append(conditions, n.Cond)
	}
	if n != q {
		return Among(subset)
	}
	slices.Reverse(conditions)
	return expr.And(conditions...)
}
