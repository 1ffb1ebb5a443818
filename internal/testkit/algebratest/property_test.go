// Package algebratest holds the query algebra to its specification: random queries on random
// schemas must give, on every engine, the answers of a naive evaluator. Only this file
// imports the product. To search further:
//
//	go test ./internal/testkit/algebratest -v -first 100 -worlds 50
package algebratest

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

var (
	first   = flag.Int("first", 1, "the seed of the first schema")
	worlds  = flag.Int("worlds", 8, "the number of schemas")
	queries = flag.Int("queries", 100, "the number of queries on each schema")
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// trial is a query, the two halves that a condition splits it into, and a choice of one row.
type trial struct {
	whole, kept, dropped *tree
	row                  int
}

func (c trial) GoString() string { return c.whole.text }

func trials(w world, windows bool) *rapid.Generator[trial] {
	return rapid.Custom(func(t *rapid.T) trial {
		g := newGenerator(dice{t}, w, windows)
		whole := g.tree(pick(g.dice, []int{1, 2, 3, 3, 4, 4, maxDepth, maxDepth, maxDepth}), g.chance(35))
		if whole.err != nil {
			return trial{whole: whole}
		}
		c := g.condition(whole.relation, 1, 1)
		return trial{whole, restrict(whole, c), exclude(whole, c), g.below(maxRows)}
	})
}

func TestQueriesAgreeWithNaiveEvaluator(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		seen := &census{counts: map[string]int{}}
		for seed := *first; seed < *first+*worlds; seed++ {
			t.Run(strconv.Itoa(seed), func(t *testing.T) { explore(t, dbtest.New(t, e.Name), seed, seen) })
		}
		seen.check(t)
	})
}

func explore(t *testing.T, e dbtest.Engine, seed int, seen *census) {
	// rapid takes its settings from flags alone. It need not shrink, since blame finds the operand at fault.
	for name, setting := range map[string]string{
		"seed": strconv.Itoa(seed << 24), "checks": strconv.Itoa(*queries), "nofailfile": "true", "shrinktime": "0s",
	} {
		labtest.Must(t, flag.Set("rapid."+name, setting))
	}
	w := rapid.Custom(makeWorld).Example(seed)
	defer func() {
		if t.Failed() {
			t.Log(w.schema())
		}
	}()
	s := subject{t, labtest.New(t, e, w.schema())}
	s.load(w)
	seen.windows = s.DB.Dialect().Lacks(sqlgen.Windows) == nil
	generate := trials(w, seen.windows)
	rapid.Check(t, func(t *rapid.T) {
		c := generate.Draw(t, "query")
		seen.add(c.whole)
		if err := s.try(c); err != nil {
			t.Fatal(s.blame(c, err))
		}
	})
}

// subject is the product under test.
type subject struct {
	t *testing.T
	*labtest.Lab
}

func (s subject) load(w world) {
	for _, t := range w {
		stored := s.Table(s.t, t.name)
		rows := each(t.rows, func(r row) map[string]value.Value {
			cells := map[string]value.Value{}
			for _, a := range algebra.Table(stored).Heading.Visible() {
				if at, _ := t.heading.find(a.Name); r[a.Name].known {
					cells[a.Name] = must(value.Parse(a.Type.Kind, at.typ.spell(r[a.Name])))
				}
			}
			return cells
		})
		_, err := write.Insert(s.t.Context(), s.DB, stored, write.Mappings(stored, rows), write.InsertOptions{})
		labtest.Must(s.t, err)
	}
}

func (s subject) try(c trial) error {
	rows, err := s.verify(c.whole, true)
	if err != nil || c.whole.err != nil {
		return err
	}
	// A server runs a prepared statement again from what its optimizer made of it the first time.
	if _, err := s.verify(c.whole, false); err != nil {
		return fmt.Errorf("on its second run: %w", err)
	}
	if len(rows) > 0 {
		if err := s.findsItself(c.whole, rows[c.row%len(rows)]); err != nil {
			return err
		}
	}
	if c.kept.err != nil {
		return nil
	}
	kept, keptErr := s.verify(c.kept, false)
	dropped, droppedErr := s.verify(c.dropped, false)
	if err := errors.Join(keptErr, droppedErr); err != nil {
		return err
	}
	return sameRows(relation{heading: c.whole.heading, rows: rows}, slices.Concat(kept, dropped))
}

// blame returns the fault of the first operand that is wrong on its own.
func (s subject) blame(c trial, otherwise error) (fault error) {
	for _, root := range filter([]*tree{c.whole, c.kept, c.dropped}, func(t *tree) bool { return t != nil && !errors.Is(t.err, errOpen) }) {
		root.walk(func(t *tree) {
			if fault == nil {
				_, fault = s.verify(t, true)
			}
		})
	}
	if fault == nil {
		return otherwise
	}
	return fault
}

// verify returns the rows of a query, if all about it is as the oracle says.
func (s subject) verify(want *tree, count bool) ([]row, error) {
	q, err := s.Catalog.Parse(want.text, query.Options{})
	switch {
	case want.err != nil && err != nil:
		return nil, nil
	case want.err != nil:
		return nil, fmt.Errorf("%s\nis accepted, but %w", want.text, want.err)
	case err != nil:
		return nil, fmt.Errorf("%s\nis refused: %w", want.text, err)
	}
	rows, err := s.fetch(q)
	if err == nil {
		err = errors.Join(sameHeading(want.relation, q.Heading), sameRows(want.relation, rows))
	}
	if err == nil && count {
		err = s.counts(q, len(rows))
	}
	return rows, s.explain(want.text, q, err)
}

