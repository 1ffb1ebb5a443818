package write_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/runtime/dj"
)

var entry = edit.AccountEntry

// ledger inserts n accounts, each with its entries.
func ledger(tb testing.TB, db *dj.DB, n, entries int) {
	tb.Helper()
	accounts(tb, db, n)
	rows := make([]edit.AccountEntryRow, n*entries)
	for i := range rows {
		rows[i] = edit.AccountEntryRow{AccountID: edit.AccountID(i%n + 1), EntryID: edit.AccountEntryID(i / n)}
	}
	must(tb, dj.Insert(tb.Context(), db, entry, rows))
}

// after returns a handle that calls f once, after the first statement that has all the words.
func after(db *dj.DB, f func(), words ...string) *dj.DB {
	var once sync.Once
	return db.With(dj.WithHook(func(_ context.Context, e dj.Event) {
		if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(e.SQL, word) }) {
			once.Do(f)
		}
	}))
}

// interrupted runs a cascade that breaks when the entries are gone and the accounts are not, and then another.
func interrupted(ctx context.Context, t *testing.T, db *dj.DB, interrupt, mend func()) {
	t.Helper()
	ledger(t, db, 10, 3)
	if _, err := dj.DeleteCascade(ctx, after(db, interrupt, "DELETE FROM", "account__entry"), dj.WholeTable(acct)); err == nil {
		t.Fatal("no error")
	}
	mend()
	wantCount(t, db, entry, 30)
	cascade(t, db, dj.WholeTable(acct), "account=10 account__entry=30")
}

func TestACancelledCascadeLeavesAll(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		interrupted(ctx, t, open(t, e, edit.Schema), cancel, func() {})
	})
}

func TestACutCascadeLeavesAll(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		proxy := e.Proxy(t)
		db := open(t, proxy.Engine, edit.Schema)
		interrupted(t.Context(), t, db, proxy.Cut, func() {})
		// The server runs the next statement, and its answer is lost.
		interrupted(t.Context(), t, db, func() { proxy.CutAfterReceiving(0) }, func() {})
	})
}

func TestACascadeOnAKilledServerLeavesAll(t *testing.T) {
	for _, name := range []string{dbtest.MariaDB, dbtest.Postgres} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := dbtest.Private(t, name)
			interrupted(t.Context(), t, open(t, server.Engine, edit.Schema), func() { server.Kill(t) }, func() { server.Restart(t) })
		})
	}
}

func TestARowAddedDuringACascadeIsNeverLostUnseen(t *testing.T) {
	tests := []struct {
		name, rule string
		words      []string // of the statement after which the rival writes
	}{
		{"after the root is read", "", []string{"account_id", " AS t1"}},
		{"after its parent is read", "", []string{"SELECT", "c.", "entry_id", "account__entry"}},
		{"with a rule that would take it", "ON DELETE CASCADE", []string{"SELECT 1", "account__entry"}},
		{"while rows are deleted", "ON DELETE CASCADE", []string{"DELETE FROM"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) { // SQLite has one writer at a time
				db := open(t, e, edit.Schema)
				ledger(t, db, 1, 1)
				run(t, db, "CREATE TABLE @memo (a integer, b integer, FOREIGN KEY (a, b) REFERENCES @account__entry (account_id, entry_id) "+test.rule+")")
				var rival chan error
				deleted, err := dj.DeleteCascade(t.Context(), after(db, func() {
					rival = make(chan error, 1)
					go func() { rival <- (*engine.DB)(db).Command(t.Context(), raw(db, "INSERT INTO @memo VALUES (1, 0)")) }()
					time.Sleep(200 * time.Millisecond) // it succeeds, or waits for a lock
				}, test.words...), dj.WholeTable(acct))
				if rival == nil {
					t.Fatal("no statement had the words")
				}
				switch refused := <-rival; {
				case refused != nil:
					wantError(t, refused, dj.ErrMissingParent)
					must(t, err)
				case err != nil:
					wantError(t, err, dj.ErrHasDependents)
					wantRaw(t, db, "SELECT a FROM @memo", "1")
					wantCount(t, db, entry, 1)
				case summary(deleted) != "account=1 account__entry=1 memo=1":
					t.Errorf("the row is not among %s", summary(deleted))
				}
			})
		})
	}
}

