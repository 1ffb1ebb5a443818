package sqltext

import (
	"github.com/djgen/djgen/internal/base/static"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
)

// expr = exclusive {("OR" | "||") exclusive}
func (p *parser) expr() *expr.Expr { return p.chain(p.exclusive, expr.Or, "or", "||") }

// exclusive = conjunction {"XOR" conjunction}
func (p *parser) exclusive() *expr.Expr { return p.chain(p.conjunction, parity, "xor") }

// conjunction = negation {("AND" | "&&") negation}
func (p *parser) conjunction() *expr.Expr { return p.chain(p.negation, expr.And, "and", "&&") }

// chain gathers all terms before it connects them, so that a long chain takes linear time and is not deep.
func (p *parser) chain(term func() *expr.Expr, connect func(...*expr.Expr) *expr.Expr, symbols ...string) *expr.Expr {
	start := p.pos()
	var terms []*expr.Expr
	for from := start; ; from = p.pos() {
		e := term()
		if p.is("||") && e.Type.Kind == value.String {
			return p.failf(p.pos(), `"||" means OR, as in MySQL; to join strings, write concat(a, b)`)
		}
		more := p.accept(symbols...)
		if !more && terms == nil {
			return e
		}
		if terms = append(terms, p.check(from, expr.Condition(e))); !more {
			return p.check(start, connect(terms...))
		}
	}
}

// parity is a chain of XOR, as a balanced tree.
func parity(terms ...*expr.Expr) *expr.Expr {
	if len(terms) == 1 {
		return terms[0]
	}
	return expr.Xor(parity(terms[:len(terms)/2]...), parity(terms[len(terms)/2:]...))
}

// negation = "NOT" negation | comparison
func (p *parser) negation() *expr.Expr {
	if !p.atKeyword("not") {
		return p.comparison()
	}
	return p.prefixed(expr.Not, p.negation)
}

func (p *parser) prefixed(apply func(*expr.Expr) *expr.Expr, operand func() *expr.Expr) *expr.Expr {
	from := p.next().from
	p.enter(&p.operators, from)
	defer p.operators.Leave()
	return p.check(from, apply(operand()))
}

var comparisons = static.Map[expr.Op]{
	{"=", expr.OpEq}, {"<>", expr.OpNe}, {"!=", expr.OpNe}, {"<=>", expr.OpSame},
	{"<", expr.OpLt}, {"<=", expr.OpLe}, {">", expr.OpGt}, {">=", expr.OpGe},
}

// comparison = predicate {operator predicate | "IS" test}
func (p *parser) comparison() *expr.Expr {
	e := p.predicate()
	for ordered := false; ; {
		from := p.pos()
		op, compares := comparisons.Find(p.peek(0).symbol())
		switch {
		case compares:
			if p.next(); ordered && op.Orders() {
				p.scope.Warnf(from, "a < b < c compares c with the 0 or 1 of a < b; write a < b AND b < c, or use BETWEEN")
			}
			bare := p.peek(0).symbol() == "null"
			other := p.predicate()
			if op != expr.OpSame && bare && other.Op == expr.OpLiteral {
				p.scope.Warnf(from, "a comparison with NULL is never true; write IS NULL or IS NOT NULL")
			}
			e = expr.Compare(op, e, other)
		case p.accept("is"):
			e = p.test(e)
		default:
			return e
		}
		e, ordered = p.check(from, e), op.Orders()
	}
}

// test = ["NOT"] ("NULL" | "TRUE" | "FALSE" | "UNKNOWN")
func (p *parser) test(e *expr.Expr) *expr.Expr {
	negate := p.accept("not")
	switch {
	case p.accept("null", "unknown"):
		e = expr.IsNull(e)
	case p.accept("true"):
		e = expr.IsTrue(e)
	case p.accept("false"):
		e = expr.IsTrue(expr.Not(e))
	default:
		return p.unexpected("NULL, TRUE or FALSE")
	}
	return notIf(negate, e)
}

func notIf(negate bool, e *expr.Expr) *expr.Expr {
	if negate {
		return expr.Not(e)
	}
	return e
}

// sum = (product | interval "+" product) {("+" | "-") (product | interval)}
func (p *parser) sum() *expr.Expr {
	var e *expr.Expr
	if p.atKeyword("interval") {
		from := p.pos()
		n, unit := p.interval()
		p.expect("+", `"+" and a date after the interval`)
		e = p.check(from, expr.AddInterval(p.product(), n, unit))
	} else {
		e = p.product()
	}
	for p.is("+") || p.is("-") {
		switch op := p.next(); {
		case p.atKeyword("interval"):
			n, unit := p.interval()
			if op.text == "-" {
				n = expr.Neg(n)
			}
			e = p.check(op.from, expr.AddInterval(e, n, unit))
		case op.text == "+":
			e = p.check(op.from, expr.Add(e, p.product()))
		default:
			e = p.check(op.from, expr.Sub(e, p.product()))
		}
	}
	return e
}

// interval = "INTERVAL" expr unit
func (p *parser) interval() (n *expr.Expr, unit string) {
	p.enter(&p.operators, p.next().from)
	defer p.operators.Leave()
	from := p.pos()
	if n = p.expr(); n.Value.Kind() == value.String {
		n = p.check(from, expr.Number(n.Value.Raw()))
	}
	return n, p.unit()
}

func (p *parser) unit() string {
	t := p.peek(0)
	if t.kind != tokWord {
		p.unexpected("a unit of time, such as DAY")
	}
	p.check(t.from, expr.TimestampDiff(p.written(t), expr.Null(), expr.Null())) // only the unit can be wrong
	return p.next().text
}

var products = static.Map[func(a, b *expr.Expr) *expr.Expr]{
	{"*", expr.Mul}, {"/", expr.Div}, {"div", expr.IntDiv}, {"%", expr.Mod}, {"mod", expr.Mod},
}

// product = signed {("*" | "/" | "DIV" | "%" | "MOD") signed}
func (p *parser) product() *expr.Expr {
	for e := p.signed(); ; {
		apply := products.Get(p.peek(0).symbol())
		if apply == nil {
			return e
		}
		from := p.next().from
		e = p.check(from, apply(e, p.signed()))
	}
}

// signed = ("-" | "+" | "!") signed | primary
func (p *parser) signed() *expr.Expr {
	switch p.peek(0).symbol() {
	case "-":
		return p.prefixed(expr.Neg, p.signed)
	case "+":
		return p.prefixed(func(e *expr.Expr) *expr.Expr { return e }, p.signed)
	case "!":
		return p.prefixed(expr.Not, p.signed)
	}
	return p.primary()
}
