package definition

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

func draft(name, text string) Draft {
	return Draft{Schema: "s", Name: name, Text: diag.NewText("f", text)}
}

// family holds the parents of the tables under test.
type family []*model.Table

func newFamily(t testing.TB) (f family) {
	t.Helper()
	for _, d := range []Draft{
		draft("A", "a = 7 : int8 # of A\n---\nnote : text"),
		draft("B", "-> s.A\nb : int8"),
		draft("B.P", "-> s.B\np : char(2)"),
		draft("C", "c : int auto_increment"),
	} {
		table, err := Restore(d, f...)
		if err != nil {
			t.Fatal(err)
		}
		f = append(f, table)
	}
	return f
}

func (f family) resolve(d Draft) (*model.Table, diag.List) {
	def, faults := Parse(d.Text)
	table, more := Resolve(d, def, func(reference string) (*model.Table, error) {
		name := strings.Replace(strings.TrimPrefix(reference, "s."), Master, "B", 1)
		for _, table := range f {
			if table.Name == name {
				return table, nil
			}
		}
		return nil, ErrUnknownTable
	})
	return table, append(faults, more...)
}

// dump writes all of a table but its positions, without the help of Print.
func dump(t *model.Table) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s %q %v\n", t.StoredName(), t.Comment, t.Indexes)
	for _, a := range t.Attributes {
		plain := *a
		plain.Table, plain.Origin, plain.Pos = nil, nil, diag.Pos{}
		fmt.Fprintf(&b, "%s %#v\n", a.Lineage(), plain)
	}
	for _, fk := range t.ForeignKeys {
		fmt.Fprintln(&b, fk.Parent.FullName(), fk.Attributes, fk.Nullable, fk.Unique)
	}
	return b.String()
}

func (f family) checkRoundTrip(t *testing.T, table *model.Table) {
	t.Helper()
	text := Print(table, Qualified)
	if again, err := Restore(draft(table.Name, text), f...); err != nil {
		t.Fatalf("%s: %v", text, err)
	} else if dump(again) != dump(table) {
		t.Fatalf("%s\nresolves to\n%s\nnot to\n%s", text, dump(again), dump(table))
	}
}

var forms = []struct{ name, text, tidy string }{
	{"case and spacing are free", "\r\n\t#  top \r\n# ignored\r\nx:VARCHAR (8)#c\r\n_____\rok\u00a0:bool", "# top\nx : varchar(8)   # c\n---\nok : bool"},
	{"a comment below the first line is not the table's", "x : int8\n# ignored", "x : int8"},
	{"comments hold anything", "x : int8 # it's \"a -> b: `#` °C", "x : int8   # it's \"a -> b: `#` °C"},
	{"quoted comments", `#:' a\nb'` + "\n" + `x : int8 #:":c"`, `#:' a\nb'` + "\n" + `x : int8   #:':c'`},
	{"no key", "---\nx : int8", "---\nx : int8"},
	{"attributes called index and unique", "index : int8\n---\nindex_id=1:int8\nunique : int8\nUNIQUE  INDEX(unique,index) # c\nindex(index)\nindex(index)",
		"index : int8\n---\nindex_id = 1 : int8\nunique : int8\nunique index (unique, index)\nindex (index)"},
	{"text defaults", `a="x: #y":char(9)` + "\n---\n" + `b='it''s\n\\':text` + "\nc=bare word:char(9)\nd='null':char(4)\ne=NULL:text\nf=\"\":enum('','#:')\ng=it's:char(4)",
		`a = 'x: #y' : char(9)` + "\n---\n" + `b = 'it''s\n\\' : text` + "\nc = 'bare word' : char(9)\nd = 'null' : char(4)\ne = null : text\nf = '' : enum('', '#:')\ng = 'it''s' : char(4)"},
	{"number defaults", "a=-1:int8\nb=2e3:int\nc='1':uint8\nd=False:bool\ne=true:tinyint\nf=.10:float\ng=1.50:decimal(3,2)\nh=18446744073709551615:uint64\ni=-0.0:double",
		"a = -1 : int8\nb = 2000 : int\nc = 1 : uint8\nd = false : bool\ne = 1 : tinyint\nf = 0.1 : float\ng = 1.5 : decimal(3,2)\nh = 18446744073709551615 : uint64\ni = 0 : double"},
	{"other defaults", "a=current_timestamp():timestamp\nb=CURRENT_TIMESTAMP(3):datetime(3)\nc='2024-1-5':date\nd='26:00':time\ne='ab':binary(2)\n---\nf='{\"a\": 1}':json",
		"a = CURRENT_TIMESTAMP : timestamp\nb = CURRENT_TIMESTAMP : datetime(3)\nc = '2024-01-05' : date\nd = '26:00:00' : time\ne = 0x6162 : binary(2)\n---\nf = '{\"a\": 1}' : json"},
	{"auto_increment with an index", "-> A\nn : serial\nindex (n)", "-> A\nn : bigint unsigned auto_increment\nindex (n)"},
	{"master and sibling", "->s.B\n-> B.P # c", "-> master\n-> master.P"},
	{"options", "x : int8\n---\n->[UNIQUE,nullable]C\n-> [unique] A()", "x : int8\n---\n-> [nullable, unique] C\n-> [unique] A"},
	{"renames swap", `-> B().proj(b="a", a='b',)`, "-> master.proj(b='a', a='b')"},
	{"projections chain", "-> A.proj(x='a').proj('note', ..., y='x')", "-> A.proj(y='a')"},
	{"old form of one attribute", "-> A\n(x) -> A\n(y) -> B", "-> A\n-> A.proj(x='a')\n-> master.proj(y='b')"},
	{"old form of several", "(y, x) -> B(b, a)", "-> master.proj(x='a', y='b')"},
	{"foreign keys that add nothing keep their order", "-> B.P\nx : int8\n-> A\n---\n-> [nullable] B\ny : int8\n-> C", "-> master.P\n-> A\nx : int8\n---\n-> [nullable] master\ny : int8\n-> C"},
	{"a nullable foreign key stays below the divider", "-> B\n---\n-> [nullable] A", "-> master\n---\n-> [nullable] A"},
	{"overlap with an attribute line", "b : int8\nx : int8\n-> B", "b : int8\nx : int8\n-> master"},
}

