package pytables_test

import (
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/schemaparse"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

const samplePath = "testdata/sample.yaml"

func sample(tb testing.TB) *model.Table {
	tb.Helper()
	p, faults := schemaparse.Load(samplePath)
	if err := faults.Err(); err != nil {
		tb.Fatal(err)
	}
	return p.Tables()[0]
}

// fixture is the table of testdata/sample.yaml on a server.
type fixture struct {
	*labtest.Lab
	table *algebra.Node
}

// newFixture gives the table some rows, or for nil those of the file.
func newFixture(t *testing.T, e dbtest.Engine, rows []map[string]value.Value) *fixture {
	t.Helper()
	lab := labtest.Connect(t, e, samplePath)
	table := lab.Table(t, "Sample")
	if rows != nil {
		table.Contents = rows
	}
	_, err := declare.Tables(t.Context(), lab.DB, lab.Pipeline.Tables())
	labtest.Must(t, err)
	return &fixture{lab, algebra.Table(table)}
}

// rows returns the values of each row of q by its id.
func (f *fixture) rows(t *testing.T, q *algebra.Node) map[int][]value.Value {
	t.Helper()
	records, err := f.Run(t, q)
	labtest.Must(t, err)
	rows := map[int][]value.Value{}
	for _, r := range records {
		id, _ := r.Values()[0].Int()
		rows[int(id)] = r.Values()[1:]
	}
	return rows
}
