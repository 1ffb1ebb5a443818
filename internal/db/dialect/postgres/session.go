package postgres

import (
	"context"
	"database/sql/driver"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/djgen/djgen/internal/db/engine"
)

// connector makes the sessions of a pool that Open made.
type connector struct{ driver.Connector }

func (c connector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &session{Conn: conn.(*stdlib.Conn)}, nil
}

// session is the driver's connection, with what database/sql has no call for.
type session struct {
	*stdlib.Conn
	retired []*stdlib.Stmt // closed, but still on the server
}

// deallocate frees the retired statements. The driver takes no context for that, so the end of ctx hangs up.
func (s *session) deallocate(ctx context.Context) {
	if len(s.retired) == 0 || ctx.Err() != nil {
		return
	}
	socket := socketOf(s.Conn.Conn().PgConn())
	hungUp := make(chan struct{})
	keepOpen := context.AfterFunc(ctx, func() {
		_ = socket.Close()
		close(hungUp)
	})
	for _, retired := range s.retired {
		_ = retired.Close() // fails only with its connection, which frees it too
	}
	s.retired = nil
	if !keepOpen() {
		<-hungUp
		_ = s.Close() // so that the driver knows, and sends nothing more
	}
}

// ResetSession is called before the pool lends the session again.
func (s *session) ResetSession(ctx context.Context) error {
	s.deallocate(ctx)
	return s.Conn.ResetSession(ctx)
}

// ExecContext also runs a COPY, which thus passes through the engine like any other write.
func (s *session) ExecContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Result, error) {
	if len(args) == 1 {
		if data, ok := args[0].Value.(*copyData); ok {
			rows, err := data.run(ctx, s.Conn.Conn().PgConn(), text)
			return driver.RowsAffected(rows), err
		}
	}
	return s.Conn.ExecContext(ctx, text, args)
}

func (s *session) PrepareContext(ctx context.Context, text string) (driver.Stmt, error) {
	s.deallocate(ctx)
	prepared, err := s.Conn.PrepareContext(ctx, text)
	if err != nil {
		return nil, err
	}
	return &statement{prepared.(*stdlib.Stmt), s, s.Conn.Conn(), text}, nil
}

// statement is the driver's prepared statement, with a faster way to read rows.
type statement struct {
	*stdlib.Stmt
	session *session
	conn    *pgx.Conn
	text    string // by which conn knows it
}

// Close leaves the round trip to the session's next use, since database/sql may have its whole pool locked.
func (s *statement) Close() error {
	s.session.retired = append(s.session.retired, s.Stmt)
	return nil
}

func (s *statement) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	lending, ok := ctx.(*engine.Lending)
	if !ok || s.conn.IsClosed() {
		return s.Stmt.QueryContext(ctx, args)
	}
	values := append(make([]any, 0, 1+len(args)), binaryResults)
	for _, arg := range args {
		values = append(values, arg.Value)
	}
	rows, err := s.conn.Query(lending.Context, s.text, values...)
	if pgconn.SafeToRetry(err) {
		return nil, driver.ErrBadConn // so the pool tries another connection
	}
	if err != nil {
		return nil, err
	}
	lent, err := lendRows(rows)
	lending.Watched = err == nil
	return lent, err
}
