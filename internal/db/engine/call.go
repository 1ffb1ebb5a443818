package engine

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/query/sqlgen"
)

// mostRemedies bounds how often one statement is prepared again.
const mostRemedies = 8

// runner is a pool, a connection or a transaction.
type runner interface {
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

// call is one run of a statement. From run until finish it holds a statement, and perhaps a changed session.
type call struct {
	text   string
	args   []any
	reads  bool // it gives rows
	stores bool // and may write all the same
	plain  bool // it is never prepared
	once   bool // it is not worth a place in the cache

	statement *prepared
	changed   runner // the session to restore
	sent      bool   // the last attempt got as far as running it
	proven    bool   // with a statement that had worked before
	rows      *sql.Rows
	result    sql.Result
}

// runInPool runs a call on any free connection.
func (db *DB) runInPool(ctx context.Context, c *call) error {
	for attempt := 0; ; attempt++ {
		db.pool.makeRoom(ctx)
		err := db.run(ctx, db.pool.conns, c)
		if err == nil {
			return nil
		}
		remedy := db.remedyFor(c, err)
		if remedy == NoRemedy || attempt == mostRemedies {
			return db.translate(ctx, err, c.text, stake(c.sent && !c.reads))
		}
		db.pool.statements.apply(ctx, remedy)
		pause(ctx, attempt) // a busy connection frees its statements when it is done
	}
}

// runInTx runs a call when the transaction's connection is free. The rows that it gives are the next to hold that.
func (db *DB) runInTx(ctx context.Context, c *call, rows *Rows) error {
	tx := db.scope.tx
	err := tx.claim(ctx)
	if err != nil {
		return err
	}
	defer tx.yield()
	writes := !c.reads || c.stores
	err = tx.admit(db.scope, writes)
	if err != nil {
		return err
	}
	tx.wrote = tx.wrote || writes
	if rows != nil && rows.stop != nil && db.traits().ErrorAborts {
		err = tx.shield(ctx)
	}
	if err == nil {
		err = db.attemptInTx(ctx, c)
	}
	if err != nil {
		return db.translate(ctx, asEnded(err), c.text, nothingAtStake)
	}
	tx.stream = rows
	return nil
}

// attemptInTx runs a call, and again for as long as its fault has a remedy that the transaction survives.
func (db *DB) attemptInTx(ctx context.Context, c *call) error {
	tx := db.scope.tx
	for attempt := 0; ; attempt++ {
		err := db.run(ctx, tx.raw, c)
		if err == nil {
			return nil
		}
		remedy := db.remedyFor(c, err)
		if remedy == NoRemedy {
			return err
		}
		tx.dropStatements(ctx)
		if db.pool != nil {
			db.pool.statements.apply(ctx, remedy)
		}
		if remedy == Reconsider {
			return fmt.Errorf("%w: %w", errStale, err)
		}
		if db.traits().ErrorAborts || attempt == mostRemedies {
			return err
		}
		pause(ctx, attempt)
	}
}

// asEnded gives our name to database/sql's errors for a transaction that is over. That of its statements has no sentinel.
func asEnded(err error) error {
	if errors.Is(err, sql.ErrTxDone) || err != nil && err.Error() == "sql: statement is closed" {
		return fmt.Errorf("%w: %w", ErrTxEnded, err)
	}
	return err
}

func (db *DB) remedyFor(c *call, err error) Remedy {
	remedy := db.Dialect().Classify(err, c.text).Remedy
	if remedy == Reconsider && !c.proven {
		return NoRemedy
	}
	return remedy
}

// run runs a call once, and returns the driver's error. Unless that leaves rows open, it finishes the call too.
func (db *DB) run(ctx context.Context, on runner, c *call) error {
	c.sent, c.proven = false, false
	on, err := db.changeSession(ctx, on, c)
	if err == nil {
		c.statement, err = db.prepare(ctx, on, c)
	}
	if err == nil {
		err = c.send(ctx, on)
	}
	if err != nil || !c.reads {
		db.finish(ctx, c, err != nil && ctx.Err() != nil)
	}
	return err
}

func (c *call) send(ctx context.Context, on runner) (err error) {
	c.sent = true
	p := c.statement
	switch {
	case p == nil && c.reads:
		c.rows, err = on.QueryContext(ctx, c.text, c.args...) //nolint:rowserrcheck // Rows does
	case p == nil:
		c.result, err = on.ExecContext(ctx, c.text, c.args...)
	case c.reads:
		c.rows, err = p.QueryContext(ctx, c.args...) //nolint:rowserrcheck // Rows does
	default:
		c.result, err = p.ExecContext(ctx, c.args...)
	}
	if p != nil {
		worked := &p.origin().worked
		c.proven = worked.Load()
		if err == nil && !c.proven {
			worked.Store(true)
		}
	}
	return err
}

// finish frees what a call holds. If it was cut short, the server may still be running it.
func (db *DB) finish(ctx context.Context, c *call, cutShort bool) {
	if cutShort {
		db.cache().orphan(c.text, c.statement)
	}
	c.statement.releaseBy(ctx)
	c.statement = nil
	db.restoreSession(ctx, c)
}

// cache is nil for a wrapped transaction.
func (db *DB) cache() *cache {
	if db.pool == nil {
		return nil
	}
	return db.pool.statements
}

// prepare returns a statement for the caller to release, or nil where the text should run as it is.
func (db *DB) prepare(ctx context.Context, on runner, c *call) (*prepared, error) {
	once := c.once || c.changed != nil || len(c.text) > longestKept || strings.HasPrefix(c.text, sqlgen.Once)
	keep := !once && db.options.Statements >= 0 && !db.cache().resting()
	switch {
	case c.plain, db.probing && c.args == nil, !keep && !db.traits().AlwaysPrepare:
		return nil, nil //nolint:nilnil // no statement is an answer
	case !keep:
		return db.cache().prepare(ctx, on, c.text)
	case db.scope != nil:
		return db.scope.tx.prepare(ctx, db.cache(), c.text)
	default:
		return db.cache().get(ctx, c.text)
	}
}

// pause waits longer after each attempt, and unevenly, so that rivals part.
func pause(ctx context.Context, attempt int) {
	longest := time.Millisecond << min(attempt, 8)
	select {
	case <-ctx.Done():
	case <-time.After(longest/2 + rand.N(longest)): //nolint:gosec // only jitter
	}
}
