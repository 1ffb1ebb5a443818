package sqlite

import (
	"context"
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
)

// Now returns the SQL for the present, in timeLayout. SQLite's clock knows milliseconds.
func (Dialect) Now(t model.Type) string {
	decimals := min(t.Scale, 3)
	return fmt.Sprintf("(substr(strftime('%%Y-%%m-%%d %%H:%%M:%%f', 'now'), 1, %d) || '%s')", wholeSeconds+1+decimals, strings.Repeat("0", 6-decimals))
}

// OnDuplicate returns the clause that skips or updates duplicates.
func (d Dialect) OnDuplicate(c write.Conflict) string { return c.OnConflict(d) }

// isRowID reports whether SQLite itself can number an attribute, and remember the numbers of deleted rows.
func isRowID(a *model.Attribute) bool { return a.AutoIncrement && a.Key && len(a.Table.Key()) == 1 }

// PlanKeys counts on from the highest key. No other writer can run before the transaction ends.
func (d Dialect) PlanKeys(ctx context.Context, tx *engine.DB, a *model.Attribute, n int) (plan write.KeyPlan, err error) {
	highest := "coalesce((SELECT max(" + d.Quote(a.Name) + ") FROM " + tx.Table(a.Table) + "), 0)"
	var args []any
	if isRowID(a) {
		highest += ", coalesce((SELECT seq FROM sqlite_sequence WHERE name = ?), 0)"
		args = []any{storedName(tx.DatabaseOf(a.Table), a.Table.StoredName())}
	}
	var last uint64
	if err := tx.QueryRow(ctx, "SELECT max(0, "+highest+")", args, &last); err != nil {
		return plan, err
	}
	if last+uint64(n) < last {
		return plan, fmt.Errorf("%w: no key is left after %d", engine.ErrInvalidValue, last)
	}
	for i := range uint64(n) {
		plan.Reserved = append(plan.Reserved, last+1+i)
	}
	return plan, nil
}

// PassKey does nothing, since PlanKeys looks at the table.
func (Dialect) PassKey(context.Context, *engine.DB, *model.Attribute, uint64) error { return nil }
