package write_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/labtest/gen/edit"
	"github.com/djgen/djgen/runtime/dj"
)

// timely fails a step whose plan is quadratic, which would take hours.
func timely(t *testing.T, name string, f func(ctx context.Context) (int64, error), want int) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	start := time.Now()
	got, err := f(ctx)
	if err != nil || got != int64(want) {
		t.Fatalf("%s: got %d rows and error %v, want %d rows", name, got, err, want)
	}
	t.Logf("%s: %s", name, time.Since(start).Round(time.Millisecond))
}

func TestAHundredThousandKeys(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a while")
	}
	const many, spared = 100_000, 1000
	word, use := edit.Word, edit.Use
	words, uses := make([]edit.WordRow, many+spared), make([]edit.UseRow, many+spared)
	keys := make([]edit.WordKey, many)
	for i := range words {
		words[i] = edit.WordRow{Word: edit.WordValue(fmt.Sprint("wörd ", i/2)), Place: edit.WordPlace(i % 2)}
		uses[i] = edit.UseRow{UseID: edit.UseID(i), Word: words[i].Word, Place: words[i].Place}
		if i < many {
			keys[i] = words[i].Key()
		}
	}
	listed := dj.KeyIn(word, keys...)
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, edit.Schema)
		must(t, dj.InsertAll(t.Context(), db, dj.Rows(word, words), dj.Rows(use, uses)))
		count := func(q dj.Query[edit.WordRow]) func(context.Context) (int64, error) {
			return func(ctx context.Context) (int64, error) { return dj.Count(ctx, db, q) }
		}
		timely(t, "Where", count(word.Where(listed)), many)
		timely(t, "Except", count(word.Except(listed)), spared)
		timely(t, "Or", count(word.Where(dj.Or(listed, dj.Eq(word.Place, 1)))), many+spared/2)
		timely(t, "Except by a link", func(ctx context.Context) (int64, error) {
			return dj.Count(ctx, db, use.Except(dj.RefersTo(use.To.Word, keys...)))
		}, spared)
		timely(t, "computed update", func(ctx context.Context) (int64, error) {
			return dj.UpdateWhere(ctx, db, word.Where(listed), dj.SetExpr(word.Secondary.Hits, dj.Add(word.Hits, 1)))
		}, many)
		wantCount(t, db, word.Where(dj.Eq(word.Hits, 1)), many)
		timely(t, "cascade", func(ctx context.Context) (rows int64, err error) {
			deleted, err := dj.DeleteCascade(ctx, db, word.Where(listed))
			for _, d := range deleted {
				rows += d.Rows
			}
			return rows, err
		}, 2*many)
		wantCount(t, db, word, spared)
		wantCount(t, db, use.Where(dj.Ge(use.UseID, many)), spared)
	})
}