func TestAStreamNeverLooksShort(t *testing.T) {
	const n = 20_000
	// read stops where each says so.
	read := func(ctx context.Context, db *dj.DB, each func(i int) bool) (rows int, err error) {
		for _, err := range dj.Stream(ctx, db, acct) {
			if err != nil {
				return rows, err
			}
			if rows++; !each(rows) {
				break
			}
		}
		return rows, nil
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		var proxy *dbtest.Proxy
		if e.Name != dbtest.SQLite {
			proxy = e.Proxy(t)
			e = proxy.Engine
		}
		db := open(t, e, edit.Schema)
		pool := (*engine.DB)(db).Pool()
		pool.SetMaxOpenConns(1) // so that a connection that is not freed stops the next step
		accounts(t, db, n)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()

		if rows, err := read(ctx, db, func(int) bool { return false }); rows != 1 || err != nil || pool.Stats().InUse != 0 {
			t.Fatalf("abandoned: %d rows, error %v, %d connections in use", rows, err, pool.Stats().InUse)
		}
		brief, stop := context.WithCancel(ctx)
		_, err := read(brief, db, func(i int) bool {
			if stop(); i == 1 {
				time.Sleep(50 * time.Millisecond) // database/sql hears of it in another goroutine
			}
			return true
		})
		wantError(t, err, context.Canceled)
		if proxy != nil {
			proxy.CutAfterReceiving(50_000)
			if rows, err := read(ctx, db, func(int) bool { return true }); rows == 0 || rows == n || err == nil {
				t.Fatalf("broken: %d rows, error %v", rows, err)
			}
		}
		rows, err := read(ctx, db, func(i int) bool {
			if i%5000 == 1 {
				must(t, dj.Update(ctx, db, acct, key(i), dj.SetExpr(set.Level, dj.Add(acct.Level, 1))))
				wantCount(t, db, acct.Where(dj.Eq(acct.Level, 101)), i/5000+1)
			}
			return true
		})
		if rows != n || err != nil {
			t.Fatalf("with statements inside: %d rows, error %v", rows, err)
		}
	})
}

// transfer changes a shared account, and writes another with its parts. It deletes every eighth again.
func transfer(ctx context.Context, tx *dj.DB, id int, shared *dj.Query[edit.AccountRow]) error {
	if _, err := dj.UpdateWhere(ctx, tx, shared, dj.SetExpr(set.A, dj.Add(acct.A, 1))); err != nil {
		return err
	}
	mine := account(id)
	err := dj.InsertAll(ctx, tx, dj.Rows(acct, []edit.AccountRow{mine}), dj.Rows(entry, []edit.AccountEntryRow{{AccountID: mine.AccountID}}))
	if err != nil || id%8 != 0 {
		return err
	}
	_, err = dj.DeleteCascade(ctx, tx, acct.Where(dj.KeyIn(acct, mine.Key())))
	return err
}

func TestConcurrentGoroutinesShareQueriesAndLoseNoWrite(t *testing.T) {
	const workers, rounds = 64, 2
	shared, lone := acct.Where(dj.Eq(acct.AccountID, 1)), acct.Except(dj.Has(entry.To.Account, entry))
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		ctx, db := t.Context(), open(t, e, edit.Schema)
		ledger(t, db, 1, 1)
		var wg sync.WaitGroup
		for worker := range workers {
			wg.Go(func() {
				for round := range rounds {
					id := 2 + worker*rounds + round
					err := dj.Transaction(ctx, db, func(tx *dj.DB) error { return transfer(ctx, tx, id, shared) }, dj.Retry(20))
					err = errors.Join(err, dj.Update(ctx, db, acct, key(1), dj.SetExpr(set.B, dj.Sub(acct.B, 1))))
					masters, readErr := dj.Fetch(ctx, db, lone)
					if err = errors.Join(err, readErr); err != nil || len(masters) > 0 {
						t.Errorf("error %v, and masters without their parts: %v", err, masters)
					}
				}
			})
		}
		wg.Wait()
		wantColumn(t, db, shared, acct.A, fmt.Sprint([]int{1 + workers*rounds}))
		wantColumn(t, db, shared, acct.B, fmt.Sprint([]int{-1 - workers*rounds}))
		wantCount(t, db, entry, 1+workers*rounds*7/8)
	})
}

func TestACascadeNeedsNoRightToWriteWhereItTakesNothing(t *testing.T) {
	e := dbtest.New(t, dbtest.Postgres)
	db, role := open(t, e, edit.Schema), e.Prefix+"guest"
	accounts(t, db, 2)
	must(t, dj.Insert(t.Context(), db, entry, []edit.AccountEntryRow{{AccountID: 2}}))
	undone(t, db, "as a guest", func(t *testing.T, tx *dj.DB) {
		run(t, tx, "CREATE ROLE "+role, "GRANT USAGE ON SCHEMA "+e.Prefix+"edit TO "+role,
			"GRANT ALL ON @account TO "+role, "GRANT SELECT ON @account__entry TO "+role, "SET LOCAL ROLE "+role)
		cascade(t, tx, acct.Where(dj.KeyIn(acct, key(1))), "account=1")
		if _, err := dj.DeleteCascade(t.Context(), tx, dj.WholeTable(acct)); err == nil || !strings.Contains(err.Error(), "account__entry") {
			t.Errorf("got error %v, want one that names the table", err)
		}
		wantCount(t, tx, acct, 1)
	})
}
