package engine

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"slices"
	"time"
)

// Result is what a write did.
type Result struct {
	// Rows counts the affected rows. See Traits.CountsChanges.
	Rows int64
	// LastID is the generated key, where the driver reports one.
	LastID int64
}

// reading is how a caller goes through the rows of a query.
type reading uint8

const (
	brief     reading = iota // it does nothing else until it closes them
	streamed                 // it may run other statements meanwhile, or leave early
	locking                  // as streamed, but every row must be reached
	storing                  // as brief, but the statement may write
	borrowing                // as brief, and it takes lent values
)

// Query runs a statement that only reads. The caller closes the rows, and may run
// other statements meanwhile: if one needs the connection, the remaining rows are buffered.
// To close them early stops the statement on the server.
func (db *DB) Query(ctx context.Context, text string, args []any) (*Rows, error) {
	return db.query(ctx, text, args, streamed)
}

// QueryLocking is Query for a statement that locks its rows. It is never stopped early, which would free them.
func (db *DB) QueryLocking(ctx context.Context, text string, args []any) (*Rows, error) {
	return db.query(ctx, text, args, locking)
}

// QueryBrief is a cheaper Query for a caller that does nothing but read until it closes the rows.
func (db *DB) QueryBrief(ctx context.Context, text string, args []any) (*Rows, error) {
	return db.query(ctx, text, args, brief)
}

// QueryWriting is QueryBrief for a statement that may write too. It needs a transaction,
// since only the commit of one can say what became of the write.
func (db *DB) QueryWriting(ctx context.Context, text string, args []any) (*Rows, error) {
	if db.scope == nil {
		return nil, errors.New("a statement that writes and returns rows needs a transaction")
	}
	err := db.checkSession(ctx)
	if err != nil {
		return nil, err
	}
	return db.query(ctx, text, args, storing)
}

func (db *DB) query(ctx context.Context, text string, args []any, how reading) (*Rows, error) {
	r := &Rows{db: db, ctx: ctx, start: db.now(), call: call{text: text, args: args, reads: true, stores: how == storing}}
	r.shared = how != brief && how != borrowing || db.scope != nil
	err := r.open(ctx, how)
	if err != nil {
		if r.stop != nil {
			r.stop()
		}
		db.report(ctx, r.start, Event{SQL: text, Args: args, Err: err})
		return nil, err
	}
	return r, nil
}

// open starts the statement of the rows.
func (r *Rows) open(ctx context.Context, how reading) error {
	db := r.db
	err := db.Ready(ctx)
	if err != nil {
		return err
	}
	// A driver that does not settle stops a statement by hanging up, which a transaction would not survive.
	traits := db.traits()
	if how == streamed && !traits.Local && (traits.Settles || db.scope == nil) {
		ctx, r.stop = context.WithCancel(ctx)
	}
	if db.scope != nil {
		return db.runInTx(ctx, &r.call, r)
	}
	if db.pool == nil {
		return ErrOffline
	}
	err = db.pool.awaitWriter(ctx)
	if err != nil {
		return err
	}
	if how == borrowing {
		r.lending.Context = ctx
		ctx = &r.lending
	}
	err = db.runInPool(ctx, &r.call)
	if err == nil && r.shared {
		db.pool.track(r)
	}
	return err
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
	return cmp.Or(rows.Close(), err)
}

// ReadText runs a query of the catalog, and hands each row to f as text, with "" for NULL. f must not keep the slice.
func (db *DB) ReadText(ctx context.Context, query string, args []any, columns int, f func(row []string)) error {
	once := *db
	once.options.Statements = -1 // the cache is for the application's queries
	rows, err := once.QueryBrief(ctx, db.Dialect().Settings(query), args)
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

// Exec runs a statement that writes. After an error it has stored nothing, unless that is ErrOutcomeUnknown.
func (db *DB) Exec(ctx context.Context, text string, args []any) (Result, error) {
	return db.exec(ctx, call{text: text, args: args})
}

// ExecOnce is Exec for a statement that is not worth a place in the cache.
func (db *DB) ExecOnce(ctx context.Context, text string, args []any) (Result, error) {
	return db.exec(ctx, call{text: text, args: args, once: true})
}

// Command runs a statement that has no values and is not worth preparing, such as DDL.
func (db *DB) Command(ctx context.Context, text string) error {
	_, err := db.exec(ctx, call{text: text, plain: true})
	return err
}

func (db *DB) exec(ctx context.Context, c call) (Result, error) {
	err := db.Ready(ctx)
	if err != nil {
		return Result{}, err
	}
	traits := db.traits()
	mayVanish := !traits.Settles && ctx.Done() != nil && !c.plain
	if db.scope == nil && (traits.Unchecked || mayVanish) {
		return db.execInOwnTx(ctx, c)
	}
	start := db.now()
	err = db.write(ctx, &c)
	var result Result
	if err == nil {
		// A driver that has no such figure leaves it 0.
		result.Rows, _ = c.result.RowsAffected()
		result.LastID, _ = c.result.LastInsertId()
	}
	db.report(ctx, start, Event{SQL: c.text, Args: c.args, Rows: result.Rows, Err: err})
	return result, err
}

// execInOwnTx runs a write in a transaction that the caller did not ask for, and so does not see.
func (db *DB) execInOwnTx(ctx context.Context, c call) (result Result, err error) {
	err = db.Transaction(ctx, TxOptions{unseen: true}, func(tx *DB) error {
		result, err = tx.exec(ctx, c)
		return err
	})
	if err != nil {
		return Result{}, err
	}
	return result, nil
}

func (db *DB) write(ctx context.Context, c *call) error {
	if db.scope != nil {
		err := db.checkSession(ctx)
		if err != nil {
			return err
		}
		return db.runInTx(ctx, c, nil)
	}
	if db.pool == nil {
		return ErrOffline
	}
	err := db.startWriting(ctx)
	if err != nil {
		return err
	}
	defer db.pool.unlockWriter()
	return db.runInPool(ctx, c)
}

func (db *DB) startWriting(ctx context.Context) error {
	if db.traits().ReadersBlock {
		db.pool.bufferAll(ctx)
	}
	return db.pool.lockWriter(ctx)
}

// Apart runs commands on one connection, outside any transaction. A connection that
// was readied for them is then closed, so that the application never meets the change.
func (db *DB) Apart(ctx context.Context, ready, commands []string) error {
	db.pool.makeRoom(ctx)
	conn, err := db.pool.conns.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if len(ready) > 0 {
		defer discard(conn)
	}
	for _, text := range slices.Concat(ready, commands) {
		start := db.now()
		_, err := conn.ExecContext(ctx, text)
		err = db.conclude(ctx, start, text, err, writeAtStake)
		if err != nil {
			return err
		}
	}
	return nil
}

// discard keeps a connection from going back to its pool.
func discard(conn *sql.Conn) {
	_ = conn.Raw(func(any) error { return driver.ErrBadConn })
}

// conclude translates the error of a statement that has no values, and shows it to the hook.
func (db *DB) conclude(ctx context.Context, start time.Time, text string, err error, at stake) error {
	err = db.translate(ctx, err, text, at)
	db.report(ctx, start, Event{SQL: text, Err: err})
	return err
}
