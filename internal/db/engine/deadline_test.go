package engine_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

const (
	deadline = 300 * time.Millisecond
	promise  = 2 * time.Second // how long a call may outlast its context
)

// opener makes a handle of one kind.
type opener func(t *testing.T, e dbtest.Engine) *engine.DB

// eachKind runs f in parallel on some engines, with opened handles and with wrapped ones.
func eachKind(t *testing.T, names []string, f func(t *testing.T, e dbtest.Engine, open opener)) {
	t.Parallel()
	kinds := map[string]opener{
		"opened":  func(t *testing.T, e dbtest.Engine) *engine.DB { return enginetest.Open(t, e, engine.Options{}) },
		"wrapped": func(t *testing.T, e dbtest.Engine) *engine.DB { return enginetest.WrapPool(t, e) },
	}
	for kind, open := range kinds {
		for _, name := range names {
			t.Run(kind+"/"+name, func(t *testing.T) {
				t.Parallel()
				f(t, dbtest.New(t, name), open)
			})
		}
	}
}

var (
	servers = []string{dbtest.MariaDB, dbtest.Postgres}
	engines = []string{dbtest.MariaDB, dbtest.Postgres, dbtest.SQLite}
)

// timed runs f under a deadline, and fails the test if it returns too long after.
func timed(t *testing.T, f func(ctx context.Context) error) error {
	t.Helper()
	ctx, free := context.WithTimeout(t.Context(), deadline)
	defer free()
	start := time.Now()
	err := f(ctx)
	if late := time.Since(start) - deadline; late > promise {
		t.Errorf("returned %s after its deadline, with %v", late, err)
	}
	return err
}

// endless is a query with a billion rows, which the server names by the table.
func endless(t *testing.T, db *engine.DB, selected string) (query string, table *model.Table) {
	table = enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
	enginetest.Fill(t, db, table, 1000)
	return fmt.Sprintf("SELECT %s FROM %s a, %[2]s b, %[2]s c", selected, db.Table(table)), table
}

// wantServerIdle fails the test unless all its statements on the server end soon.
func wantServerIdle(t *testing.T, e dbtest.Engine) {
	t.Helper()
	running := map[string]string{
		dbtest.MariaDB:  "SELECT count(*) FROM information_schema.processlist WHERE id <> CONNECTION_ID() AND info LIKE '%%%s%%'",
		dbtest.Postgres: "SELECT count(*) FROM pg_stat_activity WHERE pid <> pg_backend_pid() AND state = 'active' AND query LIKE '%%%s%%'",
	}[e.Name]
	if running == "" {
		return
	}
	watcher := e.DB(t)
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		var n int
		must(t, watcher.QueryRow(fmt.Sprintf(running, e.Prefix)).Scan(&n))
		if n == 0 {
			return
		}
		if time.Since(start) > 2*promise {
			t.Fatalf("%d statements run on", n)
		}
	}
}

func TestAWriteThatTimesOutOnALockIsNeverStored(t *testing.T) {
	eachKind(t, engines, func(t *testing.T, e dbtest.Engine, open opener) {
		db, rival := open(t, e), open(t, e)
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		enginetest.Fill(t, db, table, 1)
		rename := func(ctx context.Context, db *engine.DB, name string) error {
			_, err := db.Exec(ctx, "UPDATE "+db.Table(table)+" SET name = "+db.Dialect().Placeholder(1), []any{name})
			return err
		}
		must(t, enginetest.Within(t, rival, func(tx *engine.DB) error {
			must(t, rename(t.Context(), tx, "first"))
			alone := func(ctx context.Context) error { return rename(ctx, db, "late") }
			inTx := func(ctx context.Context) error {
				return db.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error { return rename(ctx, tx, "late") })
			}
			for _, attempt := range []func(context.Context) error{alone, inTx, inTx} {
				enginetest.WantError(t, timed(t, attempt), context.DeadlineExceeded)
				wantServerIdle(t, e)
			}
			return nil
		}))
		time.Sleep(100 * time.Millisecond)
		enginetest.WantRows(t, db, table, "1|first")
	})
}

func TestACancelledReadStopsOnTheServer(t *testing.T) {
	eachKind(t, engines, func(t *testing.T, e dbtest.Engine, open opener) {
		db := open(t, e)
		query, table := endless(t, db, "max(a.id + b.id + c.id)")
		read := func(ctx context.Context) error { return db.QueryRow(ctx, query, nil, new(int)) }
		enginetest.WantError(t, timed(t, read), context.DeadlineExceeded)
		wantServerIdle(t, e)
		enginetest.WantCount(t, db, table, 1000)
	})
}

