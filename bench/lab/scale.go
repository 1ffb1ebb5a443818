package lab

import (
	"context"
	"fmt"
	"strings"

	"github.com/djgen/djgen/bench/gen/bench"
	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/runtime/dj"
)

// tenfold races some work against ten times as much. The work returns how many of its n items it got.
func tenfold(title string, n, rounds int, work func(n int) (int, error)) measure.Race {
	race := measure.Race{Title: title, Rounds: rounds, Calls: 1, Unlike: true}
	for _, n := range []int{n, 10 * n} {
		race.Entrants = append(race.Entrants, measure.Of(fmt.Sprint(n), func(int) (int, error) {
			got, err := work(n)
			if err == nil && got != n {
				err = fmt.Errorf("got %d of %d", got, n)
			}
			return got, err
		}, Only(printed[int])))
	}
	race.Entrants[0].Repeats = 10 // once would end before the collector starts
	return race
}

func fetched[R any](ctx context.Context, db *dj.DB, q *dj.Query[R]) (int, error) {
	rows, err := dj.Fetch(ctx, db, q)
	return len(rows), err
}

// Scale is the races of ten times the rows, the keys and the terms of a condition.
func (l *Lab) Scale(ctx context.Context) []measure.Race {
	keys := make([]bench.TrialKey, l.Trials/10)
	for i := range keys {
		keys[i] = trial(i * 10).Key()
	}
	byKeys := func(n int) (int, error) {
		return fetched(ctx, l.DB, bench.Trial.Where(dj.KeyIn(bench.Trial, keys[:n]...)))
	}
	byTerms := func(n int) (int, error) { return fetched(ctx, l.DB, anyOf(n)) }
	return []measure.Race{
		tenfold(l.Engine+": rows", l.Trials/10, 9, func(n int) (int, error) { return fetched(ctx, l.DB, bench.Trial.Limit(n, 0)) }),
		tenfold(l.Engine+": keys", len(keys)/100, 9, byKeys),
		tenfold(l.Engine+": keys", len(keys)/10, 9, byKeys),
		tenfold(l.Engine+": terms", 100, 9, byTerms),
		tenfold(l.Engine+": terms", l.Trials/1000, 3, byTerms),
	}
}

// Compile is the races of ten times the terms, for a query that is new and so is checked and compiled.
func (l *Lab) Compile() []measure.Race {
	handles := 0
	compile := func(n int) (int, error) {
		handles++ // no plan serves two prefixes
		text, _, err := dj.ToSQL(l.DB.With(dj.WithPrefix(fmt.Sprint("p", handles))), anyOf(n))
		return strings.Count(text, " >= "), err
	}
	return []measure.Race{tenfold("compile terms", 100, 21, compile), tenfold("compile terms", 1000, 21, compile)}
}

// anyOf selects n readings by a term each.
func anyOf(n int) *dj.Query[bench.ReadingRow] {
	terms := make([]dj.Cond[bench.ReadingRow], n)
	for i := range terms {
		terms[i] = dj.And(dj.Eq(bench.Reading.ID, bench.ReadingID(i+1)), dj.Ge(bench.Reading.Gain, 0))
	}
	return bench.Reading.Where(dj.Or(terms...))
}
