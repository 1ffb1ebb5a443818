package sqlgen_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

var (
	firstWorld = flag.Int("first", 1, "the seed of the first tables")
	worlds     = flag.Int("worlds", 4, "the number of sets of tables")
)

// relation is the text of a query, and the names of its attributes.
type relation struct {
	text  string
	names []string
}

// matcher draws queries that match many small numbers by name. Long chains of equalities, which
// optimizers get wrong, are then common. Between the typed attributes of random schemas they are rare.
type matcher struct {
	*rand.Rand
	names int
}

func (m *matcher) pick(choices ...string) string { return choices[m.IntN(len(choices))] }

func (m *matcher) tables() []numbered {
	var tables []numbered
	for _, name := range []string{"A", "B", "C", "D"} {
		rows := make([]string, 1+m.IntN(9))
		for i := range rows {
			rows[i] = m.pick("0", "1", "2", "3") + " " + m.pick("0", "1", "2", "3", "null")
		}
		indexes := [][]string{nil, {"a"}, {"a", "b"}, {"b, a"}}[m.IntN(4)]
		tables = append(tables, numbered{name, m.IntN(3) == 0, indexes, strings.Join(rows, "; ")})
	}
	return tables
}

func (m *matcher) newName() string {
	m.names++
	return "n" + strconv.Itoa(m.names)
}

// table renames the attributes of a table, some of them to names that it is given to match.
func (m *matcher) table(shared []string, byKey bool) relation {
	names := []string{m.newName(), m.newName(), m.newName()}
	for i, at := range m.Perm(len(shared))[:min(len(shared), 1+m.IntN(3)/2)] {
		if !byKey {
			i = m.IntN(len(names))
		}
		names[i] = shared[at]
	}
	return relation{fmt.Sprintf("%s.proj(%s='id', %s='a', %s='b')", m.pick("A", "B", "C", "D"), names[0], names[1], names[2]), names}
}

func (m *matcher) condition(names []string) string {
	test := func() string {
		number, other := m.pick("0", "1", "2", "3"), m.pick(names...)
		return m.pick(names...) + m.pick(" = "+number, " = "+number, " < "+number, " > "+number, " <> "+number,
			" IS NULL", " IN (1, "+number+")", " = "+other, " <=> "+other)
	}
	return m.pick(test(), test(), test(), test()+" AND "+test()+" OR "+test()+" AND "+test(), "NOT ("+test()+" AND "+test()+")")
}

// relation applies operators to a table, as many as the budget allows.
func (m *matcher) relation(shared []string, byKey bool, budget int) relation {
	r := m.table(shared, byKey)
	for budget > 0 {
		spent := m.IntN(budget)
		budget -= 1 + spent
		switch op := m.pick("&", "&", "top", "join", "join", "extend", "extend", "restrict", "restrict", "restrict", "exclude", "aggr"); op {
		case "&":
			r.text, budget = "("+r.text+" & '"+m.condition(r.names)+"')", budget+spent
		case "top":
			r.text, budget = "("+r.text+" & Top(4))", budget+spent
		case "restrict":
			r.text += ".restrict(" + m.relation(r.names, false, spent).text + " ~)"
		case "exclude":
			r.text += ".restrict(Not(" + m.relation(r.names, false, spent).text + ") ~)"
		case "aggr":
			by, most := m.pick(r.names...), m.newName()
			r, budget = relation{fmt.Sprintf("U('%s').aggr(%s, %s='max(%s)')", by, r.text, most, m.pick(r.names...)), []string{by, most}}, budget+spent
		default:
			other := m.relation(r.names, op == "extend", spent)
			r = relation{r.text + "." + op + "(" + other.text + " ~)", slices.Compact(slices.Sorted(slices.Values(slices.Concat(r.names, other.names))))}
		}
	}
	return r
}

func TestServersAgreeWithSQLiteOnDenseMatches(t *testing.T) {
	const queries = 300
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		for seed := *firstWorld; seed < *firstWorld+*worlds; seed++ {
			t.Run(strconv.Itoa(seed), func(t *testing.T) {
				m := &matcher{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}
				schema := schemaOf(m.tables())
				server, sqlite := labtest.New(t, dbtest.New(t, e.Name), schema), labtest.New(t, dbtest.New(t, dbtest.SQLite), schema)
				withRows := 0
				for range queries {
					text := byName(m.relation(nil, false, 2+m.IntN(6)).text)
					q, err := sqlite.Catalog.Parse(text, query.Options{})
					if err != nil {
						continue // such as an extension without the whole key of its operand
					}
					got, gotErr := server.Values(t, q)
					want, wantErr := sqlite.Values(t, q)
					if err := errors.Join(gotErr, wantErr); err != nil {
						t.Fatalf("%s: %v", text, err)
					}
					if err := labtest.SameRows(q.Heading.Visible(), got, want, false); err != nil {
						t.Errorf("%s differs from SQLite: %v\non\n%s", text, err, schema)
					}
					withRows += min(len(want), 1)
				}
				if withRows < queries/20 {
					t.Errorf("only %d queries had rows", withRows)
				}
			})
		}
	})
}
