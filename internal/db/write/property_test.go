package write_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/runtime/dj"
)

type modelRow = map[string]value.Value

// world is a random schema and its rows, in memory.
type world struct {
	tables []*model.Table
	rows   map[*model.Table][]modelRow
}

// foreignKey draws a line that refers to a parent, perhaps under other names.
func foreignKey(t *rapid.T, parent *model.Table, role, options string) string {
	var renames []string
	for _, a := range parent.Key() {
		if rapid.IntRange(0, 2).Draw(t, "rename") == 0 {
			renames = append(renames, fmt.Sprintf("%s_%s='%[2]s'", role, a.Name))
		}
	}
	line := "-> " + options + parent.FullName()
	if renames != nil {
		line += ".proj(" + strings.Join(renames, ", ") + ")"
	}
	return line
}

func (w *world) addTable(t *rapid.T) {
	n := len(w.tables)
	draft, earlier := definition.Draft{Schema: "p", Name: fmt.Sprint("T", n)}, w.tables
	var lines []string
	if n > 0 && rapid.IntRange(0, 2).Draw(t, "part") == 0 {
		owner := earlier[rapid.IntRange(0, n-1).Draw(t, "owner")] // the master, or another of its parts
		draft.Tier, draft.Name = model.Part, cmp.Or(owner.Master, owner).Name+"."+draft.Name
		lines = append(lines, "-> "+owner.FullName())
	}
	refer := func(most int, role string, options ...string) {
		for i := range rapid.IntRange(0, min(n, 1)*most).Draw(t, "foreign keys") {
			parent := earlier[rapid.IntRange(0, n-1).Draw(t, "parent")]
			lines = append(lines, foreignKey(t, parent, fmt.Sprint(role, n, i), rapid.SampledFrom(options).Draw(t, "options")))
		}
	}
	refer(1, "k", "")
	if len(lines) == 0 || rapid.Bool().Draw(t, "own key") {
		lines = append(lines, fmt.Sprintf("id%d : int16", n))
	}
	lines = append(lines, "---")
	refer(2, "s", "", "[nullable] ")
	draft.Text = diag.Text{Value: strings.Join(lines, "\n")}
	if table, err := definition.Restore(draft, earlier...); err == nil && len(table.Key()) <= 8 {
		t.Logf("%s\n%s", draft.Name, draft.Text.Value)
		w.tables = append(w.tables, table)
	}
}

func (w *world) addRow(t *rapid.T, table *model.Table) {
	row := modelRow{}
	for _, fk := range table.ForeignKeys {
		fitting := slices.DeleteFunc(slices.Clone(w.rows[fk.Parent]), func(parent modelRow) bool {
			return slices.ContainsFunc(fk.Parent.Key(), func(a *model.Attribute) bool {
				v, set := row[fk.Attributes[slices.Index(fk.Parent.Key(), a)]]
				return set && v != parent[a.Name]
			})
		})
		var parent modelRow // nil leaves NULLs
		if len(fitting) > 0 && (!fk.Nullable || rapid.IntRange(0, 2).Draw(t, "null") > 0) {
			parent = fitting[rapid.IntRange(0, len(fitting)-1).Draw(t, "parent row")]
		}
		for i, name := range fk.Attributes {
			if _, set := row[name]; !set {
				row[name] = parent[fk.Parent.Key()[i].Name]
			}
		}
		if parent == nil && !slices.ContainsFunc(fk.Attributes, func(name string) bool { return row[name].IsNull() }) {
			return
		}
	}
	for _, a := range table.Attributes {
		if _, set := row[a.Name]; !set {
			row[a.Name] = value.OfInt(rapid.Int64Range(1, 4).Draw(t, "id"))
		}
		if row[a.Name].IsNull() && !a.Nullable {
			return
		}
	}
	key := model.Names(table.Key())
	if !slices.ContainsFunc(w.rows[table], func(other modelRow) bool { return refers(row, key, other, table) }) {
		w.rows[table] = append(w.rows[table], row)
	}
}

// refers reports whether some attributes of a row hold the key of a parent.
func refers(row modelRow, names []string, parent modelRow, parentTable *model.Table) bool {
	return slices.EqualFunc(names, parentTable.Key(), func(name string, a *model.Attribute) bool { return row[name] == parent[a.Name] })
}

type place struct {
	table *model.Table
	index int
}

// doom spreads over the rows until nothing changes. It reports whether a part row goes and its master stays.
func (w *world) doom(doomed map[place]bool, masters bool) (orphans bool) {
	for before := -1; before != len(doomed); {
		before, orphans = len(doomed), false
		for _, table := range w.tables {
			for i, row := range w.rows[table] {
				for _, fk := range table.ForeignKeys {
					for j, parent := range w.rows[fk.Parent] {
						if doomed[place{fk.Parent, j}] && refers(row, fk.Attributes, parent, fk.Parent) {
							doomed[place{table, i}] = true
						}
					}
				}
				for j, master := range w.rows[table.Master] {
					if doomed[place{table, i}] && !doomed[place{table.Master, j}] && refers(row, model.Names(table.Master.Key()), master, table.Master) {
						if orphans = true; masters {
							doomed[place{table.Master, j}] = true
						}
					}
				}
			}
		}
	}
	return orphans
}

