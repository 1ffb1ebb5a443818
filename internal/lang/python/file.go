package python

import (
	"errors"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
)

// ParseFile outlines a source file. It never gives up: what it cannot parse
// becomes an *Invalid, and it goes on with the next statement.
func ParseFile(text string) []Stmt {
	o := outliner{text: text}
	o.nextLine(0)
	return o.suite(-1)
}

// outliner finds each logical line first and parses it afterwards, so a fault stays within its line.
type outliner struct {
	text       string
	line       line
	depth      diag.Nesting
	decorators []Node
}

// line is a logical line, or what follows a colon or a semicolon in one.
type line struct {
	Span
	indent  int // -1 at the end of the file
	first   string
	opens   bool // it ends in a colon, and a body follows
	runaway error
}

func (o *outliner) nextLine(from int) {
	l := lexer{text: o.text, at: from}
	start, t := from, l.next()
	for ; t.kind == tokEnd && t.From < len(o.text); t = l.next() {
		start = l.at
	}
	indent := o.line.indent
	switch {
	case t.kind == tokEnd:
		indent = -1
	case start == 0 || o.text[start-1] == '\n' || o.text[start-1] == '\r':
		indent = indentation(o.text[start:t.From])
	case o.text[start-1] == ':':
		indent++
	}
	o.line = line{Span: t.Span, indent: indent, first: o.text[t.From:t.To]}
	o.line.scan(&l, t)
}

func indentation(space string) (columns int) {
	for _, c := range space {
		if columns++; c == '\t' {
			columns = (columns + 7) &^ 7
		}
	}
	return columns
}

// scan finds the end of the line that begins with t.
func (n *line) scan(l *lexer, t token) {
	for previous := t; t.kind != tokEnd; previous, t = t, l.next() {
		text := l.text[t.From:t.To]
		if l.brackets > 0 && (text == "class" || text == "def") {
			gap := l.text[min(previous.To, t.From):t.From]
			if i := strings.LastIndexAny(gap, "\r\n"); i >= 0 {
				n.To = previous.To + i + 1
				break
			}
		}
		n.To, n.opens = t.To, text == ":" && l.brackets == 0
		if t.kind == tokError && strings.ContainsAny(text, "\r\n") {
			n.runaway = l.err
		}
		if n.opens && isCompound(n.first) || text == ";" && l.brackets == 0 {
			return
		}
	}
	if l.brackets > 0 && n.runaway == nil {
		n.runaway = diag.Faultf(n.From, "a bracket in this statement is never closed")
	}
}

func (n line) invalid(err error, runaway bool) *Invalid {
	fault, _ := errors.AsType[*diag.Fault](diag.At(n.From, err))
	invalid := &Invalid{Span: n.Span, Fault: fault, Runaway: runaway}
	if l := (lexer{text: n.first}); l.word() && l.at == len(n.first) && !isKeyword(n.first) {
		invalid.Name = n.first
	}
	return invalid
}

func isCompound(keyword string) bool {
	switch keyword {
	case "class", "def", "async", "if", "elif", "else", "try", "except", "finally", "for", "while", "with":
		return true
	}
	return false
}

// suite parses the lines that are indented further than their header.
func (o *outliner) suite(header int) (body []Stmt) {
	for o.line.indent > header {
		n := o.line
		o.nextLine(n.To)
		body = append(body, o.statement(n)...)
	}
	return body
}

func (o *outliner) statement(n line) []Stmt {
	if n.runaway != nil {
		return []Stmt{n.invalid(n.runaway, true)}
	}
	p := &parser{lexer: lexer{text: o.text[:n.To], at: n.From}}
	p.advance()
	var parsed []Stmt
	if p.accept("@") {
		o.decorators = append(o.decorators, p.expr())
	} else {
		decorators := o.decorators
		if o.decorators = nil; n.opens {
			parsed = []Stmt{o.compound(p, n, decorators)}
		} else {
			parsed = p.simple()
		}
	}
	if p.fault == nil {
		return parsed
	}
	invalid := n.invalid(p.fault, false)
	if n.opens { // its body may still hold something of use
		return append(parsed, invalid)
	}
	return []Stmt{invalid}
}

