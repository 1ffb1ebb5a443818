package python

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/diag"
)

// show prints a tree with every grouping in angle brackets.
func show(n Node) string {
	list := func(nodes []Node) string {
		shown := make([]string, len(nodes))
		for i, n := range nodes {
			shown[i] = show(n)
		}
		return strings.Join(shown, " ")
	}
	run := func(kind string, b *Binary) string {
		s := show(b.Operands[0])
		for i, op := range b.Ops {
			s += " " + op.Text + " " + show(b.Operands[i+1])
		}
		return kind + "<" + s + ">"
	}
	switch n := n.(type) {
	case *Name:
		return n.ID
	case *Bool:
		return fmt.Sprint(n.Value)
	case *Number:
		return [...]string{"i", "f", "j"}[n.Kind] + n.Decimal()
	case *String:
		if n.Bytes {
			return fmt.Sprintf("b%q", n.Value)
		}
		return fmt.Sprintf("%q", n.Value)
	case *FString:
		return "f<" + list(n.Parts) + ">"
	case *Paren:
		return "(" + show(n.X) + ")"
	case *List:
		return "[" + list(n.Items) + "]"
	case *Tuple:
		return "tuple<" + list(n.Items) + ">"
	case *Set:
		return "set<" + list(n.Items) + ">"
	case *Dict:
		var flat []Node
		for _, e := range n.Entries {
			flat = append(flat, e.Key, e.Value)
		}
		return "{" + list(flat) + "}"
	case *Attribute:
		return show(n.X) + "." + n.Name.ID
	case *Call:
		s := list(n.Args)
		for _, k := range n.Keywords {
			s += " " + k.Name.ID + "=" + show(k.Value)
		}
		return show(n.Func) + "(" + s + ")"
	case *Index:
		return show(n.X) + "[" + show(n.Index) + "]"
	case *Starred:
		return n.Op.Text + show(n.X)
	case *Unary:
		return "<" + n.Op.Text + " " + show(n.X) + ">"
	case *Binary:
		return run("", n)
	case *Compare:
		return run("cmp", (*Binary)(n))
	case *Logical:
		return run("logic", (*Binary)(n))
	}
	return Describe(n)
}

var trees = []struct{ text, want string }{
	{"S.aggr(T & 'rt < 1', ..., n=\"count(*)\")\n  & {'a': None} # why", `<S.aggr(<T & "rt < 1"> an ellipsis n="count(*)") & {"a" None}>`},
	{"a & b - c * d + e", "<a & <b - <c * d> + e>>"},
	{"a * b & c | d ^ e << 1", "<<<a * b> & c> | <d ^ <e << i1>>>"},
	{"-x**2 < 1j", "cmp<<- <x ** i2>> < j1>"},
	{"a ** -b ** c * d", "<<a ** <- <b ** c>>> * d>"},
	{"~a | (b >= 1)", "<<~ a> | (cmp<b >= i1>)>"},
	{"a < b <= c", "cmp<a < b <= c>"},
	{"not a not in b and c is not d or True", "logic<logic<<not cmp<a not in b>> and cmp<c is not d>> or true>"},
	{"0xFF, 0o17, 0B1_1, 0_0, 1_000, 0x_f", "tuple<i255 i15 i3 i0 i1000 i15>"},
	{"1., .5, 1_0.0e-3, 1E5, 01.5, 1.5J, 09j", "tuple<f1. f.5 f10.0e-3 f1E5 f01.5 j1.5 j09>"},
	{"(), (a,), [], [a, *b,], {}, {a, b}, {**a, b: c}", "tuple<tuple<> tuple<a> [] [a *b] {} set<a b> {**a **a b c}>"},
	{`'a' "b" '''c'd'''`, `"abc'd"`},
	{`'\n\x41\101\u00e9\U0001F600\d\0\xe9'`, `"\nAAé😀\\d\x00é"`},
	{`r'\n\'', b'\xff\u1', Rb'\x', u''`, `tuple<"\\n\\'" b"\xff\\u1" b"\\x" "">`},
	{"'''a\r\nb\\\r\nc'''", `"a\nbc"`},
	{`f'a{b}{{c}}{d!r:>{w}}{e['k']}' 'z'`, `f<"a" b "{c}" a formatted field "" e["k"] "z">`},
	{"f(*a, class=1, **b)", "f(*a **b class=i1)"},
	{"a[1:2, ::3], 1if b else c, lambda x=1: x", "tuple<a[tuple<a slice a slice>] a conditional expression a lambda>"},
	{"f(x for x, y in z if y), {k: v for k in z}", "tuple<f(a comprehension) a comprehension>"},
	{"größe", "größe"},
}

