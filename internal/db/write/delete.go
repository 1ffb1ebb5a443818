package write

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// Delete deletes rows that nothing refers to, and returns their number.
func Delete(ctx context.Context, db *engine.DB, r Rows) (int64, error) {
	err := db.Ready(ctx)
	if err != nil {
		return 0, err
	}
	n, err := r.delete(ctx, db)
	if errors.Is(err, engine.ErrHasDependents) {
		err = fmt.Errorf("%w; DeleteCascade takes them too", err)
	}
	return n, failed("deleting from", r.Table, err)
}

func (r Rows) delete(ctx context.Context, db *engine.DB) (int64, error) {
	if refersToMaster(r.Table) {
		return 0, ErrHasMaster
	}
	if db.Target().Plain(r.Cond) {
		s, err := db.Target().Delete(r.Table, r.Cond)
		if err != nil {
			return 0, err
		}
		return execute(ctx, db, s, r.Slots)
	}
	return atomically(ctx, db, func(tx *engine.DB) (int64, error) {
		key := keyOf(tx, r.Table)
		keys, err := r.pick(ctx, tx, key.columns, nil, dialectOf(tx).Lock(true))
		if err != nil {
			return 0, err
		}
		n, err := remove(ctx, tx, key, key, keys)
		if err == nil && n != int64(len(keys)) {
			err = errShifted
		}
		return n, err
	})
}

// refersToMaster reports whether each row of t belongs to a row of its master, perhaps through other parts.
func refersToMaster(t *model.Table) bool {
	return t.Master != nil && slices.ContainsFunc(t.ForeignKeys, func(fk *model.ForeignKey) bool {
		return fk.Parent == t.Master || fk.Parent.Master == t.Master && refersToMaster(fk.Parent)
	})
}
