package mysql

import (
	"context"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
)

// ClockDiffers compares the server's zone with UTC in winter and in summer. A timestamp column holds an instant, so it never differs.
func (d Dialect) ClockDiffers(ctx context.Context, db *engine.DB, c *catalog.StoredColumn) (why string, err error) {
	if d.ServerZone || c.Plain.Base != "datetime" {
		return "", nil
	}
	const query = "SELECT IF(@@global.time_zone = 'SYSTEM', @@system_time_zone, @@global.time_zone)" +
		" FROM (SELECT UTC_TIMESTAMP() AS t UNION ALL SELECT UTC_TIMESTAMP() - INTERVAL 6 MONTH) AS seasons" +
		" WHERE CONVERT_TZ(t, '+00:00', @@global.time_zone) <> t"
	err = db.ReadText(ctx, query, nil, 1, func(row []string) {
		why = "Python's is the server's zone, " + row[0] + ", and djgen's is UTC; to agree, use --server-time-zone and dj.WithServerTimeZone"
	})
	return why, err
}
