package mysql

import (
	"context"
	"fmt"
	"strings"

	driver "github.com/go-sql-driver/mysql"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// guard overflows, in any SQL mode, when the condition after it is true. An expression has no other way to fail.
const guard = "18446744073709551615 + "

var errOtherKey = fmt.Errorf("%w in a unique index", engine.ErrDuplicate)

func tripsGuard(e *driver.MySQLError, statement string) bool {
	return e.Number == 1690 && strings.Contains(e.Message, guard) && strings.Contains(statement, "IF("+guard)
}

// Now returns the SQL for the present. The zone of every statement is UTC.
func (Dialect) Now(t model.Type) string { return "CURRENT_TIMESTAMP" + precision(t) }

// OnDuplicate returns the clause that skips or updates duplicates. The server would as soon
// update a row that clashes in any unique index, so the first assignment fails unless the keys are equal.
func (d Dialect) OnDuplicate(c write.Conflict) string {
	stored := func(name string) string { return c.Table + "." + d.Quote(name) }
	offered := func(name string) string { return "VALUES(" + d.Quote(name) + ")" }
	first := stored(c.Key[0])
	clause := "ON DUPLICATE KEY UPDATE " + first + " = "
	if !c.Update {
		return clause + first
	}
	differs := make([]string, len(c.Key))
	for i, name := range c.Key {
		differs[i] = stored(name) + " <> " + offered(name)
	}
	clause += fmt.Sprintf("IF(%s(%s), %s, NULL)", guard, strings.Join(differs, " OR "), first)
	if len(c.Assign) > 0 {
		clause += ", " + sqlgen.Join(c.Assign, func(name string) string { return stored(name) + " = " + offered(name) })
	}
	return clause
}

// PlanKeys leaves them to the INSERT. InnoDB takes all the keys of a statement with VALUES in one run.
func (Dialect) PlanKeys(ctx context.Context, tx *engine.DB, _ *model.Attribute, n int) (plan write.KeyPlan, err error) {
	if n > 1 {
		err = tx.QueryRow(ctx, "SELECT @@auto_increment_increment", nil, &plan.Step)
	}
	return plan, err
}

// PassKey does nothing, since the server does it.
func (Dialect) PassKey(context.Context, *engine.DB, *model.Attribute, uint64) error { return nil }