func TestEveryFormPrintsTidilyAndResolvesAgain(t *testing.T) {
	f := newFamily(t)
	for _, c := range forms {
		t.Run(c.name, func(t *testing.T) {
			table, faults := f.resolve(draft("B.T", c.text))
			if faults.Err() != nil {
				t.Fatal(faults)
			}
			if got := Print(table, Short); got != c.tidy+"\n" {
				t.Errorf("got\n%s\nwant\n%s", got, c.tidy)
			}
			f.checkRoundTrip(t, table)
		})
	}
}

func TestChildrenInheritTypeCommentAndLineageOnly(t *testing.T) {
	table, faults := newFamily(t).resolve(draft("T", "-> A\n-> C\n---\n-> [nullable] B.proj(other='b')"))
	if faults != nil {
		t.Fatal(faults)
	}
	var got string
	for _, a := range table.Attributes {
		got += fmt.Sprintf("%s %s %s %q key=%t nullable=%t default=%t\n", a.Name, a.Type, a.Lineage(), a.Comment, a.Key, a.Nullable, a.HasDefault())
	}
	const want = `a int8 s.A.a "of A" key=true nullable=false default=false
c int s.C.c "" key=true nullable=false default=false
other int8 s.B.b "" key=false nullable=true default=true
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestLenientDraftsKeepTheFirstOfARepeat(t *testing.T) {
	d := draft("T", "x : char(1)\n---\ny : int8\nx : date")
	for y := range int64(2) {
		d.Contents = append(d.Contents, DraftRow{Cells: []DraftCell{{Value: value.OfInt(5)}, {Value: value.OfInt(y)}}})
	}
	d.Lenient = true
	table, faults := family{}.resolve(d)
	if got := fmt.Sprint(table.Contents); faults.Err() != nil || len(faults) != 2 || got != "[map[x:5 y:0]]" {
		t.Errorf("got %s, %v", got, faults)
	}
}

func TestEachLimitIsExact(t *testing.T) {
	lines := func(format string, n int) (text string) {
		for i := range n {
			text += fmt.Sprintf(format+"\n", i)
		}
		return text
	}
	for limit, text := range map[int]func(n int) string{
		16:   func(n int) string { return lines("a%d : int8", n) },
		63:   func(n int) string { return "---\n" + lines("a%d : int8\nindex (a%[1]d)", n) },
		1017: func(n int) string { return "---\n" + lines("a%d : int8", n) },
		1018: func(n int) string { return "a : int8 # " + strings.Repeat("é", n) }, // after :int8:
		2048: func(n int) string { return "# " + strings.Repeat("é", n) + "\na : int8" },
		8192: func(n int) string { return "a : int8\nindex (a" + strings.Repeat(" ", n-9) + ")" },
		10_000: func(n int) string {
			return strings.Repeat("\r\n", n-1) + "a : int8\r\n"
		},
		diag.MaxText: func(n int) string { return "a : int8" + strings.Repeat(" ", n-8) },
	} {
		if _, faults := (family{}).resolve(draft("T", text(limit))); faults != nil {
			t.Errorf("at the limit of %d: %v", limit, faults)
		}
		if _, faults := (family{}).resolve(draft("T", text(limit+1))); len(faults) != 1 || faults.Err() == nil {
			t.Errorf("past the limit of %d: got %v, want one error", limit, faults)
		}
	}
}

func TestRestoreNeedsEveryParent(t *testing.T) {
	_, err := Restore(draft("T", "-> s.A"))
	if faults, _ := errors.AsType[diag.List](err); len(faults) != 1 || !errors.Is(faults[0], ErrUnknownTable) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkRestore(b *testing.B) {
	f, text := newFamily(b), "-> s.B\nid : int32\n---\n"
	for i := range 7 {
		text += fmt.Sprintf("a%d = null : varchar(32)   # a comment\n", i)
	}
	for b.Loop() {
		if _, err := Restore(Draft{Schema: "s", Name: "T", Text: diag.Text{Value: text}}, f...); err != nil {
			b.Fatal(err)
		}
	}
}

func FuzzDefinition(f *testing.F) {
	for _, c := range forms {
		f.Add(c.text)
	}
	parents := newFamily(f)
	f.Fuzz(func(t *testing.T, text string) {
		if table, faults := parents.resolve(draft("B.T", text)); faults.Err() == nil {
			parents.checkRoundTrip(t, table)
		}
	})
}
