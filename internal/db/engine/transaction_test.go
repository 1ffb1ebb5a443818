package engine_test

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

var errGiveUp = errors.New("give up")

func TestATransactionThatDoesNotSucceedLeavesNothing(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		endings := []struct {
			name string
			end  func(tx *engine.DB, cancel func()) error
			want error
		}{
			{"error", func(*engine.DB, func()) error { return errGiveUp }, errGiveUp},
			{"panic", func(*engine.DB, func()) error { panic(errGiveUp) }, errGiveUp},
			{"ignored failure", func(tx *engine.DB, _ func()) error {
				enginetest.WantError(t, enginetest.RawInsert(t, tx, table, 1), engine.ErrDuplicate)
				enginetest.WantError(t, enginetest.RawInsert(t, tx, table, 2), engine.ErrTxAborted)
				return nil
			}, engine.ErrTxAborted},
			{"cancellation", func(_ *engine.DB, cancel func()) error { cancel(); return nil }, context.Canceled},
		}
		check := func(db *engine.DB) {
			for _, ending := range endings {
				ctx, cancel := context.WithCancel(t.Context())
				var leaked *engine.DB
				err := func() (err error) {
					defer func() {
						if p, ok := recover().(error); ok {
							err = p
						}
					}()
					return db.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) error {
						leaked = tx
						must(t, enginetest.Insert(t, tx, table, "1"))
						return ending.end(tx, cancel)
					})
				}()
				cancel()
				if !errors.Is(err, ending.want) {
					t.Errorf("%s: got %v", ending.name, err)
				}
				enginetest.WantError(t, enginetest.Insert(t, leaked, table, "3"), engine.ErrTxEnded)
				enginetest.WantError(t, leaked.QueryRow(t.Context(), "SELECT 1", nil, new(int)), engine.ErrTxEnded)
				enginetest.WantRows(t, db, table)
			}
		}
		must(t, enginetest.Within(t, db, func(tx *engine.DB) error {
			check(tx)
			return enginetest.Insert(t, tx, table, "7")
		}))
		enginetest.WantRows(t, db, table, "7|none")
		must(t, db.Command(t.Context(), "DELETE FROM "+db.Table(table)))
		check(db)
	})
}

func TestAnOuterHandleCannotWriteIntoASavepoint(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		must(t, enginetest.Within(t, db, func(outer *engine.DB) error {
			return enginetest.Within(t, outer, func(inner *engine.DB) error {
				must(t, enginetest.Insert(t, inner, table, "1"))
				enginetest.WantError(t, enginetest.Insert(t, outer, table, "2"), engine.ErrTxBusy)
				enginetest.WantError(t, enginetest.RawInsert(t, outer, table, 2), engine.ErrTxBusy)
				enginetest.WantRows(t, outer, table, "1|none")
				return nil
			})
		}))
		enginetest.WantRows(t, db, table, "1|none")
	})
}

func TestAReadOnlyTransactionRefusesWrites(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		must(t, db.Transaction(t.Context(), engine.TxOptions{ReadOnly: true, Isolation: sql.LevelSerializable}, func(tx *engine.DB) error {
			if enginetest.Insert(t, tx, table, "1") == nil {
				t.Error("it wrote")
			}
			enginetest.WantRows(t, tx, table)
			return nil
		}))
	})
}

// deadlock runs two writers that each update one of two rows, meet, and nest an update of the other.
// Each then inserts a row of its own, even after an error.
func deadlock(t *testing.T, db *engine.DB, run func(f func(tx *engine.DB) error) error) (errs [2]error, rows int) {
	table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
	enginetest.Fill(t, db, table, 2)
	touch := func(tx *engine.DB, id int) error {
		_, err := tx.Exec(t.Context(), "UPDATE "+db.Table(table)+" SET name = 'x' WHERE id = "+db.Dialect().Placeholder(1), []any{id})
		return err
	}
	var met, done sync.WaitGroup
	met.Add(2)
	for i := range errs {
		meet := sync.OnceFunc(func() { met.Done(); met.Wait() })
		done.Go(func() {
			errs[i] = run(func(tx *engine.DB) error {
				_ = touch(tx, 1+i)
				meet()
				_ = enginetest.Within(t, tx, func(tx *engine.DB) error { return touch(tx, 2-i) })
				_ = enginetest.RawInsert(t, tx, table, 10+i)
				return nil
			})
		})
	}
	done.Wait()
	must(t, db.QueryRow(t.Context(), "SELECT count(*) FROM "+db.Table(table)+" WHERE id >= 10", nil, &rows))
	return errs, rows
}

func TestADeadlockEndsTheWholeTransaction(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		errs, rows := deadlock(t, db, func(f func(*engine.DB) error) error { return enginetest.Within(t, db, f) })
		enginetest.WantError(t, errors.Join(errs[:]...), engine.ErrRetryable)
		if rows != 1 {
			t.Errorf("%d writers left a row: %v", rows, errs)
		}
	})
}

func TestADeadlockEndsTheApplicationsTransaction(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		errs, rows := deadlock(t, db, func(f func(*engine.DB) error) error {
			tx, err := db.Pool().Begin()
			if err != nil {
				return err
			}
			return errors.Join(f(engine.WrapTx(db.Dialect(), tx, db.Options())), tx.Commit())
		})
		enginetest.WantError(t, errors.Join(errs[:]...), sql.ErrTxDone)
		if rows != 1 {
			t.Errorf("%d writers left a row: %v", rows, errs)
		}
	})
}

func TestADeadlockIsRetried(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		var runs atomic.Int32
		errs, rows := deadlock(t, db, func(f func(*engine.DB) error) error {
			return db.Transaction(t.Context(), engine.TxOptions{Retries: 5}, func(tx *engine.DB) error { runs.Add(1); return f(tx) })
		})
		must(t, errors.Join(errs[:]...))
		if rows != 2 || runs.Load() < 3 {
			t.Errorf("%d rows from %d runs", rows, runs.Load())
		}
	})
}

func TestTheApplicationEndsItsOwnTransaction(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		for want, end := range []func(*sql.Tx) error{(*sql.Tx).Rollback, (*sql.Tx).Commit} {
			raw, err := db.Pool().Begin()
			must(t, err)
			tx := engine.WrapTx(db.Dialect(), raw, db.Options())
			must(t, enginetest.Insert(t, tx, table, "1"))
			enginetest.WantError(t, enginetest.Insert(t, tx, table, "2", "1"), engine.ErrDuplicate)
			must(t, end(raw))
			enginetest.WantError(t, enginetest.RawInsert(t, tx, table, 3), engine.ErrTxEnded)
			enginetest.WantError(t, enginetest.Insert(t, tx, table, "3"), engine.ErrTxEnded)
			enginetest.WantCount(t, db, table, want)
		}
	})
}
