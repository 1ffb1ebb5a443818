package python

import (
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
)

// ParseExpr parses one expression, which may span lines as if it stood in parentheses.
// An error is a *diag.Fault.
//
// Brackets nest up to diag.MaxNesting deep, and so do the operators that group from the right,
// such as - and **. A run such as a | b | c is one node, and may be of any length, as may a.b().c().
func ParseExpr(text string) (Node, error) {
	if err := diag.CheckLength(text); err != nil {
		return nil, err
	}
	for at, r := range text {
		if _, size := utf8.DecodeRuneInString(text[at:]); r == utf8.RuneError && size == 1 {
			return nil, diag.Faultf(at, "the text is not valid UTF-8")
		}
	}
	p := parser{lexer: lexer{text: text, brackets: 1}}
	return p.whole()
}

// parser keeps its first fault, and sees only the end of the text after it, so every rule unwinds by itself.
type parser struct {
	lexer
	tok              token
	lastEnd          int
	depth, operators diag.Nesting
	fault            error
}

func (p *parser) whole() (Node, error) {
	p.advance()
	x := p.tuple(p.item)
	if p.tok.kind != tokEnd {
		p.unexpected("an operator or the end of the expression")
	}
	if p.fault != nil {
		return nil, p.fault
	}
	return x, nil
}

func (p *parser) advance() {
	if p.fault != nil {
		return
	}
	p.lastEnd = p.tok.To
	if p.tok = p.next(); p.tok.kind == tokError {
		p.fail(p.err)
	}
}

func (p *parser) fail(err error) {
	if p.fault == nil {
		p.fault, p.tok.kind = err, tokEnd
	}
}

func (p *parser) failf(offset int, format string, args ...any) {
	if p.fault == nil {
		p.fail(diag.Faultf(offset, format, args...))
	}
}

func (p *parser) unexpected(want string) {
	switch found := diag.Quote(p.text[p.tok.From:p.tok.To]); {
	case p.tok.kind == tokEnd:
		p.failf(p.tok.From, "expected %s, but the text ends", want)
	case p.is("="):
		p.failf(p.tok.From, `expected %s, found %s; a comparison is written "=="`, want, found)
	default:
		p.failf(p.tok.From, "expected %s, found %s", want, found)
	}
}

// symbol is the current operator or word, or "".
func (p *parser) symbol() string {
	if p.tok.kind != tokOperator && p.tok.kind != tokWord {
		return ""
	}
	return p.text[p.tok.From:p.tok.To]
}

func (p *parser) is(symbol string) bool { return p.symbol() == symbol }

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

func (p *parser) op() Op {
	op := Op{p.symbol(), p.tok.From}
	p.advance()
	return op
}

func (p *parser) span(from int) Span { return Span{from, max(from, p.lastEnd)} }

func (p *parser) enter(n *diag.Nesting) {
	if err := n.Enter(p.tok.From); err != nil {
		p.fail(err)
	}
}

// The precedences, loosest first.
const (
	levelOr = iota + 1
	levelAnd
	levelNot
	levelCompare
	levelBitOr
	levelBitXor
	levelBitAnd
	levelShift
	levelSum
	levelProduct
	levelSign
)

// infixLevel is the precedence of an operator that groups from the left, or 0.
func infixLevel(symbol string) int {
	switch symbol {
	case "or":
		return levelOr
	case "and":
		return levelAnd
	case "<", "<=", ">", ">=", "==", "!=", "in", "not", "is":
		return levelCompare
	case "|":
		return levelBitOr
	case "^":
		return levelBitXor
	case "&":
		return levelBitAnd
	case "<<", ">>":
		return levelShift
	case "+", "-":
		return levelSum
	case "*", "/", "//", "%", "@":
		return levelProduct
	}
	return 0
}

// expr = lambda | operation ["if" operation "else" expr | ":=" expr]
func (p *parser) expr() Node {
	if p.is("lambda") {
		return p.lambda()
	}
	x := p.operation(levelOr)
	if !p.is("if") && !p.is(":=") {
		return x
	}
	p.enter(&p.operators)
	defer p.operators.Leave()
	if p.op().Text == ":=" {
		p.expr()
		return &Other{p.span(x.Pos()), "an assignment"}
	}
	test := p.operation(levelOr)
	p.expect("else")
	otherwise := p.expr()
	return &Conditional{p.span(x.Pos()), x, test, otherwise}
}

func (p *parser) lambda() Node {
	p.enter(&p.operators)
	defer p.operators.Leave()
	from := p.op().Offset
	for !p.is(":") && p.tok.kind != tokEnd {
		if p.op().Text == "=" {
			p.expr()
		}
	}
	p.expect(":")
	p.expr()
	return &Other{p.span(from), "a lambda"}
}

// operation parses operators that bind at least as tightly as loosest.
func (p *parser) operation(loosest int) Node {
	x := p.operand(loosest)
	for level := infixLevel(p.symbol()); level >= loosest; level = infixLevel(p.symbol()) {
		run := &Binary{Operands: []Node{x}}
		for infixLevel(p.symbol()) == level {
			run.Ops = append(run.Ops, p.infix())
			run.Operands = append(run.Operands, p.operation(level+1))
		}
		run.Span = p.span(x.Pos())
		switch level {
		case levelOr, levelAnd:
			x = (*Logical)(run)
		case levelCompare:
			x = (*Compare)(run)
		default:
			x = run
		}
	}
	return x
}

func (p *parser) infix() Op {
	op := p.op()
	switch {
	case op.Text == "not":
		p.expect("in")
		op.Text = "not in"
	case op.Text == "is" && p.accept("not"):
		op.Text = "is not"
	}
	return op
}

// operand = ("not" | "-" | "+" | "~") operation | primary ["**" operand]
func (p *parser) operand(loosest int) Node {
	switch symbol := p.symbol(); {
	case symbol == "not" && loosest <= levelNot:
		return p.prefixed(levelNot)
	case symbol == "-" || symbol == "+" || symbol == "~":
		return p.prefixed(levelSign)
	}
	x := p.primary()
	if !p.is("**") {
		return x
	}
	power := p.prefixed(levelSign)
	return &Binary{p.span(x.Pos()), []Node{x, power.X}, []Op{power.Op}}
}

func (p *parser) prefixed(level int) *Unary {
	p.enter(&p.operators)
	defer p.operators.Leave()
	op := p.op()
	x := p.operation(level)
	return &Unary{p.span(op.Offset), op, x}
}
