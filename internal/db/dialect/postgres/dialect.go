// Package postgres owns all that is particular to PostgreSQL.
package postgres

import (
	"context"
	"database/sql"
	"slices"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// Dialect is the dialect of PostgreSQL.
type Dialect struct {
	// Foreign says that the connections are the application's, whose driver hangs up to cancel a statement.
	Foreign bool
	// ServerZone says that the present is read in the zone of the session, and not in UTC.
	ServerZone bool
}

// Name returns postgres.
func (Dialect) Name() string { return "postgres" }

// Quote quotes one name.
func (Dialect) Quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// Table returns the quoted name of a table.
func (d Dialect) Table(schema, stored string) string { return d.Quote(schema) + "." + d.Quote(stored) }

// Placeholder returns the mark of a parameter.
func (Dialect) Placeholder(n int) string { return "$" + strconv.Itoa(n) }

// MaxParams is the protocol's limit.
func (Dialect) MaxParams() int { return 1<<16 - 1 }

// Encode returns the driver's argument for a value. A duration goes as text, which both interval and time read.
func (Dialect) Encode(v value.Value) any {
	switch v.Kind() {
	case value.UUID:
		return v.String()
	case value.Day:
		return v.Date().Time()
	case value.DateTime:
		return v.Time()
	default:
		return engine.Argument(v)
	}
}

// Settings has a statement planned for each run where its values decide the plan. From its sixth
// run on, the server may otherwise keep one plan for all values.
func (Dialect) Settings(statement string, hazards ...sqlgen.Hazard) string {
	if slices.Contains(hazards, sqlgen.RangeInSemijoin) {
		return sqlgen.Once + statement
	}
	return statement
}

// Traits describes the engine.
func (d Dialect) Traits() engine.Traits {
	t := engine.Traits{Settles: !d.Foreign, ErrorAborts: true, BatchParams: 4096, SeeksRows: true}
	t.AskIsolation = "SELECT '', current_setting('transaction_isolation')"
	if d.Foreign {
		t.StopOrphans = stopOrphans
	}
	return t
}

// stopOrphans cancels the statements that begin with a tag. The driver asks for that too, but
// only once, and the server drops a request that overtakes its statement.
func stopOrphans(ctx context.Context, conns *sql.DB, tag string) {
	_, _ = conns.ExecContext(ctx, "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE state = 'active' AND query LIKE '"+tag+"%'")
}

// CheckSession accepts any session.
func (Dialect) CheckSession(context.Context, *engine.DB) error { return nil }
