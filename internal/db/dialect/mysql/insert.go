package mysql

import (
	"context"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Now returns the SQL for the present. It is in the zone that the settings give each statement.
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
	clause += "COALESCE(" + otherKey.when(strings.Join(differs, " OR ")) + ", " + first + ")"
	if len(c.Assign) > 0 {
		clause += ", " + sqlgen.Join(c.Assign, func(name string) string { return stored(name) + " = " + offered(name) })
	}
	return clause
}

// PlanKeys leaves them to the INSERT. InnoDB takes all the keys of a statement with VALUES in one run.
func (Dialect) PlanKeys(context.Context, *engine.DB, *model.Attribute, int) (write.KeyPlan, error) {
	return write.KeyPlan{Step: keyStep}, nil
}

// keyStep is 0 on a cluster of several writers, which changes the step whenever a node comes or goes.
func keyStep(ctx context.Context, tx *engine.DB) (step uint64, err error) {
	const query = "SHOW VARIABLES WHERE Variable_name IN ('auto_increment_increment', 'wsrep_on', 'group_replication_single_primary_mode')"
	variables := map[string]string{}
	err = tx.ReadText(ctx, query, nil, 2, func(row []string) { variables[row[0]] = row[1] })
	if err != nil || variables["wsrep_on"] == "ON" || variables["group_replication_single_primary_mode"] == "OFF" {
		return 0, err
	}
	return strconv.ParseUint(variables["auto_increment_increment"], 10, 64)
}

// PassKey does nothing, since the server does it.
func (Dialect) PassKey(context.Context, *engine.DB, *model.Attribute, uint64) error { return nil }
