package expr

import (
	"math"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// The functions that only a window has. A window may also have an aggregate.
const (
	OpRowNumber Op = "row_number"
	OpRank      Op = "rank"
	OpDenseRank Op = "dense_rank"
	OpLag       Op = "lag"
	OpLead      Op = "lead"
)

// Window describes an OpWindow, whose Args are the function's arguments, then Per values that
// set the groups apart, and then a sort key for each of Desc. With sort keys, an aggregate is a running one.
type Window struct {
	Function Op
	Distance int // of an OpLag or OpLead, in rows
	Per      int
	Desc     []bool
}

// Frame says which rows a window function sees, and in what order.
type Frame struct {
	Per   []*Expr // rows that agree on these form a group
	Order []Order
	Key   []Order // the primary key, which breaks ties
}

// CanGroup reports whether every engine can tell the values of a type apart, to group rows by them.
func CanGroup(t model.Type) bool {
	return t.Kind != value.JSON && (t.Kind != value.Bytes || t.MaxBytes() == 0)
}

// Keys returns what sets the groups apart, and the sort keys within one. Each is there once.
func (f Frame) Keys() (per []*Expr, order []Order) {
	var seen []*Expr
	isNew := func(e *Expr) bool {
		if e.Err == nil && slices.ContainsFunc(seen, func(other *Expr) bool { return Equal(e, other) }) {
			return false
		}
		seen = append(seen, e)
		return true
	}
	for _, e := range f.Per {
		if e.Err == nil && !CanGroup(e.Type) {
			e = Errorf("rows cannot be grouped by %s", e.Describe())
		}
		if isNew(e) {
			per = append(per, Typed(e))
		}
	}
	for _, o := range slices.Concat(f.Order, f.Key) {
		if isNew(o.By) {
			order = append(order, Order{By: SortKey(o.By), Desc: o.Desc})
		}
	}
	return per, order
}

func (f Frame) window(w Window, t model.Type, nullable bool, args ...*Expr) *Expr {
	per, order := f.Keys()
	w.Per = len(per)
	for _, o := range order {
		w.Desc = append(w.Desc, o.Desc)
	}
	e := node(OpWindow, t, slices.Concat(args, per, SortedBy(order))...)
	switch {
	case e.Err != nil:
		return e
	case e.aggregate || e.window:
		return Errorf("the window function %s holds an aggregate or another window: compute that in a projection first", w.Function)
	}
	e.Window, e.window, e.Nullable = &w, true, nullable
	return e
}

// RowNumber counts the rows of each group from 1.
func (f Frame) RowNumber() *Expr { return f.window(Window{Function: OpRowNumber}, model.Int64, false) }

// Rank is OpRank or OpDenseRank. Rows that tie share their rank, so the primary key plays no part.
func (f Frame) Rank(function Op) *Expr {
	if len(f.Order) == 0 {
		return Errorf("%s needs something to sort by", function)
	}
	f.Key = nil
	return f.window(Window{Function: function}, model.Int64, false)
}

// Shift is OpLag or OpLead: e on the row at a distance, and NULL where the group has none.
func (f Frame) Shift(function Op, e, distance *Expr) *Expr {
	if bad := failed(e, distance); bad != nil {
		return bad
	}
	n, known := distance.known()
	if !known || distance.Type.Kind != value.Int || n < 0 || n > math.MaxInt32 {
		return Errorf("the distance of %s is a literal number of rows, not %s", function, distance.Describe())
	}
	e = Typed(e)
	shifted := f.window(Window{Function: function, Distance: int(n)}, e.Type, true, e)
	if shifted.Err == nil {
		shifted.Domain = e.Domain
	}
	return shifted
}

// ShiftOr is Shift with another value where the group has no such row. A NULL on a row that is there stays.
func (f Frame) ShiftOr(function Op, e, distance, otherwise *Expr) *Expr {
	beyond := IsNull(f.Shift(function, Bool(true), distance))
	return If(beyond, otherwise, f.Shift(function, e, distance))
}

// Over computes the aggregates in e over the whole group of each row.
func (f Frame) Over(e *Expr) *Expr {
	if len(f.Order) > 0 {
		return Errorf("an aggregate of a whole group takes no sort key: for one that runs in that order, use dj.Running")
	}
	return Frame{Per: f.Per}.Running(e)
}

// Running computes the aggregates in e over each row and those before it in its group.
func (f Frame) Running(e *Expr) *Expr {
	return e.Replace(func(part *Expr) *Expr {
		switch {
		case !part.Op.IsAggregate():
			return nil
		case part.Distinct || part.Op == OpGroupConcat:
			return Errorf("a window cannot have group_concat, or an aggregate of distinct values")
		}
		windowed := f.window(Window{Function: part.Op}, part.Type, part.Nullable, part.Args...)
		if windowed.Err == nil {
			windowed.Domain = part.Domain
		}
		return windowed
	})
}

// HasWindow reports whether e holds a window function, and so depends on other rows than its own.
func (e *Expr) HasWindow() bool { return e.window }

// Call splits an OpWindow into the call of its function, which keeps the Window, and the keys of its frame.
func (e *Expr) Call() (call *Expr, per []*Expr, order []Order) {
	w := e.Window
	sorted := len(e.Args) - len(w.Desc)
	grouped := sorted - w.Per
	for i, desc := range w.Desc {
		order = append(order, Order{By: e.Args[sorted+i], Desc: desc})
	}
	call = &Expr{Op: w.Function, Args: e.Args[:grouped], Type: e.Type, Nullable: e.Nullable, Window: w}
	return call, e.Args[grouped:sorted], order
}
