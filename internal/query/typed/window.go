package typed

import (
	"errors"

	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

var errPer = errors.New("dj.Per and dj.PerValue belong in dj.TopPer or a window")

var (
	ranking   = more{bindQuery: (*binder).topPer}
	windowing = more{bindExpr: scope.window}
)

// Per records that rows are grouped by the parent that a link leads to.
func Per(link Ref) Ref { return New(opPer, link, parentsOf(link)) }

// TopPer records the first n rows of each group.
func TopPer(q Ref, n int, keys []Ref) Ref {
	limit := Value(rowmap.Of(n))
	if n == 1 { // some servers have a faster form for one row
		limit = Literal(rowmap.Of(n))
	}
	return ranking.record(opTopPer, q, append([]Ref{limit}, keys...)...)
}

// Window records a window function, which is one of the Ops from OpRowNumber to OpRunning.
func Window(function Op, keys []Ref, args ...Ref) Ref {
	return windowing.record(function, Connect(opFrame, keys), args...)
}

// groupsAndOrder binds the keys of a window or a TopPer.
func (s scope) groupsAndOrder(keys []Ref) (per []*expr.Expr, order []expr.Order) {
	for _, key := range keys {
		switch {
		case key.t != nil && key.t.op == OpPerValue:
			per = append(per, s.expr(key.t.first))
		case key.t != nil && key.t.op == opPer:
			per = append(per, s.parentKey(key.t)...)
		default:
			order = append(order, s.sortKey(key))
		}
	}
	return per, order
}

func (s scope) parentKey(per *term) []*expr.Expr {
	parent, _, err := s.parentOf(per.first, per.rest[0])
	if err != nil {
		return []*expr.Expr{{Err: err}}
	}
	return parent.Key()
}

func (b *binder) topPer(t *term, q bound) (bound, error) {
	limit := b.on(q).expr(t.rest[0])
	per, order := b.on(q).groupsAndOrder(t.rest[1:])
	return q.narrowed(algebra.TopPer(q.node, per, order, limit, nil))
}

func (s scope) window(t *term) *expr.Expr {
	if s.node == nil {
		return &expr.Expr{Err: errForeignRow}
	}
	per, order := s.groupsAndOrder(t.first.t.rest)
	frame, args := algebra.FrameOn(s.node, per, order), s.exprs(t.rest)
	switch t.op {
	case OpRowNumber:
		return frame.RowNumber()
	case OpRank:
		return frame.Rank(expr.OpRank)
	case OpDenseRank:
		return frame.Rank(expr.OpDenseRank)
	case OpLag:
		return frame.Shift(expr.OpLag, args[0], args[1])
	case OpLead:
		return frame.Shift(expr.OpLead, args[0], args[1])
	case OpOver:
		return frame.Over(args[0])
	default:
		return frame.Running(args[0])
	}
}
