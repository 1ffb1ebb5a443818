package write_test

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/mysql"
	"github.com/djgen/djgen/runtime/postgres"
	"github.com/djgen/djgen/runtime/sqlite"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

var must = labtest.Must

func wantError(tb testing.TB, err, want error, words ...string) {
	tb.Helper()
	if !errors.Is(err, want) {
		tb.Fatalf("got error %v, want %v", err, want)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			tb.Fatalf("the error %q does not say %q", err, word)
		}
	}
}

// open connects as an application does, and declares some schemas.
func open(tb testing.TB, e dbtest.Engine, schemas ...*dj.Schema) *dj.DB {
	tb.Helper()
	connect := map[string]func(context.Context, string, ...dj.Option) (*dj.DB, error){
		dbtest.SQLite: sqlite.Open, dbtest.MariaDB: mysql.Open, dbtest.Postgres: postgres.Open,
	}[e.Name]
	db, err := connect(tb.Context(), e.URL, dj.WithPrefix(e.Prefix), dj.WithMaxConns(16))
	must(tb, err)
	tb.Cleanup(func() { must(tb, db.Close()) })
	must(tb, dj.Declare(tb.Context(), db, schemas...))
	return db
}

// wrap returns a handle on one connection whose session would round and cut values without a word.
func wrap(tb testing.TB, e dbtest.Engine, schemas ...*dj.Schema) *dj.DB {
	tb.Helper()
	open(tb, e, schemas...)
	pool, prefix := e.DB(tb), dj.WithPrefix(e.Prefix)
	pool.SetMaxOpenConns(1)
	db, setup := sqlite.Wrap(pool, prefix), "PRAGMA foreign_keys = ON"
	switch e.Name {
	case dbtest.MariaDB:
		db, setup = mysql.Wrap(pool, prefix), "SET time_zone = '+09:00', sql_mode = 'ANSI_QUOTES,PAD_CHAR_TO_FULL_LENGTH'"
	case dbtest.Postgres:
		db, setup = postgres.Wrap(pool, prefix, dj.WithStatementCache(0)), "SET timezone = 'Asia/Tokyo'"
	}
	_, err := pool.Exec(setup)
	must(tb, err)
	return db
}

// eachHandle runs f on each engine, with an opened handle and with a wrapped one.
func eachHandle(t *testing.T, schemas []*dj.Schema, f func(t *testing.T, db *dj.DB)) {
	t.Run("opened", func(t *testing.T) {
		dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { f(t, open(t, e, schemas...)) })
	})
	t.Run("wrapped", func(t *testing.T) {
		dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { f(t, wrap(t, e, schemas...)) })
	})
}

var edits = []*dj.Schema{edit.Schema}

var errUndo = errors.New("undo")

// undone runs a subtest in a transaction that is rolled back, and that must still be usable at its end.
func undone(t *testing.T, db *dj.DB, name string, f func(t *testing.T, tx *dj.DB)) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		wantError(t, dj.Transaction(t.Context(), db, func(tx *dj.DB) error {
			f(t, tx)
			must(t, dj.Transaction(t.Context(), tx, func(*dj.DB) error { return nil }))
			return errUndo
		}), errUndo)
	})
}

func account(id int) edit.AccountRow {
	return edit.AccountRow{AccountID: edit.AccountID(id), A: int16(id), B: -int16(id), Level: 100, Price: dj.NewDecimal(125, -2), Name: "ab"}
}

// accounts inserts those from 1 to n.
func accounts(tb testing.TB, db *dj.DB, n int) {
	tb.Helper()
	rows := make([]edit.AccountRow, n)
	for i := range rows {
		rows[i] = account(i + 1)
	}
	must(tb, dj.Insert(tb.Context(), db, edit.Account, rows))
}

func wantCount[R any](tb testing.TB, db *dj.DB, q dj.Source[R], want int) {
	tb.Helper()
	got, err := dj.Count(tb.Context(), db, q)
	if must(tb, err); got != int64(want) {
		tb.Fatalf("got %d rows, want %d", got, want)
	}
}

// wantColumn compares the values of an expression, in the order of the key.
func wantColumn[R, V, S any](tb testing.TB, db *dj.DB, q dj.Source[R], e dj.Expr[R, V, S], want string) {
	tb.Helper()
	got, err := dj.Pluck(tb.Context(), db, q.Where().OrderBy(), e)
	if must(tb, err); fmt.Sprint(got) != want {
		tb.Fatalf("got %v, want %s", got, want)
	}
}

// summary spells the result of a cascade as "table=rows", sorted.
func summary[D dj.Deleted | write.Deleted](deleted []D) string {
	var words []string
	for _, each := range deleted {
		d := dj.Deleted(each)
		words = append(words, fmt.Sprintf("%s=%d", d.Table, d.Rows))
	}
	slices.Sort(words)
	return strings.Join(words, " ")
}

// cascade deletes after a dry run, and checks that both give the same counts.
func cascade[R any](tb testing.TB, db *dj.DB, q dj.Source[R], want string, options ...dj.CascadeOption) {
	tb.Helper()
	for _, dry := range []dj.CascadeOption{dj.DryRun(), nil} {
		got, err := dj.DeleteCascade(tb.Context(), db, q, append(options, dry)...)
		if must(tb, err); summary(got) != want {
			tb.Fatalf("dry run %t: got %s, want %s", dry != nil, summary(got), want)
		}
	}
}

var tableMark = regexp.MustCompile(`@[\w~]+`)

// raw spells SQL in which @name is a table of the schema edit.
func raw(db *dj.DB, text string) string {
	inner := (*engine.DB)(db)
	return tableMark.ReplaceAllStringFunc(text, func(mark string) string { return inner.Dialect().Table(inner.Database("edit"), mark[1:]) })
}

// run runs statements as another tool would.
func run(tb testing.TB, db *dj.DB, statements ...string) {
	tb.Helper()
	for _, text := range statements {
		if err := (*engine.DB)(db).Command(tb.Context(), raw(db, text)); err != nil {
			tb.Fatalf("%s: %v", text, err)
		}
	}
}

// wantRaw compares the sorted values of a query of one column.
func wantRaw(tb testing.TB, db *dj.DB, query, want string) {
	tb.Helper()
	var got []string
	must(tb, (*engine.DB)(db).ReadText(tb.Context(), raw(db, query), nil, 1, func(row []string) { got = append(got, row[0]) }))
	if slices.Sort(got); strings.Join(got, " ") != want {
		tb.Fatalf("%s: got %q, want %s", query, got, want)
	}
}
