package postgres

import (
	"cmp"
	"context"
	"crypto/tls"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"net"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/djgen/djgen/internal/db/engine"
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
	config.BuildContextWatcherHandler = func(conn *pgconn.PgConn) ctxwatch.Handler { return &interrupter{conn: conn} }
	if o.Statements >= 0 {
		settings := map[string]string{"intervalstyle": "postgres", "extra_float_digits": "3"}
		if config.RuntimeParams["jit"] == "" && !strings.Contains(config.RuntimeParams["options"], "jit") {
			settings["jit"] = "off" // to compile a long condition takes seconds, at every run
		}
		db, err := connect(ctx, config, o, settings)
		if !isPooler(err) {
			return db, err
		}
		o.Statements = cmp.Or(o.Statements, -1) // a bound that was asked for says that the pooler keeps statements
	}
	db, err := connect(ctx, config, o, map[string]string{})
	if err != nil {
		return nil, err
	}
	if err := checkFloats(ctx, db); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// connect opens a pool whose sessions have some settings, and those that every pooler tracks.
func connect(ctx context.Context, config *pgx.ConnConfig, o engine.Options, settings map[string]string) (*engine.DB, error) {
	config = config.Copy()
	maps.Copy(settings, map[string]string{"client_encoding": "UTF8", "datestyle": "ISO"})
	if !o.ServerTimeZone {
		settings["timezone"] = "UTC"
	}
	maps.DeleteFunc(config.RuntimeParams, func(name, _ string) bool { return settings[strings.ToLower(name)] != "" })
	maps.Copy(config.RuntimeParams, settings)
	conns := sql.OpenDB(connector{stdlib.GetConnector(*config, stdlib.OptionShouldPing(shouldPing))})
	return engine.Own(ctx, Dialect{ServerZone: o.ServerTimeZone}, conns, o)
}

// isPooler reports whether PgBouncer has refused a setting that it does not track.
func isPooler(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && strings.HasPrefix(e.Message, "unsupported startup parameter")
}

// checkFloats refuses a session that was not told how to write floats, and would round them.
func checkFloats(ctx context.Context, db *engine.DB) error {
	var digits int
	if err := db.QueryRow(ctx, "SELECT CAST(current_setting('extra_float_digits') AS integer)", nil, &digits); err != nil || digits > 0 {
		return err
	}
	return fmt.Errorf("the server would round floats, since extra_float_digits is %d: set it to 1 for this role or database", digits)
}

// shouldPing doubts a connection that has been idle a while, as the driver does, and one that the server has hung up.
func shouldPing(_ context.Context, p stdlib.ShouldPingParams) bool {
	return p.IdleDuration > time.Second || !isQuiet(socketOf(p.Conn.PgConn()))
}

// socketOf returns the connection under any TLS.
func socketOf(conn *pgconn.PgConn) net.Conn {
	if secure, ok := conn.Conn().(*tls.Conn); ok {
		return secure.NetConn()
	}
	return conn.Conn()
}

// interrupter tells the driver what to do when the context of a statement ends. By default it would hang up.
type interrupter struct {
	conn     *pgconn.PgConn
	answered func()
}

func (i *interrupter) HandleCancel(ended context.Context) {
	ask := func(ctx context.Context) { _ = i.conn.CancelRequest(ctx) } // it is asked again
	hangUp := func() { _ = socketOf(i.conn).Close() }
	i.answered = engine.Interrupt(ended, ask, hangUp)
}

func (i *interrupter) HandleUnwatchAfterCancel() { i.answered() }

// Wrap returns a handle on the application's pool, whose sessions it leaves as they are.
func Wrap(db *sql.DB, o engine.Options) *engine.DB {
	return engine.Wrap(Dialect{Foreign: true, ServerZone: o.ServerTimeZone}, db, o)
}

// WrapTx returns a handle on the application's transaction.
func WrapTx(tx *sql.Tx, o engine.Options) *engine.DB {
	return engine.WrapTx(Dialect{Foreign: true, ServerZone: o.ServerTimeZone}, tx, o)
}