func (s subject) explain(text string, q *algebra.Node, err error) error {
	if _, hasSQL := errors.AsType[*labtest.SQLError](err); err == nil {
		return nil
	} else if hasSQL {
		return fmt.Errorf("%s\n%w", text, err)
	}
	if statement, failed := s.DB.Target().Select(q, q.Heading, 0); failed == nil {
		return fmt.Errorf("%s\n%w\n%s", text, err, statement.SQL)
	}
	return fmt.Errorf("%s\n%w", text, err)
}

func (s subject) fetch(q *algebra.Node) ([]row, error) {
	records, err := s.Run(s.t, q)
	if err != nil {
		return nil, err
	}
	var rows []row
	for _, record := range records {
		r := row{}
		for i, v := range record.Values() {
			a := q.Heading[i]
			if r[a.Name] = cellOf(v); v.IsNull() && !a.Nullable {
				return nil, fmt.Errorf("%s is NULL, and described as never so", a.Name)
			}
		}
		rows = append(rows, r)
	}
	if len(groups(rows, q.Heading.Key().Names())) != len(rows) {
		return nil, fmt.Errorf("the key %v is not unique in %v", q.Heading.Key().Names(), rows)
	}
	return rows, nil
}

func cellOf(v value.Value) cell {
	switch v.Kind() {
	case value.Null:
		return cell{}
	case value.Bool:
		return truth(v.Bool())
	case value.Float:
		return floating(v.Float())
	case value.Int, value.Dec:
		return typ{class: decimal}.read(v.String())
	case value.Duration:
		return typ{class: duration}.read(v.String())
	default:
		return word(v.String())
	}
}

func (s subject) counts(q *algebra.Node, want int) error {
	n, err := s.Count(s.t, q)
	if err == nil && n != int64(want) {
		return fmt.Errorf("a count of %d for %d rows", n, want)
	}
	return err
}

func (s subject) findsItself(whole *tree, r row) error {
	text := whole.text + " & " + mapping(whole.heading.where(func(a attribute) bool { return !a.typ.shaky }), r).text
	q, err := s.Catalog.Parse(text, query.Options{})
	if err != nil {
		return fmt.Errorf("%s\nis refused: %w", text, err)
	}
	rows, err := s.fetch(q)
	if err == nil {
		err = sameRows(relation{heading: whole.heading, rows: []row{r}}, rows)
	}
	return s.explain(text, q, err)
}

func sameHeading(want relation, h algebra.Heading) error {
	describe := func(h heading) []string {
		lines := each(h, func(a attribute) string { return fmt.Sprint(a.name, " ", a.key, " ", a.lineage) })
		if want.shuffled {
			slices.Sort(lines[len(h.key()):])
		}
		return lines
	}
	got := describe(each(h, func(a algebra.Attr) attribute {
		at := attribute{name: a.Name, key: a.Key}
		if a.Lineage != nil {
			at.lineage = a.Lineage.Lineage()
		}
		return at
	}))
	if !slices.Equal(got, describe(want.heading)) {
		return fmt.Errorf("the heading is %q, want %q", got, describe(want.heading))
	}
	return nil
}

func sameRows(want relation, got []row) error {
	arrange := func(rows []row) []row {
		if want.ordered {
			return rows
		}
		key := want.heading.key().names()
		return slices.SortedFunc(slices.Values(rows), func(a, b row) int { return strings.Compare(a.show(key), b.show(key)) })
	}
	if slices.EqualFunc(arrange(got), arrange(want.rows), func(x, y row) bool {
		return !slices.ContainsFunc(want.heading, func(a attribute) bool { return !a.typ.agree(x[a.name], y[a.name]) })
	}) {
		return nil
	}
	all := want.heading.names()
	show := func(rows []row) string {
		return strings.Join(each(arrange(rows), func(r row) string { return "\t" + r.show(all) + "\n" }), "")
	}
	return fmt.Errorf("the rows of %v are\n%swant\n%s", all, show(got), show(want.rows))
}

func (t typ) agree(a, b cell) bool {
	if t.rough && a.n != nil && b.n != nil {
		return math.Abs(a.float()-b.float()) <= 1e-7*max(1, math.Abs(b.float()))
	}
	return (a.n == nil) == (b.n == nil) && compare(a, b) == 0
}

// census counts what the generator reached, so that it cannot decay into trivial queries unseen.
type census struct {
	counts  map[string]int
	windows bool // the server has them
}

func (seen *census) add(t *tree) {
	c := seen.counts
	c["all"]++
	switch {
	case t.err != nil:
		c["refused"]++
	case len(t.rows) == 0:
		c["empty"]++
	default:
		c[fmt.Sprintf("rows at depth %d", t.depth)]++
		used := map[string]bool{}
		t.walk(func(t *tree) { used[t.operator] = true })
		for operator := range used {
			c["rows through "+operator]++
		}
	}
}

func (seen *census) check(t *testing.T) {
	c := seen.counts
	for _, name := range slices.Sorted(maps.Keys(c)) {
		t.Logf("%6d %s", c[name], name)
	}
	if t.Failed() || c["all"] < 500 {
		return
	}
	least := map[string]int{"refused": 3, "empty": 1, fmt.Sprintf("rows at depth %d", maxDepth): 20}
	for operator := range strings.SplitSeq("restrict,exclude,restrict by name,Top,proj,join,extend,aggr,aggr of matches,union,U,U.aggr", ",") {
		least["rows through "+operator] = 4
	}
	if seen.windows {
		least["rows through Top per"], least["rows through window"] = 4, 4
	}
	for name, percent := range least {
		if c[name]*100 < percent*c["all"] {
			t.Errorf("%s: %d of %d queries, want at least %d%%", name, c[name], c["all"], percent)
		}
	}
}
