// Package sqlite owns all that is particular to SQLite. Every schema is in the
// one file, where a table is named "schema.table".
package sqlite

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	driver "modernc.org/sqlite"
	lib "modernc.org/sqlite/lib"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// timeLayout has a fixed width, so that text sorts and compares as time does.
const (
	timeLayout   = "2006-01-02 15:04:05.000000"
	wholeSeconds = len("2006-01-02 15:04:05")
)

// Dialect is the dialect of SQLite.
type Dialect struct {
	// Foreign says that the connections are the application's, whose pragmas may be any.
	Foreign bool
}

// Name returns sqlite.
func (Dialect) Name() string { return "sqlite" }

// Quote quotes one name. SQLite would take a missing column in double quotes for a string.
func (Dialect) Quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// Table returns the quoted name of a table.
func (d Dialect) Table(schema, stored string) string { return d.Quote(storedName(schema, stored)) }

func storedName(schema, stored string) string { return schema + "." + stored }

// Placeholder returns the mark of a parameter. Numbered ones take quadratic time to compile and bind.
func (Dialect) Placeholder(int) string { return "?" }

// MaxParams is SQLITE_MAX_VARIABLE_NUMBER.
func (Dialect) MaxParams() int { return 32766 }

// Encode returns the driver's argument for a value.
func (Dialect) Encode(v value.Value) any {
	switch n, unsigned := v.Uint(); {
	case unsigned && n > math.MaxInt64:
		return fmt.Appendf(nil, "%020d", n) // a blob sorts above every integer
	case v.Kind() == value.DateTime:
		return inTimeLayout(v)
	case v.Kind() == value.Duration:
		return v.Duration().Microseconds()
	}
	return engine.Argument(v)
}

// inTimeLayout pads a time's own text, which takes a fraction of the work of time.Format.
func inTimeLayout(v value.Value) string {
	text := v.String()
	return text + timeLayout[min(len(text), len(timeLayout)):]
}

// Settings returns the statement, which depends on no setting.
func (Dialect) Settings(statement string, _ ...sqlgen.Hazard) string { return statement }

// Traits describes the engine.
func (d Dialect) Traits() engine.Traits {
	return engine.Traits{Local: true, OneWriter: true, ReadersBlock: d.Foreign, Unchecked: d.Foreign, CheckNames: checkNames, BatchParams: 512, SeeksRows: true}
}

var errNoForeignKeys = errors.New("this SQLite connection does not enforce foreign keys: open it with ?_pragma=foreign_keys(1)")

// CheckSession refuses a connection that ignores foreign keys. Each one of a pool has its own setting.
func (Dialect) CheckSession(ctx context.Context, tx *engine.DB) error {
	var on bool
	if err := tx.QueryRow(ctx, "SELECT foreign_keys FROM pragma_foreign_keys", nil, &on); err != nil || on {
		return err
	}
	return errNoForeignKeys
}

// Classify says what an error means.
func (Dialect) Classify(err error, statement string) engine.Fault {
	code := errorCode(err)
	if code == 0 {
		return engine.Fault{}
	}
	f := engine.Fault{Code: "SQLite error " + strconv.Itoa(code)}
	switch code {
	case lib.SQLITE_CONSTRAINT_PRIMARYKEY, lib.SQLITE_CONSTRAINT_UNIQUE, lib.SQLITE_CONSTRAINT_ROWID:
		f.Kind = engine.ErrDuplicate
	case lib.SQLITE_CONSTRAINT_FOREIGNKEY, lib.SQLITE_CONSTRAINT_TRIGGER: // RESTRICT is a trigger
		if strings.Contains(err.Error(), "FOREIGN KEY") {
			f.Kind = engine.ForeignKeyFault(statement)
		}
	case lib.SQLITE_CONSTRAINT_CHECK, lib.SQLITE_CONSTRAINT_NOTNULL, lib.SQLITE_CONSTRAINT_DATATYPE, lib.SQLITE_MISMATCH, lib.SQLITE_TOOBIG:
		f.Kind = engine.ErrInvalidValue
	}
	switch code & 0xff {
	case lib.SQLITE_BUSY, lib.SQLITE_LOCKED:
		f.Kind = engine.ErrRetryable
	case lib.SQLITE_FULL, lib.SQLITE_IOERR, lib.SQLITE_NOMEM, lib.SQLITE_INTERRUPT:
		f.Fatal = true
	}
	return f
}

func errorCode(err error) int {
	if e, ok := errors.AsType[*driver.Error](err); ok {
		return e.Code()
	}
	return 0
}
