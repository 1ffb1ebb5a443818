package query_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/schemaparse"
)

// extraSchema has a namesake of behavior.Rig, and a table named like a condition.
const extraSchema = `schema: extra
tables:
  Rig: {definition: "name : varchar(8)\n---\nsettings : json"}
  Top: {definition: "top : int8"}
queries:
`

// withQueries loads the lab and a third schema that has the queries.
func withQueries(t *testing.T, queries string) *model.Pipeline {
	t.Helper()
	path := filepath.Join(t.TempDir(), "extra.yaml")
	if err := os.WriteFile(path, []byte(extraSchema+queries), 0o600); err != nil {
		t.Fatal(err)
	}
	p, faults := schemaparse.Load(labtest.Path("schema"), path)
	if err := faults.Err(); err != nil {
		t.Fatal(err)
	}
	return p
}

func named(p *model.Pipeline, name string) *model.NamedQuery {
	queries := p.Schemas[len(p.Schemas)-1].Queries
	return queries[slices.IndexFunc(queries, func(q *model.NamedQuery) bool { return q.Name == name })]
}

const soundQueries = `
  Fast: {params: {max_rt: float64}, query: 'Trial & "rt < :max_rt"'}
  Given: {params: {n: int16, limit: int32}, query: "Fast(n) & Top(limit)"}
  Implied: {params: {other: int8, max_rt: float64}, query: "Fast & {'score': other}"}
  Kind: {params: {species: "enum('mouse', 'rat')", born: date}, query: "Subject & {'species': species, 'birth_date': born}"}
  Few: {params: {n: uint8}, query: Person & Top(n)}
  Folded: {params: {n: int8}, query: "Cage & 'TRUE OR cage_id = :n'"}
  Many: Session & Fast(1) & Fast(2) & Session.Note & behavior.Session & [Rig, Top()]
`

// constants lists the literals and slots of the restrictions and limits that end a query, the innermost first.
func constants(q *algebra.Node) (found []string) {
	if q.Left != nil {
		found = constants(q.Left)
	}
	for _, e := range []*expr.Expr{q.Cond, q.Limit} {
		if e == nil {
			continue
		}
		e.Any(func(part *expr.Expr) bool {
			switch part.Op {
			case expr.OpParam:
				found = append(found, fmt.Sprintf("$%d:%s", part.Slot, part.Type.Kind))
			case expr.OpLiteral:
				found = append(found, fmt.Sprintf("%s:%s", part.Value, part.Type.Kind))
			default:
			}
			return false
		})
	}
	return found
}

func TestSoundQueriesPassTheCheck(t *testing.T) {
	if faults := query.Check(withQueries(t, soundQueries)); len(faults) > 0 {
		t.Error(faults)
	}
}

