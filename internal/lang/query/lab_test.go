package query_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/schemaparse"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

var lab = sync.OnceValue(func() *query.Catalog {
	p, faults := schemaparse.Load(labtest.Path("schema"))
	if err := faults.Err(); err != nil {
		panic(err)
	}
	return query.NewCatalog(p.Schemas...)
})

const numbers = `schema: numbers
tables:
  N:
    tier: lookup
    definition: |
      n : int32
      ---
      v = null : int32
      doc = null : json
    contents:
      - [1, 30, '{"rate": 1.50, "tags": ["a", "é"]}']
      - [2, null, '{"tags": ["é", "a"], "rate": 1.5}']
      - [3, 10, '{"rate": null}']
      - [4, 30, null]
      - [5, 20, '{"rate": 2, "id": "7"}']
queries:
  Rated: {params: {rate: varchar(8)}, query: "N & {'doc.rate': rate}"}
  Best: {params: {k: int32}, query: "N & Top(k, 'v DESC')"}
  Over: {params: {v: int32, k: int32}, query: "Best & 'v > :v'"}
`

func checkRows(t *testing.T, cases map[string]string) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		l := labtest.New(t, e, numbers)
		for text, want := range cases {
			q, err := l.Catalog.Parse(text, query.Options{})
			if err != nil {
				t.Fatalf("%.100s: %v", text, err)
			}
			rows, err := l.Run(t, q)
			var keys []string
			for _, row := range rows {
				keys = append(keys, row.Values()[0].String())
			}
			if !q.Ordered() {
				slices.Sort(keys)
			}
			if got := strings.Join(keys, ""); got != want || err != nil {
				t.Errorf("%.100s: got %s, want %s: %.200v", text, got, want, err)
			}
		}
	})
}

func TestTopMayStandAnywhere(t *testing.T) {
	checkRows(t, map[string]string{
		"N & Top(None, 'v')":                                          "23514",
		"N & Top(None, 'v DESC', 1)":                                  "4532",
		"N & Top(3, ('v desc', 'KEY DESC'))":                          "415",
		"N & Top(2, 'abs(v - 20) DESC, n DESC')":                      "43",
		"N & Top(0)":                                                  "",
		"N & Top(4, 'v DESC') & Top(2, None, 2)":                      "53",
		"N & Top(4, 'v DESC') & Top(2)":                               "13",
		"N & Top(3, 'v DESC') & 'n > 1'":                              "45",
		"N - Top(2, 'v DESC')":                                        "235",
		"N - 'n = 1' - Top(2, 'v DESC')":                              "23",
		"N & Not(Not(Top(2, 'v')))":                                   "23",
		"N & [Top(), Top(1, 'KEY DESC'), 'v = 10']":                   "135",
		"N & 'n > 2' & [Top(), 'n = 5']":                              "35",
		"N & AndList(['n > 1', Top(3, 'v DESC'), 'n < 5'])":           "43",
		"N - AndList(['n > 1', Top(3, 'v DESC'), 'n < 5'])":           "125",
		"N & 'n > 1' & [AndList(['n <> 4', Top(1, 'v DESC')])]":       "5",
		"N & [AndList([Top(3, 'v DESC'), Top(1, None, 2)]), 'n = 2']": "25",
		"Best(3)":       "145",
		"Over(20, k=3)": "14",
	})
}

func TestMappingsReadJSON(t *testing.T) {
	checkRows(t, map[string]string{
		"N & {'doc.rate': 1.5}":                          "12",
		"N - {'doc.rate': 1.5}":                          "345",
		"N & {'doc.rate': None}":                         "34",
		"N & {'doc.tags[0]': 'é'}":                       "2",
		"N & {'doc.tags': ['a', 'é']}":                   "1",
		"N & {'doc': {'tags': ('a', 'é'), 'rate': 1.5}}": "1",
		"N & [{'doc.rate': 2}, {'doc': None}]":           "45",
		"N & {'doc.rate': '2'}":                          "5",
		"N - {'doc.rate': '1.5'}":                        "345",
		"Rated('2')":                                     "5",
		"Rated('fast')":                                  "",
		"N & {'doc.rate:int': 2}":                        "125",
		"N & {'doc.rate:decimal(2,1)': 1.5}":             "12",
		"N & {'doc.rate:char': '2'}":                     "5",
		"N & {'doc.id': 7}":                              "5",
		"N & {'doc.id:unsigned': 7}":                     "5",
		"N.proj(r='doc.rate:double') & 'r < 2'":          "12",
		"N & (N & 'n > 2')":                              "345",
	})
}

