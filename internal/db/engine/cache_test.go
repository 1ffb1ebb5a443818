package engine_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func selectNumber(t *testing.T, db *engine.DB, n int, padding string) {
	t.Helper()
	var got int
	must(t, db.QueryRow(t.Context(), fmt.Sprintf("SELECT %d + %s /*%s*/", n, db.Dialect().Placeholder(1), padding), []any{1}, &got))
	if got != n+1 {
		t.Fatalf("statement %d gave %d", n, got)
	}
}

// sessionCounts returns how many statements a MariaDB session has prepared, and how many of them are open.
func sessionCounts(t *testing.T, db *engine.DB) (prepared, held int) {
	var closed int
	must(t, db.Pool().QueryRow("SHOW SESSION STATUS LIKE 'Com_stmt_prepare'").Scan(new(string), &prepared))
	must(t, db.Pool().QueryRow("SHOW SESSION STATUS LIKE 'Com_stmt_close'").Scan(new(string), &closed))
	return prepared, prepared - closed
}

func TestTheCacheIsBounded(t *testing.T) {
	for _, c := range []struct {
		name                       string
		statements, prepared, held int
		padding                    string
	}{
		{"keeps the hot statement", 4, 21, 4, ""},
		{"off", -1, 40, 0, ""},
		{"huge", 4, 40, 0, strings.Repeat(" ", 70_000)},
	} {
		t.Run(c.name, func(t *testing.T) {
			dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
				db := enginetest.Open(t, e, engine.Options{Statements: c.statements, MaxConns: 1})
				for i := range 20 {
					selectNumber(t, db, 100, c.padding)
					selectNumber(t, db, i, c.padding)
				}
				prepared, held := c.prepared, 0
				if e.Name == dbtest.MariaDB {
					prepared, held = sessionCounts(t, db)
				} else {
					must(t, db.Pool().QueryRow("SELECT count(*) FROM pg_prepared_statements").Scan(&held))
				}
				if prepared != c.prepared || held != c.held {
					t.Errorf("prepared %d and holds %d, want %d and %d", prepared, held, c.prepared, c.held)
				}
			})
		})
	}
}

func TestTransactionsShareTheCache(t *testing.T) {
	db := enginetest.Open(t, dbtest.New(t, dbtest.MariaDB), engine.Options{MaxConns: 1})
	for range 20 {
		must(t, enginetest.Within(t, db, func(tx *engine.DB) error { selectNumber(t, tx, 1, ""); return nil }))
	}
	if prepared, held := sessionCounts(t, db); prepared > 2 || held != 1 {
		t.Errorf("prepared %d and holds %d", prepared, held)
	}
}

func TestStatementsOutliveAChangedTable(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		query := "SELECT name FROM " + db.Table(table)
		change := func(column, literal string) {
			must(t, db.Command(t.Context(), "DROP TABLE "+db.Table(table)))
			must(t, db.Command(t.Context(), "CREATE TABLE "+db.Table(table)+" (name "+column+")"))
			must(t, db.Command(t.Context(), "INSERT INTO "+db.Table(table)+" VALUES ("+literal+")"))
		}
		enginetest.Lines(t, db, 1, query)
		change("integer", "7")
		if got := enginetest.Lines(t, db, 1, query); !slices.Equal(got, []string{"7"}) {
			t.Errorf("got %q", got)
		}
		change("text", "'seven'")
		var got string
		must(t, db.Transaction(t.Context(), engine.TxOptions{Retries: 1}, func(tx *engine.DB) error { return tx.QueryRow(t.Context(), query, nil, &got) }))
		if got != "seven" {
			t.Errorf("got %q in a transaction", got)
		}
	})
}

func TestStatementsOutliveTheServersLimit(t *testing.T) {
	t.Parallel()
	db := enginetest.Open(t, dbtest.Private(t, dbtest.MariaDB).Engine, engine.Options{})
	must(t, db.Command(t.Context(), "SET GLOBAL max_prepared_stmt_count = 5"))
	run := func(db *engine.DB) error {
		for i := range 23 {
			selectNumber(t, db, i, "")
		}
		return nil
	}
	must(t, run(db))
	must(t, enginetest.Within(t, db, run))
	must(t, enginetest.Within(t, db, run))
}

func TestAFullServerIsNamedAsTheCause(t *testing.T) {
	t.Parallel()
	db := enginetest.Open(t, dbtest.Private(t, dbtest.MariaDB).Engine, engine.Options{})
	must(t, db.Command(t.Context(), "SET GLOBAL max_prepared_stmt_count = 0"))
	err := db.QueryRow(t.Context(), "SELECT 1", nil, new(int))
	if err == nil || errors.Is(err, engine.ErrRetryable) || !strings.Contains(err.Error(), "raise max_prepared_stmt_count") {
		t.Errorf("got %v", err)
	}
}

func TestStatementsOutliveTheTypesOfTheirParameters(t *testing.T) {
	eachKind(t, []string{dbtest.Postgres}, func(t *testing.T, e dbtest.Engine, open opener) {
		db := open(t, e)
		remake := func(column string) *model.Table {
			must(t, db.Command(t.Context(), "DROP SCHEMA IF EXISTS "+db.Database("lab")+" CASCADE"))
			return enginetest.Declare(t, db, "Item", "id : int32\n---\nv : "+column)
		}
		for _, retried := range []bool{false, true} {
			for _, c := range [][2]string{{"enum('a', 'b')", "a"}, {"enum('a', 'c')", "c"}, {"int16", "7"}, {"int64", "7000000000"}, {"date", "2024-01-02"}} {
				table := remake(c[0])
				insert := func(db *engine.DB) error { return enginetest.Insert(t, db, table, "1|"+c[1]) }
				if retried {
					must(t, db.Transaction(t.Context(), engine.TxOptions{Retries: 1}, insert))
				} else {
					must(t, insert(db))
				}
				if got := enginetest.Lines(t, db, 1, "SELECT CAST(v AS text) FROM "+db.Table(table)); !slices.Equal(got, c[1:]) {
					t.Errorf("%s holds %q", c[0], got)
				}
			}
		}
	})
}
