package sqlgen_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/schemaparse"
)

// plain is MySQL's dialect without the quotes, schemas and settings that would hide the form of a statement.
type plain struct {
	mysql.Dialect
	maxParams int
}

func (plain) Quote(name string) string                             { return name }
func (plain) Table(_, stored string) string                        { return strings.TrimLeft(stored, "_#") }
func (plain) Settings(statement string, _ ...sqlgen.Hazard) string { return statement }
func (d plain) MaxParams() int                                     { return d.maxParams }

func target(maxParams int) sqlgen.Target {
	t := engine.Offline(mysql.Dialect{}, engine.Options{}).Target()
	t.Dialect = plain{maxParams: maxParams}
	return t
}

func catalog(t *testing.T) *query.Catalog {
	p, faults := schemaparse.Load(labtest.Path("schema"))
	labtest.Must(t, faults.Err())
	return query.NewCatalog(p.Schemas...)
}

func compile(c *query.Catalog, maxParams int, text string) (string, error) {
	q, err := c.Parse(text, query.Options{})
	if err != nil {
		return "", err
	}
	s, err := target(maxParams).Select(q, q.Heading, 0)
	if err != nil {
		return "", err
	}
	return s.SQL, nil
}

func TestSQLHasNothingNeedless(t *testing.T) {
	const (
		perRig  = "Rig.aggr(Session, 'room', n='count(session_id)')"
		grouped = "SELECT t1.rig, t1.room, COUNT(t2.session_id) AS n FROM rig AS t1 LEFT JOIN session AS t2 ON t1.rig = t2.rig "
		stacked = "(SELECT t2.subject_id FROM mouse AS t2 UNION ALL SELECT t3.subject_id FROM rat AS t3) AS t4"
	)
	c := catalog(t)
	for _, test := range []struct{ name, query, want string }{
		{"projections and restrictions merge", "(Rig.proj(door='room + 1') & 'door > 5').proj(name='rig')",
			"SELECT t1.rig AS name FROM rig AS t1 WHERE (t1.room + ?) > ?"},
		{"exclusion keeps NULL", "(Session - 'temperature > 20e0').proj()",
			"SELECT t1.subject_id, t1.session_id FROM session AS t1 WHERE (t1.temperature > ?) IS NOT TRUE"},
		{"exclusion is NOT where nothing is NULL", "Rig - 'room = 1'",
			"SELECT t1.rig, t1.room FROM rig AS t1 WHERE NOT (t1.room = ?)"},
		{"exclusion by a table is an antijoin", "Rig - Session",
			"SELECT t1.rig, t1.room FROM rig AS t1 WHERE NOT EXISTS (SELECT 1 FROM session AS t2 WHERE t1.rig = t2.rig)"},
		{"a restricted operand may lead a semijoin", "Rig & (Session & 'subject_id = 1')",
			"SELECT t1.rig, t1.room FROM rig AS t1 WHERE t1.rig IN (SELECT t2.rig FROM session AS t2 WHERE t2.subject_id = ?)"},
		{"a semijoin does not group", "Rig & (U('rig') & Session)",
			"SELECT t1.rig, t1.room FROM rig AS t1 WHERE t1.rig IN (SELECT t2.rig FROM session AS t2)"},
		{"unless an aggregate selects its rows", "Rig & (U('rig').aggr(Session, n='count(*)') & 'n > 1')",
			"SELECT t1.rig, t1.room FROM rig AS t1 WHERE t1.rig IN (SELECT t3._rig FROM (SELECT t2.rig AS _rig FROM session AS t2 GROUP BY t2.rig HAVING COUNT(*) > ?) AS t3)"},
		{"an antijoin does not group", "Subject.proj() - (Mouse + Rat)",
			"SELECT t1.subject_id FROM subject AS t1 WHERE NOT EXISTS (SELECT 1 FROM " + stacked + " WHERE t1.subject_id = t4.subject_id)"},
		{"joins are flat", "((Mouse & 'strain = \"a\"') * Subject * Rat).proj()",
			"SELECT t1.subject_id FROM mouse AS t1 JOIN subject AS t2 ON t1.subject_id = t2.subject_id JOIN rat AS t3 ON t1.subject_id = t3.subject_id WHERE t1.strain = ?"},
		{"an extension restricts its operand in ON", "Mouse.proj().extend(Rat & 'vendor = \"a\"')",
			"SELECT t1.subject_id, t2.vendor FROM mouse AS t1 LEFT JOIN rat AS t2 ON t1.subject_id = t2.subject_id AND t2.vendor = ?"},
		{"an extension computes only for a match", "Mouse.proj().extend(Rat.proj(one='1'))",
			"SELECT t1.subject_id, CASE WHEN t2.subject_id IS NOT NULL THEN ? END AS one FROM mouse AS t1 LEFT JOIN rat AS t2 ON t1.subject_id = t2.subject_id"},
		{"an aggregate is restricted in HAVING, and the rest before grouping", perRig + " & 'n > 1 AND room = 2'",
			grouped + "WHERE t1.room = ? GROUP BY t1.rig, t1.room HAVING COUNT(t2.session_id) > ?"},
		{"a term on both waits for the groups", perRig + " & 'n > room'",
			"SELECT t3._rig AS rig, t3._room AS room, t3.n FROM (SELECT COUNT(t2.session_id) AS n, t1.room AS _room, t1.rig AS _rig FROM rig AS t1 LEFT JOIN session AS t2 ON t1.rig = t2.rig " +
				"GROUP BY t1.rig, t1.room) AS t3 WHERE t3.n > t3._room"},
		{"a union stacks only what is used", "(Mouse + Rat).proj()",
			"SELECT t3.subject_id FROM (SELECT t1.subject_id FROM mouse AS t1 UNION ALL SELECT t2.subject_id FROM rat AS t2) AS t3 GROUP BY t3.subject_id"},
		{"U groups its operand in place", "U('room').aggr(Rig, n='count(*)')",
			"SELECT t1.room, COUNT(*) AS n FROM rig AS t1 GROUP BY t1.room"},
		{"Top ends its block", "(Rig & Top(2, 'room DESC', 1)).proj()",
			"SELECT t1.rig FROM rig AS t1 ORDER BY t1.room DESC, t1.rig LIMIT ? OFFSET ?"},
		{"a subquery carries what is read, and its order", "(Subject & Top(2, 'weight') & 'subject_id > 1').proj()",
			"SELECT t2.subject_id FROM (SELECT t1.subject_id, t1.weight FROM subject AS t1 ORDER BY t1.weight, t1.subject_id LIMIT ?) AS t2 " +
				"WHERE t2.subject_id > ? ORDER BY t2.weight, t2.subject_id"},
	} {
		if got, err := compile(c, 100, test.query); got != test.want {
			t.Errorf("%s: %s (%v)\n got %s\nwant %s", test.name, test.query, err, got, test.want)
		}
	}
}

