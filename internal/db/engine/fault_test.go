package engine_test

import (
	"errors"
	"fmt"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func TestACutInsertLeavesAllOrNothing(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		proxy := e.Proxy(t)
		db := enginetest.Open(t, proxy.Engine, engine.Options{})
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		for _, bytes := range []int64{1000, 70_000, 150_000} {
			proxy.CutAfterSending(bytes)
			if _, err := write.Insert(t.Context(), db, table, enginetest.Numbered(1, 20_000, nil), write.InsertOptions{}); err == nil {
				t.Fatalf("no error from a cut after %d bytes", bytes)
			}
			enginetest.WantCount(t, db, table, 0)
		}
		// Nothing may carry on in a new connection, outside the transaction.
		err := enginetest.Within(t, db, func(tx *engine.DB) error {
			must(t, enginetest.Insert(t, tx, table, "1"))
			proxy.Cut()
			_ = enginetest.Insert(t, tx, table, "2")
			_ = enginetest.RawInsert(t, tx, table, 3)
			return nil
		})
		enginetest.WantError(t, err, engine.ErrTxAborted)
		enginetest.WantCount(t, db, table, 0)
		enginetest.Fill(t, db, table, 20_000)
		enginetest.WantCount(t, db, table, 20_000)
	})
}

func TestIdleConnectionsThatWereCutAreReplaced(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		proxy := e.Proxy(t)
		db := enginetest.Open(t, proxy.Engine, engine.Options{})
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		proxy.Cut()
		time.Sleep(50 * time.Millisecond) // for the news to arrive
		must(t, enginetest.Insert(t, db, table, "1"))
		enginetest.WantCount(t, db, table, 1)
	})
}

func TestConcurrentWritersInsideStreamsDoNotWaitForEachOther(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{MaxConns: 2})
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		var wg sync.WaitGroup
		for worker := range 16 {
			wg.Go(func() {
				for i := range 20 {
					rows, err := db.Query(t.Context(), "SELECT 1 UNION SELECT 2", nil)
					if err == nil {
						err = errors.Join(enginetest.RawInsert(t, db, table, worker*20+i), rows.Close())
					}
					if err != nil {
						t.Error(err)
						return
					}
				}
			})
		}
		wg.Wait()
		enginetest.WantCount(t, db, table, 16*20)
	})
}

func TestAHandleOutlivesAKilledServer(t *testing.T) {
	for _, name := range []string{dbtest.MariaDB, dbtest.Postgres} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := dbtest.Private(t, name)
			db := enginetest.Open(t, server.Engine, engine.Options{})
			table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
			enginetest.Fill(t, db, table, 10)
			for _, rows := range []*engine.Rows{stream(t.Context(), t, db, table), stream(t.Context(), t, db, table), stream(t.Context(), t, db, table)} {
				must(t, rows.Close()) // leaves idle connections to die too
			}
			_, err := write.Insert(t.Context(), db, table, enginetest.Numbered(11, 10_000, func(i int) {
				if i == 6000 {
					server.Kill(t)
				}
			}), write.InsertOptions{})
			if err == nil {
				t.Fatal("no error")
			}
			server.Restart(t)
			enginetest.WantCount(t, db, table, 10)
			must(t, enginetest.Insert(t, db, table, "11"))
			if rows := stream(t.Context(), t, db, table); remaining(rows) != 10 {
				t.Error("the cached statement is short:", rows.Err())
			}
		})
	}
}

// work writes a row in each of three ways, and reads each back inside a stream.
func work(t *testing.T, db *engine.DB, table *model.Table, worker int) error {
	var key value.Value
	name := strconv.Itoa(worker)
	write := func(db *engine.DB) error {
		_, err := write.Insert(t.Context(), db, table, enginetest.RowsOf("0|"+name), write.InsertOptions{Assigned: func(_ int, k value.Value) { key = k }})
		return err
	}
	read := func(db *engine.DB) error {
		outer, err := db.Query(t.Context(), "SELECT 1 UNION SELECT 2", nil)
		if err != nil {
			return err
		}
		defer outer.Close()
		// More texts than the cache holds.
		var got string
		err = db.QueryRow(t.Context(), fmt.Sprintf("SELECT name FROM %s WHERE id = %s AND %d >= 0", db.Table(table), db.Dialect().Placeholder(1), worker%8),
			[]any{db.Dialect().Encode(key)}, &got)
		if err != nil || got != name || remaining(outer) != 2 {
			return fmt.Errorf("key %s of worker %s holds %q: %w", key, name, got, errors.Join(err, outer.Err()))
		}
		return nil
	}
	both := func(db *engine.DB) error { return errors.Join(write(db), read(db)) }
	return errors.Join(both(db), enginetest.Within(t, db, both), enginetest.Within(t, db, func(tx *engine.DB) error { return enginetest.Within(t, tx, both) }))
}

func TestConcurrentGoroutinesLoseNoRow(t *testing.T) {
	const workers, rounds = 64, 3
	check := func(t *testing.T, e dbtest.Engine) {
		// Two pools, as two programs would have.
		o := engine.Options{Statements: 4, MaxConns: 8}
		handles := []*engine.DB{enginetest.Open(t, e, o)}
		if e.Name != "" {
			handles = append(handles, enginetest.Open(t, e, o))
		}
		table := enginetest.Declare(t, handles[0], "Item", "id : int32 auto_increment\n---\nname : varchar(8)")
		var wg sync.WaitGroup
		for worker := range workers {
			wg.Go(func() {
				for range rounds {
					if err := work(t, handles[worker%len(handles)], table, worker); err != nil {
						t.Error(err)
					}
				}
			})
		}
		wg.Wait()
		enginetest.WantCount(t, handles[0], table, workers*rounds*3)
	}
	dbtest.Each(t, check)
	t.Run("memory", func(t *testing.T) { check(t, dbtest.Engine{URL: "sqlite::memory:"}) })
}

func TestConcurrentWritersShareATransaction(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		must(t, enginetest.Within(t, db, func(tx *engine.DB) error {
			var wg sync.WaitGroup
			for i := range 16 {
				wg.Go(func() {
					if err := errors.Join(enginetest.RawInsert(t, tx, table, i), tx.QueryRow(t.Context(), "SELECT id FROM "+db.Table(table), nil, new(int))); err != nil {
						t.Error(err)
					}
				})
			}
			wg.Wait()
			return nil
		}))
		enginetest.WantCount(t, db, table, 16)
	})
}
