package engine

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
)

// transaction is the state that a transaction shares with those nested in it.
type transaction struct {
	*connection
	isolation sql.IsolationLevel
	checked   atomic.Bool // it has passed Dialect.CheckSession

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

// newTransaction takes over a transaction that has begun. With a nil abandon, it is the application's.
func newTransaction(raw *sql.Tx, abandon context.CancelCauseFunc) *transaction {
	tx := &transaction{connection: newConnection(raw, abandon)}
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
	err := tx.obstacle(outer, true)
	if err != nil {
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
func (tx *transaction) end(ctx context.Context, s *scope) error {
	// A stream may outlive a nested transaction, but not the outermost.
	unclaimed := tx.claimFrom(ctx, s.outer == nil)
	if unclaimed == nil {
		defer tx.yield()
	}
	tx.mu.Lock()
	defer tx.mu.Unlock()
	err := tx.obstacle(s, true)
	s.ended = true
	return cmp.Or(err, unclaimed)
}

// fail aborts the current scope, or all of them. In that case it rolls back at once: where
// the engine has done so already, any later statement, even the application's, would commit by itself.
func (tx *transaction) fail(ctx context.Context, err error, fatal bool) {
	tx.mu.Lock()
	// The application may have savepoints of its own to recover with.
	theirs := tx.foreign() && tx.current.outer == nil
	if !tx.doomed && (fatal || tx.failure == nil && !theirs) {
		tx.failure, tx.doomed = err, fatal
	}
	tx.mu.Unlock()
	if fatal {
		_ = tx.rollback(ctx) // err says more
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