func TestADeadlineEndsLentRowsThatHaveBegun(t *testing.T) {
	for _, network := range []string{"flowing", "stalled"} {
		t.Run(network, func(t *testing.T) {
			eachKind(t, servers, func(t *testing.T, e dbtest.Engine, open opener) {
				proxy := e.Proxy(t)
				db := open(t, proxy.Engine)
				query, table := endless(t, db, "a.id, b.id, c.id")
				err := timed(t, func(ctx context.Context) error {
					rows, err := db.QueryLent(ctx, query, nil)
					if err != nil {
						return err
					}
					if network == "stalled" {
						proxy.Stall()
					}
					for rows.Next() {
					}
					return rows.Err()
				})
				proxy.Resume()
				enginetest.WantError(t, err, context.DeadlineExceeded)
				wantServerIdle(t, e)
				enginetest.WantCount(t, db, table, 1000)
			})
		})
	}
}

func TestAnInsertNearItsDeadlineSaysWhetherItWasStored(t *testing.T) {
	eachKind(t, engines, func(t *testing.T, e dbtest.Engine, open opener) {
		const rows, attempts = 200, 150
		db := open(t, e)
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		// The allowance shrinks after a success and grows after a failure, so it stays near the duration.
		allowed, stored, failed := time.Millisecond, 0, 0
		for i := range attempts {
			ctx, free := context.WithTimeout(t.Context(), allowed)
			_, err := write.Insert(ctx, db, table, enginetest.Numbered(i*rows, rows, nil), write.InsertOptions{})
			free()
			if err == nil {
				stored, allowed = stored+1, allowed*2/3
			} else {
				enginetest.WantError(t, err, context.DeadlineExceeded)
				failed, allowed = failed+1, allowed*3/2
			}
		}
		wantServerIdle(t, e)
		enginetest.WantCount(t, db, table, stored*rows)
		if stored == 0 || failed == 0 {
			t.Errorf("%d were stored and %d failed, so no deadline was near", stored, failed)
		}
	})
}

// overdue is a context whose timer is late.
type overdue struct {
	context.Context //nolint:containedctx // it is that context, with another deadline
}

func (overdue) Deadline() (time.Time, bool) { return time.Now().Add(-time.Second), true }

func TestAConnectionThatFailsTooLateGivesTheDeadlinesError(t *testing.T) {
	eachKind(t, servers, func(t *testing.T, e dbtest.Engine, open opener) {
		proxy := e.Proxy(t)
		db := open(t, proxy.Engine)
		err := enginetest.Within(t, db, func(tx *engine.DB) error {
			proxy.Cut()
			return tx.QueryRow(overdue{t.Context()}, "SELECT 1", nil, new(int))
		})
		enginetest.WantError(t, err, context.DeadlineExceeded)
	})
}

func TestAMemoryDatabaseOutlivesADeadline(t *testing.T) {
	db := enginetest.Open(t, dbtest.Engine{URL: "sqlite::memory:"}, engine.Options{})
	query, table := endless(t, db, "max(a.id + b.id + c.id)")
	enginetest.WantError(t, timed(t, func(ctx context.Context) error {
		return db.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error { return tx.QueryRow(ctx, query, nil, new(int)) })
	}), context.DeadlineExceeded)
	enginetest.WantCount(t, db, table, 1000)
}

func TestNoCallWaitsForAStalledNetwork(t *testing.T) {
	type scene struct {
		db    *engine.DB
		table *model.Table
		stall func()
	}
	insert := func(ctx context.Context, s scene, db *engine.DB) error {
		_, err := write.Insert(ctx, db, s.table, enginetest.RowsOf("1"), write.InsertOptions{})
		return err
	}
	within := func(ctx context.Context, db *engine.DB, f func(tx *engine.DB) error) error {
		return db.Transaction(ctx, engine.TxOptions{}, f)
	}
	errOwn := errors.New("the function's own")
	for name, c := range map[string]struct {
		run  func(ctx context.Context, s scene) error
		want error
	}{
		"begin": {func(ctx context.Context, s scene) error {
			s.stall()
			return within(ctx, s.db, func(*engine.DB) error { return nil })
		}, context.DeadlineExceeded},
		"read": {func(ctx context.Context, s scene) error {
			s.stall()
			return s.db.QueryRow(ctx, "SELECT 1", nil, new(int))
		}, context.DeadlineExceeded},
		"insert in a transaction": {func(ctx context.Context, s scene) error {
			return within(ctx, s.db, func(tx *engine.DB) error {
				s.stall()
				return insert(ctx, s, tx)
			})
		}, context.DeadlineExceeded},
		"insert in a transaction without a deadline": {func(ctx context.Context, s scene) error {
			return within(context.Background(), s.db, func(tx *engine.DB) error {
				s.stall()
				return insert(ctx, s, tx)
			})
		}, context.DeadlineExceeded},
		"release": {func(ctx context.Context, s scene) error {
			return within(ctx, s.db, func(tx *engine.DB) error {
				return within(ctx, tx, func(tx *engine.DB) error {
					defer s.stall()
					return insert(ctx, s, tx)
				})
			})
		}, context.DeadlineExceeded},
		"rollback": {func(ctx context.Context, s scene) error {
			return within(ctx, s.db, func(tx *engine.DB) error {
				defer s.stall()
				return errors.Join(insert(ctx, s, tx), errOwn)
			})
		}, errOwn},
		"commit": {func(ctx context.Context, s scene) error {
			return within(ctx, s.db, func(tx *engine.DB) error {
				defer s.stall()
				return insert(ctx, s, tx)
			})
		}, engine.ErrOutcomeUnknown},
	} {
		t.Run(name, func(t *testing.T) {
			eachKind(t, servers, func(t *testing.T, e dbtest.Engine, open opener) {
				proxy := e.Proxy(t)
				s := scene{db: open(t, proxy.Engine), stall: proxy.Stall}
				s.table = enginetest.Declare(t, s.db, "Item", enginetest.ItemDefinition)
				err := timed(t, func(ctx context.Context) error { return c.run(ctx, s) })
				proxy.Resume()
				enginetest.WantError(t, err, c.want)
				if !errors.Is(err, engine.ErrOutcomeUnknown) {
					must(t, insert(t.Context(), s, s.db)) // so it is neither stored nor locked
				}
			})
		})
	}
}

