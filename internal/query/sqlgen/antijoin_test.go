package sqlgen_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

const scores = `
schema: scores
tables:
  Item:
    tier: lookup
    definition: |
      id : int32
      ---
      size = null : int32
    contents: [[1, null], [2, 5], [3, null], [4, 5], [5, 6]]
  Score:
    tier: lookup
    definition: |
      run : varchar(8)
      -> Item
      ---
      score = null : int32
    contents: [[auto, 1, 10], [auto, 2, null], [auto, 4, 30], [curated, 2, 20], [curated, 3, null]]
  Day:
    tier: lookup
    definition: |
      day : date
      ---
      id : int32
    contents: [[2024-01-05, 1], [2024-01-06, 2]]
  Shift:
    tier: lookup
    definition: |
      shift : int8
      -> Day
    contents: [[1, 2024-01-05], [2, 2024-01-06]]
`

func TestMariaDBJoinsToExcludeOnlyByAWholeKey(t *testing.T) {
	const auto = `(Score & {'run': 'auto'})`
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := labtest.New(t, e, scores)
		for _, test := range []struct {
			query, ids string
			joins      bool
		}{
			{"Item - " + auto, "3 5", true},
			{"Item - " + auto + ".proj(twice='score * 2')", "3 5", true},
			{"Item - (" + auto + " & 'score > 15')", "1 2 3 5", true},
			{"Item - (" + auto + " - 'score > 15')", "3 4 5", true},
			{"Item - (" + auto + " & 'score IS NULL')", "1 3 4 5", true},
			{`Item - (Score & "run IN ('curated')")`, "1 4 5", true},
			{"Item - (Score & {'run': 'none'})", "1 2 3 4 5", true},
			{"(Item & 'size IS NULL') - " + auto, "3", true},
			{"(Item - " + auto + ") & 'size > 0' & Top(1)", "5", true},
			{"(Item & Top(3)) - " + auto, "3", true},
			{"Item - " + auto + " - (Score & {'run': 'curated'})", "5", true},
			{"(Score & {'run': 'curated'}) - " + auto + ".proj(other='run')", "3", false},
			{"Item - Score", "5", false},
			{`Item - (Score & "run IN ('auto', 'none')")`, "3 5", false},
			{"Item - (" + auto + " & Top(1))", "2 3 4 5", false},
			{"Item - (" + auto + " & (Item & 'size = 5'))", "1 3 5", false},
			{"Item & (Item - " + auto + ").proj()", "3 5", false},
			{"Day - (Shift & {'shift': 1})", "2", false},
		} {
			q, err := lab.Catalog.Parse(test.query, query.Options{})
			labtest.Must(t, err)
			s, err := lab.DB.Target().Select(q, q.Heading, 0)
			labtest.Must(t, err)
			if strings.Contains(s.SQL, "LEFT JOIN") != (test.joins && e.Name == dbtest.MariaDB) {
				t.Errorf("%s: %s", test.query, s.SQL)
			}
			for range 2 { // a prepared statement may go wrong only when it runs again
				rows, err := lab.Run(t, q)
				labtest.Must(t, err)
				var ids []string
				for _, row := range rows {
					ids = append(ids, row.Values()[row.Heading().Index("id")].String())
				}
				if slices.Sort(ids); strings.Join(ids, " ") != test.ids {
					t.Errorf("%s: got %v, want %s", test.query, ids, test.ids)
				}
			}
		}
	})
}
