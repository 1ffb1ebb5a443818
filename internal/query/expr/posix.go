package expr

import (
	"fmt"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// spellPOSIX writes a regular expression for MySQL 5.7, which knows only POSIX's syntax and matches
// bytes. It is empty where no such pattern finds the same strings.
func spellPOSIX(re *syntax.Regexp) string {
	w := posixWriter{}
	w.write(re, false)
	if w.failed {
		return ""
	}
	return w.String()
}

type posixWriter struct {
	strings.Builder
	failed bool
}

// write spells re. Under a star or a plus, a class of all but some ASCII matches the same whether it counts bytes or characters.
func (w *posixWriter) write(re *syntax.Regexp, repeated bool) {
	switch re.Op {
	case syntax.OpEmptyMatch:
		w.WriteString("()")
	case syntax.OpBeginText:
		w.WriteString("^")
	case syntax.OpEndText:
		w.WriteString("$")
	case syntax.OpLiteral:
		w.literal(re)
	case syntax.OpAnyChar:
		w.class([]rune{0, unicode.MaxRune}, repeated)
	case syntax.OpAnyCharNotNL:
		w.class([]rune{0, '\n' - 1, '\n' + 1, unicode.MaxRune}, repeated)
	case syntax.OpCharClass:
		w.class(re.Rune, repeated)
	case syntax.OpCapture, syntax.OpConcat:
		w.group(re.Sub, "", false)
	case syntax.OpAlternate:
		w.group(re.Sub, "|", false)
	case syntax.OpStar:
		w.group(re.Sub, "", true)
		w.WriteString("*")
	case syntax.OpPlus:
		w.group(re.Sub, "", true)
		w.WriteString("+")
	case syntax.OpQuest:
		w.group(re.Sub, "", false)
		w.WriteString("?")
	case syntax.OpRepeat:
		const mostRepeats = 255
		w.failed = w.failed || max(re.Min, re.Max) > mostRepeats
		w.group(re.Sub, "", false)
		w.WriteString(strings.Replace(fmt.Sprintf("{%d,%d}", re.Min, re.Max), "-1", "", 1))
	default:
		w.failed = true
	}
}

func (w *posixWriter) group(parts []*syntax.Regexp, separator string, repeated bool) {
	w.WriteString("(")
	for i, part := range parts {
		if i > 0 {
			w.WriteString(separator)
		}
		w.write(part, repeated)
	}
	w.WriteString(")")
}

func (w *posixWriter) literal(re *syntax.Regexp) {
	for _, r := range re.Rune {
		folds := re.Flags&syntax.FoldCase != 0 && unicode.SimpleFold(r) != r
		switch {
		case r == 0, folds && r >= utf8.RuneSelf:
			w.failed = true
		case folds:
			w.WriteString("[" + string(unicode.ToLower(r)) + string(unicode.ToUpper(r)) + "]")
		case strings.ContainsRune(`\^$.|?*+()[{`, r):
			w.WriteString(`\` + string(r))
		default:
			w.WriteRune(r)
		}
	}
}

// class spells pairs of first and last characters. Beyond ASCII it must have none or all.
func (w *posixWriter) class(ranges []rune, repeated bool) {
	has := func(r rune) bool {
		for pair := range slices.Chunk(ranges, 2) {
			if pair[0] <= r && r <= pair[1] {
				return true
			}
		}
		return false
	}
	n := len(ranges)
	negated := n > 0 && ranges[n-1] >= utf8.RuneSelf
	if n == 0 || negated && (!repeated || ranges[n-2] > utf8.RuneSelf || ranges[n-1] < unicode.MaxRune) {
		w.failed = true
		return
	}
	var members strings.Builder
	for r := rune(1); r < utf8.RuneSelf; r++ {
		if has(r) != negated {
			members.WriteString("[." + string(r) + ".]") // a collating symbol has no special meaning
		}
	}
	switch {
	case !negated:
		w.WriteString("[" + members.String() + "]")
	case members.Len() > 0:
		w.WriteString("[^" + members.String() + "]")
	default:
		w.WriteString(".")
	}
}
