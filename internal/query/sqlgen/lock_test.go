package sqlgen_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

const movingSchema = `schema: moving
tables:
  Item:
    tier: lookup
    definition: "id : int32\n---\na : int32\nb : int32\nc : int32"
    contents: [[1, 1, 1, 0]]
`

func TestARowThatMovesWithinAListDuringAWaitIsFound(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		lab := labtest.New(t, e, movingSchema)
		item, target := lab.Table(t, "Item"), lab.DB.Target()
		target.Lock = sqlgen.Wait
		for _, length := range []int{2, 8, 300} {
			pairs := make([]string, length)
			for i := range pairs {
				pairs[i] = fmt.Sprintf("(1, %d)", i+1)
			}
			q, err := lab.Catalog.Parse("Item & '(a, b) IN ("+strings.Join(pairs, ", ")+")'", query.Options{})
			labtest.Must(t, err)
			read, err := target.Select(q, q.Heading[:1], 0)
			labtest.Must(t, err)
			update, err := target.Update(item, q.Cond, item.Attributes[3:], []value.Value{value.OfInt(int64(length))})
			labtest.Must(t, err)

			err = whileMoving(t, lab, read, func(args []any) error { return lab.DB.QueryRow(t.Context(), read.SQL, args, new(int)) })
			if err != nil {
				t.Errorf("a locking read by %d pairs: %v", length, err)
			}
			var result engine.Result
			err = whileMoving(t, lab, update, func(args []any) (err error) {
				result, err = lab.DB.Exec(t.Context(), update.SQL, args)
				return err
			})
			if err != nil || result.Rows != 1 {
				t.Errorf("an update by %d pairs changes %d rows: %v", length, result.Rows, err)
			}
		}
	})
}

// whileMoving runs a statement while another transaction changes b from 1 to 2.
func whileMoving(t *testing.T, lab *labtest.Lab, s *sqlgen.Statement, run func(args []any) error) error {
	args, err := s.Args(sqlgen.Values{})
	labtest.Must(t, err)
	setB := "UPDATE " + lab.DB.Table(lab.Table(t, "Item")) + " SET b = "
	labtest.Must(t, lab.DB.Command(t.Context(), setB+"1"))
	result := make(chan error, 1)
	labtest.Must(t, lab.DB.Transaction(t.Context(), engine.TxOptions{}, func(tx *engine.DB) error {
		err := tx.Command(t.Context(), setB+"2")
		go func() { result <- run(args) }()
		time.Sleep(150 * time.Millisecond) // for it to reach the lock
		return err
	}))
	return <-result
}
