// Package engine owns a connection to a database: its statements and transactions.
// What differs between engines is behind Dialect, so it imports no driver.
package engine

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"maps"
	"time"
	"unique"

	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

const (
	defaultStatements = 128
	defaultConns      = 32
	idleTime          = 5 * time.Minute
)

// Options configure a handle. The zero value is a good default.
type Options struct {
	// Prefix goes before the name of each schema that Databases does not list.
	Prefix string
	// Databases gives the whole name of a schema in the database.
	Databases map[string]string
	// Statements bounds the cache of prepared statements: 0 means 128, and a
	// negative number keeps none, as a transaction pooler needs.
	Statements int
	// MaxConns bounds a pool that Open makes: 0 means 32.
	MaxConns int
	// ServerTimeZone leaves sessions in the zone that the server gives them, in place of UTC.
	ServerTimeZone bool
	// MustExist keeps Open from creating a database file that is missing.
	MustExist bool
	// Hook sees every statement. It sees values only where HookValues is set.
	Hook       Hook
	HookValues bool
}

// Option is the underlying type of the public options.
type Option func(*Options)

// Configure applies options.
func Configure[O ~func(*Options)](o Options, options []O) Options {
	for _, set := range options {
		if set != nil {
			set(&o)
		}
	}
	return o
}

// DB is an immutable handle on a pool or a transaction. Goroutines may share it.
type DB struct {
	server  *server
	options Options
	names   unique.Handle[string] // equal where the options name tables alike
	pool    *pool                 // nil for a wrapped transaction
	scope   *scope                // nil outside a transaction
	probing bool                  // the handle is Ready's own
}

// Offline returns a handle that names tables and compiles SQL, and runs nothing.
func Offline(d Dialect, o Options) *DB {
	db := &DB{server: &server{}}
	db.server.profile.Store(profileOf(d))
	db.configure(o)
	return db
}

func (db *DB) configure(o Options) {
	o.Databases = maps.Clone(o.Databases)
	db.options = o
	db.names = unique.Make(fmt.Sprintf("%q %q", o.Prefix, o.Databases))
}

// Wrap returns a handle on the application's pool, which Close leaves open.
func Wrap(d Dialect, conns *sql.DB, o Options) *DB {
	db := Offline(d, o)
	if conns != nil {
		db.pool = newPool(conns, db.traits(), cmp.Or(o.Statements, defaultStatements))
	}
	return db
}

// WrapTx returns a handle on the application's transaction, which the application commits.
// It is rolled back after a fault that a transaction cannot outlive, such as a deadlock.
func WrapTx(d Dialect, tx *sql.Tx, o Options) *DB {
	db := Offline(d, o)
	if tx != nil {
		db.scope = newTransaction(tx, nil).current
	}
	return db
}

// Own returns a handle that owns a new pool, once the database has answered.
func Own(ctx context.Context, d Dialect, conns *sql.DB, o Options) (*DB, error) {
	most := cmp.Or(max(o.MaxConns, 0), defaultConns)
	conns.SetMaxOpenConns(most)
	conns.SetMaxIdleConns(most)
	if most > 1 { // a lone connection may hold a database in its memory
		conns.SetConnMaxIdleTime(idleTime)
	}
	db := Wrap(d, conns, o)
	db.pool.owned = true
	err := conns.PingContext(ctx)
	if err != nil {
		err = fmt.Errorf("cannot connect to %s: %w", d.Name(), err)
	} else {
		err = db.Ready(ctx)
	}
	if err != nil {
		_ = conns.Close()
		return nil, err
	}
	return db, nil
}

// With returns a handle on the same pool or transaction, with other names or another hook.
// The time zone and the bounds on statements and connections stay as they are.
func (db *DB) With(o Options) *DB {
	o.Statements, o.MaxConns, o.ServerTimeZone = db.options.Statements, db.options.MaxConns, db.options.ServerTimeZone
	other := *db
	other.configure(o)
	return &other
}

// Close frees the prepared statements, and the pool unless it is the application's.
// It does nothing to a transaction.
func (db *DB) Close() error {
	if db.pool == nil || db.scope != nil {
		return nil
	}
	db.pool.statements.close()
	if db.pool.owned {
		return db.pool.conns.Close()
	}
	return nil
}

// Options returns the options that the handle was made with.
func (db *DB) Options() Options {
	o := db.options
	o.Databases = maps.Clone(o.Databases)
	return o
}

// Pool returns the underlying pool, or nil where the handle has none.
func (db *DB) Pool() *sql.DB {
	if db.pool == nil {
		return nil
	}
	return db.pool.conns
}

// InTransaction reports whether the handle is a transaction.
func (db *DB) InTransaction() bool { return db.scope != nil }

// ReadOnly reports whether the handle is a transaction that refuses writes.
func (db *DB) ReadOnly() bool { return db.scope != nil && db.scope.readOnly }

// Database returns the name that a schema has in the database.
func (db *DB) Database(schema string) string {
	if name, ok := db.options.Databases[schema]; ok {
		return name
	}
	return db.options.Prefix + schema
}

// DatabaseOf returns the name that a table's schema has in the database. Unlike Database, it knows of "prefix: false".
func (db *DB) DatabaseOf(t *model.Table) string {
	if _, mapped := db.options.Databases[t.Schema]; t.Unprefixed && !mapped {
		return t.Schema
	}
	return db.Database(t.Schema)
}

// Table returns the quoted name of a table.
func (db *DB) Table(t *model.Table) string {
	return db.Dialect().Table(db.DatabaseOf(t), t.StoredName())
}

// Target returns what the SQL compiler needs to know of the handle.
func (db *DB) Target() sqlgen.Target {
	return sqlgen.Target{Dialect: db.Dialect(), Database: db.DatabaseOf}
}

// Exclusive reports whether only the engine's own code can touch the handle's connection
// while a statement runs: there is no hook, and no transaction that the application began.
func (db *DB) Exclusive() bool {
	return db.options.Hook == nil && (db.scope == nil || !db.scope.tx.foreign())
}