func TestALostAnswerToAWriteIsAnUnknownOutcome(t *testing.T) {
	eachKind(t, servers, func(t *testing.T, e dbtest.Engine, open opener) {
		proxy := e.Proxy(t)
		db := open(t, proxy.Engine)
		table := enginetest.Declare(t, db, "Item", "id : int32\n---\nn = 0 : int32")
		enginetest.Fill(t, db, table, 1)
		increment := func(db *engine.DB) error {
			_, err := db.Exec(context.Background(), "UPDATE "+db.Table(table)+" SET n = n + 1", nil)
			return err
		}
		wantUnknown := func(err error) {
			t.Helper()
			enginetest.WantError(t, err, engine.ErrOutcomeUnknown)
			if errors.Is(err, engine.ErrRetryable) {
				t.Errorf("%v invites a second write", err)
			}
		}
		must(t, increment(db))
		if db.Dialect().Traits().Session == nil { // or the first answer would be to that
			proxy.CutAfterReceiving(0)
			wantUnknown(increment(db))
		} else {
			must(t, increment(db))
		}
		enginetest.WantRows(t, db, table, "1|2")

		attempts := 0
		wantUnknown(db.Transaction(t.Context(), engine.TxOptions{Retries: 3}, func(tx *engine.DB) error {
			if attempts++; attempts == 1 {
				proxy.Cut() // before the commit, a lost connection has stored nothing
			}
			err := increment(tx)
			if err == nil {
				proxy.CutAfterReceiving(0)
			}
			return err
		}))
		enginetest.WantRows(t, db, table, "1|3")
	})
}

func TestAStreamThatIsLeftStopsAtOnce(t *testing.T) {
	eachKind(t, engines, func(t *testing.T, e dbtest.Engine, open opener) {
		db := open(t, e)
		query, table := endless(t, db, "a.id, b.id, c.id")
		leave := func(db *engine.DB) {
			rows, err := db.Query(context.Background(), query, nil)
			must(t, err)
			if !rows.Next() {
				t.Fatal("no row:", rows.Err())
			}
			must(t, timed(t, func(context.Context) error { return rows.Close() }))
		}
		leave(db)
		wantServerIdle(t, e)
		if traits := db.Dialect().Traits(); !traits.Settles && !traits.Local {
			return // in a transaction, the application's driver can only read to the end
		}
		must(t, enginetest.Within(t, db, func(tx *engine.DB) error {
			must(t, enginetest.Insert(t, tx, table, "1001"))
			leave(tx)
			must(t, enginetest.Insert(t, tx, table, "1002"))
			leave(tx)
			return nil
		}))
		enginetest.WantCount(t, db, table, 1002)
	})
}

func TestAStatementBehindAnEndlessStreamKeepsItsDeadline(t *testing.T) {
	eachKind(t, servers, func(t *testing.T, e dbtest.Engine, open opener) {
		db := open(t, e)
		query, table := endless(t, db, "a.id, b.id, c.id")
		enginetest.WantError(t, timed(t, func(ctx context.Context) error {
			return db.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error {
				rows, err := tx.Query(ctx, query, nil)
				if err != nil {
					return err
				}
				defer rows.Close()
				_, err = write.Insert(ctx, tx, table, enginetest.RowsOf("1001"), write.InsertOptions{})
				return err
			})
		}), context.DeadlineExceeded)
		wantServerIdle(t, e)
		enginetest.WantCount(t, db, table, 1000)
	})
}

func TestAStreamOutlivesAPauseOfItsReader(t *testing.T) {
	t.Parallel()
	server := dbtest.Private(t, dbtest.MariaDB)
	_, err := server.DB(t).Exec("SET GLOBAL net_write_timeout = 1")
	must(t, err)
	db := enginetest.Open(t, server.Engine, engine.Options{})
	query, _ := endless(t, db, "repeat('x', 1000)")
	const more = 50_000 // rows than the sockets hold
	rows, err := db.Query(t.Context(), fmt.Sprintf("%s LIMIT %d", query, more), nil)
	must(t, err)
	time.Sleep(4 * time.Second)
	if n := remaining(rows); n != more {
		t.Errorf("got %d rows: %v", n, rows.Err())
	}
}
