package butler

import (
	"math/big"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
)

// list = "(" item {"," item} ")"
// item = bind | signedLiteral [".." signedLiteral [":" signedLiteral]]
func (p *parser) list(subject *expr.Expr) *expr.Expr {
	open := p.tok.from
	var rows [][]*expr.Expr
	var ranges []*expr.Expr
	add := func(at int, members ...*expr.Expr) {
		for _, m := range members {
			p.placed(at, expr.Compare(expr.OpEq, subject, m))
			rows = append(rows, []*expr.Expr{m})
		}
	}
	p.expect("(")
	for more := true; more; more = p.accept(",") {
		first := p.tok
		if b, bound := p.scope.Params[first.text]; first.kind == tokBind && bound && b.Value == nil {
			add(p.take().from, b.List...)
		} else if e := p.signedLiteral(); p.is("..") {
			ranges = append(ranges, p.span(subject, first.from, e))
		} else {
			add(first.from, e)
		}
	}
	if !p.accept(")") {
		return p.unexpected(`"," or ")", since IN takes only literals`)
	}
	return p.placed(open, expr.Or(append(ranges, expr.In([]*expr.Expr{subject}, rows))...))
}

// signedLiteral = ["+" | "-"] number | literal
func (p *parser) signedLiteral() *expr.Expr {
	if !p.is("+", "-") {
		return p.literal("a literal, a range or a :name")
	}
	sign := p.take()
	if p.tok.kind != tokNumber {
		return p.unexpected("a number")
	}
	return p.placed(sign.from, expr.Number(sign.text+p.take().text))
}

// rangeInteger returns the integer that was just read from an offset on.
func (p *parser) rangeInteger(at int, e *expr.Expr, what string) *big.Int {
	if p.fault != nil {
		return new(big.Int)
	}
	written := p.text[at:p.lastEnd]
	if e.Type.Kind != value.Int || strings.HasPrefix(written, ":") {
		p.failf(at, "the %s of a range is an integer literal of at most 64 bits, not %s", what, diag.Quote(written))
		return new(big.Int)
	}
	n, _ := new(big.Int).SetString(e.Value.String(), 10)
	return n
}

// span reads the rest of a range, whose start was written at an offset.
func (p *parser) span(subject *expr.Expr, at int, first *expr.Expr) *expr.Expr {
	next := func(what string) *big.Int {
		from := p.tok.from
		return p.rangeInteger(from, p.signedLiteral(), what)
	}
	start := p.rangeInteger(at, first, "start")
	dots := p.take()
	stop, stride := next("end"), big.NewInt(1)
	if colon := p.tok.from; p.accept(":") {
		if stride = next("stride"); stride.Sign() <= 0 {
			p.failf(colon+1, "the stride of a range is at least 1, not %s", stride)
		}
	}
	if subject = p.number(dots, subject); p.fault != nil {
		return subject
	}
	if start.Cmp(stop) > 0 {
		p.scope.Warnf(at, "the range %s..%s is empty, since it starts after its end", start, stop)
	}
	return p.placed(at, inRange(subject, start, stop, stride))
}

// inRange tests the ends, which an index serves, and the remainder. It subtracts nothing, so nothing overflows.
func inRange(subject *expr.Expr, start, stop, stride *big.Int) *expr.Expr {
	literal := func(n *big.Int) *expr.Expr { return expr.Number(n.String()) }
	if subject.Type.IsFloat32() {
		subject = expr.ToFloat(subject) // or the ends would be rounded to float32
	}
	terms := []*expr.Expr{expr.Between(subject, literal(start), literal(stop))}
	if stride.Cmp(big.NewInt(1)) == 0 {
		if subject.Type.Kind != value.Int {
			terms = append(terms, expr.Compare(expr.OpEq, subject, expr.Floor(subject)))
		}
		return expr.And(terms...)
	}
	// SQL's remainder has the sign of the dividend.
	above := new(big.Int).Mod(start, stride)
	remainders := [][]*expr.Expr{{literal(above)}}
	if start.Sign() < 0 && above.Sign() != 0 {
		remainders = append(remainders, []*expr.Expr{literal(above.Sub(above, stride))})
	}
	return expr.And(append(terms, expr.In([]*expr.Expr{expr.Mod(subject, literal(stride))}, remainders))...)
}
