package write_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	driver "github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/runtime/dj"
)

func TestATransactionUndoesEveryKindOfWrite(t *testing.T) {
	errPanic := errors.New("panic")
	endings := map[string]struct {
		end  func(cancel func()) error
		want error
	}{
		"error":        {func(func()) error { return errUndo }, errUndo},
		"panic":        {func(func()) error { panic(errPanic) }, errPanic},
		"cancellation": {func(cancel func()) error { cancel(); return nil }, context.Canceled},
	}
	attempt := func(t *testing.T, db *dj.DB, end func(func()) error) (err error) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		defer func() {
			if p := recover(); p != nil {
				err = p.(error)
			}
		}()
		return dj.Transaction(ctx, db, func(tx *dj.DB) error {
			must(t, dj.Update(ctx, tx, acct, key(1), dj.Set(set.A, 9)))
			must(t, dj.InsertFrom(ctx, tx, acct, parsed(t, "Account.proj(old='account_id', account_id='account_id + 2')")))
			cascade(t, tx, acct.Where(dj.KeyIn(acct, key(2))), "account=1 account__entry=1")
			return end(cancel)
		})
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, edit.Schema)
		ledger(t, db, 2, 1)
		for name, ending := range endings {
			wantError(t, attempt(t, db, ending.end), ending.want)
			wantColumn(t, db, acct, acct.A, "[1 2]")
			undone(t, db, name+" under a savepoint", func(t *testing.T, tx *dj.DB) {
				must(t, dj.Update(t.Context(), tx, acct, key(2), dj.Set(set.A, 5)))
				wantError(t, attempt(t, tx, ending.end), ending.want)
				wantColumn(t, tx, acct, acct.A, "[1 5]")
				wantCount(t, tx, entry, 2)
			})
		}
	})
}

func TestADeadlockBetweenUpdatesIsRetried(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		ctx, db := t.Context(), open(t, e, edit.Schema)
		accounts(t, db, 2)
		var wg, locked sync.WaitGroup
		var runs atomic.Int32
		locked.Add(2)
		for first := 1; first <= 2; first++ {
			meet := sync.OnceFunc(func() { locked.Done(); locked.Wait() })
			wg.Go(func() {
				err := dj.Transaction(ctx, db, func(tx *dj.DB) error {
					runs.Add(1)
					err := dj.Update(ctx, tx, acct, key(first), dj.SetExpr(set.A, dj.Add(acct.A, 10)))
					if meet(); err != nil {
						return err
					}
					return dj.Update(ctx, tx, acct, key(3-first), dj.SetExpr(set.A, dj.Add(acct.A, 10)))
				}, dj.Retry(5))
				if err != nil {
					t.Error(err)
				}
			})
		}
		if wg.Wait(); runs.Load() < 3 {
			t.Errorf("%d runs, so there was no deadlock", runs.Load())
		}
		wantColumn(t, db, acct, acct.A, "[21 22]")
	})
}

func fromDriver(err error) bool {
	return errors.As(err, new(*driver.MySQLError)) || errors.As(err, new(*pgconn.PgError)) || errors.As(err, new(*sqlite.Error))
}

func TestSentinelsAreAlikeOnEveryEngine(t *testing.T) {
	second := func(_ any, err error) error { return err }
	ctx, use := t.Context(), edit.Use
	tests := []struct {
		want   error
		server bool
		do     func(db *dj.DB) error
	}{
		{dj.ErrNotFound, false, func(db *dj.DB) error { return second(dj.Get(ctx, db, acct, key(9))) }},
		{dj.ErrMany, false, func(db *dj.DB) error { return second(dj.One(ctx, db, acct)) }},
		{dj.ErrInvalidValue, false, func(db *dj.DB) error { return dj.Insert(ctx, db, acct, []edit.AccountRow{{Name: "abcde"}}) }},
		{dj.ErrDuplicate, true, func(db *dj.DB) error { // a master goes back out with its parts
			return dj.InsertAll(ctx, db, dj.Rows(acct, []edit.AccountRow{account(3)}), dj.Rows(entry, []edit.AccountEntryRow{{AccountID: 3}, {AccountID: 3}}))
		}},
		{dj.ErrMissingParent, true, func(db *dj.DB) error { return dj.Update(ctx, db, use, edit.UseKey{}, dj.Set(use.Secondary.Word, "b")) }},
		{dj.ErrHasDependents, true, func(db *dj.DB) error { return second(dj.Delete(ctx, db, dj.WholeTable(acct))) }},
	}
	eachHandle(t, edits, func(t *testing.T, db *dj.DB) {
		ledger(t, db, 2, 1)
		must(t, dj.InsertAll(ctx, db, dj.Rows(edit.Word, []edit.WordRow{{Word: "a"}}), dj.Rows(use, []edit.UseRow{{Word: "a"}})))
		for _, test := range tests {
			check := func(t *testing.T, db *dj.DB) {
				err := test.do(db)
				if wantError(t, err, test.want); fromDriver(err) != test.server {
					t.Errorf("%v wraps the driver's error: %t", err, !test.server)
				}
				wantCount(t, db, acct, 2)
			}
			check(t, db)
			undone(t, db, test.want.Error(), check)
		}
	})
}

func TestTheLogShowsValuesOnlyOnRequest(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, edit.Schema)
		accounts(t, db, 2)
		for _, values := range []dj.Option{nil, dj.WithHookValues()} {
			var log bytes.Buffer
			logged := db.With(values, dj.WithHook(dj.LogHook(slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})))))
			_, err := dj.UpdateWhere(t.Context(), logged, dj.WholeTable(acct), dj.Set(set.Name, "zqz"))
			must(t, err)
			_, err = dj.UpdateWhere(t.Context(), logged, dj.WholeTable(acct), dj.Set(set.Badge, dj.Some[int32](1234567891)))
			wantError(t, err, dj.ErrDuplicate)
			for word, want := range map[string]bool{
				"level=DEBUG": true, "UPDATE": true, "duration=": true, "rows=2": true, "level=ERROR": true, "duplicate key": true,
				"zqz": values != nil, "1234567891": values != nil,
			} {
				if strings.Contains(log.String(), word) != want {
					t.Errorf("%q in the log: want %t\n%s", word, want, &log)
				}
			}
		}
	})
}
