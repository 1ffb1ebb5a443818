package engine

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
)

// txStatements bounds the statements that one transaction keeps prepared.
const txStatements = 64

// transaction is the state that a transaction shares with those nested in it.
type transaction struct {
	raw       *sql.Tx
	foreign   bool // the application began it
	isolation sql.IsolationLevel
	checked   atomic.Bool

	running    sync.Mutex // held while a statement starts; taken before the lock of any Rows
	stream     *Rows      // the last query, which may still hold the connection
	statements map[string]*prepared

	mu      sync.Mutex // guards the rest, and scope.ended; taken last
	current *scope
	failure error // what aborted the current scope
	doomed  bool  // and all the others
}

// scope is the extent of one call of Transaction.
type scope struct {
	tx       *transaction
	outer    *scope
	readOnly bool
	ended    bool
}

func newTransaction(raw *sql.Tx, foreign bool) *transaction {
	tx := &transaction{raw: raw, foreign: foreign, statements: map[string]*prepared{}}
	tx.current = &scope{tx: tx}
	return tx
}

// admit says why a scope may not run a statement now.
func (tx *transaction) admit(s *scope, writes bool) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if writes && s.readOnly {
		return errReadOnly
	}
	return tx.obstacle(s, writes)
}

func (tx *transaction) obstacle(s *scope, alone bool) error {
	switch {
	case s.ended:
		return ErrTxEnded
	case tx.failure != nil:
		return fmt.Errorf("%w: %w", ErrTxAborted, tx.failure)
	case alone && tx.current != s:
		// A rollback of the nested transaction would take this write with it.
		return ErrTxBusy
	}
	return nil
}

func (tx *transaction) push(outer *scope, readOnly bool) (*scope, error) {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if err := tx.obstacle(outer, true); err != nil {
		return nil, err
	}
	tx.current = &scope{tx: tx, outer: outer, readOnly: readOnly || outer.readOnly}
	return tx.current, nil
}

func (tx *transaction) pop(s *scope) {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	tx.current = s.outer
}

// end closes a scope to further statements, and says why it may not commit.
func (tx *transaction) end(s *scope) error {
	tx.running.Lock()
	defer tx.running.Unlock()
	if tx.stream != nil && s.outer == nil {
		tx.stream.cut()
	}
	tx.bufferStream()
	tx.mu.Lock()
	defer tx.mu.Unlock()
	err := tx.obstacle(s, true)
	s.ended = true
	return err
}

// fail aborts the current scope, or all of them. In that case it rolls back at once: where
// the engine has done so already, any later statement, even the application's, would commit by itself.
func (tx *transaction) fail(err error, fatal bool) {
	tx.mu.Lock()
	// The application may have savepoints of its own to recover with.
	theirs := tx.foreign && tx.current.outer == nil
	if !tx.doomed && (fatal || tx.failure == nil && !theirs) {
		tx.failure, tx.doomed = err, fatal
	}
	tx.mu.Unlock()
	if fatal {
		_ = tx.rollback() // err says more
	}
}

// forgive lifts the failure of a scope that has been rolled back.
func (tx *transaction) forgive() {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if !tx.doomed {
		tx.failure = nil
	}
}

func (tx *transaction) rollback() error {
	if err := tx.raw.Rollback(); !errors.Is(err, sql.ErrTxDone) {
		return err
	}
	return nil
}

// explain adds a conflict or cancellation that the function's own error hides.
func (tx *transaction) explain(ctx context.Context, err error) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if errors.Is(tx.failure, ErrRetryable) && !errors.Is(err, ErrRetryable) {
		return fmt.Errorf("%w (after %w)", err, tx.failure)
	}
	if cancelled := ctx.Err(); cancelled != nil && !errors.Is(err, cancelled) {
		return fmt.Errorf("%w (after %w)", err, cancelled)
	}
	return err
}

func (tx *transaction) bufferStream() {
	if tx.stream != nil {
		tx.stream.buffer()
		tx.stream = nil
	}
}

// prepare returns a statement for the caller to release. It borrows the pool's where there is one.
func (tx *transaction) prepare(ctx context.Context, from *pool, text string) (*prepared, error) {
	p := tx.statements[text]
	if p == nil {
		if len(tx.statements) >= txStatements {
			tx.dropStatements()
		}
		s, err := tx.borrow(ctx, from, text)
		if err != nil {
			return nil, err
		}
		p = newPrepared(s)
		tx.statements[text] = p
	}
	p.users.Add(1)
	return p, nil
}

func (tx *transaction) borrow(ctx context.Context, from *pool, text string) (*sql.Stmt, error) {
	if from == nil {
		return tx.raw.PrepareContext(ctx, text)
	}
	if shared := from.statements.find(text); shared != nil {
		defer shared.release() // database/sql keeps it open for the borrower
		return tx.raw.StmtContext(ctx, shared.Stmt), nil
	}
	s, err := tx.raw.PrepareContext(ctx, from.statements.fresh(text))
	if err == nil {
		from.statements.want(text)
	}
	return s, err
}

func (tx *transaction) dropStatements() {
	for _, p := range tx.statements {
		p.release()
	}
	clear(tx.statements)
}
