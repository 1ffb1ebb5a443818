package mysql

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
)

// thread is a connection as the server's process list shows it.
type thread struct{ id, client string }

// kill ends the thread's QUERY or CONNECTION, if it can. Behind a load balancer, a connection may
// reach a server on which the id is a stranger's. So it first looks for the id with the client's address.
func (t thread) kill(ctx context.Context, conns *sql.DB, what string) {
	if t.id == "" {
		return
	}
	conn, err := conns.Conn(ctx)
	if err != nil {
		return
	}
	defer conn.Close()
	var client string
	err = conn.QueryRowContext(ctx, "SELECT host FROM information_schema.processlist WHERE id = "+t.id).Scan(&client)
	switch {
	case err == nil && client == t.client:
		_, _ = conn.ExecContext(ctx, "KILL "+what+" "+t.id) // the thread may have ended meanwhile
	case err == nil, errors.Is(err, sql.ErrNoRows):
		_ = conn.Raw(func(any) error { return driver.ErrBadConn }) // the next may reach another server
	}
}

// stopOrphans ends the connections that still run a statement which begins with a tag.
func stopOrphans(ctx context.Context, conns *sql.DB, tag string) {
	conn, err := conns.Conn(ctx)
	if err != nil {
		return
	}
	defer conn.Close()
	for {
		var id string
		err := conn.QueryRowContext(ctx, "SELECT id FROM information_schema.processlist WHERE command <> 'Killed' AND info LIKE '"+tag+"%' LIMIT 1").Scan(&id)
		if err != nil {
			return
		}
		_, err = conn.ExecContext(ctx, "KILL CONNECTION "+id)
		if err != nil && errorNumber(err) != errNoSuchThread {
			return
		}
	}
}
