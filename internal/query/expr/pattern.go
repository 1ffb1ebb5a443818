package expr

import (
	"regexp/syntax"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Like matches a pattern with % and _, where a backslash escapes. Other types match by their text.
func Like(e, pattern *Expr) *Expr {
	if pattern.Value.Kind() == value.String {
		pattern = String(ClosePattern(pattern.Value.Raw()))
	}
	return node(OpLike, model.Bool, Text(e), stringArg("LIKE", pattern))
}

// ClosePattern doubles a backslash that ends a LIKE pattern. MySQL reads it so, and PostgreSQL would fail.
func ClosePattern(pattern string) string {
	escaping := false
	for i := range len(pattern) {
		escaping = !escaping && pattern[i] == '\\'
	}
	if escaping {
		return pattern + `\`
	}
	return pattern
}

// Regexp searches e for a regular expression, in the syntax that Go and the servers share.
// The result's Name is the pattern as POSIX spells it, if it can.
func Regexp(e, pattern *Expr) *Expr {
	var posix string
	if pattern.Value.Kind() == value.String {
		parsed, err := syntax.Parse(pattern.Value.Raw(), syntax.Perl)
		if err != nil {
			return Errorf("REGEXP: %w", err)
		}
		if uses(parsed, syntax.OpWordBoundary, syntax.OpNoWordBoundary) {
			return Errorf(`REGEXP: \b and \B differ between engines; write (^|\W) or (\W|$)`)
		}
		posix = spellPOSIX(parsed)
		if uses(parsed, syntax.OpAnyCharNotNL) && !uses(parsed, syntax.OpAnyChar) {
			pattern = String(spellDots(pattern.Value.Raw()))
		}
	}
	return searching(Text(e), stringArg("REGEXP", pattern), posix)
}

func searching(text, pattern *Expr, posix string) *Expr {
	e := node(OpRegexp, model.Bool, text, pattern)
	if e.Op == OpRegexp {
		e.Name = posix
	}
	return e
}

func uses(re *syntax.Regexp, ops ...syntax.Op) bool {
	return slices.Contains(ops, re.Op) || slices.ContainsFunc(re.Sub, func(sub *syntax.Regexp) bool { return uses(sub, ops...) })
}

// spellDots writes out each dot of a valid pattern, which would match a line break on PostgreSQL alone.
func spellDots(pattern string) string {
	var b strings.Builder
	for pattern != "" {
		n := 1
		switch {
		case pattern[0] == '.':
			b.WriteString(`[^\n]`)
			pattern = pattern[1:]
			continue
		case pattern[0] == '[':
			n = classLength(pattern)
		case strings.HasPrefix(pattern, `\Q`):
			n = strings.Index(pattern+`\E`, `\E`)
		case pattern[0] == '\\':
			n = 2
		}
		n = min(n, len(pattern))
		b.WriteString(pattern[:n])
		pattern = pattern[n:]
	}
	return b.String()
}

// classLength measures the class in brackets that a pattern begins with.
func classLength(pattern string) int {
	first := len(pattern) - len(strings.TrimPrefix(pattern[1:], "^"))
	i := first
	for ; i < len(pattern) && (pattern[i] != ']' || i == first); i++ {
		if pattern[i] == '\\' {
			i++
		} else if strings.HasPrefix(pattern[i:], "[:") {
			i += strings.Index(pattern[i:], ":]") + 1
		}
	}
	return i + 1
}
