package sqlite

import (
	"context"
	"fmt"

	"github.com/djgen/djgen/internal/db/engine"
)

// checkNames refuses a prefix or a database name that differs only in case from that of tables which exist.
// SQLite ignores the case of names, so one tenant would read the other's rows.
func checkNames(ctx context.Context, db *engine.DB) (settled bool, err error) {
	o := db.Options()
	starts := []string{o.Prefix}
	for _, database := range o.Databases {
		starts = append(starts, storedName(database, ""))
	}
	settled = true
	for _, start := range starts {
		// The names that begin with it in any case, and of those first one that begins with it exactly.
		const query = "SELECT coalesce((SELECT substr(name, 1, length(?1)) AS start FROM sqlite_master " +
			"WHERE type = 'table' AND start = ?1 COLLATE NOCASE ORDER BY start = ?1 DESC LIMIT 1), '')"
		var found string
		err := db.QueryRow(ctx, query, []any{start}, &found)
		if err != nil {
			return false, err
		}
		if found != "" && found != start {
			return false, fmt.Errorf("SQLite ignores the case of names, so %q would share the tables of %q; choose a name that differs in more than case", start, found)
		}
		settled = settled && found == start
	}
	return settled, nil
}
