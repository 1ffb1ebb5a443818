// Package mysql owns all that is particular to MySQL and MariaDB.
package mysql

import (
	"context"
	"math"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
)

// Dialect is the dialect of MySQL and MariaDB.
type Dialect struct {
	// Foreign says that the session is the application's, so each statement brings its own settings.
	Foreign bool
	Server  Server
	// ServerZone says that sessions keep their own time zone, where otherwise it is UTC.
	ServerZone bool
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
	t := engine.Traits{AlwaysPrepare: true, DDLCommits: true, CountsChanges: d.Foreign, Settles: !d.Foreign, BatchParams: 4096}
	t.WallTimes = d.Foreign
	t.LongestSorted = 1000 // max_sort_length counts the bytes of weights, of which a character may have 8
	t.AskIsolation = "SHOW VARIABLES WHERE Variable_name IN ('tx_isolation', 'transaction_isolation')"
	t.UndoesStatement = true
	if d.Server.Version == 0 {
		t.Identify = d.identify
	}
	if d.Foreign {
		t.StopOrphans = stopOrphans
	}
	if d.Foreign && !d.Server.has(ownSettings) {
		t.Session = d.sessionChange()
	}
	return t
}

// CheckSession accepts any session, since Settings overrides it.
func (Dialect) CheckSession(context.Context, *engine.DB) error { return nil }
