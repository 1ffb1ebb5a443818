package python

import "github.com/djgen/djgen/internal/base/diag"

// primary = atom {"." name | arguments | subscript}
func (p *parser) primary() Node {
	for x := p.atom(); ; {
		switch p.symbol() {
		case ".":
			p.advance()
			name := p.name()
			x = &Attribute{p.span(x.Pos()), x, name}
		case "(":
			x = p.call(x)
		case "[":
			open := p.open()
			index := p.tuple(p.slice)
			p.close(open, "]")
			x = &Index{p.span(x.Pos()), x, index}
		default:
			return x
		}
	}
}

// name takes any word. A keyword is harmless where only a name can stand, and tables have attributes called class.
func (p *parser) name() *Name {
	if p.tok.kind != tokWord {
		p.unexpected("a name")
	}
	name := &Name{p.tok.Span, p.symbol()}
	p.advance()
	return name
}

func (p *parser) atom() Node {
	t := p.tok
	var x Node = &None{t.Span}
	switch symbol := p.symbol(); {
	case t.kind == tokString:
		return p.stringLiterals()
	case symbol == "(" || symbol == "[":
		return p.sequence()
	case symbol == "{":
		return p.braces()
	case t.kind == tokNumber:
		x = &Number{t.Span, t.number, p.text[t.From:t.To]}
	case symbol == "...":
		x = &Ellipsis{t.Span}
	case symbol == "True" || symbol == "False":
		x = &Bool{t.Span, symbol == "True"}
	case symbol == "None":
	case t.kind == tokWord && !isKeyword(symbol):
		x = &Name{t.Span, symbol}
	default:
		p.unexpected("an expression")
	}
	p.advance()
	return x
}

func (p *parser) open() Op {
	p.enter(&p.depth)
	return p.op()
}

func (p *parser) close(open Op, bracket string) Span {
	p.depth.Leave()
	switch {
	case p.accept(bracket):
	case p.tok.kind == tokEnd:
		p.failf(open.Offset, "the %q is never closed", open.Text)
	default:
		p.unexpected(`"," or ` + diag.Quote(bracket))
	}
	return p.span(open.Offset)
}

// closing reports whether a list of items ends here.
func (p *parser) closing() bool {
	switch p.symbol() {
	case ")", "]", "}", "=", ";", "in":
		return true
	}
	return p.tok.kind == tokEnd
}

// items parses what follows the first item of a list.
func (p *parser) items(first Node, item func() Node) []Node {
	items := []Node{first}
	for p.accept(",") && !p.closing() {
		items = append(items, item())
	}
	return items
}

// tuple parses one item, or a tuple that has no parentheses.
func (p *parser) tuple(item func() Node) Node {
	first := item()
	if !p.is(",") {
		return first
	}
	items := p.items(first, item)
	return &Tuple{p.span(first.Pos()), items}
}

func (p *parser) item() Node {
	if !p.is("*") {
		return p.expr()
	}
	return p.starred()
}

func (p *parser) starred() Node {
	op := p.op()
	x := p.expr()
	return &Starred{p.span(op.Offset), op, x}
}

func (p *parser) slice() Node {
	from := p.tok.From
	if !p.is(":") {
		if x := p.item(); !p.is(":") {
			return x
		}
	}
	for range 2 {
		if p.accept(":") && !p.is(":") && !p.is(",") && !p.closing() {
			p.expr()
		}
	}
	return &Other{p.span(from), "a slice"}
}

// sequence parses what stands in round or square brackets.
func (p *parser) sequence() Node {
	open, bracket := p.open(), "]"
	if open.Text == "(" {
		bracket = ")"
	}
	var items []Node
	if !p.closing() {
		first := p.item()
		switch {
		case p.is("for"):
			clauses := p.clauses()
			return &Comprehension{p.close(open, bracket), open.Text, first, nil, clauses}
		case bracket == ")" && !p.is(","):
			return &Paren{p.close(open, bracket), first}
		}
		items = p.items(first, p.item)
	}
	if bracket == ")" {
		return &Tuple{p.close(open, bracket), items}
	}
	return &List{p.close(open, bracket), items}
}

func (p *parser) braces() Node {
	open := p.open()
	if p.closing() {
		return &Dict{Span: p.close(open, "}")}
	}
	first := p.entry(true)
	switch {
	case p.is("for"):
		clauses := p.clauses()
		return &Comprehension{p.close(open, "}"), open.Text, first.Key, first.Value, clauses}
	case first.Value == nil:
		items := p.items(first.Key, p.item)
		return &Set{p.close(open, "}"), items}
	}
	entries := []Entry{first}
	for p.accept(",") && !p.closing() {
		entries = append(entries, p.entry(false))
	}
	return &Dict{p.close(open, "}"), entries}
}

// entry leaves Value nil where the braces turn out to hold a set.
func (p *parser) entry(maybeSet bool) Entry {
	if p.is("**") {
		x := p.starred()
		return Entry{x, x}
	}
	key := p.item()
	if maybeSet && !p.is(":") {
		return Entry{Key: key}
	}
	p.expect(":")
	return Entry{key, p.expr()}
}

// target parses what a for assigns to, and stops before the in.
func (p *parser) target() Node {
	if !p.is("*") {
		return p.primary()
	}
	op := p.op()
	x := p.primary()
	return &Starred{p.span(op.Offset), op, x}
}

func (p *parser) clauses() (clauses []Clause) {
	for p.accept("for") {
		c := Clause{Target: p.tuple(p.target)}
		p.expect("in")
		c.Source = p.operation(levelOr)
		for p.accept("if") {
			c.Ifs = append(c.Ifs, p.operation(levelOr))
		}
		clauses = append(clauses, c)
	}
	return clauses
}

func (p *parser) call(function Node) *Call {
	call, open := &Call{Func: function}, p.open()
	given := map[string]bool{}
	for more := true; more && (!p.closing() || p.is("in")); more = p.accept(",") {
		switch {
		case p.is("*") || p.is("**"):
			call.Args = append(call.Args, p.starred())
		case p.atKeywordArgument():
			name := p.name()
			if given[name.ID] {
				p.failf(name.From, "the argument %s is given twice", diag.Quote(name.ID))
			}
			given[name.ID] = true
			p.advance()
			call.Keywords = append(call.Keywords, Keyword{name, p.expr()})
		case len(call.Keywords) > 0:
			p.failf(p.tok.From, "an argument without a name cannot follow one with a name")
		default:
			call.Args = append(call.Args, p.argument())
		}
	}
	call.Span = Span{function.Pos(), p.close(open, ")").To}
	return call
}

func (p *parser) atKeywordArgument() bool {
	ahead := p.lexer
	ahead.skipSpace()
	return p.tok.kind == tokWord && ahead.peek(0) == '=' && ahead.peek(1) != '='
}

func (p *parser) argument() Node {
	x := p.expr()
	if !p.is("for") {
		return x
	}
	clauses := p.clauses()
	return &Comprehension{p.span(x.Pos()), "(", x, nil, clauses}
}