func TestExpressionsGroupAsInPython(t *testing.T) {
	for _, test := range trees {
		n, err := ParseExpr(test.text)
		if err != nil {
			t.Errorf("%s: %v", test.text, err)
		} else if got := show(n); got != test.want {
			t.Errorf("%s:\n got %s\nwant %s", test.text, got, test.want)
		}
	}
}

func TestFaultsNameTheCauseAndThePlace(t *testing.T) {
	for _, test := range []struct{ text, want string }{ // § marks the place
		{"§", "expected an expression"},
		{"a &§", "the text ends"},
		{"a §b", `found "b"`},
		{"a §= 1", `"=="`},
		{"f§(a, b", "never closed"},
		{"[a§)", `"]"`},
		{"a§)", `found ")"`},
		{"a & §'b", "no closing quote"},
		{"§'a\nb'", "no closing quote"},
		{"§'a\\", "no closing quote"},
		{"a §? b", "unexpected character"},
		{"§007", "leading zero"},
		{"§1__0", "not a valid number"},
		{"§0b12", "not a valid number"},
		{"§0x", "not a valid number"},
		{"§1e", "not a valid number"},
		{"§" + strings.Repeat("9", 4301), "4300 digits"},
		{`'a§\x4'`, "2 hexadecimal digits"},
		{`'§\ud800'`, "not a Unicode character"},
		{`b'§é'`, "only ASCII"},
		{`b'a' §'b'`, "cannot be joined"},
		{"'§\xff'", "UTF-8"},
		{"f(a=1, §a=2)", "twice"},
		{"f(a=1, §b)", "without a name"},
		{"a + §not b", `found "not"`},
		{"{a: 1, b§}", `":"`},
		{"§" + strings.Repeat(" ", diag.MaxText) + "a", "1 MiB"},
	} {
		_, err := ParseExpr(strings.Replace(test.text, "§", "", 1))
		fault, ok := errors.AsType[*diag.Fault](err)
		if !ok || fault.Offset != strings.Index(test.text, "§") || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.40q: got %#v (%v), want %s", test.text, fault, err, test.want)
		}
	}
}

func TestNestingIsLimited(t *testing.T) {
	for _, form := range [][2]string{{"(", ")"}, {"[", "]"}, {"f(", ")"}, {"~(a|", ")"}, {"{1:", "}"}, {"-", ""}, {"not ", ""}, {"a**", ""}, {"f'{", "}'"}, {"a if b else ", ""}, {"lambda:", ""}} {
		for _, depth := range []int{200, 201, 50_000} {
			_, err := ParseExpr(strings.Repeat(form[0], depth) + "x" + strings.Repeat(form[1], depth))
			if refused := err != nil && strings.Contains(err.Error(), "nesting"); refused != (depth > 200) || err != nil && !refused {
				t.Errorf("%d of %q: %v", depth, form[0], err)
			}
		}
	}
}

func TestLongRunsAreFlat(t *testing.T) {
	const count = 100_000
	n, err := ParseExpr(strings.Repeat("(-a)|", count-1) + "a")
	if run, ok := n.(*Binary); !ok || len(run.Operands) != count {
		t.Errorf("run: %T, %v", n, err)
	}
	n, err = ParseExpr("[" + strings.Repeat("{'a':1},", count) + "]")
	if list, ok := n.(*List); !ok || len(list.Items) != count {
		t.Errorf("list: %T, %v", n, err)
	}
}

func TestOffsetsInAStringMapToTheSource(t *testing.T) {
	const text = "  'a\\tb\\u00e9c' r'''d\r\ne'''"
	n, err := ParseExpr(text)
	if err != nil {
		t.Fatal(err)
	}
	s := n.(*String)
	for value, source := range map[string]string{"a": "a", "\t": `\t`, "b": "b", "é": `\u`, "c": "c", "d": "d", "e": "e'"} {
		if got, want := s.Offset(strings.Index(s.Value, value)), strings.Index(text, source); got != want {
			t.Errorf("%q is at %d, want %d", value, got, want)
		}
	}
	if got := s.Offset(len(s.Value)); got != len(text)-3 {
		t.Errorf("the end is at %d", got)
	}
}

func FuzzParseExpr(f *testing.F) {
	for _, test := range trees {
		f.Add(test.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, err := ParseExpr(text)
		if err != nil {
			if fault, ok := errors.AsType[*diag.Fault](err); !ok || fault.Offset < 0 || fault.Offset > len(text) {
				t.Fatalf("unplaced error %#v", err)
			}
			return
		}
		// A node's span holds the whole of it.
		again, err := ParseExpr(text[n.Pos():n.End()])
		if err != nil || show(again) != show(n) {
			t.Fatalf("the span %q of %s parses otherwise: %v", text[n.Pos():n.End()], show(n), err)
		}
	})
}
