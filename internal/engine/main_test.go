package engine_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/definition"
	"github.com/djgen/djgen/internal/diag"
	"github.com/djgen/djgen/internal/dialect"
	"github.com/djgen/djgen/internal/dialect/mysql"
	"github.com/djgen/djgen/internal/dialect/postgres"
	"github.com/djgen/djgen/internal/dialect/sqlite"
	"github.com/djgen/djgen/internal/engine"
	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/internal/value"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// leftOut is the cell of an attribute that a row leaves to its default.
const leftOut = "<default>"

const itemDefinition = "id : int32\n---\nname = 'none' : varchar(200)"

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func wantError(tb testing.TB, err, want error) {
	tb.Helper()
	if !errors.Is(err, want) {
		tb.Fatalf("got error %v, want %v", err, want)
	}
}

func open(tb testing.TB, e dbtest.Engine, o engine.Options) *engine.DB {
	tb.Helper()
	o.Prefix = e.Prefix
	db, err := dialect.Open(tb.Context(), e.URL, o)
	must(tb, err)
	tb.Cleanup(func() { must(tb, db.Close()) })
	return db
}

// wrap returns a handle on one connection of an application whose session is as awkward as can be.
// A connection that replaces it has the server's defaults.
func wrap(tb testing.TB, e dbtest.Engine) *engine.DB {
	tb.Helper()
	pool, o := e.DB(tb), engine.Options{Prefix: e.Prefix}
	pool.SetMaxOpenConns(1)
	db, setup := sqlite.Wrap(pool, o), "PRAGMA foreign_keys = ON"
	switch e.Name {
	case dbtest.MariaDB:
		db, setup = mysql.Wrap(pool, o), "SET time_zone = '+09:00', sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES,PAD_CHAR_TO_FULL_LENGTH,EMPTY_STRING_IS_NULL', group_concat_max_len = 4"
	case dbtest.Postgres:
		db, setup = postgres.Wrap(pool, o), "SET timezone = 'Asia/Tokyo'"
	}
	_, err := pool.Exec(setup)
	must(tb, err)
	return db
}

// eachHandle runs f on each engine, with an opened handle and with a wrapped one.
func eachHandle(t *testing.T, f func(t *testing.T, db *engine.DB)) {
	t.Run("opened", func(t *testing.T) {
		dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { f(t, open(t, e, engine.Options{})) })
	})
	t.Run("wrapped", func(t *testing.T) {
		dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { f(t, wrap(t, e)) })
	})
}

func define(tb testing.TB, name, text string, parents ...*model.Table) *model.Table {
	tb.Helper()
	table, err := definition.Restore(definition.Draft{Schema: "lab", Name: name, Text: diag.Text{Value: text}}, parents...)
	must(tb, err)
	return table
}

func declare(tb testing.TB, db *engine.DB, name, text string, parents ...*model.Table) *model.Table {
	tb.Helper()
	table := define(tb, name, text, parents...)
	_, err := db.Declare(tb.Context(), []*model.Table{table})
	must(tb, err)
	return table
}

// rowsOf gives rows whose cells are text, split at |. Missing cells are left out.
func rowsOf(rows ...string) engine.Source {
	return func(row engine.Row) (bool, error) {
		if len(rows) == 0 {
			return false, nil
		}
		cells := strings.Split(rows[0], "|")
		rows = rows[1:]
		for i := range row.Values {
			if row.Default[i] = i >= len(cells) || cells[i] == leftOut; !row.Default[i] && cells[i] != "NULL" {
				row.Values[i] = value.OfString(cells[i])
			}
		}
		return true, nil
	}
}

// numbered gives n rows whose key counts up and whose other attributes are left out. It calls each before every row.
func numbered(from, n int, each func(i int)) engine.Source {
	i := 0
	return func(row engine.Row) (bool, error) {
		if each != nil {
			each(i)
		}
		for j := range row.Default {
			row.Default[j] = j > 0
		}
		row.Values[0] = value.OfInt(int64(from + i))
		i++
		return i <= n, nil
	}
}

func insert(tb testing.TB, db *engine.DB, table *model.Table, rows ...string) error {
	_, err := db.Insert(tb.Context(), table, rowsOf(rows...), engine.InsertOptions{})
	return err
}

func fill(tb testing.TB, db *engine.DB, table *model.Table, n int) {
	tb.Helper()
	_, err := db.Insert(tb.Context(), table, numbered(1, n, nil), engine.InsertOptions{})
	must(tb, err)
}

// lines returns the rows of a query in the form that rowsOf takes.
func lines(tb testing.TB, db *engine.DB, columns int, query string, args ...any) (all []string) {
	tb.Helper()
	rows, err := db.Query(tb.Context(), db.Dialect().Settings(query), args)
	must(tb, err)
	defer rows.Close()
	cells, dest := make([]any, columns), make([]any, columns)
	for i := range dest {
		dest[i] = &cells[i]
	}
	for rows.Next() {
		must(tb, rows.Scan(dest...))
		texts := make([]string, columns)
		for i, cell := range cells {
			switch c := cell.(type) {
			case nil:
				texts[i] = "NULL"
			case []byte:
				texts[i] = string(c)
			case time.Time:
				texts[i] = c.Format("2006-01-02 15:04:05.000000")
			default:
				texts[i] = fmt.Sprint(c)
			}
		}
		all = append(all, strings.Join(texts, "|"))
	}
	must(tb, rows.Err())
	return all
}

func wantRows(tb testing.TB, db *engine.DB, table *model.Table, want ...string) {
	tb.Helper()
	names := engine.Join(model.Names(table.Attributes), db.Dialect().Quote)
	if got := lines(tb, db, len(table.Attributes), "SELECT "+names+" FROM "+db.Table(table)+" ORDER BY "+names); !slices.Equal(got, want) {
		tb.Fatalf("got rows %q, want %q", got, want)
	}
}

func wantCount(tb testing.TB, db *engine.DB, table *model.Table, want int) {
	tb.Helper()
	var got int
	must(tb, db.QueryRow(tb.Context(), "SELECT count(*) FROM "+db.Table(table), nil, &got))
	if got != want {
		tb.Fatalf("got %d rows, want %d", got, want)
	}
}

// rawInsert inserts a key with no check and no savepoint.
func rawInsert(tb testing.TB, db *engine.DB, table *model.Table, id int) error {
	_, err := db.Exec(tb.Context(), "INSERT INTO "+db.Table(table)+" (id) VALUES ("+db.Dialect().Placeholder(1)+")", []any{id})
	return err
}
