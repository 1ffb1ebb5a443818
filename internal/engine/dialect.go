package engine

import (
	"context"

	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/internal/sqlgen"
	"github.com/djgen/djgen/internal/value"
)

// Dialect is all that differs between engines. Its value is immutable.
type Dialect interface {
	sqlgen.Dialect
	Inspector
	WriteDialect

	// Traits describes the engine and its driver.
	Traits() Traits
	// Classify says what the driver's error from a statement means.
	Classify(err error, statement string) Fault
	// CheckSession refuses a transaction whose session is unfit for writing.
	// It is called before the first write, where Traits.Unchecked is set.
	CheckSession(ctx context.Context, tx *DB) error

	// TableExists returns a probe for a table.
	TableExists(schema, stored string) Probe
	// CreateTable returns the steps that create a table, and before it its schema and types.
	CreateTable(db *DB, t *model.Table) ([]Step, error)
	// BeforeDDL returns the statements that ready a connection for those steps.
	BeforeDDL() []string

	// Now returns the SQL for the present in UTC, as an attribute of type t stores it.
	Now(t model.Type) string
	// OnDuplicate returns the clause that ends an INSERT, with VALUES or a SELECT, to skip or update duplicates.
	// A SELECT must end in a WHERE clause and give no column a name that the table has.
	OnDuplicate(c Conflict) string
	// PlanKeys says how n rows get their auto-increment attribute.
	PlanKeys(ctx context.Context, tx *DB, a *model.Attribute, n int) (KeyPlan, error)
	// PassKey keeps the keys that are assigned later above one that was just inserted.
	PassKey(ctx context.Context, tx *DB, a *model.Attribute, key uint64) error
}

// Traits are the facts about an engine that decide how statements are run.
type Traits struct {
	// AlwaysPrepare says that the driver rounds or interpolates values unless a statement is prepared.
	AlwaysPrepare bool
	// RunsOnce, if set, reports whether the server can be trusted only with the first run of a prepared statement.
	RunsOnce func(statement string) bool
	// OneWriter says that the database has a single write lock, so writers had better queue.
	OneWriter bool
	// ReadersBlock says that an open stream may keep a write on another connection waiting.
	ReadersBlock bool
	// Unchecked says that each write needs a transaction that has passed CheckSession.
	Unchecked bool
	// DDLCommits says that DDL cannot be part of a transaction.
	DDLCommits bool
	// CountsChanges says that an UPDATE may leave out of its count the rows that had the values already.
	CountsChanges bool
	// BatchParams is the number of parameters with which an INSERT is fastest.
	BatchParams int
}

// Fault is what a driver's error means.
type Fault struct {
	Kind   error  // a sentinel of this package, or nil
	Code   string // the engine's name for the error, which holds no value
	Remedy Remedy
	Fatal  bool // the engine may have rolled the whole transaction back
}

// Remedy says how a statement that did not run may be made to.
type Remedy uint8

// The remedies.
const (
	NoRemedy       Remedy = iota
	PrepareAgain          // the prepared statement is out of date
	FreeStatements        // the server holds as many prepared statements as it can
)

// Argument is what most drivers take for a value: a bool, an int64, a float64, bytes, or else its text.
func Argument(v value.Value) any {
	switch v.Kind() {
	case value.Null:
		return nil
	case value.Bool:
		return v.Bool()
	case value.Int:
		if n, ok := v.Int(); ok {
			return n
		}
	case value.Float:
		return v.Float()
	case value.Bytes, value.UUID:
		return []byte(v.Raw())
	default:
	}
	return v.String()
}
