package butler_test

import (
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/runtime/butler"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/mysql"
)

// SQLite's planner needs no statistics to show whether an index can serve.
func TestAnOrderedSearchForOneDataIDScansNoTable(t *testing.T) {
	db := open(t, dbtest.New(t, dbtest.SQLite))
	for _, datasetType := range []string{"Fit", "Flux"} {
		q := registry.Search(datasetType, butler.Names("curated", "auto/v1", "auto/v0"))
		text, args, err := dj.ToSQL(db, q.Where(butler.DataID(q, dj.Mapping{"star": 1})))
		labtest.Must(t, err)
		rows, err := (*engine.DB)(db).Query(t.Context(), "EXPLAIN QUERY PLAN "+text, args)
		labtest.Must(t, err)
		var plan []string
		for rows.Next() {
			var id, parent, cost int
			var step string
			labtest.Must(t, rows.Scan(&id, &parent, &cost, &step))
			plan = append(plan, step)
		}
		labtest.Must(t, rows.Err())
		labtest.Must(t, rows.Close())
		if all := strings.Join(plan, "\n"); strings.Contains(all, "SCAN") || strings.Count(all, "star_id=?") != 2 {
			t.Errorf("%s:\n%s", datasetType, all)
		}
	}
}

// MariaDB would otherwise look for an earlier collection for every row, and only then apply the restriction.
func TestARestrictionOfAnOrderedSearchComesBeforeItsSubquery(t *testing.T) {
	q := registry.Search("Fit", butler.Names("curated", "auto/v1", "auto/v0"))
	text, _, err := dj.ToSQL(mysql.Wrap(nil), q.Where(dj.SQL(q, "value > 10")))
	labtest.Must(t, err)
	if before, _, found := strings.Cut(text, "EXISTS"); !found || !strings.Contains(before, "`value` > ?") {
		t.Error(text)
	}
}
