package postgres

import (
	"errors"
	"io"
	"net"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/djgen/djgen/internal/db/engine"
)

// serverError is the error of pgx, and of other drivers that an application may wrap.
type serverError interface {
	error
	SQLState() string
}

// Classify says what an error means. It goes by codes, since a server may speak any language.
func (Dialect) Classify(err error, statement string) engine.Fault {
	e, answered := errors.AsType[serverError](err)
	if _, never := errors.AsType[*pgconn.ConnectError](err); never {
		return engine.Fault{Lost: !answered || e.SQLState() == "57P03"} // 57P03: it is starting up
	}
	if !answered {
		return unanswered(err)
	}
	state := e.SQLState()
	f := engine.Fault{Code: "SQLSTATE " + state}
	switch {
	case state == "23505":
		f.Kind = engine.ErrDuplicate
	case state == "23503", state == "23001":
		f.Kind = engine.ForeignKeyFault(statement)
	case state == "22P02", state == "22P03", state == "22007": // a value that is not of its parameter's type
		f.Kind, f.Remedy = engine.ErrInvalidValue, engine.Reconsider
	case state == "23502", state == "23514", strings.HasPrefix(state, "22"):
		f.Kind = engine.ErrInvalidValue
	case state == "40001", state == "40P01", state == "55P03":
		f.Kind = engine.ErrRetryable
	case state == "26000", isStalePlan(err):
		f.Remedy = engine.PrepareAgain
	case state == "XX000", strings.HasPrefix(state, "42"):
		// A prepared statement keeps the types of its parameters, which may since have been dropped or fit no column.
		f.Remedy = engine.Reconsider
	case state == "40003", strings.HasPrefix(state, "08"), strings.HasPrefix(state, "57P"), state == "25P03", state == "25P04":
		f.Lost, f.Unsure = true, true // the server is ending the connection
	}
	return f
}

// unanswered classifies an error that is the driver's own.
func unanswered(err error) engine.Fault {
	_, network := errors.AsType[*net.OpError](err)
	// The driver says that a connection is closed also where it broke under this very statement.
	if network || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed) {
		return engine.Fault{Lost: true, Unsure: true}
	}
	if strings.Contains(err.Error(), "failed to encode args") { // for a type that the parameter once had
		return engine.Fault{Remedy: engine.Reconsider}
	}
	return engine.Fault{}
}

// isStalePlan finds "cached plan must not change result type", whose code has other uses.
func isStalePlan(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == "0A000" && (e.Routine == "RevalidateCachedQuery" || strings.HasPrefix(e.Message, "cached plan"))
}
