package engine

import (
	"context"

	"github.com/djgen/djgen/internal/sqlgen"
)

// Dialect is all that differs between engines. Its value is immutable.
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
	// OneWriter says that the database has a single write lock, so writers had better queue.
	OneWriter bool
	// ReadersBlock says that an open stream may keep a write on another connection waiting.
	ReadersBlock bool
	// Unchecked says that each write needs a transaction that has passed CheckSession.
	Unchecked bool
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
