// Package dbtest owns the throwaway databases that tests run against: a SQLite
// file, and MariaDB and PostgreSQL servers on loopback where they are installed.
//
// A server starts when a test first needs it, and ends with the test binary,
// even if that is killed. Its time zone is not UTC, on purpose. The package
// imports nothing else of djgen, so that every test can use it.
//
//	func TestMain(m *testing.M) { dbtest.Main(m) }
//
//	func TestInsert(t *testing.T) {
//		dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { … })
//	}
//
// DJGEN_TEST_MARIADB and DJGEN_TEST_POSTGRES give the URL of a server that
// already runs; the command in withservers sets them. A missing engine is
// skipped, or fails the test where DJGEN_TEST_ALL_ENGINES is 1.
package dbtest

import (
	"crypto/rand"
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	_ "modernc.org/sqlite" // the driver of Engine.DB
)

// The names of the engines.
const (
	SQLite   = "sqlite"
	MariaDB  = "mariadb"
	Postgres = "postgres"
)

// Engine is a place where one test may create schemas.
type Engine struct {
	Name   string // SQLite, MariaDB or Postgres
	URL    string // as djgen's --db takes it
	Prefix string // schemas that begin with it are the test's own, and are dropped after it
}

// Main runs the tests of a package, and stops the servers that they started.
func Main(m *testing.M) { os.Exit(Run(m)) }

// Run is Main for a caller that exits by itself.
func Run(m *testing.M) int {
	code := m.Run()
	fmt.Fprint(os.Stderr, StopShared())
	return code
}

// Each runs f as a subtest on each engine.
func Each(t *testing.T, f func(t *testing.T, e Engine)) {
	t.Helper()
	t.Run(SQLite, func(t *testing.T) { f(t, New(t, SQLite)) })
	EachServer(t, f)
}

// EachServer runs f as a subtest on MariaDB and on PostgreSQL.
func EachServer(t *testing.T, f func(t *testing.T, e Engine)) {
	t.Helper()
	for _, p := range products {
		t.Run(p.name, func(t *testing.T) { f(t, New(t, p.name)) })
	}
}

// New returns a fresh place on the named engine.
func New(tb testing.TB, name string) Engine {
	tb.Helper()
	e := Engine{Name: name, Prefix: newPrefix()}
	if name == SQLite {
		// Not tb.TempDir, whose name may hold characters that mean something in a URL.
		dir, err := os.MkdirTemp("", "djgen-sqlite-")
		check(tb, err)
		tb.Cleanup(func() { check(tb, os.RemoveAll(dir)) })
		e.URL = "sqlite:" + filepath.Join(dir, "test.db")
		return e
	}
	p := productNamed(tb, name)
	var err error
	e.URL, err = p.sharedURL()
	checkStarted(tb, err)
	tb.Cleanup(func() { check(tb, p.dropSchemas(e.URL, e.Prefix)) })
	return e
}

// newPrefix is random because the tests of several packages share a server.
func newPrefix() string { return "t" + strings.ToLower(rand.Text()[:7]) + "_" }

// DB opens a plain pool with the driver's default settings, and closes it after the test.
func (e Engine) DB(tb testing.TB) *sql.DB {
	tb.Helper()
	db, err := open(e.URL, false)
	check(tb, err)
	tb.Cleanup(func() { check(tb, db.Close()) })
	return db
}

// open opens a URL of any engine. A script is several statements in one call.
func open(rawURL string, scripts bool) (*sql.DB, error) {
	if file, ok := strings.CutPrefix(rawURL, "sqlite:"); ok {
		return sql.Open("sqlite", file)
	}
	u, err := url.Parse(rawURL)
	if err != nil {
		return nil, errBadURL
	}
	if u.Scheme == "mysql" {
		return openMariaDB(u, scripts)
	}
	return sql.Open("pgx", rawURL)
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatalf("dbtest: %v", err)
	}
}