func (o *outliner) compound(p *parser, n line, decorators []Node) Stmt {
	var body []Stmt
	if err := o.depth.Enter(n.From); err != nil {
		body = []Stmt{n.invalid(err, true)}
		for o.line.indent > n.indent {
			o.nextLine(o.line.To)
		}
	} else {
		body = o.suite(n.indent)
	}
	o.depth.Leave()
	span := n.Span
	if len(body) > 0 {
		span.To = body[len(body)-1].End()
	}
	p.accept("async")
	keyword := p.op().Text
	block := &Block{Span: span, Keyword: keyword, Body: body}
	switch keyword {
	case "def":
		return &Func{span, p.name(), decorators, body}
	case "class":
		class := &Class{Span: span, Name: p.name(), Decorators: decorators, Body: body}
		if p.is("(") {
			class.Bases = p.call(class.Name).Args
		}
		return class
	case "if", "elif":
		block.Test = p.expr()
	case "for":
		block.Target = p.tuple(p.target)
	}
	return block
}

func (p *parser) simple() []Stmt {
	from := p.tok.From
	var parsed []Stmt
	switch first := p.symbol(); {
	case first == "import" || first == "from":
		parsed = p.imports()
	case first == "return":
		if p.advance(); !p.closing() {
			x := p.tuple(p.item)
			parsed = []Stmt{&Return{p.span(from), x}}
		}
	case first == "yield":
		if p.advance(); p.is("from") {
			x := p.starred()
			parsed = []Stmt{&Yield{p.span(from), x}}
		} else if !p.closing() {
			x := p.tuple(p.item)
			parsed = []Stmt{&Yield{p.span(from), x}}
		}
	case isCompound(first):
		p.failf(from, `the %s statement has no ":"`, first)
	case isKeyword(first):
		return nil
	default:
		parsed = p.assignment()
	}
	if !p.is(";") && p.tok.kind != tokEnd {
		p.unexpected("the end of the statement")
	}
	return parsed
}

func (p *parser) assignment() []Stmt {
	x := p.tuple(p.item)
	if p.accept(":") {
		if p.expr(); !p.is("=") {
			return nil
		}
	}
	if symbol, augmented := strings.CutSuffix(p.symbol(), "="); augmented && symbol != "" {
		op := Op{symbol, p.op().Offset}
		operand := p.tuple(p.item)
		span := p.span(x.Pos())
		return []Stmt{&Assign{span, []Node{x}, &Binary{span, []Node{x, operand}, []Op{op}}}}
	}
	var targets []Node
	for p.accept("=") {
		targets, x = append(targets, x), p.tuple(p.item)
	}
	if targets == nil {
		return []Stmt{&Eval{p.span(x.Pos()), x}}
	}
	return []Stmt{&Assign{p.span(targets[0].Pos()), targets, x}}
}

func (p *parser) imports() (parsed []Stmt) {
	var source Import
	from := p.op().Text == "from"
	if from {
		for p.is(".") || p.is("...") {
			source.Dots += len(p.op().Text)
		}
		if !p.is("import") {
			source.Module = p.dotted()
		}
		p.expect("import")
	}
	bracketed := from && p.accept("(")
	for more := true; more && !p.closing(); more = p.accept(",") {
		one, start := source, p.tok.From
		switch {
		case !from:
			one.Module = p.dotted()
		case p.accept("*"):
			one.Name = "*"
		default:
			one.Name = p.name().ID
		}
		if p.accept("as") {
			one.As = p.name().ID
		}
		one.Span = p.span(start)
		parsed = append(parsed, &one)
	}
	if bracketed {
		p.expect(")")
	}
	return parsed
}

func (p *parser) dotted() string {
	names := []string{p.name().ID}
	for p.accept(".") {
		names = append(names, p.name().ID)
	}
	return strings.Join(names, ".")
}
