package postgres

import (
	"context"
	"math"
	"slices"

	"github.com/djgen/djgen/internal/engine"
	"github.com/djgen/djgen/internal/model"
)

// Now returns the SQL for the present. CURRENT_TIMESTAMP would be the start of the transaction, in the session's zone.
func (Dialect) Now(t model.Type) string {
	const now = "timezone('UTC', statement_timestamp())"
	if t.Scale == 0 {
		return "date_trunc('second', " + now + ")" // the column would round it into the future
	}
	return now
}

// OnDuplicate returns the clause that skips or updates duplicates.
func (d Dialect) OnDuplicate(c engine.Conflict) string { return c.OnConflict(d) }

// sequence names the sequence of column $2 in table $1. OFFSET keeps it from being looked up for each row.
const sequence = "(SELECT pg_get_serial_sequence($1, $2)::regclass AS s OFFSET 0) AS q"

// PlanKeys takes them from the column's sequence.
func (Dialect) PlanKeys(ctx context.Context, tx *engine.DB, a *model.Attribute, n int) (plan engine.KeyPlan, err error) {
	rows, err := tx.QueryBrief(ctx, "SELECT nextval(s) FROM "+sequence+", generate_series(1, $3::bigint)", []any{tx.Table(a.Table), a.Name, int64(n)})
	if err != nil {
		return plan, err
	}
	defer rows.Close()
	plan.Reserved = make([]uint64, n)
	for i := 0; rows.Next(); i++ {
		if err := rows.Scan(&plan.Reserved[i]); err != nil {
			return plan, err
		}
	}
	slices.Sort(plan.Reserved)
	return plan, rows.Err()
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
