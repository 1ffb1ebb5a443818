package sqlgen_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

const samples = `
schema: samples
tables:
  Item:
    tier: lookup
    definition: |
      id : int32
      ---
      size = null : int32
      index (size)
    contents: [[1, null], [2, 5], [3, null], [4, 5], [5, 6], [6, 7]]
  Pair:
    tier: lookup
    definition: |
      pair : int32
      ---
      a : int64
      b : int32
      index (a, b)
    contents: [[1, 5, 16], [2, 1, 20], [3, 7, 1], [4, 7, 2]]
  Use:
    tier: lookup
    definition: |
      use : int32
      ---
      -> Item
    contents: [[1, 2], [2, 2], [3, 4], [4, 3], [5, 3], [6, 2]]
  Tag:
    tier: lookup
    definition: |
      tag : int32
      ---
      code = null : uint64
      index (code)
    contents: [[1, 18446744073709551614], [2, null], [3, 10], [4, 1]]
  Word:
    tier: lookup
    definition: |
      place : int32
      ---
      stem = null : char(4)
      word = null : char(4)
    contents: [[1, null, '9'], [2, null, ab], [3, null, ab], [4, b, b]]
  Grade:
    tier: lookup
    definition: |
      grade : enum('low', 'high')
      ---
      price : decimal(4,1)
    contents: [[low, 1], [high, 10]]
`

// rowsOf spells the rows of a query, sorted as text, with a semicolon between them.
func rowsOf(t *testing.T, lab *labtest.Lab, query string) string {
	t.Helper()
	records, err := lab.Query(t, query)
	if err != nil {
		return err.Error()
	}
	var rows []string
	for _, record := range records {
		var cells []string
		for _, v := range record.Values() {
			cells = append(cells, strings.Replace(v.Show(), "-0", "0", 1)) // the two zeros are equal
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	slices.Sort(rows)
	return strings.Join(rows, "; ")
}

// Each query is one that some server got wrong in its plainest SQL.
func TestSQLAvoidsTheFaultsOfServers(t *testing.T) {
	const zeroSums = "U('b').aggr(Pair, s='sum(a * -1e0 * 0)')"
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := labtest.New(t, e, samples)
		for _, test := range []struct {
			name, query, rows string
		}{
			{"two grouped columns have one name", "(Item.proj(x='size + 1') * Item.proj(y='size')).aggr(Item.proj(), ..., n='count(*)') & 'x + y > n + 10'", "5 7 6 1; 6 8 7 1"},
			{"a grouped column takes the name of another", "Pair.proj(a='b', b='a').aggr(Pair.proj(), ..., n='count(*)') & Top(None) & 'a = n'", "3 7 1 1"},
			{"the same under a join", "(Pair.proj(a='b', b='a').aggr(Pair.proj(), ..., n='count(*)') * Grade) & 'a = n'", `3 "high" 7 1 1 10; 3 "low" 7 1 1 1`},
			{"NULL matches NULL in a grouped subquery", "Item.aggr(Item & Top(3, 'KEY DESC'), ..., n='count(*)') * (Item & Top(2))", "1 NULL 1; 2 5 1"},
			{"the greatest of no constants is NULL", "Item.aggr((Item & 'id > 4').proj(one='1'), most='max(one)', n='count(DISTINCT one)') & 'most IS NULL'", "1 NULL 0; 2 NULL 0; 3 NULL 0; 4 NULL 0"},
			{"the same for one row", "(Item & {'id': 1}).aggr((Item & 'size = 5').proj(one='1'), most='max(one)') & 'most IS NULL'", "1 NULL"},
			{"an indexed enum compares as text", "U().aggr(Grade, first='min(grade)') & {'first': 'high'}", `"high"`},
			{"a string does not compare as the decimal behind it", `Grade & "if(price > 5, 'b', 'c') > 'ab'"`, `"high" 10; "low" 1`},
			{"nor does it sort so", `Grade.proj(s="if(price > 5, 'b', 'aa')") & Top(1, 's') & {'s': 'aa'}`, `"low" "aa"`},
			{"nor is it least so", `U().aggr(Grade, s="min(if(price > 5, 'b', 'aa'))") & {'s': 'aa'}`, `"aa"`},
			{"a row of a column and an expression is in a list", "Pair * Pair & '(b + 1, a) IN ((21, 1), (17, 5))'", "1 5 16; 2 1 20"},
			{"two alternatives on a matched key both hold", "Item * Use & [{'id': 2, 'size': 5}, 'id = 2 AND size > 0'] & (Use.proj('id', other='use') & 'other > 0')", "1 2 5; 2 2 5; 6 2 5"},
			{"the same in a negation", "Item * Use & 'NOT ((id <> 2 OR size <> 5) AND (id <> 2 OR size <= 0))' & (Use.proj('id', other='use') & 'other > 0')", "1 2 5; 2 2 5; 6 2 5"},
			{"sums of -0 are one group", "U('s').aggr(" + zeroSums + ", n='count(*)') & 'n = 4'", "0 4"},
			{"they also match each other", zeroSums + ".proj('s', other='b').join(" + zeroSums + ", semantic_check=False)", "1 1 0; 1 16 0; 1 2 0; 1 20 0; 16 1 0; 16 16 0; 16 2 0; 16 20 0; 2 1 0; 2 16 0; 2 2 0; 2 20 0; 20 1 0; 20 16 0; 20 2 0; 20 20 0"},
			{"an angle ignores the sign of zero", "Item & 'atan2(id * -1e0 * 0, -1) > 3 AND atan(0, id * -1e0 * 0) = 0'", "1 NULL; 2 5; 3 NULL; 4 5; 5 6; 6 7"},
			{"so does text", `Item & "concat(id * -1e0 * 0) = '0'"`, "1 NULL; 2 5; 3 NULL; 4 5; 5 6; 6 7"},
			{"a large uint64 matches itself", "Tag & {'tag': 1} & [Tag & 'code > tag', 'code = 0']", "1 18446744073709551614"},
			{"and excludes itself", "(Tag & {'tag': 1}) - (Tag & 'code > tag').proj('code', other='tag')", ""},
			{"a constant within a concat keeps its value", `Word.proj('word', c="concat(coalesce(stem, 'ab'), 'a')") & ["c = 'aba' AND word IS NULL", "c = 'aba' AND word <> c"]`, `1 "9" "aba"; 2 "ab" "aba"; 3 "ab" "aba"`},
			{"a semijoin on a subquery runs again", "Item & Top(3) & Item", "1 NULL; 2 5; 3 NULL"},
			{"a merged subquery with a semijoin runs again", "Item.extend((Item & Top(4)).extend(Item.proj(other='size')) & Item) & 'other'", "2 5 5; 4 5 5"},
		} {
			for run := range 3 {
				if got := rowsOf(t, lab, test.query); got != test.rows {
					t.Errorf("%s, run %d:\ngot  %s\nwant %s", test.name, run+1, got, test.rows)
				}
			}
		}
	})
}

