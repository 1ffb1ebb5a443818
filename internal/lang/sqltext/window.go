package sqltext

import (
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// overFollows reports whether the word OVER follows the parentheses that come next.
func (p *parser) overFollows() bool {
	depth := 0
	for ahead := 0; p.peek(ahead).kind != tokEnd; ahead++ {
		switch p.peek(ahead).symbol() {
		case "(":
			depth++
		case ")":
			depth--
		}
		if depth == 0 {
			return p.peek(ahead+1).symbol() == "over"
		}
	}
	return false
}

// window = name "(" arguments ")" "OVER" frame
func (p *parser) window(name token) *expr.Expr {
	if !p.scope.Windows {
		return p.failf(name.from, "a window function belongs in proj: compute it there, and then use the new attribute")
	}
	open := p.open()
	if expr.IsAggregateName(name.text) {
		aggregate := p.aggregateCall(name)
		p.close(open)
		frame, running := p.frame()
		if running {
			return frame.Running(aggregate)
		}
		return frame.Over(aggregate)
	}
	args := p.arguments(name.text)
	p.close(open)
	frame, _ := p.frame()
	return windowFunction(frame, expr.Op(name.text), args)
}

func windowFunction(f expr.Frame, name expr.Op, args []*expr.Expr) *expr.Expr {
	numbers := name == expr.OpRowNumber || name == expr.OpRank || name == expr.OpDenseRank
	switch {
	case numbers && len(args) > 0:
		return expr.Errorf("%s takes no arguments", name)
	case name == expr.OpRowNumber:
		return f.RowNumber()
	case numbers:
		return f.Rank(name)
	case name != expr.OpLag && name != expr.OpLead:
		return expr.Errorf("%s is not a window function: those are row_number, rank, dense_rank, lag, lead and the aggregates", name)
	case len(args) == 1:
		return f.Shift(name, args[0], expr.Int(1))
	case len(args) == 2:
		return f.Shift(name, args[0], args[1])
	case len(args) == 3:
		return f.ShiftOr(name, args[0], args[1], args[2])
	}
	return expr.Errorf("%s takes 1 to 3 arguments, not %d", name, len(args))
}

// frame = "OVER" "(" ["PARTITION" "BY" list] ["ORDER" "BY" order] [extent] ")"
//
// Running says that an aggregate ends at the row at hand.
func (p *parser) frame() (f expr.Frame, running bool) {
	p.expect("over", "OVER")
	open := p.open()
	var per []*expr.Expr
	if p.accept("partition") {
		p.expect("by", "BY")
		per = p.list()
	}
	var order []expr.Order
	if p.accept("order") {
		p.expect("by", "BY")
		order = p.order()
	}
	running = len(order) > 0
	if p.is("rows") || p.is("range") || p.is("groups") {
		p.extent()
		running = true
	}
	p.close(open)
	return algebra.FrameOn(p.scope.Query, per, order), running
}

// extent = "ROWS" ("UNBOUNDED" "PRECEDING" | "BETWEEN" "UNBOUNDED" "PRECEDING" "AND" "CURRENT" "ROW")
func (p *parser) extent() {
	from := p.pos()
	words := []string{"rows", "unbounded", "preceding"}
	if p.peek(1).symbol() == "between" {
		words = []string{"rows", "between", "unbounded", "preceding", "and", "current", "row"}
	}
	for _, word := range words {
		if !p.accept(word) {
			p.failf(from, "the only frame is ROWS UNBOUNDED PRECEDING, which ORDER BY implies; without both, a window is the whole partition")
		}
	}
}
