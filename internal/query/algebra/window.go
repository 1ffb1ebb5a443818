package algebra

import (
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/query/expr"
)

// A window function sees the rows of its operator's operand, so nothing may move it to another operator.
// To make that safe, a window stands only as a whole expression of an OpProject. Any other
// is first computed as a hidden attribute, and what merges conditions or expressions never meets one.

// FrameOn returns a frame on the rows of q, whose key breaks ties.
func FrameOn(q *Node, per []*expr.Expr, order []expr.Order) expr.Frame {
	return expr.Frame{Per: per, Order: order, Key: KeyOrder(q, false)}
}

// mostWindows is below the 127 that MySQL takes in one SELECT.
const mostWindows = 100

// windows gathers the window functions of some expressions on q.
type windows struct {
	q     *Node
	items []Item
}

// extract returns e with an attribute in the place of each window.
func (w *windows) extract(e *expr.Expr) *expr.Expr {
	if !e.HasWindow() {
		return e
	}
	return e.Replace(func(part *expr.Expr) *expr.Expr {
		if part.Op != expr.OpWindow {
			return nil
		}
		i := slices.IndexFunc(w.items, func(item Item) bool { return item.Expr == part })
		if i < 0 && len(w.items) == mostWindows {
			return expr.Errorf("%w: it has more than the limit of %d window functions", expr.ErrTooLarge, mostWindows)
		}
		if i < 0 {
			i = len(w.items)
			w.items = append(w.items, Item{Kind: Compute, Name: "~window" + strconv.Itoa(i), Expr: part})
		}
		return expr.Column(w.items[i].Name, part.Type, part.Nullable, part.Domain)
	})
}

// computed returns q with an attribute for each window that was extracted.
func (w *windows) computed() (*Node, error) {
	return Project(w.q, append([]Item{{Kind: KeepAll}}, w.items...))
}

// without adds to the items of a projection what drops those attributes again.
func (w *windows) without(items ...Item) []Item {
	for _, item := range w.items {
		items = append(items, Item{Kind: Drop, Name: item.Name})
	}
	return items
}

// around applies an operator that keeps the heading to q with its windows computed.
func (w *windows) around(operator func(*Node) (*Node, error)) (*Node, error) {
	q, err := w.computed()
	if err != nil {
		return nil, err
	}
	q, err = operator(q)
	if err != nil {
		return nil, err
	}
	return Project(q, w.without(Item{Kind: KeepAll}))
}

// hasInnerWindow reports whether an item computes something from a window.
func hasInnerWindow(item Item) bool {
	return item.Kind == Compute && item.Expr.HasWindow() && item.Expr.Op != expr.OpWindow
}

// projectWindows is Project for items that compute from windows.
func projectWindows(q *Node, items []Item) (*Node, error) {
	w := windows{q: q}
	items = slices.Clone(items)
	for i, item := range items {
		if item.Kind == Compute {
			items[i].Expr = w.extract(item.Expr)
		}
	}
	computed, err := w.computed()
	if err != nil {
		return nil, err
	}
	return Project(computed, w.without(items...))
}

// Anchored returns an expression on q that means the same as e, also once it is moved to a join of q with other rows.
func Anchored(q *Node, e *expr.Expr) *expr.Expr {
	if !e.HasWindow() {
		return e
	}
	itself := Parent{q, expr.Subquery{On: sameKey(q), Certain: true}}
	return itself.readComputed(e)
}
