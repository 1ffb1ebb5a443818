// Package postgres owns all that is particular to PostgreSQL.
package postgres

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// Dialect is the dialect of PostgreSQL.
type Dialect struct{}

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

// Settings returns the statement, which depends on no setting.
func (Dialect) Settings(statement string, _ ...sqlgen.Hazard) string { return statement }

// Traits describes the engine.
func (Dialect) Traits() engine.Traits { return engine.Traits{BatchParams: 4096} }

// CheckSession accepts any session.
func (Dialect) CheckSession(context.Context, *engine.DB) error { return nil }

// serverError is the error of pgx, and of other drivers that an application may wrap.
type serverError interface {
	error
	SQLState() string
}

// Classify says what an error means. It goes by codes, since a server may speak any language.
func (Dialect) Classify(err error, statement string) engine.Fault {
	e, ok := errors.AsType[serverError](err)
	if !ok {
		return engine.Fault{}
	}
	state := e.SQLState()
	f := engine.Fault{Code: "SQLSTATE " + state}
	switch {
	case state == "23505":
		f.Kind = engine.ErrDuplicate
	case state == "23503", state == "23001":
		f.Kind = engine.ForeignKeyFault(statement)
	case state == "23502", state == "23514", strings.HasPrefix(state, "22"):
		f.Kind = engine.ErrInvalidValue
	case state == "40001", state == "40P01", state == "55P03":
		f.Kind = engine.ErrRetryable
	case state == "26000", isStalePlan(err):
		f.Remedy, f.Fatal = engine.PrepareAgain, true
	}
	return f
}

// isStalePlan finds "cached plan must not change result type", whose code has other uses.
func isStalePlan(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == "0A000" && (e.Routine == "RevalidateCachedQuery" || strings.HasPrefix(e.Message, "cached plan"))
}
