// Package mysql owns all that is particular to MySQL and MariaDB.
package mysql

import (
	"context"
	"errors"
	"math"
	"strconv"
	"strings"

	driver "github.com/go-sql-driver/mysql"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
)

// Dialect is the dialect of MySQL 8 and MariaDB.
type Dialect struct {
	// Foreign says that the session is the application's, so each statement brings its own settings.
	Foreign bool
}

// Name returns mysql.
func (Dialect) Name() string { return "mysql" }

// Quote quotes one name.
func (Dialect) Quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// Table returns the quoted name of a table.
func (d Dialect) Table(schema, stored string) string { return d.Quote(schema) + "." + d.Quote(stored) }

// Placeholder returns the mark of a parameter.
func (Dialect) Placeholder(int) string { return "?" }

// MaxParams is the protocol's limit.
func (Dialect) MaxParams() int { return 1<<16 - 1 }

// Encode returns the driver's argument for a value. Times go as text, which the driver's loc does not shift.
func (Dialect) Encode(v value.Value) any {
	if n, ok := v.Uint(); ok && n > math.MaxInt64 {
		return n
	}
	return engine.Argument(v)
}

// Traits describes the engine. Its text protocol rounds a float to six digits.
func (d Dialect) Traits() engine.Traits {
	return engine.Traits{AlwaysPrepare: true, RunsOnce: runsOnce, DDLCommits: true, CountsChanges: d.Foreign, BatchParams: 4096}
}

// CheckSession accepts any session, since Settings overrides it.
func (Dialect) CheckSession(context.Context, *engine.DB) error { return nil }

// Classify says what an error means.
func (Dialect) Classify(err error, statement string) engine.Fault {
	e, ok := errors.AsType[*driver.MySQLError](err)
	if !ok {
		return engine.Fault{Fatal: errors.Is(err, driver.ErrInvalidConn)}
	}
	f := engine.Fault{Code: "MySQL error " + strconv.Itoa(int(e.Number))}
	if tripsGuard(e, statement) {
		f.Kind = errOtherKey
		return f
	}
	switch e.Number {
	case 1022, 1062, 1586:
		f.Kind = engine.ErrDuplicate
	case 1216, 1452:
		f.Kind = engine.ErrMissingParent
	case 1217, 1451:
		f.Kind = engine.ErrHasDependents
	case 1048, 1265, 1364, 1366, 3819, 4025, 167, 1467: // NULL, not a member, no default, wrong type, a CHECK (twice), no keys left (twice)
		f.Kind = engine.ErrInvalidValue
	case 1267, 1270, 1271, 3854, 3988: // an illegal mix of collations (three times), an impossible conversion (twice)
		f.Kind = engine.ErrCharacterSet
	case 1020, 1205, 1213, 1412, 9007: // changed since read, lock timeout, deadlock, table changed, TiDB's write conflict
		f.Kind = engine.ErrRetryable
	case 1206: // out of locks
		f.Fatal = true
	case 1243, 1615: // unknown statement, needs to be re-prepared
		f.Remedy = engine.PrepareAgain
	case 1461: // max_prepared_stmt_count
		f.Remedy = engine.FreeStatements
	default:
		if string(e.SQLState[:2]) == "22" {
			f.Kind = engine.ErrInvalidValue
		}
	}
	return f
}
