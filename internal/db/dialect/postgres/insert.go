package postgres

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
)

// Now returns the SQL for the present. CURRENT_TIMESTAMP would be the start of the transaction, in the session's zone.
func (d Dialect) Now(t model.Type) string {
	now := "timezone('UTC', statement_timestamp())"
	if d.ServerZone {
		now = "statement_timestamp()"
	}
	if t.Scale == 0 {
		return "date_trunc('second', " + now + ")" // the column would round it into the future
	}
	return now
}

// OnDuplicate returns the clause that skips or updates duplicates.
func (d Dialect) OnDuplicate(c write.Conflict) string { return c.OnConflict(d) }

// sequence names the sequence of column $2 in table $1. OFFSET keeps it from being looked up for each row.
const sequence = "(SELECT pg_get_serial_sequence($1, $2)::regclass AS s OFFSET 0) AS q"

// PlanKeys takes them from the column's sequence, which other tools may have left behind the table.
func (d Dialect) PlanKeys(ctx context.Context, tx *engine.DB, a *model.Attribute, n int) (write.KeyPlan, error) {
	keys, highest, err := d.reserve(ctx, tx, a, n)
	if err == nil && keys[0] <= highest {
		if err = d.PassKey(ctx, tx, a, highest); err == nil {
			keys, _, err = d.reserve(ctx, tx, a, n)
		}
	}
	return write.KeyPlan{Reserved: keys}, err
}

// reserve returns n values of the sequence in order, and the highest in the table.
func (d Dialect) reserve(ctx context.Context, tx *engine.DB, a *model.Attribute, n int) (keys []uint64, highest uint64, err error) {
	table := tx.Table(a.Table)
	query := "SELECT nextval(s), (SELECT greatest(max(" + d.Quote(a.Name) + "), 0) FROM " + table + ") FROM " + sequence + ", generate_series(1, $3::bigint)"
	rows, err := tx.QueryBrief(ctx, query, []any{table, a.Name, int64(n)})
	if err != nil {
		return nil, 0, err
	}
	defer rows.Close()
	keys = make([]uint64, n)
	for i := 0; rows.Next(); i++ {
		if err := rows.Scan(&keys[i], &highest); err != nil {
			return nil, 0, fmt.Errorf("the column has no sequence of positive numbers: %w", err)
		}
	}
	slices.Sort(keys)
	return keys, highest, rows.Err()
}

// PassKey moves the sequence up to a key. A setval could move it back past a rival's nextval,
// so short gaps are walked, and those who leap a long one take turns.
func (Dialect) PassKey(ctx context.Context, tx *engine.DB, a *model.Attribute, key uint64) error {
	const (
		longestWalk = 10_000
		behind      = "$3::bigint - coalesce(pg_sequence_last_value(s), 0)"
	)
	args := []any{tx.Table(a.Table), a.Name, int64(min(key, math.MaxInt64))}
	var gap int64
	if err := tx.QueryRow(ctx, "SELECT "+behind+" FROM "+sequence, args, &gap); err != nil || gap <= 0 {
		return err
	}
	if gap <= longestWalk {
		_, err := tx.Exec(ctx, "SELECT count(nextval(s)) FROM "+sequence+", generate_series(1, "+behind+")", args)
		return err
	}
	if _, err := tx.Exec(ctx, "SELECT pg_advisory_xact_lock("+lockSpace+", s::oid::int) FROM "+sequence, args[:2]); err != nil {
		return err
	}
	_, err := tx.Exec(ctx, "SELECT setval(s, $3::bigint) FROM "+sequence+" WHERE "+behind+" > 0", args)
	return err
}
