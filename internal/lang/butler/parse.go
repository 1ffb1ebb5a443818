// Package butler owns the dimension expressions of the Rubin Observatory's
// Butler: their grammar, and the meaning of their identifiers in a pipeline.
package butler

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/static"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/astrotime"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// Parse checks an expression against scope. The result is a restriction: where the
// expression is NULL it may be NULL or false. An error is a *diag.Fault.
func Parse(text string, scope algebra.Scope) (*expr.Expr, error) {
	if err := diag.CheckLength(text); err != nil {
		return nil, err
	}
	p := parser{text: text, scope: scope, names: newResolver(scope)}
	p.advance()
	start := p.tok.from
	e := p.or()
	if p.tok.kind != tokEnd {
		p.unexpected("an operator or the end of the expression")
	}
	if e = p.condition(start, e); p.fault == nil {
		e = p.placed(start, p.names.withSemijoins(e))
	}
	if p.fault != nil {
		return nil, p.fault
	}
	return e, nil
}

// parser keeps its first fault, and sees only the end of the text after it, so every rule unwinds by itself.
type parser struct {
	text             string
	scope            algebra.Scope
	names            *resolver
	tok              token
	lastEnd          int
	depth, operators diag.Nesting
	fault            error
}

func (p *parser) advance() {
	if p.fault != nil {
		return
	}
	p.lastEnd = p.tok.to
	p.tok, p.fault = scan(p.text, p.tok.to)
}

func (p *parser) failf(offset int, format string, args ...any) *expr.Expr {
	if p.fault == nil {
		p.fault, p.tok = diag.Faultf(offset, format, args...), token{}
	}
	return &expr.Expr{Err: p.fault}
}

// placed reports at offset what is wrong with an expression that was just built.
func (p *parser) placed(offset int, e *expr.Expr) *expr.Expr {
	if e.Err != nil {
		return p.failf(offset, "%w", e.Err)
	}
	return e
}

// sqlAdvice is for the parts of SQL that the language lacks.
var sqlAdvice = static.Map[string]{
	{"BETWEEN", `; write "x >= 1 AND x <= 5", or for integers "x IN (1..5)"`},
	{"IS", "; a Butler expression has no IS NULL, but a SQL condition has"},
	{"LIKE", "; a Butler expression has no LIKE, but a SQL condition has"},
}

func (p *parser) unexpected(want string) *expr.Expr {
	switch {
	case p.tok.kind == tokEnd:
		return p.failf(p.tok.from, "expected %s, but the text ends", want)
	case p.is(".."):
		return p.failf(p.tok.from, `a range is two integers, and stands only inside IN, as in "x IN (1..5)"`)
	}
	found := p.text[p.tok.from:p.tok.to]
	return p.failf(p.tok.from, "expected %s, found %s%s", want, diag.Quote(found), sqlAdvice.Get(strings.ToUpper(found)))
}

func (p *parser) is(symbols ...string) bool {
	return p.tok.kind == tokSymbol && slices.Contains(symbols, p.tok.text)
}

func (p *parser) take() token {
	taken := p.tok
	p.advance()
	return taken
}

func (p *parser) accept(symbol string) bool {
	found := p.is(symbol)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.unexpected(diag.Quote(symbol))
	}
}

// nested applies a rule one level down.
func (p *parser) nested(n *diag.Nesting, at int, rule func() *expr.Expr) *expr.Expr {
	defer n.Leave()
	if err := n.Enter(at); err != nil {
		return p.failf(at, "%w", err)
	}
	return rule()
}

func (p *parser) condition(at int, e *expr.Expr) *expr.Expr {
	if e.Err == nil && e.Type.Kind != value.Bool {
		return p.failf(at, "%s is not a condition: want a bool, such as a comparison", e.Describe())
	}
	return e
}

func (p *parser) number(op token, e *expr.Expr) *expr.Expr {
	if e.Err == nil && !e.Type.Kind.Numeric() && e.Type.Kind != value.Null {
		return p.failf(op.from, "%q needs a number, not %s", op.text, e.Describe())
	}
	return e
}

// or = and {"OR" and}
func (p *parser) or() *expr.Expr { return p.chain("OR", p.and, expr.Or) }

// and = not {"AND" not}
func (p *parser) and() *expr.Expr { return p.chain("AND", p.not, expr.And) }

