package query

import (
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/lang/sqltext"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// top applies Top(limit=1, order_by='KEY', offset=0) to s.
func (r *reader) top(s *selection, call *python.Call) error {
	args, err := bind("Top", call, 0, "limit", "order_by", "offset")
	if err != nil {
		return err
	}
	q, err := s.step()
	if err != nil {
		return err
	}
	limit, err := r.rowCount(args[0], expr.Int(1))
	if err != nil {
		return err
	}
	order, err := r.order(q, args[1])
	if err != nil {
		return err
	}
	offset, err := r.rowCount(args[2], nil)
	if err != nil {
		return err
	}
	if offset != nil && offset.Value == value.OfInt(0) {
		offset = nil
	}
	s.base, err = algebra.Top(q, order, limit, offset)
	return err
}

// rowCount reads a limit or an offset. It is nil for None.
func (r *reader) rowCount(n python.Node, absent *expr.Expr) (*expr.Expr, error) {
	switch {
	case n == nil:
		return absent, nil
	case isNone(n):
		return nil, nil
	}
	return r.scalar(n)
}

// order reads order_by. It is empty for None, which keeps the order that q has.
func (r *reader) order(q *algebra.Node, n python.Node) (order []expr.Order, err error) {
	var items []python.Node
	switch x := python.Unparen(n).(type) {
	case nil:
		return algebra.KeyOrder(q, false), nil
	case *python.None:
	case *python.List:
		items = x.Items
	case *python.Tuple:
		items = x.Items
	default:
		items = []python.Node{x}
	}
	for _, item := range items {
		s, err := text(item, "an order in quotes, such as 'KEY' or 'x DESC', or a list of them")
		if err != nil {
			return nil, err
		}
		keys, err := within(r, s, r.scope(q), sqltext.ParseOrder)
		if err != nil {
			return nil, err
		}
		order = append(order, keys...)
	}
	return order, nil
}
