// Package postgres connects package dj to PostgreSQL. An application links only the engines that it imports.
package postgres

import (
	"context"
	"database/sql"

	"github.com/djgen/djgen/internal/db/dialect/postgres"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/runtime/dj"
)

// Open connects to postgres://user:password@host:port/database. The URL takes libpq's parameters, such as sslmode.
func Open(ctx context.Context, url string, options ...dj.Option) (*dj.DB, error) {
	db, err := postgres.Open(ctx, url, engine.Configure(engine.Options{}, options))
	return (*dj.DB)(db), err
}

// Wrap uses the application's own pool, made with pgx's stdlib driver.
// With a nil pool, the handle serves only [dj.ToSQL].
func Wrap(db *sql.DB, options ...dj.Option) *dj.DB {
	return (*dj.DB)(postgres.Wrap(db, engine.Configure(engine.Options{}, options)))
}

// WrapTx uses the application's own transaction, which the application commits.
func WrapTx(tx *sql.Tx, options ...dj.Option) *dj.DB {
	return (*dj.DB)(postgres.WrapTx(tx, engine.Configure(engine.Options{}, options)))
}
