package sqltext

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// primary = literal | parameter | attribute | call | case | "(" expr ")"
func (p *parser) primary() *expr.Expr {
	switch t := p.peek(0); {
	case t.kind == tokNumber:
		return p.check(t.from, expr.Number(p.next().text))
	case t.kind == tokString:
		return p.stringLiteral()
	case t.kind == tokBytes:
		return expr.Literal(value.OfBytes(p.next().text))
	case t.kind == tokParam:
		return p.check(t.from, p.scope.Params.Scalar(p.next().text))
	case t.kind == tokName:
		return p.attribute()
	case t.kind == tokWord:
		return p.word()
	case p.is("("):
		defer p.close(p.open())
		return p.expr()
	}
	return p.unexpected("an expression")
}

// stringLiteral = string {string}
func (p *parser) stringLiteral() *expr.Expr {
	from := p.pos()
	parts := []string{p.next().text}
	if p.peek(0).kind == tokString {
		p.scope.Warnf(p.pos(), "strings side by side are one string; is a comma missing?")
	}
	for p.peek(0).kind == tokString {
		parts = append(parts, p.next().text)
	}
	return p.check(from, expr.String(strings.Join(parts, "")))
}

// literalType gives the type that a word before a string names, as in DATE '2024-01-05'.
func literalType(word string) (t model.Type, ok bool) {
	switch word {
	case "date":
		return model.Date, true
	case "timestamp":
		return model.DateTime, true
	case "time":
		return model.Widest(value.Duration), true
	}
	return t, false
}

// constant returns what a word stands for, or nil.
func constant(word string) *expr.Expr {
	switch word {
	case "null":
		return expr.Null()
	case "true", "false":
		return expr.Bool(word == "true")
	case "current_date", "current_timestamp":
		return expr.Call(synonyms.Get(word))
	}
	return nil
}

func (p *parser) word() *expr.Expr {
	t, after := p.peek(0), p.peek(1)
	if typed, ok := literalType(t.text); ok && after.kind == tokString {
		p.next()
		return p.check(after.from, expr.As(p.stringLiteral(), typed))
	}
	switch {
	case p.atKeyword("case"):
		return p.choice()
	case p.atKeyword("select"), p.atKeyword("with") && after.kind == tokWord:
		return p.failf(t.from, "a subquery (%s) is not supported in a string: restrict by a query, as in A & B", p.written(t))
	case p.atKeyword("interval"):
		return p.failf(t.from, "an INTERVAL can only be added to a date, or subtracted from one")
	case p.atKeyword("not"):
		return p.failf(t.from, "NOT binds loosely, so here it needs parentheses: (NOT x)")
	case p.atKeyword("binary") && p.startsOperand(1):
		return p.failf(t.from, "BINARY is not supported: strings compare by the collation of their attribute")
	case after.symbol() == "(" && (!slices.Contains(continuations, t.text) || t.text == "mod"):
		return p.call()
	}
	if e := constant(t.text); e != nil && !p.spellsAttribute(t) {
		p.next()
		return e
	}
	if slices.Contains(continuations, t.text) && !p.namesAttribute(t) {
		return p.unexpected("an expression")
	}
	return p.attribute()
}

// attribute = name [path]
func (p *parser) attribute() *expr.Expr {
	t := p.next()
	name := t.text
	if t.kind == tokWord {
		name = p.written(t)
	}
	e := p.check(t.from, p.scope.Column(p.resolve(name), p.inAggregate))
	if path := p.peek(0); path.kind == tokPath {
		return p.check(path.from, expr.JSONPath(e, p.next().text))
	}
	return e
}

// choice = "CASE" [expr] "WHEN" expr "THEN" expr {"WHEN" ...} ["ELSE" expr] "END"
func (p *parser) choice() *expr.Expr {
	start := p.next().from
	p.enter(&p.depth, start)
	defer p.depth.Leave()
	test := expr.Condition
	if !p.atKeyword("when") {
		subject := p.expr()
		test = func(e *expr.Expr) *expr.Expr { return expr.Compare(expr.OpEq, subject, e) }
	}
	p.expect("when", "WHEN")
	var arms []expr.When
	for more := true; more; more = p.accept("when") {
		from := p.pos()
		condition := p.check(from, test(p.expr()))
		p.expect("then", "THEN")
		arms = append(arms, expr.When{If: condition, Then: p.expr()})
	}
	otherwise := expr.Null()
	if p.accept("else") {
		otherwise = p.expr()
	}
	p.expect("end", "the END of CASE")
	return p.check(start, expr.Case(arms, otherwise))
}
