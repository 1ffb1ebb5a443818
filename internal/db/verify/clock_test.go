package verify_test

import (
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/verify"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

const stamped = `schema: shared
datajoint: "2"
tables:
  Note:
    definition: |
      id : int32
      ---
      added = CURRENT_TIMESTAMP : datetime
      changed = CURRENT_TIMESTAMP : datetime
`

// The test servers are hours from UTC, and a plain session stands for Python's.
func TestServerTimeZoneAgreesWithPython(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		l := labtest.New(t, e, stamped)
		note, utc, python := l.Table(t, "Note"), l.DB, e.DB(t)
		statements := []string{"INSERT INTO @ (id) VALUES (1)"}
		if e.Name == dbtest.Postgres { // as Python declares it
			statements = []string{"ALTER TABLE @ ALTER added SET DEFAULT CURRENT_TIMESTAMP, ALTER changed SET DEFAULT CURRENT_TIMESTAMP", statements[0]}
		}
		for _, s := range statements {
			_, err := python.ExecContext(t.Context(), strings.Replace(s, "@", utc.Table(note), 1))
			labtest.Must(t, err)
		}
		local := enginetest.Open(t, e, engine.Options{ServerTimeZone: true})
		labtest.Must(t, enginetest.Insert(t, local, note, "2"))
		labtest.Must(t, enginetest.Insert(t, utc, note, "3"))

		for _, c := range []struct {
			db       *engine.DB
			recent   string // the rows that were added just now, by the handle's clock
			warnings int
		}{{local, "12", 0}, {utc, "3", 1}} {
			l.DB = c.db
			for _, condition := range []string{"timestampdiff(SECOND, added, now())", "unix_timestamp() - unix_timestamp(added)"} {
				rows, err := l.Query(t, "Note & 'abs("+condition+") < 600' & Top(None)")
				got := ""
				for _, row := range rows {
					got += row.Values()[0].String()
				}
				if err != nil || got != c.recent {
					t.Errorf("%s: got the rows %s, want %s: %v", condition, got, c.recent, err)
				}
			}
			found, err := verify.Tables(t.Context(), c.db, l.Pipeline.Tables())
			if err != nil || len(found) != c.warnings || c.warnings > 0 && (!found[0].Warning || !strings.Contains(found[0].Message, "--server-time-zone")) {
				t.Errorf("got %v, want %d warnings: %v", found, c.warnings, err)
			}
		}
	})
}
