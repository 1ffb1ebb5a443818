package engine

import (
	"context"
	"database/sql"
	"errors"
)

// changeSession applies Traits.Session, and returns what the call must run on to meet the change.
func (db *DB) changeSession(ctx context.Context, on runner, c *call) (runner, error) {
	change := db.traits().Session
	if change == nil || c.plain {
		return on, nil
	}
	if conns, isPool := on.(*sql.DB); isPool {
		conn, err := conns.Conn(ctx)
		if err != nil {
			return nil, err
		}
		on = conn
	}
	c.changed = on
	_, err := on.ExecContext(ctx, change.Set)
	return on, err
}

// restoreSession undoes changeSession. The application never gets back a session that is still changed.
func (db *DB) restoreSession(ctx context.Context, c *call) {
	on := c.changed
	if on == nil {
		return
	}
	c.changed = nil
	patient, free := outlast(ctx, cleanupTime)
	defer free()
	_, err := on.ExecContext(patient, db.traits().Session.Restore)
	conn, isOurs := on.(*sql.Conn)
	switch {
	case isOurs && err != nil:
		discard(conn)
	case isOurs:
		_ = conn.Close()
	case err != nil && !errors.Is(err, sql.ErrTxDone):
		db.scope.tx.fail(ctx, err, true)
	}
}

// checkSession runs Dialect.CheckSession before the first write of a transaction that needs it.
func (db *DB) checkSession(ctx context.Context) error {
	tx := db.scope.tx
	if !db.traits().Unchecked || tx.checked.Load() {
		return nil
	}
	err := db.Dialect().CheckSession(ctx, db)
	tx.checked.Store(err == nil)
	return err
}
