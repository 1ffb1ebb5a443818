package sqlgen_test

import (
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

// eachThatGroupsFirst runs a check on the engines whose Dialect.GroupsFirst is true.
func eachThatGroupsFirst(t *testing.T, check func(*testing.T, *labtest.Lab)) {
	for _, name := range []string{dbtest.SQLite, dbtest.Postgres} {
		t.Run(name, func(t *testing.T) { check(t, labtest.Open(t, dbtest.New(t, name))) })
	}
}

// A restriction that keeps every row makes the same query join first, so each form checks the other.
func TestOnlyAWholeTableIsGroupedFirst(t *testing.T) {
	eachThatGroupsFirst(t, checkGroupingFirst)
}

func checkGroupingFirst(t *testing.T, lab *labtest.Lab) {
	run := func(text string) (groupsFirst bool, rows [][]value.Value) {
		q, err := lab.Catalog.Parse(text, query.Options{})
		labtest.Must(t, err)
		s, err := lab.DB.Target().Select(q, q.Heading.Visible(), 0)
		labtest.Must(t, err)
		rows, err = lab.Values(t, q)
		labtest.Must(t, err)
		return strings.LastIndex(s.SQL, "GROUP BY") < strings.LastIndex(s.SQL, " ON "), rows
	}
	for _, test := range []struct {
		query       string
		groupsFirst bool
	}{
		{"Session.aggr(Trial, ..., n='count(trial_id)', m='count(rt) + 1', mean='avg(score)', best='max(label)', s='std(rt)')", true},
		{"Session.aggr(Trial & 'rt > 0.3', n='count(DISTINCT label)', total='sum(score)')", true},
		{"Session.proj(later='session_id + 1').aggr(Trial.proj(one='1') & Top(5), 'later', n='sum(one)')", true},
		{"Session.aggr(Trial)", true},
		{"Session.aggr(Trial, n='sum(coalesce(score, 1))')", false},
		{"Session.aggr(Trial, n='max(temperature)')", false},
		{"Session.aggr(Trial, n='count(*)')", false},
		{"Session.aggr(Trial, n='count(rt)', exclude_nonmatching=True)", false},
		{"(Session & 'subject_id = 1').aggr(Trial, n='count(rt)')", false},
	} {
		groupsFirst, got := run(test.query)
		restricted, want := run(test.query + " & 'session_id > -1'")
		if groupsFirst != test.groupsFirst || restricted {
			t.Errorf("%s: groups first: %t, and when restricted: %t", test.query, groupsFirst, restricted)
		}
		q, _ := lab.Catalog.Parse(test.query, query.Options{}) // run has parsed it
		if err := labtest.SameRows(q.Heading.Visible(), got, want, false); err != nil {
			t.Errorf("%s: %v", test.query, err)
		}
	}
}
