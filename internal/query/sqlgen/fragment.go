package sqlgen

import (
	"iter"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/schema/model"
)

// frag is a piece of SQL. Pieces stay a tree until the statement is written,
// because a subquery gains columns for as long as the queries around it ask for them.
type frag struct {
	text  string
	parts []*frag
	param *param
	block *block

	stored    *frag            // the bare column, where this is its Dialect.Read form
	source    *model.Attribute // whose values a column has, where that is known
	typed     *frag            // the bare parameter, where this is its Dialect.Param form
	equality  *equality
	branches  bool // an OR, or a NOT that makes one of an AND
	longList  bool
	bounds    bool // compares a column with a constant by order
	column    bool // a qualified column name
	loose     bool // needs parentheses as an operand
	logical   bool // an AND or an OR
	varies    bool // is not a constant
	aggregate bool
	searches  bool // has a subquery
}

func text(s string) *frag { return &frag{text: s} }

// sequence writes pieces one after another.
func sequence(parts ...*frag) *frag {
	f := &frag{parts: parts}
	for _, p := range parts {
		f.varies = f.varies || p.varies
		f.aggregate = f.aggregate || p.aggregate
		f.searches = f.searches || p.searches
	}
	return f
}

func joined(parts []*frag, separator string) *frag {
	all, between := make([]*frag, 0, 2*len(parts)), text(separator)
	for i, p := range parts {
		if i > 0 {
			all = append(all, between)
		}
		all = append(all, p)
	}
	return sequence(all...)
}

var opening, closing = text("("), text(")")

func parenthesized(f *frag) *frag { return sequence(opening, f, closing) }

// connect joins conditions with AND or OR. A long run is nested in groups, since SQLite limits the depth of a chain.
func connect(terms []*frag, word string) *frag {
	const longestRun = 32
	if len(terms) == 1 {
		return terms[0]
	}
	var operands []*frag
	for step := (len(terms) + longestRun - 1) / longestRun; len(terms) > 0; terms = terms[min(step, len(terms)):] {
		term := connect(terms[:min(step, len(terms))], word)
		if term.logical {
			term = parenthesized(term)
		}
		operands = append(operands, term)
	}
	f := joined(operands, " "+word+" ")
	f.loose, f.logical, f.branches = true, true, word == "OR"
	return f
}

// pieces splits a template into its texts, each with the argument that follows it, or -1 at the end.
func pieces(template string) iter.Seq2[string, int] {
	return func(yield func(string, int) bool) {
		start := 0
		for i := 0; i < len(template); i++ {
			if template[i] != '{' {
				continue
			}
			digits, _, closed := strings.Cut(template[i+1:], "}")
			if n, err := strconv.ParseUint(digits, 10, 31); closed && err == nil {
				if !yield(template[start:i], int(n)) {
					return
				}
				start = i + len(digits) + 2
			}
		}
		yield(template[start:], -1)
	}
}

// Places returns how many arguments a template needs.
func Places(template string) (n int) {
	for _, arg := range pieces(template) {
		n = max(n, arg+1)
	}
	return n
}

// fill puts arguments in a template, in parentheses unless the text around them delimits them.
func fill(template string, args ...*frag) *frag {
	if template == Same {
		return args[0]
	}
	var parts []*frag
	before, pending := "", -1
	for after, next := range pieces(template) {
		if pending >= 0 {
			arg := args[pending]
			if arg.loose && !delimited(before, after) {
				arg = parenthesized(arg)
			}
			parts = append(parts, arg)
		}
		parts, before, pending = append(parts, text(after)), after, next
	}
	f := sequence(parts...)
	f.loose = !closedForm(template)
	return f
}

func delimited(before, after string) bool {
	opens := func(s string) bool { return strings.HasSuffix(before, s) }
	closes := func(s string) bool { return strings.HasPrefix(after, s) }
	return (opens("(") || opens(", ") || opens("WHEN ") || opens("THEN ") || opens("ELSE ")) &&
		(closes(")") || closes(",") || closes(" AS ") || closes(" THEN") || closes(" WHEN") || closes(" ELSE") || closes(" END"))
}

// closedForm reports whether a template is one call, one parenthesis or one CASE.
func closedForm(template string) bool {
	if strings.HasPrefix(template, "CASE ") && strings.HasSuffix(template, " END") && strings.Count(template, "CASE ") == 1 {
		return true
	}
	depth := 0
	for i, c := range []byte(template) {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
			if depth == 0 {
				return i == len(template)-1
			}
		case c == '\'' && strings.Count(template, "(") != strings.Count(template, ")"):
			return false
		case depth == 0 && c != '_' && (c|0x20)-'a' > 25 && c-'0' > 9:
			return false
		}
	}
	return false
}

// columns calls visit for each column that f reads, outside subqueries.
func (f *frag) columns(visit func(*frag)) {
	if f.column {
		visit(f)
	}
	for _, p := range f.parts {
		if p.varies {
			p.columns(visit)
		}
	}
}
