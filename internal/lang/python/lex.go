package python

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
)

type tokenKind uint8

const (
	tokEnd  tokenKind = iota // of the text, or of a logical line
	tokWord                  // a name or a keyword
	tokNumber
	tokString
	tokOperator
	tokError
)

type token struct {
	Span
	kind   tokenKind
	number NumberKind
}

// maxDigits is Python's own bound on an integer literal. Converting one takes quadratic time.
const maxDigits = 4300

type lexer struct {
	text     string
	at       int
	brackets int // line ends count only outside brackets
	fields   diag.Nesting
	err      error // what the last tokError means
}

// next returns the next token. After a tokError it has still moved on.
func (l *lexer) next() token {
	l.skipSpace()
	t := token{Span: Span{From: l.at}}
	var err error
	switch c := l.peek(0); {
	case l.at >= len(l.text):
	case c == '\n' || c == '\r':
		l.at += l.lineEnd(0)
	case isDigit(c) || c == '.' && isDigit(l.peek(1)):
		t.kind = tokNumber
		t.number, err = l.number()
	case l.word() || isQuote(c):
		t.kind = tokWord
		if prefix := l.text[t.From:l.at]; isQuote(l.peek(0)) && isStringPrefix(prefix) {
			t.kind, err = tokString, l.quoted(prefix)
		}
	default:
		t.kind, err = tokOperator, l.operator()
	}
	if t.To = l.at; err != nil {
		t.kind, l.err = tokError, err
	}
	return t
}

func (l *lexer) peek(ahead int) byte {
	if l.at+ahead < len(l.text) {
		return l.text[l.at+ahead]
	}
	return 0
}

// lineEnd is the length of the line end that lies ahead, or 0.
func (l *lexer) lineEnd(ahead int) int {
	switch c := l.peek(ahead); {
	case c == '\r' && l.peek(ahead+1) == '\n':
		return 2
	case c == '\r' || c == '\n':
		return 1
	}
	return 0
}

func (l *lexer) skipSpace() {
	for {
		switch c := l.peek(0); {
		case c == ' ' || c == '\t' || c == '\f' || l.brackets > 0 && l.lineEnd(0) > 0:
			l.at++
		case c == '\\' && l.lineEnd(1) > 0:
			l.at += 1 + l.lineEnd(1)
		case c == '#':
			for l.at < len(l.text) && l.lineEnd(0) == 0 {
				l.at++
			}
		default:
			return
		}
	}
}

// word skips the characters of a name, and reports whether there were any.
func (l *lexer) word() bool {
	start := l.at
	for {
		r, size := utf8.DecodeRuneInString(l.text[l.at:])
		if r != '_' && !unicode.IsLetter(r) && (l.at == start || !unicode.In(r, unicode.Nd, unicode.Mn, unicode.Mc)) {
			return l.at > start
		}
		l.at += size
	}
}

func (l *lexer) operator() error {
	start := l.at
	r, size := utf8.DecodeRuneInString(l.text[start:])
	l.at += size
	switch r {
	case '(', '[', '{':
		l.brackets++
	case ')', ']', '}':
		l.brackets = max(0, l.brackets-1)
	case ',', ';', '~':
	case '.':
		l.skip("..")
	case '*', '/', '<', '>':
		l.skip(l.text[start:l.at])
		l.skip("=")
	case '+', '-', '%', '&', '|', '^', '@', '=', ':':
		l.skip("=")
	default:
		if r != '!' || !l.skip("=") {
			return diag.Faultf(start, "unexpected character %q", r)
		}
	}
	return nil
}

func (l *lexer) skip(text string) bool {
	found := strings.HasPrefix(l.text[l.at:], text)
	if found {
		l.at += len(text)
	}
	return found
}

func (l *lexer) number() (NumberKind, error) {
	start := l.at
	kind, ok := l.numberBody()
	end := l.at
	// Python lets a keyword touch a number, as in 1if x else 2.
	for isDigit(l.peek(0)) {
		l.at++
	}
	if l.word(); isKeyword(l.text[end:l.at]) {
		l.at = end
	}
	text := l.text[start:l.at]
	switch {
	case !ok || l.at > end:
		return kind, diag.Faultf(start, "%s is not a valid number", diag.Quote(text))
	case kind == Int && len(text) > maxDigits:
		return kind, diag.Faultf(start, "the integer is longer than the limit of %d digits", maxDigits)
	case kind == Int && text[0] == '0' && strings.Trim(text, decimalDigits+"_") == "" && strings.Trim(text, "0_") != "":
		return kind, diag.Faultf(start, "the integer %s has a leading zero; remove it, or write 0o for octal", diag.Quote(text))
	}
	return kind, nil
}