func TestCountAndAnyReadNoAttribute(t *testing.T) {
	q, err := catalog(t).Parse("Rig.proj(door='room + 1') & Top(None, 'door')", query.Options{})
	labtest.Must(t, err)
	count, err := target(1).Count(q)
	labtest.Must(t, err)
	some, err := target(1).Any(q)
	labtest.Must(t, err)
	if count.SQL != "SELECT COUNT(*) FROM rig AS t1" || some.SQL != "SELECT 1 FROM rig AS t1 LIMIT 1" {
		t.Errorf("got %s and %s", count.SQL, some.SQL)
	}
}

func TestLongChainsGrowLinearly(t *testing.T) {
	c := catalog(t)
	for name, step := range map[string]string{
		"unions":      " + Rat.proj()",
		"joins":       " * Rat.proj()",
		"limits":      " & Top(5, 'subject_id DESC')",
		"projections": ".proj(x='x + 1')",
		"groups":      ".aggr(Rat, x='max(x)')",
	} {
		var sizes []int
		for _, n := range []int{50, 100} {
			sql, err := compile(c, 1000, "Mouse.proj(x='1')"+strings.Repeat(step, n))
			labtest.Must(t, err)
			sizes = append(sizes, len(sql))
		}
		if sizes[1] > sizes[0]*9/4 {
			t.Errorf("%s: twice as many make %d bytes of %d", name, sizes[1], sizes[0])
		}
	}
}

func TestExponentialQueriesAreRefused(t *testing.T) {
	c := catalog(t)
	for name, step := range map[string]string{
		"projections":                  ".proj(x='x + x')",
		"projections between limits":   ".proj(x='x + x').restrict(Top(5, 'x'))",
		"exclusions of the first rows": " - Top(1)",
	} {
		if _, err := compile(c, 1<<16, "Rig.proj(x='room')"+strings.Repeat(step, 60)); !errors.Is(err, expr.ErrTooLarge) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestParametersPastTheServersLimit(t *testing.T) {
	const most = 10
	var list, sum []string
	for i := range most + 1 {
		list, sum = append(list, fmt.Sprint(i)), append(sum, fmt.Sprint("room * ", i+2))
	}
	c := catalog(t)
	if sql, err := compile(c, most, "Rig & 'room IN ("+strings.Join(list, ", ")+")'"); strings.Count(sql, "?") != 1 {
		t.Errorf("a list should become one parameter: %s (%v)", sql, err)
	}
	_, err := compile(c, most, "Rig.proj(x='"+strings.Join(sum, " + ")+"')")
	if !errors.Is(err, expr.ErrTooLarge) || !strings.Contains(err.Error(), "more values than the server takes in one statement (10)") {
		t.Errorf("got %v", err)
	}
}
