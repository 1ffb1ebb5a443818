// Package sqltext owns the syntax of SQL strings: expressions as MySQL reads
// them, which are the default language of conditions and computed attributes.
// Their types and meaning belong to package expr.
package sqltext

import (
	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// Parse reads one expression of any type. An error is a *diag.Fault.
func Parse(text string, scope algebra.Scope) (*expr.Expr, error) {
	return whole(text, scope, (*parser).expr)
}

// ParseOrder reads sort keys for scope.Query, such as "score DESC, KEY". An error is a *diag.Fault.
func ParseOrder(text string, scope algebra.Scope) ([]expr.Order, error) {
	return whole(text, scope, (*parser).order)
}

func whole[T any](text string, scope algebra.Scope, rule func(*parser) T) (none T, err error) {
	tokens, err := lex(text)
	if err != nil {
		return none, err
	}
	p := &parser{text: text, tokens: tokens, scope: scope}
	result := rule(p)
	if p.peek(0).kind != tokEnd {
		p.unexpected("an operator or the end of the text")
	}
	if p.fault != nil {
		return none, p.fault
	}
	return result, nil
}

// parser keeps its first fault, and sees only the end of the text after it, so every rule unwinds by itself.
type parser struct {
	text             string
	tokens           []token
	at               int
	scope            algebra.Scope
	inAggregate      bool
	listed           int // values that list parameters have added
	depth, operators diag.Nesting
	fault            error
}

func (p *parser) peek(ahead int) token { return p.tokens[min(p.at+ahead, len(p.tokens)-1)] }

func (p *parser) pos() int { return p.peek(0).from }

func (p *parser) next() token {
	t := p.peek(0)
	p.at++
	return t
}

// symbol is the operator, or the word in lower case, or "".
func (t token) symbol() string {
	if t.kind != tokWord && t.kind != tokOperator {
		return ""
	}
	return t.text
}

func (p *parser) written(t token) string { return p.text[t.from:t.to] }

func (p *parser) is(symbol string) bool { return p.peek(0).symbol() == symbol }

func (p *parser) accept(symbols ...string) bool {
	for _, symbol := range symbols {
		if p.is(symbol) {
			p.at++
			return true
		}
	}
	return false
}

// expect takes a symbol, which the message shows as want.
func (p *parser) expect(symbol, want string) {
	if !p.accept(symbol) {
		p.unexpected(want)
	}
}

func (p *parser) fail(offset int, err error) *expr.Expr {
	if p.fault == nil {
		p.fault, p.at = diag.At(offset, err), len(p.tokens)
	}
	return &expr.Expr{Err: p.fault}
}

func (p *parser) failf(offset int, format string, args ...any) *expr.Expr {
	return p.check(offset, expr.Errorf(format, args...))
}

// check gives the error of e, if it has one, its place.
func (p *parser) check(offset int, e *expr.Expr) *expr.Expr {
	if e.Err != nil {
		return p.fail(offset, e.Err)
	}
	return e
}

func (p *parser) unexpected(want string) *expr.Expr {
	t := p.peek(0)
	if t.kind == tokEnd {
		return p.failf(t.from, "expected %s, but the text ends", want)
	}
	return p.failf(t.from, "expected %s, found %s", want, diag.Quote(p.written(t)))
}

func (p *parser) enter(n *diag.Nesting, offset int) {
	if err := n.Enter(offset); err != nil {
		p.fail(offset, err)
	}
}

// open takes a "(", and returns its offset for close.
func (p *parser) open() int {
	from := p.pos()
	p.expect("(", `"("`)
	p.enter(&p.depth, from)
	return from
}

func (p *parser) close(open int) {
	p.depth.Leave()
	if p.peek(0).kind == tokEnd {
		p.failf(open, `the "(" is never closed`)
	}
	p.expect(")", `an operator or ")"`)
}

// list = expr {"," expr}
func (p *parser) list() []*expr.Expr {
	items := []*expr.Expr{p.expr()}
	for p.accept(",") {
		items = append(items, p.expr())
	}
	return items
}

// order = (expr | "KEY") ["ASC" | "DESC"] {"," ...}
func (p *parser) order() (order []expr.Order) {
	for more := true; more; more = p.accept(",") {
		if p.scope.Query != nil && p.is("key") && !p.spellsAttribute(p.peek(0)) {
			p.next()
			order = append(order, algebra.KeyOrder(p.scope.Query, p.descending())...)
			continue
		}
		from := p.pos()
		by := p.expr()
		if by.IsConstant() {
			p.failf(from, "cannot sort by %s: name an attribute", by.Describe())
		}
		p.check(from, expr.SortKey(by))
		order = append(order, expr.Order{By: by, Desc: p.descending()})
	}
	return order
}

func (p *parser) descending() bool { return !p.accept("asc") && p.accept("desc") }
