package engine

import (
	"context"
	"database/sql"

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
	// Local says that the engine runs in this process, so it makes no row before that is read.
	Local bool
	// Settles says that a statement whose context ends still gives the server's answer: see Interrupt.
	// Elsewhere a write that can be cancelled runs in a transaction, so that it is lost with its connection.
	Settles bool
	// UndoesStatement says that a statement which fails leaves nothing of itself, so alone it needs no savepoint.
	UndoesStatement bool
	// ErrorAborts says that a statement which fails or is interrupted takes its transaction with it.
	ErrorAborts bool
	// SeeksRows says that an index finds (a, b) > (1, 2). Other engines find the same written with OR.
	SeeksRows bool
	// LongestSorted, unless it is 0, is how many characters of a value are sure to count in ORDER BY.
	LongestSorted int
	// WallTimes says that the driver may give the digits of a time a zone of the application's choice.
	WallTimes bool
	// AskIsolation is a query for a name and the isolation level of the transaction. It is empty where each has a snapshot.
	AskIsolation string

	// Identify, if set, asks the server what it is, and returns the dialect for that.
	Identify func(ctx context.Context, db *DB) (Dialect, error)
	// CheckNames, if set, refuses a prefix under which the engine would find the tables of another.
	// Until it says that the matter is settled, it is asked again.
	CheckNames func(ctx context.Context, db *DB) (settled bool, err error)
	// StopOrphans, if set, ends the statements that begin with a tag. The driver has hung up on
	// them, and the server would not notice.
	StopOrphans func(ctx context.Context, conns *sql.DB, tag string)
	// Session, if set, has the statements that change a session which is not ours, and change it back.
	// They go around each statement, on a server where that cannot bring its own settings.
	Session *SessionChange
}

// SessionChange is a statement that sets a session's variables, and one that restores them.
type SessionChange struct{ Set, Restore string }

// Fault is what a driver's error means.
type Fault struct {
	Kind   error  // a sentinel of this package, or nil
	Code   string // the engine's name for the error, which holds no value
	Remedy Remedy
	Fatal  bool // the engine may have rolled the whole transaction back
	Lost   bool // the connection broke, or none could be made
	Unsure bool // the statement may have run all the same
}

// Remedy says how a statement that did not run may be made to.
type Remedy uint8

// The remedies.
const (
	NoRemedy       Remedy = iota
	PrepareAgain          // the prepared statement is out of date
	Reconsider            // it may be out of date, if it has worked before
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
