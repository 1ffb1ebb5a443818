package pytables_test

import (
	"testing"

	"github.com/djgen/djgen/internal/algebra"
	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/dialect"
	"github.com/djgen/djgen/internal/engine"
	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/internal/sqlgen"
	"github.com/djgen/djgen/internal/value"
	"github.com/djgen/djgen/schemaparse"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func sample(tb testing.TB) *model.Table {
	tb.Helper()
	p, faults := schemaparse.Load("testdata/sample.yaml")
	if err := faults.Err(); err != nil {
		tb.Fatal(err)
	}
	return p.Tables()[0]
}

// fixture is the table of testdata/sample.yaml on a server.
type fixture struct {
	db    *engine.DB
	table *algebra.Node
}

// newFixture gives the table some rows, or for nil those of the file.
func newFixture(t *testing.T, e dbtest.Engine, rows []map[string]value.Value) *fixture {
	t.Helper()
	table := sample(t)
	if rows != nil {
		table.Contents = rows
	}
	db, err := dialect.Open(t.Context(), e.URL, engine.Options{Prefix: e.Prefix})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	if _, err := db.Declare(t.Context(), []*model.Table{table}); err != nil {
		t.Fatal(err)
	}
	return &fixture{db, algebra.Table(table)}
}

// each scans every row of q into dest, and returns how many there are.
func (f *fixture) each(t *testing.T, q *algebra.Node, dest []any, scanned func()) (n int) {
	t.Helper()
	s, err := f.db.Target().Select(q, q.Heading[:len(dest)], 0)
	if err != nil {
		t.Fatal(err)
	}
	args, err := s.Args(sqlgen.Values{})
	if err != nil {
		t.Fatal(err)
	}
	rows, err := f.db.Query(t.Context(), s.SQL, args)
	if err != nil {
		t.Fatal(err)
	}
	defer rows.Close()
	for ; rows.Next(); n++ {
		if err := rows.Scan(dest...); err != nil {
			t.Fatal(err)
		}
		scanned()
	}
	if err := rows.Err(); err != nil {
		t.Fatal(err)
	}
	return n
}
