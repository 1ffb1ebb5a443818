package dj_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/mysql"
	"github.com/djgen/djgen/runtime/postgres"
	"github.com/djgen/djgen/runtime/sqlite"
)

func TestMain(m *testing.M) {
	// The client is in neither UTC nor the servers' zone.
	time.Local = time.FixedZone("client", -(9*3600 + 1800))
	dbtest.Main(m)
}

// eachLab runs f on the conformance data, on each engine.
func eachLab(t *testing.T, f func(t *testing.T, db *dj.DB)) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { f(t, (*dj.DB)(labtest.Open(t, e).DB)) })
}

// eachConnection declares a schema, and runs f through a handle from Open and one on a pool with the driver's defaults.
func eachConnection(t *testing.T, schema *dj.Schema, f func(t *testing.T, db *dj.DB)) {
	for _, way := range []string{"open", "wrap"} {
		t.Run(way, func(t *testing.T) {
			dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
				db := connect(t, e, way == "wrap")
				t.Cleanup(func() { _ = db.Close() })
				labtest.Must(t, dj.Declare(t.Context(), db, schema))
				f(t, db)
			})
		})
	}
}

func connect(t *testing.T, e dbtest.Engine, wrapped bool) *dj.DB {
	open, wrap := sqlite.Open, sqlite.Wrap
	switch e.Name {
	case dbtest.MariaDB:
		open, wrap = mysql.Open, mysql.Wrap
	case dbtest.Postgres:
		open, wrap = postgres.Open, postgres.Wrap
	}
	if wrapped {
		return wrap(applicationPool(t, e), dj.WithPrefix(e.Prefix))
	}
	db, err := open(t.Context(), e.URL, dj.WithPrefix(e.Prefix))
	labtest.Must(t, err)
	return db
}

func countOf[R any](t *testing.T, db *dj.DB, q dj.Source[R]) int {
	t.Helper()
	n, err := dj.Count(t.Context(), db, q)
	labtest.Must(t, err)
	return int(n)
}

func fetchAll[R any](t *testing.T, db *dj.DB, q dj.Source[R]) []R {
	t.Helper()
	rows, err := dj.Fetch(t.Context(), db, q)
	labtest.Must(t, err)
	return rows
}

func expectError(t *testing.T, err, want error, words string) {
	t.Helper()
	if !errors.Is(err, want) || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want %q with %q", err, want, words)
	}
}
