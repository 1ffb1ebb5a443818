package engine

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// The faults that are the same on every engine.
var (
	ErrNotFound      = errors.New("no row found")
	ErrMany          = errors.New("more than one row found")
	ErrDuplicate     = errors.New("duplicate key")
	ErrMissingParent = errors.New("missing parent row")
	ErrHasDependents = errors.New("row has dependents")
	ErrInvalidValue  = errors.New("invalid value")
	// ErrRetryable ends the transaction that meets it, which may succeed if it is run again.
	ErrRetryable = errors.New("conflict with another transaction")
	// ErrOutcomeUnknown is the only error after which a write may have been stored.
	ErrOutcomeUnknown = errors.New("the server's answer was lost, so the write may or may not be stored")
)

// The faults in the use of a handle.
var (
	ErrTxEnded   = errors.New("the transaction has ended")
	ErrTxAborted = errors.New("the transaction is aborted by an earlier error")
	ErrTxBusy    = errors.New("the transaction has a nested transaction or another write under way")
	ErrOffline   = errors.New("the handle has no database")
)

// translate wraps a driver's error in its sentinel, and makes a transaction feel it.
func (db *DB) translate(ctx context.Context, err error, statement string) error {
	if err == nil {
		return nil
	}
	fault := db.dialect.Classify(err, statement)
	if fault.Kind == nil && fault.Remedy != NoRemedy {
		fault.Kind = ErrRetryable
	}
	switch cancelled := ctx.Err(); {
	case fault.Kind != nil:
		err = fmt.Errorf("%w: %w", fault.Kind, err)
	case cancelled != nil && !errors.Is(err, cancelled):
		err = fmt.Errorf("%w: %w", cancelled, err)
	}
	if db.scope != nil {
		db.scope.tx.fail(err, fault.Fatal || errors.Is(err, ErrRetryable) || ctx.Err() != nil)
	}
	return err
}

// ForeignKeyFault tells which end of a foreign key a statement broke, for engines with one
// code for both. No update changes a key, so only a statement that removes rows can strand a child.
func ForeignKeyFault(statement string) error {
	if strings.HasPrefix(statement, "DELETE") || strings.HasPrefix(statement, "DROP") || strings.Contains(statement, ") DELETE FROM ") {
		return ErrHasDependents
	}
	return ErrMissingParent
}
