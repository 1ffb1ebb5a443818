package sqlgen_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/dialect/mysql"
	"github.com/djgen/djgen/internal/engine"
	"github.com/djgen/djgen/internal/labtest"
	"github.com/djgen/djgen/internal/lang/query"
)

// The sizes of these tables lead MariaDB to copy one subquery, and to join the other through a buffer.
const semijoins = `
schema: semijoins
tables:
  Main:
    tier: lookup
    definition: |
      main : int32
      ---
      a : int32
      index (a)
    contents: [[0, 0], [1, 3], [2, 3], [3, 0], [4, 0], [5, 1], [6, 0], [7, 0]]
  Few:
    tier: lookup
    definition: |
      few : int32
      ---
      a : int32
      index (a)
    contents: [[0, 0], [1, 3]]
  Many:
    tier: lookup
    definition: |
      many : int32
      ---
      a : int32
      index (a)
    contents: [[0, 0], [1, 0], [2, 1], [3, 1], [4, 0], [5, 1], [6, 1], [7, 0]]
`

func TestTwoSemijoinsRepeatNoRow(t *testing.T) {
	const text = "Main.restrict(Few, semantic_check=False).restrict(" +
		"Many.extend((Few.proj(b='a') & 'b >= 0').proj(many='few'), semantic_check=False), semantic_check=False)"
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		if rows, err := labtest.New(t, e, semijoins).Query(t, text); err != nil || len(rows) != 5 {
			t.Errorf("%d rows (%v), want 5", len(rows), err)
		}
	})
}

// checkSetting holds that just the queries which are marked true get a setting on MariaDB.
func checkSetting(t *testing.T, setting string, queries map[string]bool) {
	t.Helper()
	c, target := catalog(t), engine.Offline(mysql.Dialect{}, engine.Options{}).Target()
	for text, want := range queries {
		q, err := c.Parse(text, query.Options{})
		labtest.Must(t, err)
		s, err := target.Select(q, q.Heading, 0)
		labtest.Must(t, err)
		if strings.Contains(s.SQL, setting) != want {
			t.Errorf("%.100s: %.300s", text, s.SQL)
		}
	}
}

const few = " & (Session & {'subject_id': 1, 'session_id': 2})"

func TestSemijoinsAreGivenUpOnlyForBranchesOnAMatch(t *testing.T) {
	checkSetting(t, "semijoin=off", map[string]bool{
		"Trial & [{'subject_id': 1, 'score': 1}, {'subject_id': 1, 'label': 'a'}]" + few: true,
		"Trial.proj(f='subject_id = 1 OR session_id IN (2)') & 'f'" + few:                true,
		"Trial & 'NOT (subject_id <> 1 AND session_id <> 2)' & Session.proj()":           true,
		"Trial & [{'subject_id': 1, 'score': 1}, {'subject_id': 1, 'label': 'a'}]":       false,
		"Trial & '(subject_id, session_id) IN ((1, 1), (1, 2))'" + few:                   false,
		"Trial & [{'score': 1}, {'label': 'a'}]" + few:                                   false,
		"Trial - (Session & {'subject_id': 1, 'session_id': 2})":                         false,
	})
}

func TestJoinBuffersAreGivenUpOnlyForSeveralSemijoins(t *testing.T) {
	listOf := func(n int) string {
		ids := make([]string, n)
		for i := range ids {
			ids[i] = strconv.Itoa(i)
		}
		return " & 'trial_id IN (" + strings.Join(ids, ",") + ")'"
	}
	checkSetting(t, "join_cache_level=0", map[string]bool{
		"Trial & Subject" + few:       true,
		"Trial & (Session & Rig)":     true,
		"Trial" + few + listOf(1000):  true,
		"Trial" + few + listOf(20000): true,
		"Trial" + few + listOf(999):   false,
		"Trial * Subject" + few:       false,
		"(Trial & Top(5))" + few:      false,
	})
}
