package query

import (
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/lang/sqltext"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// top applies Top(limit=1, order_by='KEY', offset=0, per=None) to s.
func (r *reader) top(s *selection, call *python.Call) error {
	args, err := bind("Top", call, 0, "limit", "order_by", "offset", "per")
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
	per, err := r.per(q, args[3])
	if err != nil {
		return err
	}
	s.base, err = algebra.TopPer(q, per, order, limit, offset)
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

// oneOrMore returns the items of a list or a tuple, none for None or nothing, or else n itself.
func oneOrMore(n python.Node) []python.Node {
	switch x := python.Unparen(n).(type) {
	case nil, *python.None:
		return nil
	case *python.List:
		return x.Items
	case *python.Tuple:
		return x.Items
	default:
		return []python.Node{x}
	}
}

// order reads order_by. It is empty for None, which keeps the order that q has.
func (r *reader) order(q *algebra.Node, n python.Node) (order []expr.Order, err error) {
	if n == nil {
		return algebra.KeyOrder(q, false), nil
	}
	for _, item := range oneOrMore(n) {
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

// per reads what sets the groups of a Top apart.
func (r *reader) per(q *algebra.Node, n python.Node) (per []*expr.Expr, err error) {
	for _, item := range oneOrMore(n) {
		s, err := text(item, "an attribute in quotes, or a list of them")
		if err != nil {
			return nil, err
		}
		e, err := within(r, s, r.scope(q), sqltext.Parse)
		if err != nil {
			return nil, err
		}
		per = append(per, e)
	}
	return per, nil
}
