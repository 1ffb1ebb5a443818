package dj_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/behavior"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
)

func TestForUpdateLosesNoIncrement(t *testing.T) {
	const writers = 40
	eachLab(t, func(t *testing.T, db *dj.DB) {
		ctx, before := t.Context(), fetchAll(t, db, trial.Limit(1, 0))[0]
		increment := func(tx *dj.DB) error {
			row, err := dj.Get(ctx, tx, dj.ForUpdate(trial), before.Key())
			if err != nil {
				return err
			}
			return dj.Update(ctx, tx, trial, row.Key(), dj.Set(trial.Secondary.Score, row.Score+1))
		}
		errs := make([]error, writers)
		var group sync.WaitGroup
		for i := range errs {
			group.Go(func() { errs[i] = dj.Transaction(ctx, db, increment) })
		}
		group.Wait()
		labtest.Must(t, errors.Join(errs...))
		if after, err := dj.Get(ctx, db, trial, before.Key()); err != nil || after.Score != before.Score+writers {
			t.Errorf("the score went from %d to %d: %v", before.Score, after.Score, err)
		}
	})
}

func TestLockedRowsAreSkippedOrRefused(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
		defer cancel()
		mice := session.Where(dj.Eq(dj.Via(session.To.Subject, subject.Species), colony.SubjectSpeciesMouse)).OrderBy()
		take := func(tx *dj.DB, o dj.LockOption) ([]behavior.SessionKey, error) {
			return dj.FetchKeys(ctx, tx, dj.ForUpdate(mice, o).Limit(2, 0))
		}
		all, err := dj.FetchKeys(ctx, db, mice)
		labtest.Must(t, err)
		d := (*engine.DB)(db).Dialect()
		labtest.Must(t, dj.Transaction(ctx, db, func(tx *dj.DB) error {
			mine, err := take(tx, dj.SkipLocked)
			if d.Lacks(sqlgen.Impatience) != nil {
				expectError(t, err, dj.ErrInvalidQuery, "needs MySQL 8.0")
				return nil
			}
			if err != nil || fmt.Sprint(mine) != fmt.Sprint(all[:2]) {
				return fmt.Errorf("the first took %v, want %v: %w", mine, all[:2], err)
			}
			if !d.LocksRows() {
				return nil // a second transaction would wait for this one
			}
			err = dj.Transaction(ctx, db, func(other *dj.DB) error {
				_, err := take(other, dj.NoWait)
				return err
			})
			expectError(t, err, dj.ErrRetryable, "")
			return dj.Transaction(ctx, db, func(other *dj.DB) error {
				theirs, err := take(other, dj.SkipLocked)
				if err != nil || fmt.Sprint(theirs) != fmt.Sprint(all[2:4]) {
					return fmt.Errorf("the second took %v, want %v: %w", theirs, all[2:4], err)
				}
				// The parents that the condition reads stay free.
				_, err = dj.Fetch(ctx, other, dj.ForUpdate(subject, dj.NoWait))
				return err
			})
		}))
	})
}

func TestForUpdateIsRefusedWhereItWouldProtectNothing(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		ctx, locked := t.Context(), dj.ForUpdate(session)
		//djgen:ignore wrong on purpose
		labtest.Must(t, dj.Transaction(ctx, db, func(tx *dj.DB) error {
			_, err := dj.Count(ctx, tx, locked)
			expectError(t, err, dj.ErrInvalidQuery, "for fetching rows")
			_, err = dj.Fetch(ctx, tx, dj.Join(locked, subject, session.To.Subject))
			expectError(t, err, dj.ErrInvalidQuery, "rows of one table")
			_, err = dj.Fetch(ctx, tx, trial.Where(dj.Within(trial.To.Session, locked)))
			expectError(t, err, dj.ErrInvalidQuery, "operand of another query")
			_, err = dj.Pluck(ctx, tx, locked, dj.RowNumber(dj.Asc(session.Started)))
			expectError(t, err, dj.ErrInvalidQuery, "window cannot be locked")
			_, err = dj.Fetch(ctx, tx, locked)
			return err
		}))
		_, err := dj.Fetch(ctx, db, locked) // whose plan is now cached
		expectError(t, err, dj.ErrInvalidQuery, "needs a transaction")
		for _, err := range dj.Stream(ctx, db, locked) {
			expectError(t, err, dj.ErrInvalidQuery, "needs a transaction")
		}
	})
}
