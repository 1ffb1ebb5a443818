// Package sqlite connects package dj to SQLite. An application links only the engines that it imports.
package sqlite

import (
	"context"
	"database/sql"

	"github.com/djgen/djgen/internal/db/dialect/sqlite"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/runtime/dj"
)

// Open opens sqlite:FILE, and creates the file if it is missing. sqlite::memory: lasts until Close.
func Open(ctx context.Context, url string, options ...dj.Option) (*dj.DB, error) {
	db, err := sqlite.Open(ctx, url, engine.Configure(engine.Options{}, options))
	return (*dj.DB)(db), err
}

// Wrap uses the application's own pool, made with modernc.org/sqlite and ?_pragma=foreign_keys(1).
// With a nil pool, the handle serves only [dj.ToSQL].
func Wrap(db *sql.DB, options ...dj.Option) *dj.DB {
	return (*dj.DB)(sqlite.Wrap(db, engine.Configure(engine.Options{}, options)))
}

// WrapTx uses the application's own transaction, which the application commits.
func WrapTx(tx *sql.Tx, options ...dj.Option) *dj.DB {
	return (*dj.DB)(sqlite.WrapTx(tx, engine.Configure(engine.Options{}, options)))
}
