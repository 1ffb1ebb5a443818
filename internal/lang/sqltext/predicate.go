package sqltext

import (
	"strings"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
)

// predicate = row rowTest | sum [["NOT"] ("IN" in | "BETWEEN" sum "AND" predicate | "LIKE" like | "REGEXP" sum)]
func (p *parser) predicate() *expr.Expr {
	if p.atRow() {
		return p.rowTest(p.row())
	}
	e := p.sum()
	negate := p.accept("not")
	from := p.pos()
	switch {
	case p.accept("in"):
		e = p.in([]*expr.Expr{e})
	case p.accept("between"):
		e = p.between(e)
	case p.accept("like"):
		e = expr.Like(e, p.likePattern())
	case p.accept("regexp", "rlike"):
		e = expr.Regexp(e, p.sum())
	case negate:
		return p.unexpected("IN, BETWEEN, LIKE or REGEXP after NOT")
	}
	return p.check(from, notIf(negate, e))
}

func (p *parser) between(e *expr.Expr) *expr.Expr {
	p.enter(&p.operators, p.pos())
	defer p.operators.Leave()
	low := p.sum()
	p.expect("and", "the AND of BETWEEN")
	return expr.Between(e, low, p.predicate())
}

// likePattern = sum ["ESCAPE" string]
func (p *parser) likePattern() *expr.Expr {
	pattern := p.sum()
	if !p.accept("escape") {
		return pattern
	}
	switch t := p.next(); {
	case t.kind != tokString || utf8.RuneCountInString(t.text) > 1:
		return p.failf(t.from, "ESCAPE takes one character in quotes")
	case t.text == `\`:
		return pattern
	case pattern.Value.Kind() != value.String:
		return p.failf(t.from, "ESCAPE needs a literal pattern; any other pattern escapes with a backslash")
	default:
		return expr.String(backslashed(pattern.Value.Raw(), t.text))
	}
}

// backslashed rewrites a LIKE pattern to escape with a backslash. As in MySQL, an escape that ends it is itself.
func backslashed(pattern, escape string) string {
	var b strings.Builder
	chars := strings.Split(pattern, "")
	for i := 0; i < len(chars); i++ {
		escaped := chars[i] == escape
		if escaped && i+1 < len(chars) {
			i++
		}
		if c := chars[i]; c == `\` || escaped && (c == "%" || c == "_") {
			b.WriteByte('\\')
		}
		b.WriteString(chars[i])
	}
	return b.String()
}

func (p *parser) atRow() bool { return p.peek(0).row || p.is("row") && p.peek(1).row }

// row = ["ROW"] "(" list ")"
func (p *parser) row() []*expr.Expr {
	p.accept("row")
	defer p.close(p.open())
	return p.list()
}

// rowTest = ["NOT"] "IN" in | operator row
func (p *parser) rowTest(left []*expr.Expr) *expr.Expr {
	from := p.pos()
	if op, compares := comparisons.Find(p.peek(0).symbol()); compares {
		p.next()
		return p.check(from, compareRows(op, left, p.row()))
	}
	negate := p.accept("not")
	p.expect("in", "IN or a comparison after a row of values")
	return p.check(from, notIf(negate, p.in(left)))
}

// compareRows orders rows by their first values that differ.
func compareRows(op expr.Op, a, b []*expr.Expr) *expr.Expr {
	switch {
	case len(a) != len(b):
		return expr.Errorf("cannot compare a row of %d values with one of %d", len(a), len(b))
	case op == expr.OpNe:
		return expr.Not(compareRows(expr.OpEq, a, b))
	}
	terms := make([]*expr.Expr, len(a))
	for i := range a {
		terms[i] = expr.Compare(op, a[i], b[i])
	}
	if !op.Orders() {
		return expr.And(terms...)
	}
	strict := expr.OpLt
	if op == expr.OpGt || op == expr.OpGe {
		strict = expr.OpGt
	}
	e := terms[len(a)-1]
	for i := len(a) - 2; i >= 0; i-- {
		e = expr.Or(expr.Compare(strict, a[i], b[i]), expr.And(expr.Compare(expr.OpEq, a[i], b[i]), e))
	}
	return e
}

// in = "(" member {"," member} ")" | parameter
func (p *parser) in(subject []*expr.Expr) *expr.Expr {
	var rows [][]*expr.Expr
	var offsets []int
	member := func() {
		from := p.pos()
		for rows = p.member(rows); len(offsets) < len(rows); {
			offsets = append(offsets, from)
		}
	}
	if p.atList() {
		member()
	} else {
		open := p.open()
		for more := true; more; more = p.accept(",") {
			member()
		}
		p.close(open)
	}
	e := expr.In(subject, rows)
	for i := 0; e.Err != nil && p.fault == nil && i < len(rows); i++ {
		p.check(offsets[i], expr.In(subject, rows[i:i+1])) // finds the member at fault
	}
	return e
}

// atList reports whether a parameter that is a list comes next.
func (p *parser) atList() bool {
	t := p.peek(0)
	if t.kind != tokParam {
		return false
	}
	binding, bound := p.scope.Params[t.text]
	return bound && binding.Value == nil
}

// member = list parameter | row | expr
func (p *parser) member(rows [][]*expr.Expr) [][]*expr.Expr {
	switch {
	case p.atRow():
		return append(rows, p.row())
	case !p.atList():
		return append(rows, []*expr.Expr{p.expr()})
	}
	t := p.next()
	list := p.scope.Params[t.text].List
	// A short text must not multiply a long list.
	if p.listed += len(list); p.listed > mostListed {
		p.failf(t.from, "%w: its list parameters hold more than the limit of %d values", expr.ErrTooLarge, mostListed)
		return rows
	}
	for i := range list {
		rows = append(rows, list[i:i+1])
	}
	return rows
}

const mostListed = 2_000_000