func TestArgumentsReachTheirParameters(t *testing.T) {
	p := withQueries(t, soundQueries)
	c := query.NewCatalog(p.Schemas...)
	o := query.Options{Params: algebra.Params{"max_rt": {Value: expr.Float(0.7)}, "k": {Value: expr.Int(4)}}}
	for text, want := range map[string]string{
		"Fast(0.3)":                        "0.3:float",
		"extra.Fast(max_rt=1)":             "1:float",
		"Fast":                             "0.7:float",
		"Fast(k)":                          "4:float",
		"Given(2, limit=k)":                "2:float 4:integer",
		"Implied(-3)":                      "0.7:float -3:integer",
		"Kind('rat', '2023-01-03')":        "rat:string 2023-01-03:date",
		"extra.Rig & {'settings.a': None}": "$.a:string",
		"extra.Rig & {'settings': {'a': [1.50, True, None, 'É']}}": `{"a":[1.5,true,null,"É"]}:json`,
	} {
		q, err := c.Parse(text, o)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := strings.Join(constants(q), " "); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	for name, want := range map[string]string{"Given": "$0:float $1:integer", "Implied": "$1:float $0:integer", "Kind": "$0:string $1:date"} {
		q, err := c.Evaluate(named(p, name), query.Slots(named(p, name)))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := strings.Join(constants(q), " "); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
	if _, err := c.Evaluate(named(p, "Fast"), nil); !errors.Is(err, algebra.ErrUnboundParameter) {
		t.Errorf("without its parameter: got %v", err)
	}
}

func TestBadCallsNameTheirCauseAndPlace(t *testing.T) {
	c := query.NewCatalog(withQueries(t, soundQueries).Schemas...)
	checkFaults(t, func(text string) (*algebra.Node, error) { return c.Parse(text, query.Options{}) }, map[string]string{
		"Cage * »Fast":                "Fast(max_rt=...)",
		"Fast(1, »2)":                 "too many",
		"Fast(»maxrt=1)":              `did you mean "max_rt"`,
		"Fast(»'0.3')":                "it is float64",
		"Fast(»None)":                 "cannot be None",
		"Fast(»rt)":                   "unbound parameter",
		"Few(»256)":                   "does not fit uint8",
		"Few(»1.5)":                   "not an integer",
		"Kind(»'mose', '2023-01-03')": `did you mean "mouse"`,
		"Kind('rat', »'2023-02-30')":  "2023-02-30",
		"Cage * »Given(1, -1)":        "extra.yaml:8:",
		"Cage * »Rig":                 "behavior.Rig or extra.Rig",
	})
}

func TestAnUnqualifiedNameIsTheHomeSchemasFirst(t *testing.T) {
	c := query.NewCatalog(withQueries(t, soundQueries).Schemas...)
	for _, test := range [][3]string{
		{"extra", "Rig", "extra.Rig"}, {"behavior", "Rig", "behavior.Rig"}, {"extra", "behavior.Rig", "behavior.Rig"},
		{"extra", "Session.Note", "behavior.Session.Note"}, {"", "Top() & dj.Top() & Top(2)", "extra.Top"},
	} {
		q, err := c.Parse(test[1], query.Options{Home: test[0]})
		if err != nil || algebra.BaseTable(q).FullName() != test[2] {
			t.Errorf("%s in %s is not %s: %v", test[1], test[0], test[2], err)
		}
	}
	if _, err := c.Table("", "Fast"); err == nil {
		t.Error("a named query passed for a table")
	}
}

func TestAQueryRunsInACatalogOfOnlyWhatItUses(t *testing.T) {
	p := withQueries(t, soundQueries)
	whole := query.NewCatalog(p.Schemas...)
	var names []string
	var own func(q *model.NamedQuery) *query.Catalog
	own = func(q *model.NamedQuery) *query.Catalog {
		tables, queries, err := whole.Uses(q)
		if err != nil {
			t.Fatal(err)
		}
		c := &query.Catalog{}
		for _, table := range tables {
			c.AddTable(table)
			names = append(names, q.Name+":"+table.FullName())
		}
		for _, used := range queries {
			c.AddQuery(used, own(used))
		}
		return c
	}
	c := &query.Catalog{}
	c.AddQuery(named(p, "Many"), own(named(p, "Many")))
	const want = "Many:behavior.Session Many:behavior.Session.Note Many:extra.Rig Many:extra.Top Fast:behavior.Trial"
	if got := strings.Join(names, " "); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if q, err := c.Parse("Many", query.Options{}); err != nil || algebra.BaseTable(q).Name != "Session" {
		t.Errorf("Many: %v", err)
	}
	if _, err := c.Parse("Many & Session", query.Options{}); !errors.Is(err, query.ErrUnknownTable) {
		t.Errorf("a table of the query's own catalog: got %v", err)
	}
}

func TestCheckPlacesEachFaultOnceInItsFile(t *testing.T) {
	for marked, want := range map[string]string{
		`  A: Trial & "x > 1 and »scor < 2"` + "\n  B: A * A\n  C: B": `did you mean "score"`,
		`  A: "Trial & 'label = \"é\" and »scor < 2'"`:                `did you mean "score"`,
		"  A: >\n    Trial\n    & 'x > 1'\n    & 'y > »:least'":       "unbound parameter",
		"  A: Trial & »A": "cycle: A -> A",
		"  A:\n    params: {»n: int8}\n    query: Trial":                                            "never uses its parameter n",
		"  A: |\n    Trial & {»'scor': 1}\n  B: A":                                                  `warning: no table has an attribute "scor"`,
		"  A: Session.aggr(Trial, n='»count(*)')":                                                   "warning: count(*) is 1",
		"  A: {params: {d: date}, query: \"Trial & 'x »> :d'\"}":                                    "type mismatch",
		"  A: {params: {x: float64}, query: B(»x)}\n  B: {params: {n: int8}, query: Cage & Top(n)}": "the parameter n of B: it is int8",
	} {
		text, offset := unmark(marked)
		at := diag.PosAt("", extraSchema+text, len(extraSchema)+offset)
		found := query.Check(withQueries(t, text))
		if len(found) != 1 || !strings.Contains(found.Error(), fmt.Sprintf("extra.yaml:%d:%d: ", at.Line, at.Column)) || !strings.Contains(found.Error(), want) {
			t.Errorf("%s\n got %v\nwant %s at %s", marked, found, want, at)
		}
	}
}

func TestQueriesThatMultiplyAreBounded(t *testing.T) {
	chain := func(n int, link string) *query.Catalog {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, "  Q%d: %s\n", i, strings.ReplaceAll(link, "@", fmt.Sprint("Q", i+1)))
		}
		return query.NewCatalog(withQueries(t, fmt.Sprintf("%s  Q%d: Cage", &b, n)).Schemas...)
	}
	o := query.Options{Params: algebra.Params{"n": {Value: expr.Int(1)}}}
	if _, err := chain(100, "Cage & [@, @, True]").Parse("Q0", o); err != nil {
		t.Error(err)
	}
	for link, n := range map[string]int{`"@"`: 300, `"@ * @"`: 100, `{params: {n: int8}, query: "Cage & [@, @, True]"}`: 100} {
		if _, err := chain(n, link).Parse("Q0", o); !errors.Is(err, expr.ErrTooLarge) {
			t.Errorf("%d of %s: got %v", n, link, err)
		}
	}
}