func check(t *rapid.T, err error) {
	if err != nil {
		t.Helper()
		t.Fatal(err)
	}
}

// compare checks that the database has just the rows that are not doomed.
func (w *world) compare(t *rapid.T, db *engine.DB, doomed map[place]bool) {
	for _, table := range w.tables {
		q := algebra.Table(table)
		s, err := db.Target().Select(q, q.Heading, 0)
		check(t, err)
		var got, want []string
		for record, err := range rowmap.Records(t.Context(), db, s) {
			check(t, err)
			row := modelRow{}
			for i, a := range record.Heading() {
				row[a.Name] = record.Values()[i]
			}
			got = append(got, fmt.Sprint(row))
		}
		for i, row := range w.rows[table] {
			if !doomed[place{table, i}] {
				want = append(want, fmt.Sprint(row))
			}
		}
		if !catalog.SameSet(got, want) {
			t.Fatalf("%s has %v, want %v", table.Name, got, want)
		}
	}
}

// delete runs one random cascade, and says how it ended.
func (w *world) delete(t *rapid.T, tx *engine.DB) (outcome string) {
	table := w.tables[rapid.IntRange(0, len(w.tables)-1).Draw(t, "table")]
	by := table.Attributes[rapid.IntRange(0, len(table.Attributes)-1).Draw(t, "attribute")].Name
	most, masters := rapid.Int64Range(1, 4).Draw(t, "most"), rapid.Bool().Draw(t, "masters")
	rows := write.Rows{Table: table, Cond: expr.Compare(expr.OpLe, algebra.Table(table).Heading.Column(by), expr.Int(most))}
	doomed := map[place]bool{}
	for i, row := range w.rows[table] {
		if n, _ := row[by].Int(); !row[by].IsNull() && n <= most {
			doomed[place{table, i}] = true
		}
	}
	refused := w.doom(maps.Clone(doomed), false)
	w.doom(doomed, masters)
	counts := map[string]int64{}
	for p := range doomed {
		counts[p.table.StoredName()]++
	}
	deleted, err := write.Cascade(t.Context(), tx, rows, write.CascadeOptions{Masters: masters})
	if refused && !masters {
		if !errors.Is(err, dj.ErrHasMaster) {
			t.Fatalf("got %v and %v, want a refusal", deleted, err)
		}
		w.compare(t, tx, nil)
		return "refused"
	}
	check(t, err)
	got := map[string]int64{}
	for _, d := range deleted {
		got[d.Table] = d.Rows
	}
	if !maps.Equal(got, counts) {
		t.Fatalf("got counts %v, want %v", got, counts)
	}
	w.compare(t, tx, doomed)
	switch {
	case refused:
		return "took masters"
	case len(counts) > 1:
		return "cascaded"
	}
	return "stayed in its table"
}

// byDefault sets a flag unless the command line has.
func byDefault(tb testing.TB, name, text string) {
	given := false
	flag.Visit(func(f *flag.Flag) { given = given || f.Name == name })
	if f := flag.Lookup(name); !given {
		must(tb, f.Value.Set(text))
		tb.Cleanup(func() { must(tb, f.Value.Set(f.DefValue)) })
	}
}

// For a longer search: go test -run Model -rapid.checks 1000 -rapid.seed 0.
func TestCascadesAgreeWithAModel(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		byDefault(t, "rapid.seed", "1")
		byDefault(t, "rapid.checks", map[string]string{dbtest.SQLite: "60", dbtest.MariaDB: "15", dbtest.Postgres: "15"}[e.Name])
		db, outcomes := (*engine.DB)(open(t, e)), map[string]int{}
		rapid.Check(t, func(t *rapid.T) {
			w := &world{rows: map[*model.Table][]modelRow{}}
			for range rapid.IntRange(4, 8).Draw(t, "tables") {
				w.addTable(t)
			}
			_, err := declare.Tables(t.Context(), db, w.tables)
			check(t, err)
			defer func() {
				for _, table := range slices.Backward(w.tables) {
					check(t, db.Command(t.Context(), "DROP TABLE "+db.Table(table)))
				}
			}()
			for _, table := range w.tables {
				for range 12 {
					w.addRow(t, table)
				}
				_, err := write.Insert(t.Context(), db, table, write.Mappings(table, w.rows[table]), write.InsertOptions{})
				check(t, err)
			}
			for range 5 {
				if err := db.Transaction(t.Context(), engine.TxOptions{}, func(tx *engine.DB) error {
					outcomes[w.delete(t, tx)]++
					return errUndo
				}); !errors.Is(err, errUndo) {
					t.Fatal(err)
				}
			}
		})
		if t.Log(outcomes); len(outcomes) < 4 {
			t.Error("some outcome never came about")
		}
	})
}
