package engine_test

import (
	"context"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

// stream opens a stream, and moves to its first row.
func stream(ctx context.Context, t *testing.T, db *engine.DB, table *model.Table) *engine.Rows {
	t.Helper()
	rows, err := db.Query(ctx, "SELECT id, name FROM "+db.Table(table)+" ORDER BY id", nil)
	must(t, err)
	t.Cleanup(func() { _ = rows.Close() })
	if !rows.Next() {
		t.Fatal("no first row:", rows.Err())
	}
	return rows
}

func remaining(rows *engine.Rows) (n int) {
	for rows.Next() {
		n++
	}
	return n
}

func statementsRunInsideAStream(t *testing.T, db *engine.DB) {
	const n = 3000
	table, copies := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition), enginetest.Declare(t, db, "Copy", enginetest.ItemDefinition)
	enginetest.Fill(t, db, table, n)
	check := func(db *engine.DB) error {
		ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
		defer cancel()
		rows, want := stream(ctx, t, db, table), 0
		for more := true; more; more = rows.Next() {
			if want++; want%1000 == 2 { // between Next and Scan, and with the same statement
				if inner := stream(ctx, t, db, table); remaining(inner) != n-1 {
					t.Fatal("the inner stream is short:", inner.Err())
				}
				_, err := write.Insert(ctx, db, copies, enginetest.Numbered(want, 1, nil), write.InsertOptions{Duplicates: write.Skip})
				must(t, err)
			}
			var id int
			var name string
			if err := rows.Scan(&id, &name); err != nil || id != want || name != "none" {
				t.Fatalf("row %d is %d %q: %v", want, id, name, err)
			}
		}
		if want != n {
			t.Errorf("read %d rows", want)
		}
		return rows.Err()
	}
	must(t, check(db))
	must(t, enginetest.Within(t, db, check))
	enginetest.WantCount(t, db, copies, 3)
}

func TestStatementsRunInsideAStream(t *testing.T) {
	enginetest.EachHandle(t, statementsRunInsideAStream)
	t.Run("memory", func(t *testing.T) {
		statementsRunInsideAStream(t, enginetest.Open(t, dbtest.Engine{URL: "sqlite::memory:"}, engine.Options{}))
	})
	t.Run("without WAL", func(t *testing.T) {
		e := dbtest.New(t, dbtest.SQLite)
		e.URL += "?_pragma=foreign_keys(1)"
		db := enginetest.Wrap(t, e)
		db.Pool().SetMaxOpenConns(0)
		statementsRunInsideAStream(t, db)
	})
}

func TestAStreamThatEndsEarlyFreesItsConnection(t *testing.T) {
	check := func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{MaxConns: 1})
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		enginetest.Fill(t, db, table, 5000)
		must(t, stream(t.Context(), t, db, table).Close())
		if inUse := db.Pool().Stats().InUse; inUse != 0 {
			t.Errorf("an abandoned stream holds %d connections", inUse)
		}

		ctx, cancel := context.WithCancel(t.Context())
		rows := stream(ctx, t, db, table)
		cancel()
		for start := time.Now(); db.Pool().Stats().InUse > 0; time.Sleep(time.Millisecond) {
			if time.Since(start) > 10*time.Second {
				t.Fatal("a cancelled stream holds its connection")
			}
		}
		remaining(rows)
		enginetest.WantError(t, rows.Err(), context.Canceled)

		must(t, enginetest.Within(t, db, func(tx *engine.DB) error {
			rows = stream(t.Context(), t, tx, table)
			return nil
		}))
		remaining(rows)
		enginetest.WantError(t, rows.Err(), engine.ErrTxEnded)
		enginetest.WantCount(t, db, table, 5000)
	}
	dbtest.Each(t, check)
	t.Run("memory", func(t *testing.T) { check(t, dbtest.Engine{URL: "sqlite::memory:"}) })
}

func TestABrokenStreamIsAnError(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		proxy := e.Proxy(t)
		db := enginetest.Open(t, proxy.Engine, engine.Options{MaxConns: 1})
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		enginetest.Fill(t, db, table, 20_000)
		for _, buffered := range []bool{false, true} {
			proxy.CutAfterReceiving(100_000)
			rows := stream(t.Context(), t, db, table)
			if buffered {
				enginetest.WantCount(t, db, table, 20_000)
			}
			if n := remaining(rows); rows.Err() == nil {
				t.Errorf("%d rows and no error", n)
			}
		}
		enginetest.WantCount(t, db, table, 20_000)
	})
}

func TestAQueryThatFailsLateAbortsItsTransaction(t *testing.T) {
	failing := map[string]string{"mysql": "9223372036854775806 + id", "postgres": "1 / (2 - id)", "sqlite": "abs(-9223372036854775806 - id)"}
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		enginetest.Fill(t, db, table, 3)
		enginetest.WantError(t, enginetest.Within(t, db, func(tx *engine.DB) error {
			if rows, err := tx.Query(t.Context(), "SELECT "+failing[db.Dialect().Name()]+" FROM "+db.Table(table), nil); err == nil {
				remaining(rows)
			}
			return nil
		}), engine.ErrTxAborted)
	})
}
