package dj

import (
	"errors"

	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/query/typed"
)

// LockOption says what [ForUpdate] does about a row that another transaction has locked. Without one, it waits.
type LockOption uint8

const (
	// SkipLocked leaves the row out. A limit counts only the rows that are returned, so workers can share a queue.
	SkipLocked = LockOption(sqlgen.SkipLocked)
	// NoWait fails at once, with [ErrRetryable].
	NoWait = LockOption(sqlgen.NoWait)
)

// ForUpdate locks the rows that are fetched until the transaction ends, so that nobody else changes or locks them first.
// It takes the rows of one table, which may be restricted, sorted, limited and projected. It is refused outside a transaction.
func ForUpdate[R any](q Source[R], options ...LockOption) *Query[R] {
	lock := sqlgen.Wait
	for _, o := range options {
		if o != options[0] || o != SkipLocked && o != NoWait {
			return queryOf[R](typed.Invalid(errors.New("ForUpdate takes either dj.SkipLocked or dj.NoWait")))
		}
		lock = sqlgen.Lock(o)
	}
	return queryOf[R](typed.ForUpdate(ref(q), lock))
}
