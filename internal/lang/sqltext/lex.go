package sqltext

import (
	"encoding/hex"
	"strings"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
)

type tokenKind uint8

const (
	tokEnd tokenKind = iota
	tokWord
	tokName // in backticks
	tokPath // .rate or [0], straight after a name
	tokString
	tokBytes
	tokNumber
	tokParam
	tokOperator
)

type token struct {
	text     string // decoded; a word is in lower case
	from, to int
	kind     tokenKind
	row      bool // a "(" that has a comma of its own
}

// operators lists each before any that it begins with.
var operators = []string{"<=>", "<=", ">=", "<>", "!=", "&&", "||", "(", ")", ",", "=", "<", ">", "+", "-", "*", "/", "%", "!"}

// refused says why a piece of SQL is not taken. The first match counts, and an operator that is longer wins.
var refused = []struct{ text, why string }{
	{";", "the text is one expression, not a statement"},
	{"#", "comments are not supported"},
	{"/*", "comments are not supported"},
	{"==", `equality is written "="`},
	{"->", "a JSON path is written as in params.rate"},
	{"::", "write CAST(x AS type)"},
	{"**", "write pow(x, y)"},
	{"?", "a parameter is written :name"},
	{"@", "server variables are not supported; a parameter is written :name"},
	{"<<", "bitwise operators are not supported"},
	{">>", "bitwise operators are not supported"},
	{"&", "bitwise operators are not supported; for conditions, write AND"},
	{"|", "bitwise operators are not supported; for conditions, write OR"},
	{"~", "bitwise operators are not supported; for a condition, write NOT"},
	{"^", "bitwise operators are not supported; write pow(x, y) or XOR"},
}

type lexer struct {
	text   string
	at     int
	tokens []token
	open   []int // the parentheses that are not closed yet
}

// lex returns all tokens, the last of which is tokEnd.
func lex(text string) ([]token, error) {
	if err := diag.CheckLength(text); err != nil {
		return nil, err
	}
	l := lexer{text: text}
	for {
		from := l.skip(isSpace)
		if from == len(text) {
			return append(l.tokens, token{from: from, to: from}), nil
		}
		kind, decoded, err := l.next()
		if err != nil {
			return nil, diag.At(from, err)
		}
		l.add(token{text: decoded, from: from, to: l.at, kind: kind})
	}
}

func (l *lexer) add(t token) {
	switch last := len(l.open) - 1; {
	case t.kind != tokOperator:
	case t.text == "(":
		l.open = append(l.open, len(l.tokens))
	case t.text == "," && last >= 0:
		l.tokens[l.open[last]].row = true
	case t.text == ")" && last >= 0:
		l.open = l.open[:last]
	}
	l.tokens = append(l.tokens, t)
}

