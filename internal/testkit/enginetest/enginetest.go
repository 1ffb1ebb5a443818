// Package enginetest owns the small tables and rows with which the packages under internal/db are tested.
package enginetest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/db/dialect/postgres"
	"github.com/djgen/djgen/internal/db/dialect/sqlite"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
)

// LeftOut is the cell of an attribute that a row leaves to its default.
const LeftOut = "<default>"

// ItemDefinition is a table with a key and one attribute that has a default.
const ItemDefinition = "id : int32\n---\nname = 'none' : varchar(200)"

// Must ends the test on an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// WantError ends the test unless err wraps want.
func WantError(tb testing.TB, err, want error) {
	tb.Helper()
	if !errors.Is(err, want) {
		tb.Fatalf("got error %v, want %v", err, want)
	}
}

// Open opens a handle that is closed after the test.
func Open(tb testing.TB, e dbtest.Engine, o engine.Options) *engine.DB {
	tb.Helper()
	o.Prefix = e.Prefix
	db, err := dialect.Open(tb.Context(), e.URL, o)
	Must(tb, err)
	tb.Cleanup(func() { Must(tb, db.Close()) })
	return db
}

// WrapPool returns a handle on an application's pool that has its driver's defaults.
func WrapPool(tb testing.TB, e dbtest.Engine) *engine.DB {
	tb.Helper()
	o := engine.Options{Prefix: e.Prefix}
	switch e.Name {
	case dbtest.MariaDB:
		return mysql.Wrap(e.DB(tb), o)
	case dbtest.Postgres:
		return postgres.Wrap(e.DB(tb), o)
	}
	e.URL, _, _ = strings.Cut(e.URL, "?")
	e.URL += "?_pragma=foreign_keys(1)&_pragma=busy_timeout(60000)&_txlock=immediate"
	return sqlite.Wrap(e.DB(tb), o)
}

// Wrap returns a handle on one connection of an application whose session is as awkward as can be.
// A connection that replaces it has the server's defaults.
func Wrap(tb testing.TB, e dbtest.Engine) *engine.DB {
	tb.Helper()
	db := WrapPool(tb, e)
	db.Pool().SetMaxOpenConns(1)
	setup := map[string]string{
		dbtest.MariaDB: "SET time_zone = '+09:00', group_concat_max_len = 4, " +
			"sql_mode = CONCAT('NO_BACKSLASH_ESCAPES,ANSI_QUOTES,PAD_CHAR_TO_FULL_LENGTH' /*M! , ',EMPTY_STRING_IS_NULL' */)",
		dbtest.Postgres: "SET timezone = 'Asia/Tokyo'",
	}[e.Name]
	if setup != "" {
		_, err := db.Pool().Exec(setup)
		Must(tb, err)
	}
	return db
}

// EachHandle runs f on each engine, with an opened handle and with a wrapped one.
func EachHandle(t *testing.T, f func(t *testing.T, db *engine.DB)) {
	t.Run("opened", func(t *testing.T) {
		dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { f(t, Open(t, e, engine.Options{})) })
	})
	t.Run("wrapped", func(t *testing.T) {
		dbtest.Each(t, func(t *testing.T, e dbtest.Engine) { f(t, Wrap(t, e)) })
	})
}

// Define resolves a table of the schema lab.
func Define(tb testing.TB, name, text string, parents ...*model.Table) *model.Table {
	tb.Helper()
	table, err := definition.Restore(definition.Draft{Schema: "lab", Name: name, Text: diag.Text{Value: text}}, parents...)
	Must(tb, err)
	return table
}

// Declare defines a table and creates it.
func Declare(tb testing.TB, db *engine.DB, name, text string, parents ...*model.Table) *model.Table {
	tb.Helper()
	table := Define(tb, name, text, parents...)
	_, err := declare.Tables(tb.Context(), db, []*model.Table{table})
	dbtest.SkipIfTooOld(tb, err)
	Must(tb, err)
	return table
}

// RowsOf gives rows whose cells are text, split at |. Missing cells are left out.
func RowsOf(rows ...string) write.Source {
	return func(row write.Row) (bool, error) {
		if len(rows) == 0 {
			return false, nil
		}
		cells := strings.Split(rows[0], "|")
		rows = rows[1:]
		for i := range row.Values {
			if row.Default[i] = i >= len(cells) || cells[i] == LeftOut; !row.Default[i] && cells[i] != "NULL" {
				row.Values[i] = value.OfString(cells[i])
			}
		}
		return true, nil
	}
}

// Numbered gives n rows whose key counts up and whose other attributes are left out. It calls each before every row.
func Numbered(from, n int, each func(i int)) write.Source {
	i := 0
	return func(row write.Row) (bool, error) {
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

// Insert inserts rows in the form that RowsOf takes.
func Insert(tb testing.TB, db *engine.DB, table *model.Table, rows ...string) error {
	_, err := write.Insert(tb.Context(), db, table, RowsOf(rows...), write.InsertOptions{})
	return err
}

// Fill inserts n rows whose key counts from 1.
func Fill(tb testing.TB, db *engine.DB, table *model.Table, n int) {
	tb.Helper()
	_, err := write.Insert(tb.Context(), db, table, Numbered(1, n, nil), write.InsertOptions{})
	Must(tb, err)
}

// Lines returns the rows of a query in the form that RowsOf takes.
func Lines(tb testing.TB, db *engine.DB, columns int, query string, args ...any) (all []string) {
	tb.Helper()
	rows, err := db.Query(tb.Context(), db.Dialect().Settings(query), args)
	Must(tb, err)
	defer rows.Close()
	cells, dest := make([]any, columns), make([]any, columns)
	for i := range dest {
		dest[i] = &cells[i]
	}
	for rows.Next() {
		Must(tb, rows.Scan(dest...))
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
	Must(tb, rows.Err())
	return all
}

// WantRows ends the test unless the table has just these rows.
func WantRows(tb testing.TB, db *engine.DB, table *model.Table, want ...string) {
	tb.Helper()
	names := sqlgen.Join(model.Names(table.Attributes), db.Dialect().Quote)
	if got := Lines(tb, db, len(table.Attributes), "SELECT "+names+" FROM "+db.Table(table)+" ORDER BY "+names); !slices.Equal(got, want) {
		tb.Fatalf("got rows %q, want %q", got, want)
	}
}

// WantCount ends the test unless the table has so many rows.
func WantCount(tb testing.TB, db *engine.DB, table *model.Table, want int) {
	tb.Helper()
	var got int
	Must(tb, db.QueryRow(tb.Context(), "SELECT count(*) FROM "+db.Table(table), nil, &got))
	if got != want {
		tb.Fatalf("got %d rows, want %d", got, want)
	}
}

// RawInsert inserts a key with no check and no savepoint.
func RawInsert(tb testing.TB, db *engine.DB, table *model.Table, id int) error {
	_, err := db.Exec(tb.Context(), "INSERT INTO "+db.Table(table)+" (id) VALUES ("+db.Dialect().Placeholder(1)+")", []any{id})
	return err
}

// Within runs f in a transaction.
func Within(t *testing.T, db *engine.DB, f func(tx *engine.DB) error) error {
	return db.Transaction(t.Context(), engine.TxOptions{}, f)
}
