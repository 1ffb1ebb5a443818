package sqlgen_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

// numbered is a table whose rows give a, and perhaps b. Their id counts from 0.
type numbered struct {
	name    string
	wideKey bool // a, id
	indexes []string
	rows    string
}

func (n numbered) String() string {
	lines, rows := []string{"id : int32", "---", "a : int32"}, strings.Split(n.rows, "; ")
	if n.wideKey {
		lines = []string{"a : int32", "id : int32", "---"}
	}
	if hasB := strings.Contains(rows[0], " "); hasB {
		lines = append(lines, "b = null : int32")
	}
	for _, index := range n.indexes {
		lines = append(lines, "index ("+index+")")
	}
	for id, row := range rows {
		rows[id] = fmt.Sprintf("{id: %d, a: %s}", id, strings.Replace(row, " ", ", b: ", 1))
	}
	return fmt.Sprintf("  %s: {tier: lookup, definition: %q, contents: [%s]}\n", n.name, strings.Join(lines, "\n"), strings.Join(rows, ", "))
}

func schemaOf(tables []numbered) string {
	schema := "schema: plans\ntables:\n"
	for _, table := range tables {
		schema += table.String()
	}
	return schema
}

// byName spells out the ~ that ends the arguments of an operator.
func byName(text string) string { return strings.ReplaceAll(text, " ~", ", semantic_check=False") }

// The sizes and indexes of these tables lead MariaDB to a plan that repeats or loses rows.
func TestSemijoinsKeepEachRowOnce(t *testing.T) {
	for _, test := range []struct {
		name   string
		tables []numbered
		query  string
		rows   string
	}{
		{"one is copied and one is buffered", []numbered{
			{"A", false, []string{"a"}, "0; 3; 3; 0; 0; 1; 0; 0"},
			{"B", false, []string{"a"}, "0; 3"},
			{"C", false, []string{"a"}, "0; 0; 1; 1; 0; 1; 1; 0"},
		}, "A.restrict(B.proj('a', i='id') ~).restrict(C.proj('a', i='id').extend((B & 'a >= 0').proj(i='id') ~) ~)", "0 0; 3 0; 4 0; 6 0; 7 0"},
		{"one has an outer join with a single row", []numbered{
			{"A", false, []string{"a"}, "3 3; 3 0; 0 1; 3 1; 3 0; 3 1; 2 2; 0 3; 1 null"},
			{"B", false, []string{"a"}, "0 1; 3 0; 1 0; 2 0; 0 2; 1 2; 1 0; 0 2; 3 3"},
			{"C", false, []string{"a"}, "1 0; 3 2; 2 3; 2 1; 1 1; 0 2; 1 0; 1 null"},
		}, "A.restrict(B.extend((C & {'id': 3}).proj() ~).proj('b', i='id') ~)", "0 3 3; 1 3 0; 2 0 1; 3 3 1; 4 3 0; 5 3 1; 6 2 2; 7 0 3"},
		{"one has a join, and restricts a limited query", []numbered{
			{"A", false, []string{"a", "b"}, "0 3; 3 null; 2 2"},
			{"B", true, []string{"a", "b"}, "1 2; 2 2"},
		}, "(A & Top(4)).proj('a').restrict((B.proj(p='id', q='a', id='b') * B.proj('a', r='id') & 'q <=> a') ~)", "2 2"},
		{"one has an alternative on its match", []numbered{
			{"A", false, nil, "3 null; 1 1; 2 null; 3 2; 0 1; 0 0"},
			{"B", false, []string{"a", "b"}, "3 null; 0 3; 3 1; 0 2"},
		}, "B.proj('b').join(A.proj(i='id', b='a') ~).restrict((A & 'a < 2 AND a = 1 OR a > 2 AND id < 2').proj(j='id', b='a') ~)", "1 0 3; 1 3 3; 2 1 1"},
		{"one is in an outer join, and another has more inside", []numbered{
			{"A", false, []string{"b, a"}, "1 2"},
			{"B", false, nil, "2 1; 1 1; 2 3; 1 2; 3 3; 2 3; 1 null; 1 3; 0 3"},
			{"C", false, nil, "3 1; 1 null; 3 0; 1 0; 2 1; 3 null"},
			{"D", true, nil, "2 null; 1 1; 3 1; 0 null; 0 0; 2 null"},
		}, "A.proj('b', i='id').join(A.proj('b', x='a').extend(C.restrict(B.proj(a='id').restrict(A.proj('a') ~) ~).proj(y='a') ~) ~)" +
			".restrict(D.proj(j='id', id='a').restrict(D.proj('b', k='id', j='a').restrict(B.proj('b', k='a') ~) ~) ~)", "0 0 2 1 NULL"},
		{"an exclusion reads a join that extends", []numbered{
			{"A", false, nil, "0 1; 0 2; 3 3; 3 2"},
			{"B", false, []string{"a", "b"}, "0 0; 2 1; 2 1; 1 2; 1 null"},
			{"C", false, []string{"a"}, "3 1; 3 null; 2 2; 0 1; 3 null; 3 3; 3 0"},
		}, "(A.proj('b', k='a').extend(B.proj(x='a').join(C.proj(y='a') ~) ~) & 'x = k').restrict(Not((C & 'a = 2').proj(k='id', x='a')) ~)", "0 0 1 0 3"},
	} {
		t.Run(test.name, func(t *testing.T) {
			dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
				if got := rowsOf(t, labtest.New(t, e, schemaOf(test.tables)), byName(test.query)); got != test.rows {
					t.Errorf("\ngot  %s\nwant %s", got, test.rows)
				}
			})
		})
	}
}
