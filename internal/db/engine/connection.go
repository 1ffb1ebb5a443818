package engine

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

// txStatements bounds the statements that one transaction keeps prepared.
const txStatements = 64

// streamSavepoint lets a stream be stopped where that would otherwise abort the transaction.
const streamSavepoint = "SAVEPOINT dj_stream"

// connection is the one connection of a transaction, which runs one statement at a time.
type connection struct {
	raw *sql.Tx
	// abandon ends the context with which raw began, so that the driver hangs up. It is nil where the application began raw.
	abandon         context.CancelCauseFunc
	abandoned       atomic.Bool
	rollbackRaw     func() error // runs once; a second caller waits for the first
	rollbackStarted sync.Once

	// turn holds a token from claim until yield, which guards the rest. It is taken before the lock of any Rows.
	turn       chan struct{}
	stream     *Rows // the last query, which may still be attached
	shielded   bool  // streamSavepoint is the newest savepoint
	wrote      bool
	statements map[string]*prepared
}

func newConnection(raw *sql.Tx, abandon context.CancelCauseFunc) *connection {
	return &connection{raw: raw, abandon: abandon, rollbackRaw: sync.OnceValue(raw.Rollback), turn: make(chan struct{}, 1)}
}

func (c *connection) foreign() bool { return c.abandon == nil }

// claim waits until the connection is free for a statement. Unless it fails, the caller calls yield.
func (c *connection) claim(ctx context.Context) error { return c.claimFrom(ctx, false) }

// claimFrom takes the connection from an open stream, which is buffered or else cut.
func (c *connection) claimFrom(ctx context.Context, cut bool) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	select {
	case c.turn <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	err := c.endStream(ctx, cut)
	if err != nil {
		c.yield()
	}
	return err
}

func (c *connection) yield() { <-c.turn }

func (c *connection) endStream(ctx context.Context, cut bool) error {
	clean := false
	if stream := c.stream; stream != nil {
		detach := stream.buffer
		if cut {
			detach = stream.cut
		}
		err := stream.detachBy(ctx, detach)
		if err != nil {
			return err
		}
		clean, c.stream = stream.cleanEnd, nil
	}
	if !c.shielded {
		return nil
	}
	c.shielded = false
	text := "RELEASE " + streamSavepoint
	if !clean {
		text = "ROLLBACK TO " + streamSavepoint + "; " + text
	}
	// If this fails, the transaction is aborted or its connection is gone, as the next statement will find.
	_, _ = c.raw.ExecContext(ctx, text)
	return ctx.Err()
}

// shield sets the savepoint for a stream that is about to start.
func (c *connection) shield(ctx context.Context) error {
	_, err := c.raw.ExecContext(ctx, streamSavepoint)
	c.shielded = err == nil
	return err
}

// commit waits for the server's answer a little longer than ctx lasts.
func (c *connection) commit(ctx context.Context, traits *Traits) error {
	if !traits.Settles || traits.Local || ctx.Done() == nil {
		return c.conclude(ctx, settleTime, c.raw.Commit)
	}
	// Our own sessions hang up when we give up, so the commit needs no goroutine of its own.
	patient, free := outlast(ctx, settleTime)
	defer free()
	stillWaiting := context.AfterFunc(patient, c.giveUp)
	err := c.raw.Commit()
	if !stillWaiting() && err != nil {
		return errGaveUp
	}
	return err
}

// rollback may be called again, and at any time.
func (c *connection) rollback(ctx context.Context) error {
	if c.abandoned.Load() {
		c.startRollback()
		return nil
	}
	err := c.conclude(ctx, cleanupTime, c.rollbackRaw)
	if errors.Is(err, sql.ErrTxDone) {
		return nil
	}
	return err
}

// startRollback rolls back without waiting for the server. The application could still commit
// its own transaction until database/sql has marked that as done, so the first call allows time for that.
func (c *connection) startRollback() {
	c.rollbackStarted.Do(func() {
		var wait time.Duration
		if c.foreign() {
			wait = markTime
		}
		brief, free := context.WithTimeout(context.Background(), wait)
		defer free()
		_ = await(brief, c.rollbackRaw)
	})
}

// conclude bounds a commit or a rollback, for which database/sql takes no context.
func (c *connection) conclude(ctx context.Context, limit time.Duration, end func() error) error {
	patient, free := outlast(ctx, limit)
	defer free()
	err := await(patient, end)
	if errors.Is(err, errGaveUp) {
		c.giveUp()
	}
	return err
}

// giveUp ends all waiting for a server that does not answer.
func (c *connection) giveUp() {
	c.abandoned.Store(true)
	if !c.foreign() {
		c.abandon(errGaveUp)
	}
}

// close lets go of what a transaction that has ended borrowed from its pool.
func (c *connection) close(ctx context.Context) {
	giveBack := func() {
		c.turn <- struct{}{}
		c.dropStatements(context.Background())
		c.yield()
	}
	if ctx.Err() != nil || len(c.turn) > 0 { // the connection may be stalled, or in use by a goroutine that was left behind
		go giveBack()
	} else {
		giveBack()
	}
}

// prepare returns a statement for the caller to release. It borrows the pool's where there is one.
func (c *connection) prepare(ctx context.Context, from *cache, text string) (*prepared, error) {
	p := c.statements[text]
	if p == nil {
		if len(c.statements) >= txStatements {
			c.dropStatements(ctx)
		}
		var err error
		p, err = c.borrow(ctx, from, text)
		if err != nil {
			return nil, err
		}
		if c.statements == nil {
			c.statements = map[string]*prepared{}
		}
		c.statements[text] = p
	}
	p.users.Add(1)
	return p, nil
}

func (c *connection) borrow(ctx context.Context, from *cache, text string) (*prepared, error) {
	if from == nil {
		return from.prepare(ctx, c.raw, text)
	}
	lender := from.find(text)
	if lender != nil {
		p := newPrepared(c.raw.StmtContext(ctx, lender.Stmt))
		p.lender = lender
		return p, nil
	}
	p, err := from.prepare(ctx, c.raw, text)
	if err == nil {
		from.want(text)
	}
	return p, err
}

func (c *connection) dropStatements(ctx context.Context) {
	releaseAll(ctx, c.statements)
	c.statements = nil
}
