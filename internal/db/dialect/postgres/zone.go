package postgres

import (
	"context"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
)

// ClockDiffers goes by the column's default, which is what Python writes. A session
// that was given UTC when it began cannot ask which zone it would have had.
func (d Dialect) ClockDiffers(_ context.Context, _ *engine.DB, c *catalog.StoredColumn) (string, error) {
	switch {
	case d.ServerZone && c.DefaultInUTC:
		return "Python's is the column's default, which is in UTC, and djgen's is the server's zone", nil
	case !d.ServerZone && !c.DefaultInUTC:
		return "Python's is the server's zone, and djgen's is UTC; unless those are the same, use --server-time-zone and dj.WithServerTimeZone", nil
	}
	return "", nil
}
