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
