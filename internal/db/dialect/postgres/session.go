package postgres

import (
	"context"
	"database/sql/driver"

	"github.com/jackc/pgx/v5/stdlib"
)

// connector makes the sessions of a pool that Open made.
type connector struct{ driver.Connector }

func (c connector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return session{conn.(*stdlib.Conn)}, nil
}

// session is the driver's connection, with what database/sql has no call for.
type session struct{ *stdlib.Conn }

// ExecContext also runs a COPY, which thus passes through the engine like any other write.
func (s session) ExecContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Result, error) {
	if len(args) == 1 {
		if data, ok := args[0].Value.(*copyData); ok {
			rows, err := data.run(ctx, s.Conn.Conn().PgConn(), text)
			return driver.RowsAffected(rows), err
		}
	}
	return s.Conn.ExecContext(ctx, text, args)
}
