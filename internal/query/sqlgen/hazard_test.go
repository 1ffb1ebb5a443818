package sqlgen_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

// checkSetting holds that just the queries which are marked true get a setting on MariaDB.
func checkSetting(t *testing.T, setting string, queries map[string]bool) {
	t.Helper()
	checkSettingOn(t, mysql.Server{}, setting, queries)
}

func checkSettingOn(t *testing.T, server mysql.Server, setting string, queries map[string]bool) {
	t.Helper()
	c, target := catalog(t), engine.Offline(mysql.Dialect{Server: server}, engine.Options{}).Target()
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

func TestSemijoinsAreGivenUpOnlyWhereMariaDBGetsThemWrong(t *testing.T) {
	checkSetting(t, "semijoin=off", map[string]bool{
		"Trial & [{'subject_id': 1, 'score': 1}, {'subject_id': 1, 'label': 'a'}]" + few: true,
		"Trial.proj(f='subject_id = 1 OR session_id IN (2)') & 'f'" + few:                true,
		"Trial & 'NOT (subject_id <> 1 AND session_id <> 2)' & Session.proj()":           true,
		"Trial & [{'subject_id': 1, 'score': 1}, {'subject_id': 1, 'label': 'a'}]":       false,
		"Trial & '(subject_id, session_id) IN ((1, 1), (1, 2))'" + few:                   false,
		"Trial & [{'score': 1}, {'label': 'a'}]" + few:                                   false,
		"Trial & [{'subject_id': 1}, 'score > 1']" + few:                                 true,
		"Trial & 'NOT subject_id = 1'" + few:                                             false,
		"Trial & Session.extend(Ephys)":                                                  true,
		"Session.extend(Ephys)" + few:                                                    false,
		"Trial & (Session.aggr(Scan, n='count(*)') & 'n > 1')":                           false,
		"(Trial & Top(5)) & (Session * Subject)":                                         true,
		"(Session & Top(5)) & (Trial & Subject)":                                         true,
		"(Trial & Top(5)) & (Session & Subject)":                                         false, // the outer one has become a join
		"(Trial & Top(5))" + few:                                                         false,
		"Trial & (Session * Subject)":                                                    false,
		"Session.aggr(Trial & (Session & Rig), n='count(*)')":                            true,
		"Session.aggr(Trial & Session, n='count(*)')":                                    false,
		"Trial & (Session & Rig)":                                                        false,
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

func TestSubqueriesAreKeptApartOnlyBesideASemijoin(t *testing.T) {
	checkSetting(t, "derived_merge=off", map[string]bool{
		"Session.extend(Ephys * Subject) - Scan": true,
		"Session.extend(Ephys * Subject)":        false,
		"Session.extend(Ephys) - Scan":           false,
		"(Session & Top(5)) - Scan":              false,
	})
}

func TestMySQLGivesUpASemijoinOnTheOptionalSideOfAJoin(t *testing.T) {
	checkSettingOn(t, mysql.Server{Version: 90600}, "NO_SEMIJOIN", map[string]bool{
		"Session.aggr(Trial & Rig, n='count(rt)')":             true,
		"Session.aggr((Trial * Subject) & Rig, n='count(rt)')": true,
		"Session.aggr(Trial * Subject, n='count(rt)')":         false,
		"(Trial * Subject) & Rig":                              false,
	})
}
