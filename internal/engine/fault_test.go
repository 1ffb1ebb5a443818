package engine_test

import (
	"errors"
	"fmt"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/engine"
	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/internal/value"
)

func TestACutInsertLeavesAllOrNothing(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		proxy := e.Proxy(t)
		db := open(t, proxy.Engine, engine.Options{})
		table := declare(t, db, "Item", itemDefinition)
		for _, bytes := range []int64{1000, 70_000, 150_000} {
			proxy.CutAfterSending(bytes)
			if _, err := db.Insert(t.Context(), table, numbered(1, 20_000, nil), engine.InsertOptions{}); err == nil {
				t.Fatalf("no error from a cut after %d bytes", bytes)
			}
			wantCount(t, db, table, 0)
		}
		// Nothing may carry on in a new connection, outside the transaction.
		err := within(t, db, func(tx *engine.DB) error {
			must(t, insert(t, tx, table, "1"))
			proxy.Cut()
			_ = insert(t, tx, table, "2")
			_ = rawInsert(t, tx, table, 3)
			return nil
		})
		wantError(t, err, engine.ErrTxAborted)
		wantCount(t, db, table, 0)
		fill(t, db, table, 20_000)
		wantCount(t, db, table, 20_000)
	})
}

func TestIdleConnectionsThatWereCutAreReplaced(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		proxy := e.Proxy(t)
		db := open(t, proxy.Engine, engine.Options{})
		table := declare(t, db, "Item", itemDefinition)
		proxy.Cut()
		time.Sleep(50 * time.Millisecond) // for the news to arrive
		must(t, insert(t, db, table, "1"))
		wantCount(t, db, table, 1)
	})
}

func TestConcurrentWritersInsideStreamsDoNotWaitForEachOther(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, engine.Options{MaxConns: 2})
		table := declare(t, db, "Item", itemDefinition)
		var wg sync.WaitGroup
		for worker := range 16 {
			wg.Go(func() {
				for i := range 20 {
					rows, err := db.Query(t.Context(), "SELECT 1 UNION SELECT 2", nil)
					if err == nil {
						err = errors.Join(rawInsert(t, db, table, worker*20+i), rows.Close())
					}
					if err != nil {
						t.Error(err)
						return
					}
				}
			})
		}
		wg.Wait()
		wantCount(t, db, table, 16*20)
	})
}

func TestAHandleOutlivesAKilledServer(t *testing.T) {
	for _, name := range []string{dbtest.MariaDB, dbtest.Postgres} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := dbtest.Private(t, name)
			db := open(t, server.Engine, engine.Options{})
			table := declare(t, db, "Item", itemDefinition)
			fill(t, db, table, 10)
			for _, rows := range []*engine.Rows{stream(t.Context(), t, db, table), stream(t.Context(), t, db, table), stream(t.Context(), t, db, table)} {
				must(t, rows.Close()) // leaves idle connections to die too
			}
			_, err := db.Insert(t.Context(), table, numbered(11, 10_000, func(i int) {
				if i == 6000 {
					server.Kill(t)
				}
			}), engine.InsertOptions{})
			if err == nil {
				t.Fatal("no error")
			}
			server.Restart(t)
			wantCount(t, db, table, 10)
			must(t, insert(t, db, table, "11"))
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
		_, err := db.Insert(t.Context(), table, rowsOf("0|"+name), engine.InsertOptions{Assigned: func(_ int, k value.Value) { key = k }})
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
	return errors.Join(both(db), within(t, db, both), within(t, db, func(tx *engine.DB) error { return within(t, tx, both) }))
}

func TestConcurrentGoroutinesLoseNoRow(t *testing.T) {
	const workers, rounds = 64, 3
	check := func(t *testing.T, e dbtest.Engine) {
		// Two pools, as two programs would have.
		o := engine.Options{Statements: 4, MaxConns: 8}
		handles := []*engine.DB{open(t, e, o)}
		if e.Name != "" {
			handles = append(handles, open(t, e, o))
		}
		table := declare(t, handles[0], "Item", "id : int32 auto_increment\n---\nname : varchar(8)")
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
		wantCount(t, handles[0], table, workers*rounds*3)
	}
	dbtest.Each(t, check)
	t.Run("memory", func(t *testing.T) { check(t, dbtest.Engine{URL: "sqlite::memory:"}) })
}

func TestConcurrentWritersShareATransaction(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, engine.Options{})
		table := declare(t, db, "Item", itemDefinition)
		must(t, within(t, db, func(tx *engine.DB) error {
			var wg sync.WaitGroup
			for i := range 16 {
				wg.Go(func() {
					if err := errors.Join(rawInsert(t, tx, table, i), tx.QueryRow(t.Context(), "SELECT id FROM "+db.Table(table), nil, new(int))); err != nil {
						t.Error(err)
					}
				})
			}
			wg.Wait()
			return nil
		}))
		wantCount(t, db, table, 16)
	})
}