const decimalDigits = "0123456789"

func (l *lexer) numberBody() (kind NumberKind, ok bool) {
	if base := strings.IndexByte("xob", l.peek(1)|0x20); l.peek(0) == '0' && base >= 0 {
		l.at += 2
		l.skip("_")
		return Int, l.digits([...]string{decimalDigits + "abcdefABCDEF", "01234567", "01"}[base])
	}
	l.digits(decimalDigits)
	if l.skip(".") {
		kind = Float
		l.digits(decimalDigits)
	}
	if mantissaEnd := l.at; l.skip("e") || l.skip("E") {
		_ = l.skip("+") || l.skip("-")
		if l.digits(decimalDigits) {
			kind = Float
		} else {
			l.at = mantissaEnd
		}
	}
	if l.skip("j") || l.skip("J") {
		kind = Imaginary
	}
	return kind, true
}

// digits skips digits, with single underscores between them.
func (l *lexer) digits(set string) bool {
	start := l.at
	in := func(ahead int) bool { return strings.IndexByte(set, l.peek(ahead)) >= 0 }
	for in(0) || l.at > start && l.peek(0) == '_' && in(1) {
		l.at++
	}
	return l.at > start
}

// quoted skips a string from its opening quote.
func (l *lexer) quoted(prefix string) error {
	start, quote, formatted := l.at, openingQuote(l.text[l.at:]), isFormatted(prefix)
	for l.at += len(quote); !l.skip(quote); {
		switch c := l.peek(0); {
		case l.at >= len(l.text) || len(quote) == 1 && l.lineEnd(0) > 0:
			l.at = min(l.at, len(l.text))
			return diag.Faultf(start, "the string has no closing quote")
		case c == '\\' && l.peek(1) != '{':
			l.at = min(l.at+1+max(1, l.lineEnd(1)), len(l.text))
		case formatted && l.skip("{{"):
		case formatted && c == '{':
			if _, err := l.field(); err != nil {
				return err
			}
		default:
			l.at++
		}
	}
	return nil
}

// field skips {expression!conversion:format} in an f-string, and returns where the expression ends.
func (l *lexer) field() (end int, err error) {
	start, outer := l.at, l.brackets
	l.at, l.brackets = l.at+1, 1
	defer func() { l.brackets = outer; l.fields.Leave() }()
	if err := l.fields.Enter(start); err != nil {
		return 0, err
	}
	for l.skipSpace(); l.at < len(l.text) && l.brackets > 0 && !l.endsField(); l.skipSpace() {
		if l.next().kind == tokError {
			return 0, l.err
		}
	}
	for end = l.at; !l.skip("}"); {
		switch {
		case l.at >= len(l.text) || l.lineEnd(0) > 0:
			return 0, diag.Faultf(start, `the "{" in the f-string is never closed`)
		case l.peek(0) == '{':
			if _, err := l.field(); err != nil {
				return 0, err
			}
		default:
			l.at++
		}
	}
	return end, nil
}

func (l *lexer) endsField() bool {
	c := l.peek(0)
	return l.brackets == 1 && (c == '}' || c == ':' || (c == '!' || c == '=') && l.peek(1) != '=')
}

func openingQuote(text string) string {
	if len(text) >= 3 && text[1] == text[0] && text[2] == text[0] {
		return text[:3]
	}
	return text[:1]
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
func isQuote(c byte) bool { return c == '"' || c == '\'' }

func isFormatted(prefix string) bool { return strings.ContainsAny(prefix, "fF") }

func isStringPrefix(word string) bool {
	switch strings.ToLower(word) {
	case "", "r", "u", "b", "f", "rb", "br", "rf", "fr":
		return true
	}
	return false
}

func isKeyword(word string) bool {
	switch word {
	case "and", "as", "assert", "async", "await", "break", "class", "continue", "def", "del", "elif", "else", "except",
		"finally", "for", "from", "global", "if", "import", "in", "is", "lambda", "nonlocal", "not", "or", "pass",
		"raise", "return", "try", "while", "with", "yield":
		return true
	}
	return false
}
