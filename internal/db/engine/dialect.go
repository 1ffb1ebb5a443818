package engine

import (
	"context"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// Dialect is what differs between engines in running a statement. Its value is immutable.
// Each dialect also implements the interfaces of the packages catalog, declare and write.
type Dialect interface {
	sqlgen.Dialect

	// Traits describes the engine and its driver.
	Traits() Traits
	// Classify says what the driver's error from a statement means.
	Classify(err error, statement string) Fault
	// CheckSession refuses a transaction whose session is unfit for writing.
	// It is called before the first write, where Traits.Unchecked is set.
	CheckSession(ctx context.Context, tx *DB) error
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
