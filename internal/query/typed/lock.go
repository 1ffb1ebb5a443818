package typed

import (
	"context"
	"errors"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

var (
	errInnerLock   = errors.New("ForUpdate locks the rows that a statement returns, so it cannot be on an operand of another query, or be given twice")
	errUnusedLock  = errors.New("ForUpdate is for fetching rows, not for counting or writing them: fetch their keys first")
	errLockOutside = errors.New("ForUpdate needs a transaction, since its locks would end with the statement: call it within dj.Transaction")
)

// ForUpdate records that the rows of q are locked as they are read.
func ForUpdate(q Ref, lock sqlgen.Lock) Ref { return Ref{&term{op: opLock, lock: lock, first: q}} }

// outermostLock returns the opLock that is about the rows of the whole query, or nil.
func outermostLock(query Ref) *term {
	t := query.t
	for t != nil && t.op != opLock {
		t = t.first.t
	}
	return t
}

// checkLock refuses a lock that the query, or what is done with it, cannot honour.
func (q *Bound) checkLock(forWrite bool) error {
	switch {
	case q.Lock == sqlgen.NoLock:
		return nil
	case forWrite:
		return errUnusedLock
	}
	return sqlgen.CheckLockable(q.Node)
}

// prepareToRun is Prepare that refuses a handle on which the plan's locks would protect nothing.
func prepareToRun(ctx context.Context, db *engine.DB, r Request) (*Plan, []any, error) {
	err := db.Ready(ctx)
	if err != nil {
		return nil, nil, err
	}
	plan, args, err := Prepare(db, r)
	if err == nil && plan.locks && !db.InTransaction() {
		return nil, nil, Refused(errLockOutside)
	}
	return plan, args, err
}
