package mysql

import (
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/query/sqlgen"
)

func TestTheHintFollowsTheMainVerb(t *testing.T) {
	mysql8 := Server{Version: 80400}
	for _, marked := range []string{
		"SELECT^ 1",
		"INSERT^ INTO t SELECT 1",
		"((SELECT^ 1) UNION (SELECT 2))",
		"WITH `SELECT(` AS (SELECT 1) DELETE^ FROM t",
	} {
		before, after, _ := strings.Cut(marked, "^")
		got := Dialect{Foreign: true, Server: mysql8}.Settings(before + after)
		if !strings.HasPrefix(got, before+" /*+ SET_VAR(time_zone=") || !strings.HasSuffix(got, ") */"+after) {
			t.Errorf("%s became %s", marked, got)
		}
		if got := (Dialect{Server: mysql8}).Settings(before + after); got != before+after {
			t.Errorf("in our own session, %s became %s", marked, got)
		}
	}
}

func TestOnlyMariaDBGetsPrecautions(t *testing.T) {
	hazards := []sqlgen.Hazard{sqlgen.BranchesOnMatch, sqlgen.OuterJoinInSemijoin, sqlgen.SeveralSemijoins, sqlgen.DerivedAndOtherSubquery}
	for server, want := range map[Server]string{
		{MariaDB: true, Version: 101100}: sqlgen.Once + "/*M! SET STATEMENT optimizer_switch='semijoin=off' FOR */ SELECT 1",
		{Version: 80400}:                 "SELECT 1",
	} {
		if got := (Dialect{Server: server}).Settings("SELECT 1", hazards...); got != want {
			t.Errorf("for %v, got %s", server, got)
		}
	}
}

func TestAMissingFeatureNamesTheVersion(t *testing.T) {
	s := serverOf("5.7.20-log")
	const want = "a window function needs MySQL 8.0.2 or later, and the server is 5.7.20"
	if err := s.lacks(windows); err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
	s = serverOf("10.11.6-MariaDB-0+deb12u1")
	if err := s.lacks(windows); err != nil {
		t.Error(err)
	}
}