func TestTextAtTheLimitsRuns(t *testing.T) {
	nested := func(before, inner, after string) string {
		return fmt.Sprintf("N & %q", strings.Repeat(before, diag.MaxNesting)+inner+strings.Repeat(after, diag.MaxNesting))
	}
	checkRows(t, map[string]string{
		"N & '" + repeated(10_000, "v = 2@", " OR ") + "'":           "5",
		"N & '" + repeated(10_000, "v > 2@", " OR ") + "'":           "14",
		"N & 'v IN (" + repeated(100_000, "3@", ",") + ")'":          "14",
		"N & " + repeated(1_000, "'v <> 3@'", " & "):                 "35",
		"N - [" + repeated(50_000, "{'n':@,'v':30}", ",") + "]":      "235",
		nested("abs(", "v", ")+1"):                                   "1345",
		nested("n > 1 AND (v > 20 OR ", "v = 10", ")"):               "34",
		nested("CASE WHEN n > 1 THEN ", "v > 10", " ELSE FALSE END"): "45",
		"N & '" + repeated(400, "n", "+") + " = 800'":                "2",
	})
}

func TestCallsStandForMappingsAndCollections(t *testing.T) {
	checkRows(t, map[string]string{
		"N & dict(v=30)":                "14",
		"N & dict({'v': 30}, n=4)":      "4",
		"N - [dict(n=1), dict(v=None)]": "345",
		"N & dict()":                    "12345",
		"N & set()":                     "",
		"N - set()":                     "12345",
		"N & set(['n = 1', 'n = 3'])":   "13",
		"N & pd.DataFrame(data={'n': [1, 3], 'v': [30, 30]})": "1",
		"N & pd.DataFrame(dict(n=[1, 3, 4], v=30))":           "14",
		"N - pandas.DataFrame([{'n': 1}, dict(n=2)])":         "345",
		"N & pd.DataFrame(data={'n': []})":                    "",
		"N & pd.DataFrame()":                                  "",
	})
}

func TestAggrAsLabsWriteIt(t *testing.T) {
	const pairs = "(N * N.proj(m='n') & 'm < n')"
	checkRows(t, map[string]string{
		"N.aggr(" + pairs + ", keep_all_rows=True)":                         "12345",
		"N.aggregate(" + pairs + ", keep_all_rows=False)":                   "2345",
		"N.proj().aggr(" + pairs + ", 'v', k='count(m)') & 'v = 30'":        "4",
		"U('n').aggr(" + pairs + ", 'doc') & 'doc.rate = 2'":                "5",
		"N.aggr(" + pairs + ", last='max(m)') * " + pairs + " & 'm = last'": "2345",
	})
}

func TestAggrWarnsWhereDataJoint014Differs(t *testing.T) {
	table := enginetest.Define(t, "Old", "n : int32")
	table.DataJoint = model.DataJoint014
	var c query.Catalog
	c.AddTable(table)
	for text, want := range map[string]int{
		"Old.aggr(Old)": 1, "Old.aggr(Old, keep_all_rows=True)": 0, "Old.aggr(Old, exclude_nonmatching=True)": 0, "U('n').aggr(Old)": 0,
	} {
		got := 0
		_, err := c.Parse(text, query.Options{Warn: func(int, string) { got++ }})
		if err != nil || got != want {
			t.Errorf("%s: got %d warnings, want %d: %v", text, got, want, err)
		}
	}
}
