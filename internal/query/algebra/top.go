package algebra

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
)

// Top sorts q, and keeps limit rows after the first offset. The key breaks ties.
// Without an order, that of q holds, else the key's. A nil limit keeps all rows.
func Top(q *Node, order []expr.Order, limit, offset *expr.Expr) (*Node, error) {
	return TopPer(q, nil, order, limit, offset)
}

// TopPer is Top within each group of rows that agree on per, where NULL is a value like any other.
// The result is sorted by per and then by the order, unless the order of q holds.
func TopPer(q *Node, per []*expr.Expr, order []expr.Order, limit, offset *expr.Expr) (*Node, error) {
	if err := cmp.Or(checkCount("limit", limit), checkCount("offset", offset)); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(slices.Concat(per, expr.SortedBy(order)), (*expr.Expr).HasWindow) {
		w := windows{q: q}
		per, order = slices.Clone(per), slices.Clone(order)
		for i := range per {
			per[i] = w.extract(per[i])
		}
		for i := range order {
			order[i].By = w.extract(order[i].By)
		}
		return w.around(func(q *Node) (*Node, error) { return TopPer(q, per, order, limit, offset) })
	}
	groups, within := FrameOn(q, per, order).Keys()
	top := &Node{Op: OpTop, Heading: q.Heading, Left: q, Per: groups, Limit: limit, Offset: offset, ordered: true}
	if len(order) == 0 && q.ordered {
		return top.checked()
	}
	top.Order = []expr.Order{}
	for _, e := range groups {
		top.Order = append(top.Order, expr.Order{By: expr.SortKey(e)})
	}
	top.Order = append(top.Order, within...)
	return top.checked()
}

// checkCount refuses a limit or an offset that is no number of rows. One that is nil or invalid passes.
func checkCount(name string, count *expr.Expr) error {
	if count == nil || count.Err != nil {
		return nil
	}
	n, fits := count.Value.Int()
	if !count.IsConstant() || count.Type.Kind != value.Int || n < 0 || !fits {
		return fmt.Errorf("the %s of Top is a number of rows, not %s", name, count.Describe())
	}
	return nil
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
	return expr.Exists(expr.Subquery{From: subset, On: sameKey(subset)})
}

// sameKey matches each row of q with itself.
func sameKey(q *Node) []*expr.Expr {
	var on []*expr.Expr
	for _, a := range q.Heading.Key() {
		on = append(on, expr.Compare(expr.OpSame, a.Expr(), a.Expr()))
	}
	return on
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
