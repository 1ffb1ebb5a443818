package engine

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
)

// TxOptions configure the outermost transaction. A nested one takes it as it is.
type TxOptions struct {
	Isolation sql.IsolationLevel
	ReadOnly  bool
	// Retries is how many more times the function may run after ErrRetryable.
	Retries int
}

var (
	errReadOnly      = errors.New("the transaction is read-only")
	errNestedOptions = errors.New("a nested transaction cannot change the isolation level")
)

// savepoints numbers them across handles, since two may wrap the same transaction.
var savepoints atomic.Uint64

// Transaction runs f, and commits unless f fails or panics or ctx ends. Inside a
// transaction it nests, with a savepoint; the outer handle may read meanwhile, but not write.
//
// On every engine a failed statement aborts the innermost Transaction: later statements
// and the commit fail with ErrTxAborted. To carry on after a failure, nest it, as Insert does.
// ErrRetryable, cancellation of a statement and a lost connection abort the outermost.
func (db *DB) Transaction(ctx context.Context, o TxOptions, f func(tx *DB) error) error {
	switch {
	case db.scope != nil:
		return db.nest(ctx, o, f)
	case db.pool == nil:
		return ErrOffline
	}
	for attempt := 0; ; attempt++ {
		err := db.transact(ctx, o, f)
		if attempt >= o.Retries || !errors.Is(err, ErrRetryable) {
			return err
		}
		pause(ctx, attempt+2)
	}
}

func (db *DB) in(s *scope) *DB {
	inner := *db
	inner.scope = s
	return &inner
}

func (db *DB) transact(ctx context.Context, o TxOptions, f func(tx *DB) error) error {
	if !o.ReadOnly {
		if err := db.startWriting(ctx); err != nil {
			return err
		}
		defer db.pool.unlockWriter()
	}
	db.pool.makeRoom()
	db.pool.statements.prepareWanted(ctx)
	var raw *sql.Tx
	err := db.step(ctx, "BEGIN", func() (err error) {
		raw, err = db.pool.conns.BeginTx(ctx, &sql.TxOptions{Isolation: o.Isolation, ReadOnly: o.ReadOnly})
		return err
	})
	if err != nil {
		return err
	}
	tx := newTransaction(raw, false)
	s := tx.current
	s.readOnly, tx.isolation = o.ReadOnly, o.Isolation
	committing := false
	defer func() {
		if !committing {
			_ = tx.end(s)
			_ = db.step(ctx, "ROLLBACK", tx.rollback) // a connection that cannot roll back is closed
		}
	}()
	if err := f(db.in(s)); err != nil {
		return tx.explain(ctx, err)
	}
	if err := errors.Join(ctx.Err(), tx.end(s)); err != nil {
		return err
	}
	committing = true
	return db.step(ctx, "COMMIT", raw.Commit)
}

// step runs what database/sql has a method for, and reports it as a statement.
func (db *DB) step(ctx context.Context, name string, f func() error) error {
	start := db.now()
	err := db.translate(ctx, f(), name)
	db.report(ctx, start, Event{SQL: name, Err: err})
	return err
}

func (db *DB) nest(ctx context.Context, o TxOptions, f func(tx *DB) error) error {
	tx := db.scope.tx
	if o.Isolation != sql.LevelDefault && o.Isolation != tx.isolation {
		return errNestedOptions
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	s, err := tx.push(db.scope, o.ReadOnly)
	if err != nil {
		return err
	}
	defer tx.pop(s)
	// Drivers close the connection to cancel a statement, which would end the outer transaction too.
	steady := context.WithoutCancel(ctx)
	savepoint := "SAVEPOINT dj_" + strconv.FormatUint(savepoints.Add(1), 10)
	if err := db.control(steady, savepoint); err != nil {
		return err
	}
	releasing := false
	defer func() {
		if !releasing {
			_ = tx.end(s)
			if db.control(steady, "ROLLBACK TO "+savepoint) == nil {
				tx.forgive()
				_ = db.control(steady, "RELEASE "+savepoint) // its failure aborts the transaction
			}
		}
	}()
	if err := f(db.in(s)); err != nil {
		return tx.explain(ctx, err)
	}
	if err := errors.Join(ctx.Err(), tx.end(s)); err != nil {
		return err
	}
	releasing = true
	return db.control(steady, "RELEASE "+savepoint)
}

// control runs a statement about a savepoint. If that fails, nobody knows what the transaction holds.
func (db *DB) control(ctx context.Context, text string) error {
	tx := db.scope.tx
	return db.step(ctx, text, func() error {
		tx.running.Lock()
		defer tx.running.Unlock()
		tx.bufferStream()
		_, err := tx.raw.ExecContext(ctx, text)
		if errors.Is(err, sql.ErrTxDone) {
			err = fmt.Errorf("%w: %w", ErrTxEnded, err)
		}
		if err != nil {
			tx.fail(err, true)
		}
		return err
	})
}

// runInTx runs a call when the connection is free. The rows that it gives are the next to hold it.
func (db *DB) runInTx(ctx context.Context, c *call, rows *Rows) error {
	tx := db.scope.tx
	tx.running.Lock()
	defer tx.running.Unlock()
	tx.bufferStream()
	if err := errors.Join(ctx.Err(), tx.admit(db.scope, !c.reads)); err != nil {
		return err
	}
	for attempt := 0; ; attempt++ {
		err := db.run(ctx, tx.raw, c)
		if err == nil {
			tx.stream = rows
			return nil
		}
		fault := db.dialect.Classify(err, c.text)
		if fault.Remedy != NoRemedy {
			tx.dropStatements()
			if db.pool != nil {
				db.pool.statements.apply(fault.Remedy)
			}
		}
		if errors.Is(err, sql.ErrTxDone) {
			err = fmt.Errorf("%w: %w", ErrTxEnded, err)
		}
		if fault.Remedy == NoRemedy || fault.Fatal || attempt == mostRemedies {
			return db.translate(ctx, err, c.text)
		}
		pause(ctx, attempt)
	}
}

func (db *DB) checkSession(ctx context.Context) error {
	tx := db.scope.tx
	if !db.traits.Unchecked || tx.checked.Load() {
		return nil
	}
	err := db.dialect.CheckSession(ctx, db)
	tx.checked.Store(err == nil)
	return err
}
