//go:build !race

package dj_test

import (
	"slices"
	"testing"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/mysql"
)

// The race detector makes pools drop what they hold, so this file is not built with it.

func TestARepeatedQueryGivesItsSQLInFewAllocations(t *testing.T) {
	db, a := mysql.Wrap(nil), edit.Account
	id := edit.AccountID(1000)
	got := testing.AllocsPerRun(100, func() {
		id++
		_, _, err := dj.ToSQL(db, a.Where(dj.Eq(a.AccountID, id), dj.Gt(a.A, 1000), dj.Ne(a.Name, "abc")))
		labtest.Must(t, err)
	})
	if got > 10 {
		t.Errorf("%v allocations, want at most 10", got)
	}
}

func TestFetchingAllocatesLittleMoreThanTheDriver(t *testing.T) {
	const n = 5000
	ctx, e := t.Context(), dbtest.New(t, dbtest.MariaDB)
	db, err := mysql.Open(ctx, e.URL, dj.WithPrefix(e.Prefix))
	labtest.Must(t, err)
	defer db.Close()
	words := make([]edit.WordRow, n)
	for i := range words {
		words[i] = edit.WordRow{Word: "word", Place: edit.WordPlace(1000 + i), Hits: 1000}
	}
	labtest.Must(t, dj.Declare(ctx, db, edit.Schema))
	labtest.Must(t, dj.Insert(ctx, db, edit.Word, words))

	if got, err := dj.Fetch(ctx, db, edit.Word.OrderBy(dj.Asc(edit.Word.Place))); !slices.Equal(got, words) {
		t.Fatalf("%d rows (%v) differ from the %d that were inserted", len(got), err, n)
	}

	// The driver boxes each of the three values of a row.
	all := testing.AllocsPerRun(5, func() { _, err = dj.Fetch(ctx, db, edit.Word) })
	if labtest.Must(t, err); all > 3*n+100 {
		t.Errorf("%v allocations for %d rows, want at most %d", all, n, 3*n+100)
	}
	one := testing.AllocsPerRun(100, func() { _, err = dj.Get(ctx, db, edit.Word, words[0].Key()) })
	if labtest.Must(t, err); one > 31 {
		t.Errorf("%v allocations for one row, want at most 31", one)
	}
}
