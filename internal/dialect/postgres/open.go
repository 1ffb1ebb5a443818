package postgres

import (
	"cmp"
	"context"
	"crypto/tls"
	"database/sql"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/djgen/djgen/internal/engine"
)

const dialTimeout = 30 * time.Second

// Open connects to postgres://user:password@host:port/database. The URL takes libpq's parameters, such as sslmode.
func Open(ctx context.Context, address string, o engine.Options) (*engine.DB, error) {
	u, err := engine.ParseURL(address, "postgres", "postgresql")
	if err != nil {
		return nil, err
	}
	config, err := pgx.ParseConfig(u.String())
	if err != nil {
		// The driver's message is "cannot parse `URL`: cause".
		cause := "the driver refuses its parameters"
		if i := strings.LastIndex(err.Error(), "`: "); i >= 0 {
			cause = err.Error()[i+len("`: "):]
		}
		return nil, fmt.Errorf("%w: %s", engine.ErrURL, cause)
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, dialTimeout)
	// What the engine does not prepare takes one round trip and leaves nothing on the server.
	config.DefaultQueryExecMode = pgx.QueryExecModeExec
	settings := map[string]string{"timezone": "UTC", "client_encoding": "UTF8", "datestyle": "ISO"}
	if o.Statements >= 0 { // a pooler refuses settings that it does not track
		settings["intervalstyle"], settings["extra_float_digits"] = "postgres", "3"
	}
	maps.DeleteFunc(config.RuntimeParams, func(name, _ string) bool { return settings[strings.ToLower(name)] != "" })
	maps.Copy(config.RuntimeParams, settings)
	return engine.Own(ctx, Dialect{}, stdlib.OpenDB(*config, stdlib.OptionShouldPing(shouldPing)), o)
}

// shouldPing doubts a connection that has been idle a while, as the driver does, and one that the server has hung up.
func shouldPing(_ context.Context, p stdlib.ShouldPingParams) bool {
	conn := p.Conn.PgConn().Conn()
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	return p.IdleDuration > time.Second || !isQuiet(conn)
}

// Wrap returns a handle on the application's pool, whose sessions it leaves as they are.
func Wrap(db *sql.DB, o engine.Options) *engine.DB { return engine.Wrap(Dialect{}, db, o) }

// WrapTx returns a handle on the application's transaction.
func WrapTx(tx *sql.Tx, o engine.Options) *engine.DB { return engine.WrapTx(Dialect{}, tx, o) }
