package python

import (
	"fmt"
	"strings"
	"testing"
)

func outline(body []Stmt) string {
	var shown []string
	for _, statement := range body {
		var s string
		switch n := statement.(type) {
		case *Import:
			s = fmt.Sprintf("import(%d,%s,%s,%s)", n.Dots, n.Module, n.Name, n.As)
		case *Assign:
			s = show(&List{Items: n.Targets}) + "=" + show(n.Value)
		case *Eval:
			s = show(n.X)
		case *Return:
			s = "return " + show(n.X)
		case *Yield:
			s = "yield " + show(n.X)
		case *Class:
			s = show(&List{Items: n.Decorators}) + n.Name.ID + show(&List{Items: n.Bases}) + "{" + outline(n.Body) + "}"
		case *Func:
			s = "def " + n.Name.ID + "{" + outline(n.Body) + "}"
		case *Block:
			s = n.Keyword + "{" + outline(n.Body) + "}"
		case *Invalid:
			s = fmt.Sprintf("invalid(%s,%t)", n.Name, n.Runaway)
		}
		shown = append(shown, s)
	}
	return strings.Join(shown, "; ")
}

func TestAFileIsOutlined(t *testing.T) {
	for _, test := range []struct{ name, text, want string }{
		{"imports", "import a.b as c, d\nfrom ...e import (f as g,\n h,)\nfrom . import *", "import(0,a.b,,c); import(0,d,,); import(3,e,f,g); import(3,e,h,); import(1,,*,)"},
		{"assignments", "a = b = 1; c: int = 2\nd: int\ne += \\\n 3\nf, g = 1, 2", "[a b]=i1; [c]=i2; [e]=<e + i3>; [tuple<f g>]=tuple<i1 i2>"},
		{"class", "@s\n\n@t.u\nclass A(B, c.D, metaclass=M):\n  # note\n\n  x = 1\n# note\n  y = 2\nz = 3", "[s t.u]A[B c.D]{[x]=i1; [y]=i2}; [z]=i3"},
		{"one line", "if a: b; c\nelse: d\nclass E: pass\nf", "if{b; c}; else{d}; []E[]{}; f"},
		{"tabs", "if a:\n\tb\n        c\nd", "if{b; c}; d"},
		{"functions", "async def f(a: int = {1: 2}) -> x:\n  yield from a\n  raise E\n  return 1", "def f{yield froma; return i1}"},
		{"match", "match a:\n  case [b]:\n    c\nmatch = 1", "match{case{c}}; [match]=i1"},
		{"class in a string", "'''\nclass A:\n'''\nb", `"\nclass A:\n"; b`},
		{"Python 2", "print 'a'\nb = 0777\nc", "invalid(print,false); invalid(b,false); c"},
		{"open quote", "a = 'b\nc", "invalid(a,false); c"},
		{"open bracket", "a = f(1,\nb = 2\nclass C: d", "invalid(a,true); []C[]{d}"},
		{"open triple quote", "a = '''\nclass B: c", "invalid(a,true)"},
		{"no colon", "class A(B)\n  c", "invalid(,false); c"},
	} {
		if got := outline(ParseFile(test.text)); got != test.want {
			t.Errorf("%s:\n got %s\nwant %s", test.name, got, test.want)
		}
	}
}

func TestBlocksNestOnlySoDeep(t *testing.T) {
	for depth, want := range map[int]bool{200: false, 201: true, 100_000: true} {
		got := outline(ParseFile(strings.Repeat("if a:", depth) + "b\nc"))
		if strings.Contains(got, "invalid") != want || !strings.HasSuffix(got, "; c") {
			t.Errorf("%d blocks: …%s", depth, got[len(got)-20:])
		}
	}
}
