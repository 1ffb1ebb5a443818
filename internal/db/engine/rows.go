package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

var errNoRow = errors.New("there is no current row to scan")

// drainTime is how long the rest of a stream that was left may take to arrive. After that, stopping the server is cheaper.
const drainTime = 20 * time.Millisecond

// Rows is the result of a query, for one goroutine to read.
//
// Rows are attached while they hold a connection. Shared rows may be detached at any time by
// another statement that needs it, which first buffers what remains.
type Rows struct {
	db    *DB
	ctx   context.Context //nolint:containedctx // the query lasts until Close
	start time.Time
	count int64
	stop  func() // ends the statement on the server; nil where it must run to its end

	lending Lending // here, to save an allocation

	detached atomic.Bool
	cleanEnd bool // the statement neither failed nor was stopped; read it once detached

	shared bool       // another statement may take the connection
	mu     sync.Mutex // guards the rest, if shared
	call   call       // whose rows are nil once detached
	onRow  bool
	atEnd  bool
	names  []string // of the columns, once buffered
	row    []any    // the current row, once buffered
	rest   [][]any  // and those after it
	err    error
	closed bool
}

func (r *Rows) lock() {
	if r.shared {
		r.mu.Lock()
	}
}

func (r *Rows) unlock() {
	if r.shared {
		r.mu.Unlock()
	}
}

// Next moves to the next row. After the last it closes the rows, and Err says whether they were all.
func (r *Rows) Next() bool {
	r.lock()
	more := r.advance()
	r.onRow, r.atEnd = more, !more
	if !more {
		r.leave() // under the same lock, since rows that have ended cannot be buffered
	}
	r.unlock()
	if more {
		r.count++
	} else {
		_ = r.Close() // Err has it
	}
	return more
}

func (r *Rows) advance() bool {
	switch {
	case r.call.rows != nil:
		return r.call.rows.Next()
	case len(r.rest) == 0:
		return false
	case r.ctx.Err() != nil:
		r.err = r.ctx.Err()
		return false
	}
	r.row, r.rest[0], r.rest = r.rest[0], nil, r.rest[1:]
	return true
}

// Scan reads the current row. A destination is a sql.Scanner, which must copy any
// bytes that it keeps, or points to an any, bool, int, int64, uint64, float64, string or []byte.
func (r *Rows) Scan(dest ...any) error {
	if r.shared {
		r.mu.Lock()
		defer r.mu.Unlock()
	}
	switch {
	case r.call.rows != nil:
		return r.call.rows.Scan(dest...)
	case !r.onRow || r.row == nil:
		return cmp.Or(r.err, errNoRow)
	case len(dest) != len(r.row):
		return fmt.Errorf("%d destinations for %d columns", len(dest), len(r.row))
	}
	for i, d := range dest {
		if err := assign(d, r.row[i]); err != nil {
			return fmt.Errorf("column %d: %w", i, err)
		}
	}
	return nil
}

// Columns returns the names of the columns. Call it before Next.
func (r *Rows) Columns() ([]string, error) {
	r.lock()
	defer r.unlock()
	if r.call.rows != nil {
		return r.call.rows.Columns()
	}
	return r.names, r.err
}

// Err returns what broke the stream, once Next has returned false.
func (r *Rows) Err() error {
	r.lock()
	defer r.unlock()
	return r.err
}

// Close frees the connection, and returns the same as Err. It may be called again.
func (r *Rows) Close() error {
	r.lock()
	r.leave()
	first, err := !r.closed, r.err
	r.closed, r.onRow, r.row, r.rest = true, false, nil, nil
	r.unlock()
	if first {
		r.db.report(r.ctx, r.start, Event{SQL: r.call.text, Args: r.call.args, Rows: r.count, Err: err})
	}
	return err
}

// leave detaches rows of which nobody wants more.
func (r *Rows) leave() {
	rows := r.call.rows
	if rows == nil || r.atEnd || r.db.traits().Local {
		r.detach(nil, false)
		return
	}
	stopped := func() bool { return false }
	if r.stop != nil {
		timer := time.AfterFunc(drainTime, r.stop)
		stopped = func() bool { return !timer.Stop() }
	}
	for rows.Next() { // Close would read them too, but deaf to the context
	}
	r.detach(nil, stopped())
}

// detach frees the connection, and notes why the rows ended. The error of a statement that we stopped is no fault.
func (r *Rows) detach(cause error, stopped bool) {
	rows := r.call.rows
	if rows == nil {
		return
	}
	r.call.rows = nil
	err := cmp.Or(rows.Err(), cause, rows.Close())
	if err == nil && r.lending.Watched {
		err = r.ctx.Err() // as database/sql would say: the server may have been told to stop
	}
	r.cleanEnd = err == nil && !stopped
	r.db.finish(r.ctx, &r.call, err != nil && (stopped || r.ctx.Err() != nil))
	if r.stop != nil {
		r.stop() // frees its context
	}
	if !stopped {
		r.err = r.db.translate(r.ctx, err, r.call.text, nothingAtStake)
	}
	if r.shared && r.db.scope == nil {
		r.db.pool.forget(r)
	}
	r.detached.Store(true)
}

// detachBy calls buffer or cut, but waits for that only until ctx ends.
func (r *Rows) detachBy(ctx context.Context, detach func()) error {
	if r.detached.Load() {
		return nil
	}
	gaveUp := await(ctx, func() error {
		detach()
		return nil
	})
	if gaveUp != nil {
		return ctx.Err()
	}
	return nil
}

// buffer reads the remaining rows into memory, so that another statement can have the connection.
func (r *Rows) buffer() {
	r.mu.Lock()
	defer r.mu.Unlock()
	rows := r.call.rows
	if rows == nil {
		return
	}
	columns, err := rows.Columns()
	r.names = columns
	dest := make([]any, len(columns))
	read := func() []any {
		row := make([]any, len(columns))
		for i := range row {
			dest[i] = &row[i]
		}
		if err = rows.Scan(dest...); err != nil {
			return nil
		}
		return row
	}
	if err == nil && r.onRow {
		r.row = read()
	}
	for err == nil && rows.Next() {
		if row := read(); row != nil {
			r.rest = append(r.rest, row)
		}
	}
	r.detach(err, false)
}

// cut ends rows that outlive their transaction.
func (r *Rows) cut() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.call.rows != nil {
		r.leave()
		r.err = cmp.Or(r.err, ErrTxEnded)
	}
}
