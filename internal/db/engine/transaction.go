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

	unseen bool // the hook sees no BEGIN, ROLLBACK or successful COMMIT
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
	err := db.Ready(ctx)
	switch {
	case err != nil:
		return err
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

// transact makes one attempt at an outermost transaction.
func (db *DB) transact(ctx context.Context, o TxOptions, f func(tx *DB) error) error {
	if !o.ReadOnly {
		err := db.startWriting(ctx)
		if err != nil {
			return err
		}
		defer db.pool.unlockWriter()
	}
	steps := db // the handle whose hook sees BEGIN and ROLLBACK
	if o.unseen {
		steps = db.probe()
	}
	tx, err := steps.begin(ctx, o)
	if err != nil {
		return err
	}
	s := tx.current
	// The locks go as soon as ctx ends, whatever f is busy with.
	keepOpen := context.AfterFunc(ctx, func() { _ = tx.rollback(ctx) })
	committing := false
	defer func() {
		keepOpen()
		if !committing {
			_ = tx.end(ctx, s)
			start := steps.now()
			_ = steps.conclude(ctx, start, "ROLLBACK", tx.rollback(ctx), nothingAtStake) // a connection that cannot roll back is closed
		}
		tx.close(ctx)
	}()
	err = f(db.in(s))
	if err != nil {
		return tx.explain(ctx, err)
	}
	err = tx.end(ctx, s)
	if err != nil {
		return err
	}
	// From here on the end of ctx rolls nothing back, so that the commit's answer is the truth.
	committing = keepOpen() && ctx.Err() == nil
	if !committing {
		return ctx.Err()
	}
	start := db.now()
	err = tx.commit(ctx, db.traits())
	if err == nil && o.unseen {
		return nil
	}
	return db.conclude(ctx, start, "COMMIT", err, stake(tx.wrote))
}

func (db *DB) begin(ctx context.Context, o TxOptions) (*transaction, error) {
	db.pool.makeRoom(ctx)
	db.pool.statements.prepareWanted(ctx)
	// database/sql would cut a commit short when its context ends, so it gets one that follows ctx only until BEGIN is done.
	life, abandon := ctx, context.CancelCauseFunc(func(error) {})
	if ctx.Done() != nil {
		life, abandon = context.WithCancelCause(context.WithoutCancel(ctx))
		unlink := context.AfterFunc(ctx, func() { abandon(nil) })
		defer unlink()
	}
	start := db.now()
	var raw *sql.Tx
	err := ctx.Err()
	if err == nil {
		raw, err = db.pool.conns.BeginTx(life, &sql.TxOptions{Isolation: o.Isolation, ReadOnly: o.ReadOnly})
	}
	err = db.conclude(ctx, start, "BEGIN", err, nothingAtStake)
	if err != nil {
		return nil, err
	}
	tx := newTransaction(raw, abandon)
	tx.current.readOnly, tx.isolation = o.ReadOnly, o.Isolation
	return tx, nil
}

// Singly runs f, of whose statements at most one writes. That is all or nothing by itself,
// and if it fails, a transaction around it stays usable.
func (db *DB) Singly(ctx context.Context, f func(db *DB) error) error {
	if db.scope == nil {
		return f(db)
	}
	if !db.traits().UndoesStatement {
		return db.Transaction(ctx, TxOptions{}, f)
	}
	tx := db.scope.tx
	s, err := tx.push(db.scope, false)
	if err != nil {
		return err
	}
	defer tx.pop(s)
	err = f(db.in(s))
	if err != nil {
		tx.forgive()
	}
	return err
}

// nest runs f under a savepoint.
func (db *DB) nest(ctx context.Context, o TxOptions, f func(tx *DB) error) error {
	tx := db.scope.tx
	if o.Isolation != sql.LevelDefault && o.Isolation != tx.isolation {
		return errNestedOptions
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	s, err := tx.push(db.scope, o.ReadOnly)
	if err != nil {
		return err
	}
	defer tx.pop(s)
	savepoint := "SAVEPOINT dj_" + strconv.FormatUint(savepoints.Add(1), 10)
	err = db.control(ctx, savepoint)
	if err != nil {
		return err
	}
	releasing := false
	defer func() {
		if !releasing {
			_ = tx.end(ctx, s)
			db.undo(ctx, savepoint)
		}
	}()
	err = f(db.in(s))
	if err != nil {
		return tx.explain(ctx, err)
	}
	err = errors.Join(ctx.Err(), tx.end(ctx, s))
	if err != nil {
		return err
	}
	releasing = true
	return db.control(ctx, "RELEASE "+savepoint)
}

// undo goes back to a savepoint. If that fails, the whole transaction is aborted.
func (db *DB) undo(ctx context.Context, savepoint string) {
	err := db.control(ctx, "ROLLBACK TO "+savepoint)
	if err == nil {
		db.scope.tx.forgive()
		_ = db.control(ctx, "RELEASE "+savepoint)
	}
}

// control runs a statement about a savepoint. It outlasts ctx, whose end need not be that of the outer transaction.
func (db *DB) control(ctx context.Context, text string) error {
	tx := db.scope.tx
	if tx.abandoned.Load() { // or each level of nesting would wait its own cleanupTime
		tx.fail(ctx, errGaveUp, true)
		return fmt.Errorf("%w: %w", ErrTxAborted, errGaveUp)
	}
	patient, free := outlast(ctx, cleanupTime)
	defer free()
	start := db.now()
	err := tx.claim(patient)
	if err == nil {
		_, err = tx.raw.ExecContext(patient, text)
		tx.yield()
	}
	if patient.Err() != nil {
		tx.giveUp()
	}
	err = db.conclude(ctx, start, text, asEnded(err), nothingAtStake)
	if err != nil {
		tx.fail(ctx, err, true) // nobody knows what the transaction holds now
	}
	return err
}
