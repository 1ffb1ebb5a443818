package dj

import (
	"context"
	"database/sql"
	"log/slog"
	"time"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/typed"
)

// DB is a pool of connections or a transaction. Goroutines may share it.
type DB engine.DB

func (db *DB) engine() *engine.DB { return (*engine.DB)(db) }

// Close frees the prepared statements, and the pool unless it is the application's own.
func (db *DB) Close() error { return db.engine().Close() }

// With returns a handle on the same pool or transaction, with other schema names or another hook.
func (db *DB) With(options ...Option) *DB {
	return (*DB)(db.engine().With(engine.Configure(db.engine().Options(), options)))
}

// Option configures a [DB].
type Option engine.Option

// WithPrefix puts a prefix before the name of each schema.
func WithPrefix(prefix string) Option { return func(o *engine.Options) { o.Prefix = prefix } }

// WithDatabase gives the whole name that a schema has on the server.
func WithDatabase(schema, database string) Option {
	return func(o *engine.Options) {
		if o.Databases == nil {
			o.Databases = map[string]string{}
		}
		o.Databases[schema] = database
	}
}

// WithStatementCache bounds the prepared statements that are kept, 128 by default. Behind a transaction pooler, use 0.
func WithStatementCache(n int) Option {
	if n == 0 {
		n = -1
	}
	return func(o *engine.Options) { o.Statements = n }
}

// WithMaxConns bounds a pool that Open makes, 32 by default.
func WithMaxConns(n int) Option { return func(o *engine.Options) { o.MaxConns = n } }

// WithServerTimeZone keeps times as the server's local clock shows them, as DataJoint for Python does, and not in UTC.
// A fetched time.Time then has the digits of that clock, although its location is UTC. The option is
// for Open and Wrap: [DB.With] cannot change it, and SQLite, which has no zone, stays in UTC.
func WithServerTimeZone() Option { return func(o *engine.Options) { o.ServerTimeZone = true } }

// Event describes a statement that has ended.
type Event struct {
	SQL      string
	Args     []any         // nil without [WithHookValues]
	Duration time.Duration // of a query, until its last row was read
	Rows     int64         // read or affected
	Err      error         // quotes no value without [WithHookValues]
}

// Hook sees each statement. Many goroutines may call it at once.
type Hook func(ctx context.Context, e Event)

// WithHook shows each statement to a hook.
func WithHook(hook Hook) Option {
	return func(o *engine.Options) {
		if o.Hook = nil; hook != nil {
			o.Hook = func(ctx context.Context, e engine.Event) { hook(ctx, Event(e)) }
		}
	}
}

// WithHookValues shows the hook the values of each statement too.
func WithHookValues() Option { return func(o *engine.Options) { o.HookValues = true } }

// LogHook logs each statement at the debug level, and each that fails as an error.
func LogHook(logger *slog.Logger) Hook {
	log := engine.LogHook(logger)
	return func(ctx context.Context, e Event) { log(ctx, engine.Event(e)) }
}

// TxOption configures a transaction. A nested one takes none.
type TxOption func(*engine.TxOptions)

// Retry runs a transaction up to n more times after [ErrRetryable]. Its function must be safe to repeat.
func Retry(n int) TxOption { return func(o *engine.TxOptions) { o.Retries = n } }

// Isolation sets the isolation level.
func Isolation(level sql.IsolationLevel) TxOption {
	return func(o *engine.TxOptions) { o.Isolation = level }
}

// ReadOnly refuses writes.
func ReadOnly() TxOption { return func(o *engine.TxOptions) { o.ReadOnly = true } }

// Transaction runs f, and commits unless f fails or panics or ctx ends. Given a transaction, it nests with a savepoint.
// A write of this package that fails undoes itself and leaves the transaction usable, except after [ErrRetryable].
func Transaction(ctx context.Context, db *DB, f func(tx *DB) error, options ...TxOption) error {
	if db == nil {
		return engine.ErrOffline
	}
	var o engine.TxOptions
	for _, set := range options {
		if set != nil {
			set(&o)
		}
	}
	return db.engine().Transaction(ctx, o, func(tx *engine.DB) error { return f((*DB)(tx)) })
}

// The errors that errors.Is finds, the same on every engine. A driver's error stays wrapped.
var (
	// ErrNotFound is for no row where one is needed.
	ErrNotFound = engine.ErrNotFound
	// ErrMany is for several rows where one is needed.
	ErrMany = engine.ErrMany
	// ErrDuplicate is for a key, or a value in a unique index, that is taken.
	ErrDuplicate = engine.ErrDuplicate
	// ErrMissingParent is for a foreign key that leads to no row.
	ErrMissingParent = engine.ErrMissingParent
	// ErrHasDependents is for deleting a row that others refer to.
	ErrHasDependents = engine.ErrHasDependents
	// ErrInvalidValue is for a value that does not fit its attribute or its Go field.
	ErrInvalidValue = engine.ErrInvalidValue
	// ErrRetryable is for a deadlock, a serialization failure or a lost connection. Nothing
	// was stored, and the transaction may succeed if it runs again.
	ErrRetryable = engine.ErrRetryable
	// ErrOutcomeUnknown is for a write or a commit whose answer was lost. It is the only error after which
	// a write may have been stored, so read the rows before you try again. It matches no other error.
	ErrOutcomeUnknown = engine.ErrOutcomeUnknown
	// ErrTxEnded is for the use of a transaction's handle after its function has returned.
	ErrTxEnded = engine.ErrTxEnded
	// ErrTxAborted is for the use of a transaction after a fault that it cannot outlive. It wraps that fault.
	ErrTxAborted = engine.ErrTxAborted
	// ErrTxBusy is for a write through a transaction's handle while a nested transaction, or another write, is under way.
	ErrTxBusy = engine.ErrTxBusy
	// ErrInvalidQuery is for a query that was refused before any SQL was sent.
	ErrInvalidQuery = typed.ErrInvalidQuery
)
