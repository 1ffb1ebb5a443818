package engine

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"math/rand/v2"
	"slices"
	"time"
)

// mostRemedies bounds how often one statement is prepared again.
const mostRemedies = 8

// runner is a pool or a transaction.
type runner interface {
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

// call is one run of a statement.
type call struct {
	text  string
	args  []any
	reads bool // it gives rows
	plain bool // it is never prepared
	once  bool // it is not worth a place in the cache

	statement *prepared // held while the rows are open
	rows      *sql.Rows
	result    sql.Result
}

// Result is what a write did.
type Result struct {
	// Rows counts the affected rows. See Traits.CountsChanges.
	Rows int64
	// LastID is the generated key, where the driver reports one.
	LastID int64
}

// Query runs a statement that only reads. The caller closes the rows, and may run
// other statements meanwhile: if one needs the connection, the remaining rows are buffered.
func (db *DB) Query(ctx context.Context, text string, args []any) (*Rows, error) {
	return db.query(ctx, text, args, true)
}

// QueryBrief is a cheaper Query for a caller that does nothing but read until it closes the rows.
func (db *DB) QueryBrief(ctx context.Context, text string, args []any) (*Rows, error) {
	return db.query(ctx, text, args, false)
}

func (db *DB) query(ctx context.Context, text string, args []any, stream bool) (*Rows, error) {
	r := &Rows{db: db, ctx: ctx, start: db.now(), call: call{text: text, args: args, reads: true}}
	var err error
	switch {
	case db.scope != nil:
		r.shared = true
		err = db.runInTx(ctx, &r.call, r)
	case db.pool == nil:
		err = ErrOffline
	default:
		r.shared = stream
		if err = db.pool.awaitWriter(ctx); err == nil {
			err = db.runInPool(ctx, &r.call)
		}
		if err == nil && stream {
			db.pool.track(r)
		}
	}
	if err != nil {
		db.report(ctx, r.start, Event{SQL: text, Args: args, Err: err})
		return nil, err
	}
	return r, nil
}

// QueryRow scans the first row of a query, or returns ErrNotFound.
func (db *DB) QueryRow(ctx context.Context, text string, args []any, dest ...any) error {
	rows, err := db.QueryBrief(ctx, text, args)
	if err != nil {
		return err
	}
	err = ErrNotFound
	if rows.Next() {
		err = rows.Scan(dest...)
	}
	if broken := rows.Close(); broken != nil {
		return broken
	}
	return err
}

// Exec runs a statement that writes.
func (db *DB) Exec(ctx context.Context, text string, args []any) (Result, error) {
	return db.exec(ctx, &call{text: text, args: args})
}

// Command runs a statement that has no values and is not worth preparing, such as DDL.
func (db *DB) Command(ctx context.Context, text string) error {
	_, err := db.exec(ctx, &call{text: text, plain: true})
	return err
}

func (db *DB) exec(ctx context.Context, c *call) (result Result, err error) {
	if db.traits.Unchecked && db.scope == nil {
		return db.execChecked(ctx, *c)
	}
	start := db.now()
	switch {
	case db.scope != nil:
		if err = db.checkSession(ctx); err == nil {
			err = db.runInTx(ctx, c, nil)
		}
	case db.pool == nil:
		err = ErrOffline
	default:
		if err = db.startWriting(ctx); err == nil {
			err = db.runInPool(ctx, c)
			db.pool.unlockWriter()
		}
	}
	if err == nil && c.result != nil {
		// A driver that has no such figure leaves it 0.
		result.Rows, _ = c.result.RowsAffected()
		result.LastID, _ = c.result.LastInsertId()
	}
	db.report(ctx, start, Event{SQL: c.text, Args: c.args, Rows: result.Rows, Err: err})
	return result, err
}

func (db *DB) execChecked(ctx context.Context, c call) (result Result, err error) {
	err = db.Transaction(ctx, TxOptions{}, func(tx *DB) error {
		result, err = tx.exec(ctx, &c)
		return err
	})
	return result, err
}

func (db *DB) startWriting(ctx context.Context) error {
	if db.traits.ReadersBlock {
		db.pool.bufferAll()
	}
	return db.pool.lockWriter(ctx)
}

func (db *DB) runInPool(ctx context.Context, c *call) error {
	for attempt := 0; ; attempt++ {
		db.pool.makeRoom()
		err := db.run(ctx, db.pool.conns, c)
		if err == nil {
			return nil
		}
		remedy := db.dialect.Classify(err, c.text).Remedy
		if remedy == NoRemedy || attempt == mostRemedies {
			return db.translate(ctx, err, c.text)
		}
		db.pool.statements.apply(remedy)
		pause(ctx, attempt) // a busy connection frees its statements when it is done
	}
}

// run runs a call once, and returns the driver's error.
func (db *DB) run(ctx context.Context, on runner, c *call) error {
	p, err := db.prepare(ctx, on, c)
	switch {
	case err != nil:
	case p == nil && c.reads:
		c.rows, err = on.QueryContext(ctx, c.text, c.args...) //nolint:rowserrcheck // Rows does
	case p == nil:
		c.result, err = on.ExecContext(ctx, c.text, c.args...)
	case c.reads:
		c.rows, err = p.QueryContext(ctx, c.args...) //nolint:rowserrcheck // Rows does
	default:
		c.result, err = p.ExecContext(ctx, c.args...)
	}
	if err == nil && c.reads {
		c.statement = p
	} else {
		p.release()
	}
	return err
}

// prepare returns a statement for the caller to release, or nil where the text should run as it is.
func (db *DB) prepare(ctx context.Context, on runner, c *call) (*prepared, error) {
	once := c.once || len(c.text) > longestKept || db.traits.RunsOnce != nil && db.traits.RunsOnce(c.text)
	switch keep := db.options.Statements >= 0 && !once; {
	case c.plain, !keep && !db.traits.AlwaysPrepare:
		return nil, nil //nolint:nilnil // no statement is an answer
	case keep && db.scope != nil:
		return db.scope.tx.prepare(ctx, db.pool, c.text)
	case keep:
		return db.pool.statements.get(ctx, c.text)
	}
	s, err := on.PrepareContext(ctx, c.text) //nolint:sqlclosecheck // release closes it
	if err != nil {
		return nil, err
	}
	return newPrepared(s), nil
}

// pause waits longer after each attempt, and unevenly, so that rivals part.
func pause(ctx context.Context, attempt int) {
	longest := time.Millisecond << min(attempt, 8)
	select {
	case <-ctx.Done():
	case <-time.After(longest/2 + rand.N(longest)): //nolint:gosec // only jitter
	}
}

// ReadText runs a query of the catalog, and hands each row to f as text, with "" for NULL. f must not keep the slice.
func (db *DB) ReadText(ctx context.Context, query string, args []any, columns int, f func(row []string)) error {
	once := *db
	once.options.Statements = -1 // the cache is for the application's queries
	rows, err := once.QueryBrief(ctx, db.dialect.Settings(query), args)
	if err != nil {
		return err
	}
	defer rows.Close()
	cells, dest, row := make([]sql.NullString, columns), make([]any, columns), make([]string, columns)
	for i := range cells {
		dest[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return err
		}
		for i, cell := range cells {
			row[i] = cell.String
		}
		f(row)
	}
	return rows.Err()
}

// ExecOnce is Exec for a statement that is not worth a place in the cache.
func (db *DB) ExecOnce(ctx context.Context, text string, args []any) (Result, error) {
	return db.exec(ctx, &call{text: text, args: args, once: true})
}

// Apart runs commands on one connection, outside any transaction. A connection that
// was readied for them is then closed, so that the application never meets the change.
func (db *DB) Apart(ctx context.Context, ready, commands []string) error {
	db.pool.makeRoom()
	conn, err := db.pool.conns.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if len(ready) > 0 {
		defer func() { _ = conn.Raw(func(any) error { return driver.ErrBadConn }) }()
	}
	for _, text := range slices.Concat(ready, commands) {
		err := db.step(ctx, text, func() error {
			_, err := conn.ExecContext(ctx, text)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
