package sqlgen_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

// The same few rows, when they come from a join, are grouped, so each form checks the other.
func TestOneAggregateOfAFewRowsIsASubquery(t *testing.T) {
	eachThatGroupsFirst(t, checkAggregatesPerRow)
}

func checkAggregatesPerRow(t *testing.T, lab *labtest.Lab) {
	for _, test := range []struct {
		query  string // of the few sessions
		perRow bool
	}{
		{"%s * Session.aggr(Trial, n='count(trial_id)')", true},
		{"%s * Session.aggr(Trial, n='count(DISTINCT session_id)')", true},
		{"%s * Session.aggr(Trial, n='count(DISTINCT label) + 1')", true},
		{"Session.aggr(Trial, mean='avg(score)') * %s", true},
		{"%s * Session.aggr(Trial.proj(one='1'), n='sum(one)')", true},
		{"(%s * Session.aggr(Trial, best='max(rt)')) & 'best > 0.3' & Top(3, 'best')", true},
		{"(%s * Session.aggr(Trial, n='count(rt)')).proj(place='rank() over (order by n)')", true},
		{"%s * Session.aggr(Trial, n='count(*)')", false},
		{"%s * Session.aggr(Trial, n='count(rt)', m='max(rt)')", false},
		{"%s * Session.aggr(Trial & 'rt > 0.3', n='count(rt)')", false},
		{"%s * Session.aggr(Trial, n='count(rt)', exclude_nonmatching=True)", false},
		{"(%s * Session.aggr(Trial, n='count(rt)')).aggr(Trial, 'n', m='max(rt)')", false},
	} {
		q, err := lab.Catalog.Parse(fmt.Sprintf(test.query, "(Session & 'subject_id < 4')"), query.Options{})
		labtest.Must(t, err)
		grouped, err := lab.Catalog.Parse(fmt.Sprintf(test.query, "(Session * (Subject & 'subject_id < 4').proj())"), query.Options{})
		labtest.Must(t, err)
		s, err := lab.DB.Target().Select(q, q.Heading.Visible(), 0)
		labtest.Must(t, err)
		if strings.Contains(s.SQL, "GROUP BY") == test.perRow {
			t.Errorf("%s gives %s", test.query, s.SQL)
		}
		got, err := lab.Values(t, q)
		labtest.Must(t, err)
		want, err := lab.Values(t, grouped)
		labtest.Must(t, err)
		err = labtest.SameRows(q.Heading.Visible(), got, want, false)
		if err != nil || len(got) == 0 {
			t.Errorf("%s: %d rows: %v", test.query, len(got), err)
		}
	}
}

func TestAJoinThatStandsAgainInAConditionIsGroupedThere(t *testing.T) {
	const schema = `schema: twice
tables:
  Parent: {tier: lookup, definition: "p : int32", contents: [[1], [2], [3]]}
  Child: {tier: lookup, definition: "-> Parent\nk : int32", contents: [[1, 1], [1, 2], [2, 5], [3, 1]]}
queries:
  Counted: (Parent & 'p < 3') * Parent.aggr(Child, n='count(k)')
`
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := labtest.New(t, e, schema)
		q, err := lab.Catalog.Parse("Counted & (Counted.aggr(Child, 'n', m='max(k)') & 'm = n').proj()", query.Options{})
		labtest.Must(t, err)
		rows, err := lab.Values(t, q)
		if err != nil || fmt.Sprint(rows) != "[[1 2]]" {
			t.Errorf("got %v, %v", rows, err)
		}
	})
}