// The plan decides whether MySQL 5.7 gets this wrong, so it has tables of its own.
func TestAConditionWaitsForBothTablesOfAnOptionalJoin(t *testing.T) {
	const schema = `
schema: optional
tables:
  Outer: {tier: lookup, definition: "a : int32", contents: [[-1], [0], [1], [2], [3], [7]]}
  Far:
    tier: lookup
    definition: "u : int32\n---\ni = null : int64\nv = null : decimal(24,4)"
    contents: [[-1, 5, 2], [1, 2, null], [2, 9, 0.1], [3, null, null], [7, 4, 4]]
  Near: {tier: lookup, definition: "r : int64\n---\n-> [nullable] Far", contents: [[-9, 3], [1, 3], [2, 2], [99, null]]}
`
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		got := rowsOf(t, labtest.New(t, e, schema), "(Outer.proj(r='a').extend(Far * Near, semantic_check=False) & 'coalesce(i, 0) = 9').proj()")
		if got != "2" {
			t.Errorf("got %q, want the row 2", got)
		}
	})
}

func TestAShiftByNoRowsKeepsAConstant(t *testing.T) {
	const group = "(U('n') & (Item.aggr(Use, ..., h='min(use)') * Item.proj('size', n='3')))"
	const windows = ".proj(e='rank() OVER (PARTITION BY n ORDER BY n DESC, n - 3 DESC)', w='lag(n, 0, 5) OVER (ORDER BY n DESC)')"
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := labtest.New(t, e, samples)
		if lab.DB.Dialect().Lacks(sqlgen.Windows) != nil {
			t.Skip("the server has no windows")
		}
		got := rowsOf(t, lab, group+windows)
		if got != "3 1 3" {
			t.Errorf("got %q, want 3 1 3", got)
		}
	})
}
