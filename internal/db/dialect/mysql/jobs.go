package mysql

import (
	"context"

	"github.com/djgen/djgen/internal/db/engine"
)

// ServerNow reads the clock in the zone that a new session gets, whatever this one has.
func (Dialect) ServerNow(context.Context, *engine.DB) (string, error) {
	return "CONVERT_TZ(UTC_TIMESTAMP(3), '+00:00', @@global.time_zone)", nil
}

// InServerZone gives the text that a new session reads from a timestamp column which holds the parameter.
func (Dialect) InServerZone() string {
	return "CAST(CONVERT_TZ(CAST(? AS DATETIME(6)), @@session.time_zone, @@global.time_zone) AS CHAR)"
}

// UnixMilli avoids UNIX_TIMESTAMP, which goes through the session's zone.
func (Dialect) UnixMilli() string {
	return "(TIMESTAMPDIFF(MICROSECOND, '1970-01-01', UTC_TIMESTAMP(6)) DIV 1000)"
}

// User is the account's name and the client's host.
func (Dialect) User() string { return "USER()" }
