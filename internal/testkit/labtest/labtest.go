// Package labtest owns the fixtures that tests of queries share: the conformance
// lab, or a schema of a test's own, loaded on an engine and queried by text.
package labtest

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/files/csvload"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/schemaparse"
)

// Lab is a pipeline in a database.
type Lab struct {
	DB       *engine.DB
	Pipeline *model.Pipeline
	Catalog  *query.Catalog
}

// Path returns the path of a file of the conformance lab.
func Path(names ...string) string {
	_, source, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(source), "..", "..", "..", "testdata", "lab"}, names...)...)
}

// Must ends the test on an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func read(tb testing.TB, path string) string {
	text, err := os.ReadFile(path)
	Must(tb, err)
	return string(text)
}

// Connect opens the engine for the schemas at some paths, and declares nothing.
func Connect(tb testing.TB, e dbtest.Engine, paths ...string) *Lab {
	tb.Helper()
	p, faults := schemaparse.Load(paths...)
	Must(tb, faults.Err())
	db, err := dialect.Open(tb.Context(), e.URL, engine.Options{Prefix: e.Prefix})
	Must(tb, err)
	tb.Cleanup(func() { _ = db.Close() })
	return &Lab{db, p, query.NewCatalog(p.Schemas...)}
}

func (l *Lab) declare(tb testing.TB) *Lab {
	tb.Helper()
	_, err := declare.Tables(tb.Context(), l.DB, l.Pipeline.Tables())
	Must(tb, err)
	return l
}

// Open declares the conformance lab, and loads its data.
func Open(tb testing.TB, e dbtest.Engine) *Lab {
	tb.Helper()
	l := Connect(tb, e, Path("schema")).declare(tb)
	for name := range strings.FieldsSeq(read(tb, Path("load-order.txt"))) {
		l.Load(tb, name, read(tb, Path("data", name+".csv")))
	}
	return l
}

// New declares schemas, each from the text of a schema file, with their contents.
func New(tb testing.TB, e dbtest.Engine, schemas ...string) *Lab {
	tb.Helper()
	folder := tb.TempDir()
	for i, text := range schemas {
		Must(tb, os.WriteFile(filepath.Join(folder, string(rune('a'+i))+".yaml"), []byte(text), 0o600))
	}
	return Connect(tb, e, folder).declare(tb)
}

// Table finds a table by the name that text would give it.
func (l *Lab) Table(tb testing.TB, name string) *model.Table {
	tb.Helper()
	t, err := l.Catalog.Table("", name)
	Must(tb, err)
	return t
}

// Load inserts the text of a CSV file.
func (l *Lab) Load(tb testing.TB, table, csv string) {
	tb.Helper()
	t := l.Table(tb, table)
	r, err := csvload.NewReader(table, strings.NewReader(csv), t, csvload.Options{})
	Must(tb, err)
	_, err = csvload.Insert(tb.Context(), l.DB, table, t, r, write.Refuse)
	Must(tb, err)
}

// Run returns all rows of a query.
func (l *Lab) Run(tb testing.TB, q *algebra.Node) ([]rowmap.Record, error) {
	s, err := l.DB.Target().Select(q, q.Heading.Visible(), 0)
	if err != nil {
		return nil, err
	}
	var rows []rowmap.Record
	for row, err := range rowmap.Records(tb.Context(), l.DB, s) {
		if err != nil {
			return nil, &SQLError{s.SQL, err}
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// Values is Run, with each row as SameRows takes it.
func (l *Lab) Values(tb testing.TB, q *algebra.Node) (rows [][]value.Value, err error) {
	records, err := l.Run(tb, q)
	for _, r := range records {
		rows = append(rows, r.Values())
	}
	return rows, err
}

// SQLError is the failure of a statement, with its text.
type SQLError struct {
	SQL string
	Err error
}

func (e *SQLError) Error() string { return e.Err.Error() + "\n" + e.SQL[:min(len(e.SQL), 4000)] }
func (e *SQLError) Unwrap() error { return e.Err }

// Count counts the rows of a query on the server.
func (l *Lab) Count(tb testing.TB, q *algebra.Node) (int64, error) {
	return rowmap.Count(tb.Context(), l.DB, q)
}

// Query returns all rows of a query's text.
func (l *Lab) Query(tb testing.TB, text string) ([]rowmap.Record, error) {
	q, err := l.Catalog.Parse(text, query.Options{})
	if err != nil {
		return nil, err
	}
	return l.Run(tb, q)
}

// Case is a query of the conformance suite, with its right answer.
type Case struct {
	Group, Query    string
	Refused         string // a word that the error must name
	Key, Attributes []string
	Rows            [][]json.RawMessage
	Ordered         bool
}

// Cases returns the conformance suite.
func Cases(tb testing.TB) []Case {
	var cases []Case
	for line := range strings.Lines(read(tb, Path("cases.jsonl"))) {
		var c Case
		Must(tb, json.Unmarshal([]byte(line), &c))
		cases = append(cases, c)
	}
	return cases
}
