package butler

import (
	"strings"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
)

type tokenKind uint8

const (
	tokEnd    tokenKind = iota
	tokSymbol           // an operator, or a reserved word in upper case
	tokName             // simple or dotted
	tokBind
	tokNumber
	tokString
	tokTime
)

type token struct {
	kind     tokenKind
	text     string // without quotes, or the colon of a bind
	from, to int
}

// otherSpellings holds the operators of other languages, and what Butler has for them.
var otherSpellings = [][2]string{
	{"==", "="}, {"<>", "!="}, {"&&", "AND"}, {"||", "OR"}, {"&", "AND"}, {"|", "OR"}, {"~", "NOT"},
}

var symbols = []string{"!=", "<=", ">=", "..", "=", "<", ">", "+", "-", "*", "/", "%", "(", ")", ",", ":"}

// scan reads the token at or after an offset.
func scan(text string, at int) (token, error) {
	rest := strings.TrimLeft(text[at:], " \t\r\n\f\v")
	at = len(text) - len(rest)
	switch {
	case rest == "":
		return token{tokEnd, "", at, at}, nil
	case rest[0] == '\'':
		return scanQuoted(tokString, text, at, at+1)
	case strings.HasPrefix(rest, "T'"):
		return scanQuoted(tokTime, text, at, at+2)
	case strings.HasPrefix(rest, "t'"):
		return token{}, diag.Faultf(at, "a time is written with a capital T, as in T'2020-03-30'")
	case isDigit(rest, 0) || rest[0] == '.' && isDigit(rest, 1):
		return scanNumber(rest, at)
	case isLetter(rest, 0):
		return scanName(rest, at), nil
	case rest[0] == ':' && isLetter(rest, 1):
		end := skipName(rest, 1)
		return token{tokBind, rest[1:end], at, at + end}, nil
	}
	return scanSymbol(rest, at)
}

func isDigit(s string, i int) bool  { return i < len(s) && s[i]-'0' <= 9 }
func isLetter(s string, i int) bool { return i < len(s) && (s[i] == '_' || (s[i]|0x20)-'a' <= 25) }

func skipDigits(s string, i int) int {
	for isDigit(s, i) {
		i++
	}
	return i
}

func skipName(s string, i int) int {
	for isLetter(s, i) || isDigit(s, i) {
		i++
	}
	return i
}

func scanName(rest string, at int) token {
	end := skipName(rest, 0)
	for strings.HasPrefix(rest[end:], ".") && isLetter(rest, end+1) {
		end = skipName(rest, end+1)
	}
	switch word := strings.ToUpper(rest[:end]); word {
	case "AND", "OR", "NOT", "IN":
		return token{tokSymbol, word, at, at + end}
	}
	return token{tokName, rest[:end], at, at + end}
}

func scanNumber(rest string, at int) (token, error) {
	end := skipDigits(rest, 0)
	if strings.HasPrefix(rest[end:], ".") && !strings.HasPrefix(rest[end:], "..") {
		end = skipDigits(rest, end+1)
	}
	if end < len(rest) && rest[end]|0x20 == 'e' {
		digits := end + 1
		if digits < len(rest) && (rest[digits] == '+' || rest[digits] == '-') {
			digits++
		}
		if isDigit(rest, digits) {
			end = skipDigits(rest, digits)
		}
	}
	if isLetter(rest, end) {
		return token{}, diag.Faultf(at, "%s is not a decimal number", diag.Quote(rest[:skipName(rest, end)]))
	}
	return token{tokNumber, rest[:end], at, at + end}, nil
}

// scanQuoted reads up to the closing quote. As in SQL, two quotes stand for one, and a backslash for itself.
func scanQuoted(kind tokenKind, text string, at, first int) (token, error) {
	for i := first; i < len(text); i++ {
		switch {
		case strings.HasPrefix(text[i:], "''"):
			i++
		case text[i] == '\'':
			return token{kind, strings.ReplaceAll(text[first:i], "''", "'"), at, i + 1}, nil
		}
	}
	return token{}, diag.Faultf(at, "the quote is never closed")
}

func scanSymbol(rest string, at int) (token, error) {
	for _, other := range otherSpellings {
		if strings.HasPrefix(rest, other[0]) {
			return token{}, diag.Faultf(at, "a Butler expression has no %q: write %q", other[0], other[1])
		}
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) {
			return token{tokSymbol, symbol, at, at + len(symbol)}, nil
		}
	}
	switch rest[0] {
	case '"':
		return token{}, diag.Faultf(at, "a string is written in single quotes, as in 'text'")
	case '!':
		return token{}, diag.Faultf(at, `a Butler expression has no "!": write "NOT"`)
	}
	_, size := utf8.DecodeRuneInString(rest)
	return token{}, diag.Faultf(at, "unexpected character %s", diag.Quote(rest[:size]))
}