func isSpace(c byte) bool  { return c == ' ' || '\t' <= c && c <= '\r' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z' }
func inWord(c byte) bool   { return isLetter(c) || isDigit(c) }

func (l *lexer) peek(ahead int) byte {
	if l.at+ahead >= len(l.text) {
		return 0
	}
	return l.text[l.at+ahead]
}

// skip passes the bytes of a class, and returns the offset after them.
func (l *lexer) skip(class func(byte) bool) int {
	for class(l.peek(0)) {
		l.at++
	}
	return l.at
}

func (l *lexer) take(class func(byte) bool) string {
	from := l.at
	return l.text[from:l.skip(class)]
}

func (l *lexer) next() (tokenKind, string, error) {
	switch c := l.peek(0); {
	case (c == '.' || c == '[') && l.afterName():
		return tokPath, l.take(func(c byte) bool { return inWord(c) || c == '.' || c == '[' || c == ']' }), nil
	case c == '\'' || c == '"':
		text, err := l.quoted()
		return tokString, text, err
	case c == '`':
		name, err := l.quoted()
		return tokName, name, err
	case c == '0' && l.peek(1) == 'x', c|0x20 == 'x' && l.peek(1) == '\'':
		bytes, err := l.hexadecimal()
		return tokBytes, bytes, err
	case isDigit(c), c == '.' && isDigit(l.peek(1)):
		number, err := l.number()
		return tokNumber, number, err
	case isLetter(c):
		return tokWord, strings.ToLower(l.take(inWord)), nil
	case c == ':' && isLetter(l.peek(1)):
		l.at++
		return tokParam, l.take(inWord), nil
	}
	op, err := l.operator()
	return tokOperator, op, err
}

func (l *lexer) afterName() bool {
	if len(l.tokens) == 0 {
		return false
	}
	last := l.tokens[len(l.tokens)-1]
	return last.to == l.at && (last.kind == tokWord || last.kind == tokName)
}

func (l *lexer) operator() (string, error) {
	rest, found := l.text[l.at:], ""
	for _, op := range operators {
		if strings.HasPrefix(rest, op) {
			found = op
			break
		}
	}
	for _, r := range refused {
		if len(r.text) > len(found) && strings.HasPrefix(rest, r.text) {
			return "", diag.Faultf(l.at, "unexpected %q: %s", r.text, r.why)
		}
	}
	// As in MySQL, 5--1 is 6: a comment needs a space after its dashes.
	if strings.HasPrefix(rest, "--") && l.peek(2) <= ' ' {
		return "", diag.Faultf(l.at, `unexpected "--": comments are not supported`)
	}
	if found == "" {
		_, size := utf8.DecodeRuneInString(rest)
		return "", diag.Faultf(l.at, "unexpected character %q", rest[:size])
	}
	l.at += len(found)
	return found, nil
}

func (l *lexer) number() (string, error) {
	from := l.at
	if l.skip(isDigit); l.peek(0) == '.' {
		l.at++
		l.skip(isDigit)
	}
	if sign := l.peek(1); l.peek(0)|0x20 == 'e' && (isDigit(sign) || (sign == '+' || sign == '-') && isDigit(l.peek(2))) {
		l.at += 2
		l.skip(isDigit)
	}
	if l.take(func(c byte) bool { return inWord(c) || c == '.' }) != "" {
		return "", diag.Faultf(from, "%s is not a number", diag.Quote(l.text[from:l.at]))
	}
	return l.text[from:l.at], nil
}

// hexadecimal reads 0x00ff or x'00ff'.
func (l *lexer) hexadecimal() (string, error) {
	from, quoted := l.at, l.peek(1) == '\''
	l.at += 2
	digits := l.take(inWord)
	complete := digits != ""
	if quoted {
		if complete = l.peek(0) == '\''; complete {
			l.at++
		}
	} else if len(digits)%2 == 1 {
		digits = "0" + digits
	}
	bytes, err := hex.DecodeString(digits)
	if err != nil || !complete {
		return "", diag.Faultf(from, "%s is not bytes in hexadecimal, such as 0x00ff", diag.Quote(l.text[from:l.at]))
	}
	return string(bytes), nil
}

// quoted reads a string or a name. A doubled quote is one quote, and only a string has escapes.
func (l *lexer) quoted() (string, error) {
	from, quote := l.at, l.peek(0)
	var text []byte
	for l.at++; l.at < len(l.text); l.at++ {
		switch c := l.peek(0); {
		case c == '\\' && quote != '`':
			l.at++
			text = appendEscape(text, l.peek(0))
		case c != quote:
			text = append(text, c)
		case l.peek(1) == quote:
			l.at++
			text = append(text, c)
		default:
			l.at++
			return string(text), nil
		}
	}
	return "", diag.Faultf(from, "the quote %c is never closed", quote)
}

func appendEscape(text []byte, c byte) []byte {
	if i := strings.IndexByte("0bnrtZ", c); i >= 0 {
		return append(text, "\x00\b\n\r\t\x1a"[i])
	}
	if c == '%' || c == '_' {
		text = append(text, '\\') // kept for LIKE
	}
	return append(text, c)
}
