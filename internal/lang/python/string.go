package python

import (
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
)

// String is a string or bytes literal, or several that stand side by side.
type String struct {
	Span
	Value string // with its escapes decoded
	Bytes bool
	marks []mark
}

// From a mark to the next one, the value and the source advance together.
type mark struct{ value, source int }

// Offset maps an offset in Value to the offset in the source that wrote it.
// The end of Value maps to the closing quote.
func (s *String) Offset(inValue int) int {
	inValue = max(0, min(inValue, len(s.Value)))
	i := sort.Search(len(s.marks), func(i int) bool { return s.marks[i].value > inValue })
	if i == 0 {
		return s.From
	}
	return s.marks[i-1].source + inValue - s.marks[i-1].value
}

// FString is an f-string. Its parts are its text, as *String, and the expressions of its fields.
// A field with a conversion or a format is an *Other.
type FString struct {
	Span
	Parts []Node
}

// decoder builds the value of adjacent literals.
type decoder struct {
	lexer
	raw, bytes bool
	value      []byte
	marks      []mark
	parts      []Node
}

func (d *decoder) mark() { d.marks = append(d.marks, mark{len(d.value), d.at}) }

// take returns the text decoded so far, and starts afresh.
func (d *decoder) take(span Span) *String {
	s := &String{span, string(d.value), d.bytes, d.marks}
	d.value, d.marks = nil, nil
	return s
}

func (p *parser) stringLiterals() Node {
	var d decoder
	from, formatted := p.tok.From, false
	for ; p.tok.kind == tokString; p.advance() {
		text := p.text[p.tok.From:p.tok.To]
		prefix := text[:strings.IndexAny(text, `"'`)]
		bytes := strings.ContainsAny(prefix, "bB")
		if p.tok.From > from && bytes != d.bytes {
			p.failf(p.tok.From, "bytes and text cannot be joined in one literal")
			break
		}
		quote := len(openingQuote(text[len(prefix):]))
		d.lexer = lexer{text: p.text[:p.tok.To-quote], at: p.tok.From + len(prefix) + quote}
		d.raw, d.bytes = strings.ContainsAny(prefix, "rR"), bytes
		formatted = formatted || isFormatted(prefix)
		if err := d.literal(p, isFormatted(prefix)); err != nil {
			p.fail(err)
		}
	}
	if formatted {
		return &FString{p.span(from), append(d.parts, d.take(p.span(from)))}
	}
	return d.take(p.span(from))
}

func (d *decoder) literal(p *parser, formatted bool) error {
	for d.mark(); d.at < len(d.text); {
		var err error
		switch c := d.peek(0); {
		case c == '\\' && !d.raw:
			err = d.escape()
		case c == '\r':
			d.at += d.lineEnd(0)
			d.value = append(d.value, '\n')
		case formatted && (d.skip("{{") || d.skip("}}")):
			d.value = append(d.value, c)
		case formatted && c == '{':
			err = d.interpolation(p)
		case d.bytes && c >= utf8.RuneSelf:
			err = diag.Faultf(d.at, `a bytes literal holds only ASCII characters; write others as \xNN`)
		default:
			d.at++
			d.value = append(d.value, c)
			continue
		}
		if err != nil {
			return err
		}
		d.mark()
	}
	return nil
}

func (d *decoder) interpolation(p *parser) error {
	start := d.at
	end, err := d.field()
	if err != nil {
		return err
	}
	var x Node = &Other{Span{start, d.at}, "a formatted field"}
	if d.text[end] == '}' {
		inner := parser{lexer: lexer{text: d.text[:end], at: start + 1, brackets: 1}, depth: p.depth, operators: p.operators}
		if x, err = inner.whole(); err != nil {
			return err
		}
	}
	d.parts = append(d.parts, d.take(Span{p.tok.From, start}), x)
	return nil
}

func (d *decoder) escape() error {
	c := d.peek(1)
	switch simple := strings.IndexByte(`\'"abfnrtv`, c); {
	case simple >= 0:
		d.at += 2
		d.value = append(d.value, "\\'\"\a\b\f\n\r\t\v"[simple])
	case d.lineEnd(1) > 0:
		d.at += 1 + d.lineEnd(1)
	case '0' <= c && c <= '7':
		digits := 1
		for digits < 3 && d.peek(1+digits)&^7 == '0' {
			digits++
		}
		return d.code(1, digits, 8)
	case c == 'x':
		return d.code(2, 2, 16)
	case c == 'u' && !d.bytes:
		return d.code(2, 4, 16)
	case c == 'U' && !d.bytes:
		return d.code(2, 8, 16)
	case c == 'N' && !d.bytes:
		return diag.Faultf(d.at, `\N{name} is not supported; write the character itself, or \uNNNN`)
	default: // Python keeps the backslash of an unknown escape
		d.at++
		d.value = append(d.value, '\\')
	}
	return nil
}

// code decodes an escape that gives a character's number after a lead such as \x.
func (d *decoder) code(lead, digits, base int) error {
	end := min(d.at+lead+digits, len(d.text))
	n, err := strconv.ParseUint(d.text[d.at+lead:end], base, 32)
	switch {
	case err != nil || end < d.at+lead+digits:
		return diag.Faultf(d.at, "the escape %s needs %d hexadecimal digits", d.text[d.at:d.at+lead], digits)
	case d.bytes:
		d.value = append(d.value, byte(n))
	case n > utf8.MaxRune || !utf8.ValidRune(rune(n)):
		return diag.Faultf(d.at, "the escape %s is not a Unicode character", d.text[d.at:end])
	default:
		d.value = utf8.AppendRune(d.value, rune(n))
	}
	d.at = end
	return nil
}
