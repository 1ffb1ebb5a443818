// Package mysql connects package dj to MySQL and MariaDB. An application links only the engines that it imports.
package mysql

import (
	"context"
	"database/sql"

	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/runtime/dj"
)

// Open connects to mysql://user:password@host:port/. The URL takes the parameters
// of go-sql-driver/mysql, such as tls=true, and socket=PATH in place of a host.
func Open(ctx context.Context, url string, options ...dj.Option) (*dj.DB, error) {
	db, err := mysql.Open(ctx, url, engine.Configure(engine.Options{}, options))
	return (*dj.DB)(db), err
}

// Wrap uses the application's own pool, whatever its time zone, SQL mode and parseTime.
// With a nil pool, the handle serves only [dj.ToSQL].
func Wrap(db *sql.DB, options ...dj.Option) *dj.DB {
	return (*dj.DB)(mysql.Wrap(db, engine.Configure(engine.Options{}, options)))
}

// WrapTx uses the application's own transaction, which the application commits.
func WrapTx(tx *sql.Tx, options ...dj.Option) *dj.DB {
	return (*dj.DB)(mysql.WrapTx(tx, engine.Configure(engine.Options{}, options)))
}
