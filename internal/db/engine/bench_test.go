package engine_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

const benchRows = 100_000

func eachBench(b *testing.B, f func(b *testing.B, db *engine.DB, table *model.Table)) {
	for _, name := range []string{dbtest.SQLite, dbtest.MariaDB, dbtest.Postgres} {
		b.Run(name, func(b *testing.B) {
			db := enginetest.Open(b, dbtest.New(b, name), engine.Options{})
			f(b, db, enginetest.Declare(b, db, "Trial", "id : int32\n---\nn : int16\nm : int64\nx : float64\ny : float64\nok : bool\nlabel : varchar(16)\nat : datetime(6)"))
		})
	}
}

// race runs two functions in turn, and reports how much longer ours takes.
func race(b *testing.B, before, ours, byHand func()) {
	var spent [2]time.Duration
	for b.Loop() {
		for i, f := range []func(){ours, byHand} {
			before()
			start := time.Now()
			f()
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[0])/float64(spent[1]), "×by-hand")
	b.ReportMetric(float64(spent[0])/float64(b.N), "ns/op")
}

func insertTrials(b *testing.B, db *engine.DB, table *model.Table, n int64) {
	var i int64
	_, err := write.Insert(b.Context(), db, table, func(row write.Row) (bool, error) {
		i++
		copy(row.Values, []value.Value{
			value.OfInt(i), value.OfInt(i % 1000), value.OfInt(i * i), value.OfFloat(float64(i)), value.OfFloat(1 / float64(i)),
			value.OfBool(i%2 == 0), value.OfString("label"), value.OfTime(time.Unix(i, 0)),
		})
		return i <= n, nil
	}, write.InsertOptions{})
	must(b, err)
}

func insertTrialsByHand(b *testing.B, db *engine.DB, table *model.Table, batch int) {
	tuples := make([]string, batch)
	for row := range tuples {
		marks := make([]string, 8)
		for i := range marks {
			marks[i] = db.Dialect().Placeholder(row*8 + i + 1)
		}
		tuples[row] = "(" + strings.Join(marks, ",") + ")"
	}
	tx, err := db.Pool().Begin()
	must(b, err)
	statement, err := tx.Prepare("INSERT INTO " + db.Table(table) + " VALUES " + strings.Join(tuples, ","))
	must(b, err)
	var args []any
	for i := int64(1); i <= benchRows; i++ {
		at := db.Dialect().Encode(value.OfTime(time.Unix(i, 0)))
		if args = append(args, i, i%1000, i*i, float64(i), 1/float64(i), i%2 == 0, "label", at); len(args) == 8*batch {
			_, err := statement.Exec(args...)
			must(b, err)
			args = args[:0]
		}
	}
	must(b, tx.Commit())
}

func BenchmarkInsert(b *testing.B) {
	eachBench(b, func(b *testing.B, db *engine.DB, table *model.Table) {
		empty := "TRUNCATE "
		if db.Dialect().Name() == "sqlite" {
			empty = "DELETE FROM "
		}
		for _, batch := range []int{50, 250, 1000, 4000} {
			b.Run(fmt.Sprint(batch), func(b *testing.B) {
				race(b, func() { must(b, db.Command(b.Context(), empty+db.Table(table))) },
					func() { insertTrials(b, db, table, benchRows) },
					func() { insertTrialsByHand(b, db, table, batch) })
			})
		}
	})
}

func BenchmarkQueryRow(b *testing.B) {
	eachBench(b, func(b *testing.B, db *engine.DB, table *model.Table) {
		insertTrials(b, db, table, 100)
		text := "SELECT m, label FROM " + db.Table(table) + " WHERE id = " + db.Dialect().Placeholder(1)
		statement, err := db.Pool().Prepare(text)
		must(b, err)
		defer statement.Close()
		var m int64
		var label string
		race(b, func() {},
			func() { must(b, db.QueryRow(b.Context(), text, []any{7}, &m, &label)) },
			func() { must(b, statement.QueryRowContext(b.Context(), 7).Scan(&m, &label)) })
	})
}
