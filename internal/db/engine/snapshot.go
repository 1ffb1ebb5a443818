package engine

import (
	"context"
	"database/sql"
	"errors"
	"strings"
)

// ErrNoSnapshot is for a transaction in which each statement sees what others have committed since the last.
var ErrNoSnapshot = errors.New("at this transaction's isolation level each statement sees other rows: begin it with dj.Isolation(sql.LevelRepeatableRead)")

// Snapshot runs f, whose reads all see the database at one moment. A transaction that cannot give that is ErrNoSnapshot.
func (db *DB) Snapshot(ctx context.Context, f func(tx *DB) error) error {
	if db.scope == nil {
		return db.Transaction(ctx, TxOptions{ReadOnly: true, Isolation: sql.LevelRepeatableRead}, f)
	}
	stable, err := db.hasSnapshot(ctx)
	if err != nil {
		return err
	}
	if !stable {
		return ErrNoSnapshot
	}
	return f(db)
}

func (db *DB) hasSnapshot(ctx context.Context) (stable bool, err error) {
	question, level := db.traits().AskIsolation, db.scope.tx.isolation
	switch {
	case question == "":
		return true, nil
	case level != sql.LevelDefault:
		return level >= sql.LevelRepeatableRead, nil
	}
	// The two weak levels are READ COMMITTED and READ UNCOMMITTED.
	err = db.ReadText(ctx, question, nil, 2, func(row []string) { stable = !strings.Contains(strings.ToUpper(row[1]), "COMMITTED") })
	return stable, err
}
