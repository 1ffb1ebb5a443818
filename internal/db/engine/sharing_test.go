package engine_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func TestRowsThatEndWhileAnotherStatementWaitsAreWhole(t *testing.T) {
	const slow = "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < 40000) SELECT n FROM c WHERE n IN (1, 20000)"
	db := enginetest.Open(t, dbtest.New(t, dbtest.SQLite), engine.Options{})
	for range 5 {
		must(t, enginetest.Within(t, db, func(tx *engine.DB) error {
			rows, err := tx.QueryBrief(t.Context(), slow, nil)
			must(t, err)
			other := make(chan error)
			go func() { other <- tx.QueryRow(t.Context(), "SELECT 1", nil, new(int)) }()
			if n := remaining(rows); n != 2 {
				t.Errorf("got %d rows", n)
			}
			return errors.Join(rows.Err(), <-other)
		}))
	}
}

// holdConnection leaves a stream open whose last row comes after some seconds, whatever the caller's deadline.
func holdConnection(t *testing.T, tx *engine.DB, seconds int) {
	t.Helper()
	query := fmt.Sprintf("SELECT repeat('x', 100000) UNION ALL SELECT repeat('y', 100000) UNION ALL SELECT sleep(%d)", seconds)
	rows, err := tx.QueryBrief(context.Background(), query, nil)
	must(t, err)
	t.Cleanup(func() { _ = rows.Close() })
}

func TestNestedTransactionsWaitOnlyOnceForABusyConnection(t *testing.T) {
	t.Parallel()
	db := enginetest.Open(t, dbtest.New(t, dbtest.MariaDB), engine.Options{})
	var nest func(ctx context.Context, db *engine.DB, depth int) error
	nest = func(ctx context.Context, db *engine.DB, depth int) error {
		if depth == 0 {
			holdConnection(t, db, 4)
			return nil
		}
		return db.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error { return nest(ctx, tx, depth-1) })
	}
	enginetest.WantError(t, timed(t, func(ctx context.Context) error { return nest(ctx, db, 7) }), context.DeadlineExceeded)
}

func TestTheApplicationCannotCommitWhatCouldNotBeUndone(t *testing.T) {
	t.Parallel()
	e := dbtest.New(t, dbtest.MariaDB)
	db := enginetest.Open(t, e, engine.Options{})
	table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
	raw, err := e.DB(t).Begin()
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err = mysql.WrapTx(raw, db.Options()).Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error {
		must(t, enginetest.Insert(t, tx, table, "1"))
		holdConnection(t, tx, 2)
		cancel()
		return nil
	})
	_ = raw.Commit() // the count tells whether it did harm
	enginetest.WantError(t, err, context.Canceled)
	enginetest.WantCount(t, db, table, 0)
}

func TestNoCallWaitsForAStatementToClose(t *testing.T) {
	eachKind(t, []string{dbtest.Postgres}, func(t *testing.T, e dbtest.Engine, open opener) {
		proxy := e.Proxy(t)
		db := open(t, proxy.Engine)
		defer proxy.Resume()
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		rows, err := db.QueryBrief(ctx, "SELECT -1", nil)
		must(t, err)
		for i := range 130 { // so that the rows are the last user of their statement
			must(t, db.QueryRow(ctx, fmt.Sprint("SELECT ", i), nil, new(int)))
		}
		proxy.Stall()
		_ = timed(t, func(limit context.Context) error {
			context.AfterFunc(limit, cancel)
			return rows.Close()
		})
		if !db.Dialect().Traits().Settles {
			return // the application's driver keeps its pool locked meanwhile
		}
		read := func(ctx context.Context) error { return db.QueryRow(ctx, "SELECT -2", nil, new(int)) }
		enginetest.WantError(t, timed(t, read), context.DeadlineExceeded)
	})
}

func TestADeadlockInAStreamThatWasLeftEndsItsTransaction(t *testing.T) {
	t.Parallel()
	e := dbtest.New(t, dbtest.MariaDB)
	proxy := e.Proxy(t)
	db, direct := enginetest.Open(t, proxy.Engine, engine.Options{}), enginetest.Open(t, e, engine.Options{})
	table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
	enginetest.Fill(t, db, table, 1000)
	rename := "UPDATE " + db.Table(table) + " SET name = 'rival' WHERE "
	must(t, enginetest.Within(t, direct, func(rival *engine.DB) error {
		must(t, rival.Command(t.Context(), rename+"id BETWEEN 900 AND 990"))
		err := db.Transaction(t.Context(), engine.TxOptions{Isolation: sql.LevelSerializable}, func(tx *engine.DB) error {
			must(t, enginetest.Insert(t, tx, table, "2001"))
			rows, err := tx.Query(t.Context(), "SELECT name, repeat('x', 100) FROM "+db.Table(table)+" ORDER BY id", nil)
			must(t, err)
			proxy.Stall() // so that the news comes after the stream is stopped
			must(t, rival.Command(t.Context(), rename+"id = 1"))
			time.AfterFunc(200*time.Millisecond, proxy.Resume)
			return errors.Join(rows.Close(), enginetest.Insert(t, tx, table, "2002"))
		})
		enginetest.WantError(t, err, engine.ErrRetryable)
		return nil
	}))
	enginetest.WantCount(t, db, table, 1000)
}
