package model

import "strings"

var quoter = strings.NewReplacer(`'`, `''`, `\`, `\\`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

// Quote writes text as a definition does, on one line. Unquote reads it back.
func Quote(text string) string { return "'" + quoter.Replace(text) + "'" }

// Unquote reads the quoted text that s begins with, in either quote and with
// MySQL's escapes. It returns the length read, or 0 if s begins with no closed quotation.
func Unquote(s string) (text string, length int) {
	if s == "" || s[0] != '\'' && s[0] != '"' {
		return "", 0
	}
	var b strings.Builder
	for i := 1; i < len(s); i++ {
		more := i+1 < len(s)
		switch c := s[i]; {
		case c == '\\' && more:
			i++
			b.WriteString(unescape(s[i : i+1]))
		case c != s[0]:
			b.WriteByte(c)
		case more && s[i+1] == c:
			i++
			b.WriteByte(c)
		default:
			return b.String(), i + 1
		}
	}
	return "", 0
}

func unescape(letter string) string {
	if i := strings.Index("0bnrtZ", letter); i >= 0 {
		return "\x00\b\n\r\t\x1a"[i : i+1]
	}
	if letter == "%" || letter == "_" {
		return `\` + letter
	}
	return letter
}
