package mysql

import (
	"strings"
	"testing"
)

func TestTheHintFollowsTheMainVerb(t *testing.T) {
	for _, marked := range []string{
		"SELECT^ 1",
		"INSERT^ INTO t SELECT 1",
		"((SELECT^ 1) UNION (SELECT 2))",
		"WITH `SELECT(` AS (SELECT 1) DELETE^ FROM t",
	} {
		plain := strings.Replace(marked, "^", "", 1)
		if got := (Dialect{Foreign: true}).Settings(plain); got != forMariaDB+strings.Replace(marked, "^", forMySQL, 1) {
			t.Errorf("%s became %s", marked, got)
		}
		if got := (Dialect{}).Settings(plain); got != plain {
			t.Errorf("in our own session, %s became %s", plain, got)
		}
	}
}

func TestPrecautionsApplyOnlyWhereMariaDBNeedsThem(t *testing.T) {
	for _, test := range []struct {
		statement     string
		unsplit, once bool
	}{
		{"SELECT 1 FROM a AS t1 WHERE EXISTS (SELECT 1 FROM b AS t2) GROUP BY t1.x", false, false},
		{"SELECT 1 FROM (SELECT 1 FROM a AS t1 LIMIT 1) AS t2", false, false},
		{"SELECT 1 FROM (SELECT 1 FROM a AS t1 GROUP BY t1.x) AS t2", true, false},
		{"SELECT 1 FROM (SELECT 1 FROM a AS t1 LIMIT 1) AS t2 WHERE EXISTS (SELECT 1 FROM b AS t3)", false, true},
	} {
		for _, d := range []Dialect{{}, {Foreign: true}} {
			got := d.Settings(test.statement)
			if strings.Contains(got, "split_materialized=off") != test.unsplit || strings.Contains(got, "time_zone") != d.Foreign ||
				d.Traits().RunsOnce(got) != test.once {
				t.Errorf("%s became %s, and runs once: %t", test.statement, got, d.Traits().RunsOnce(got))
			}
		}
	}
}

func TestConditionsArePushedOnlyIntoALoneDerivedTable(t *testing.T) {
	const lone = "SELECT 1 FROM (SELECT 1 FROM a AS t1 GROUP BY t1.x) AS t2"
	for statement, off := range map[string]bool{lone: false, "SELECT 1 FROM (" + lone + ") AS t3": true} {
		if got := (Dialect{}).Settings(statement); strings.Contains(got, "condition_pushdown_for_derived=off") != off {
			t.Errorf("%s became %s", statement, got)
		}
	}
}
