package engine

import (
	"context"
	"database/sql/driver"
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

var errServerFull = errors.New("the server holds as many prepared statements as it allows, and djgen has freed its own; raise max_prepared_stmt_count")

// passing is a fault that is no conflict, but that a new attempt may outlive just as well.
type passing string

func (p passing) Error() string      { return string(p) }
func (passing) Is(target error) bool { return target == ErrRetryable }

const (
	errLost  passing = "the connection to the server was lost"
	errStale passing = "a table changed under a prepared statement"
)

// stake says whether a statement stores something for good.
type stake bool

const (
	nothingAtStake stake = false // a read, or a write inside a transaction
	writeAtStake   stake = true  // a write outside one, or the commit of writes
)

// translate wraps a driver's error in its sentinel, and makes a transaction feel it.
func (db *DB) translate(ctx context.Context, err error, statement string, at stake) error {
	if err == nil {
		return nil
	}
	fault := db.Dialect().Classify(err, statement)
	ended := endOf(ctx)
	switch {
	case at == writeAtStake && (fault.Unsure || errors.Is(err, errGaveUp)):
		// It wraps no cause, so that it matches nothing which says that nothing was stored.
		err = fmt.Errorf("%w: %s", ErrOutcomeUnknown, err.Error())
	case fault.Kind != nil:
		err = fmt.Errorf("%w: %w", fault.Kind, err)
	case ended != nil && errors.Is(err, ended):
	case ended != nil && errors.Is(err, context.Canceled): // of a context that the engine derived
		err = ended
	case ended != nil:
		err = fmt.Errorf("%w: %w", ended, err)
	case fault.Lost || errors.Is(err, driver.ErrBadConn):
		err = fmt.Errorf("%w: %w", errLost, err)
	case fault.Remedy == PrepareAgain:
		err = fmt.Errorf("%w: %w", errStale, err)
	case fault.Remedy == FreeStatements:
		err = fmt.Errorf("%w: %w", errServerFull, err)
	}
	if db.scope != nil && !errors.Is(err, ErrCharacterSet) { // which changed nothing, and which Comparing gets past
		fatal := fault.Fatal || fault.Unsure || ended != nil || errors.Is(err, ErrRetryable)
		db.scope.tx.fail(ctx, err, fatal)
	}
	return err
}

// ForeignKeyFault tells which end of a foreign key a statement broke, for engines with one
// code for both. No update changes a key, so only a statement that removes rows can strand a child.
func ForeignKeyFault(statement string) error {
	_, verb := Verb(statement)
	if verb == "DELETE" || verb == "DROP" || strings.Contains(strings.ToUpper(statement), ") DELETE FROM ") {
		return ErrHasDependents
	}
	return ErrMissingParent
}

// Verb returns the first word of a statement in upper case, and where the statement begins after any comments.
func Verb(statement string) (start int, verb string) {
	rest := strings.TrimSpace(statement)
	for strings.HasPrefix(rest, "--") || strings.HasPrefix(rest, "/*") {
		end := "\n"
		if rest[0] == '/' {
			end = "*/"
		}
		_, rest, _ = strings.Cut(rest[2:], end)
		rest = strings.TrimSpace(rest)
	}
	word := strings.TrimLeft(rest, "( \t\r\n")
	length := 0
	for length < len(word) && (word[length]|0x20)-'a' < 26 {
		length++
	}
	return strings.LastIndex(statement, rest), strings.ToUpper(word[:length])
}