func (p *parser) chain(word string, term func() *expr.Expr, connect func(...*expr.Expr) *expr.Expr) *expr.Expr {
	start := p.tok.from
	first := term()
	if !p.is(word) {
		return first
	}
	terms := []*expr.Expr{p.condition(start, first)}
	for p.accept(word) {
		at := p.tok.from
		terms = append(terms, p.condition(at, term()))
	}
	return p.placed(start, connect(terms...))
}

// not = "NOT" not | comparison
func (p *parser) not() *expr.Expr {
	if !p.is("NOT") {
		return p.comparison()
	}
	op := p.take()
	at := p.tok.from
	return p.placed(op.from, expr.Not(p.condition(at, p.nested(&p.operators, op.from, p.not))))
}

var comparisons = static.Map[expr.Op]{
	{"=", expr.OpEq}, {"!=", expr.OpNe}, {"<", expr.OpLt}, {"<=", expr.OpLe}, {">", expr.OpGt}, {">=", expr.OpGe},
}

func (p *parser) compares() bool { return p.tok.kind == tokSymbol && comparisons.Get(p.tok.text) != "" }

// comparison = sum [("=" | "!=" | "<" | "<=" | ">" | ">=") sum | ["NOT"] "IN" list]
func (p *parser) comparison() *expr.Expr {
	start := p.tok.from
	left := p.sum()
	switch {
	case p.accept("NOT"):
		p.expect("IN")
		return p.placed(start, expr.Not(p.list(left)))
	case p.accept("IN"):
		return p.list(left)
	case !p.compares():
		return left
	}
	op := p.take()
	middle := p.tok.from
	right := p.sum()
	if p.compares() {
		first, second := p.text[start:p.lastEnd], p.take()
		p.sum()
		return p.failf(second.from, "comparisons do not chain: write %s", diag.Quote(first+" AND "+p.text[middle:p.lastEnd]))
	}
	if comparisons.Get(op.text).Orders() && (left.Type.Kind == value.Bool || right.Type.Kind == value.Bool) {
		return p.failf(op.from, `a bool has no order, so it takes only "=" and "!="`)
	}
	return p.placed(op.from, expr.Compare(comparisons.Get(op.text), left, right))
}

var arithmetic = static.Map[func(a, b *expr.Expr) *expr.Expr]{
	{"+", expr.Add}, {"-", expr.Sub}, {"*", expr.Mul}, {"/", expr.Div}, {"%", expr.Mod},
}

// sum = product {("+" | "-") product}
func (p *parser) sum() *expr.Expr { return p.run(p.product, "+", "-") }

// product = signed {("*" | "/" | "%") signed}
func (p *parser) product() *expr.Expr { return p.run(p.signed, "*", "/", "%") }

func (p *parser) run(operand func() *expr.Expr, symbols ...string) *expr.Expr {
	e := operand()
	for p.is(symbols...) {
		op := p.take()
		e = p.placed(op.from, arithmetic.Get(op.text)(p.number(op, e), p.number(op, operand())))
	}
	return e
}

// signed = ("+" | "-") signed | name | "(" or ")" | literal
func (p *parser) signed() *expr.Expr {
	switch {
	case p.is("+", "-"):
		op := p.take()
		e := p.number(op, p.nested(&p.operators, op.from, p.signed))
		if op.text == "-" {
			e = expr.Neg(e)
		}
		return p.placed(op.from, e)
	case p.is("("):
		e := p.nested(&p.depth, p.take().from, p.or)
		p.expect(")")
		return e
	case p.tok.kind == tokName:
		name := p.take()
		if p.is("(") {
			return p.failf(name.from, "a Butler expression has no functions, so it cannot call %s", diag.Quote(name.text))
		}
		return p.placed(name.from, p.names.resolve(name.text))
	}
	return p.literal("a value")
}

// literal = number | string | time | bind
func (p *parser) literal(want string) (e *expr.Expr) {
	switch p.tok.kind {
	case tokNumber:
		e = expr.Number(p.tok.text)
	case tokString:
		e = expr.String(p.tok.text)
	case tokBind:
		e = p.scope.Params.Scalar(p.tok.text)
	case tokTime:
		t, err := astrotime.Parse(p.tok.text)
		if err != nil {
			return p.failf(p.tok.from, "%w", err)
		}
		e = expr.Literal(value.OfTime(t))
	default:
		return p.unexpected(want)
	}
	e = p.placed(p.tok.from, e)
	p.advance()
	return e
}
