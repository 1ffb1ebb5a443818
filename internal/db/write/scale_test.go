package write_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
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

// A list of this length goes as JSON on every engine.
func TestLongListsOfEveryTypeAreSearchedQuickly(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a while")
	}
	const n = 20_000
	day := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
	number := func(i int) value.Value { return value.OfInt(int64(i)) }
	text := func(i int) value.Value { return value.OfString(fmt.Sprint("é", i)) }
	tests := []struct {
		spelling, collation string
		key                 func(i int) value.Value
	}{
		{"uint64", "", func(i int) value.Value { return value.OfUint(math.MaxUint64 - uint64(i)) }},
		{"uint32", "", number},
		{"decimal(8,2)", "", number},
		{"float32", "", func(i int) value.Value { return value.OfFloat(float64(i) / 10) }},
		{"char(8)", "", text},
		{"varchar(255)", "", text},
		{"varchar(8)", "utf8mb4_unicode_ci", text},
		{"varchar(8)", "utf8mb4_bin", text},
		{"varchar(8)", "latin1_swedish_ci", text},
		{"varbinary(8)", "", text},
		{"uuid", "", func(i int) value.Value { return value.OfUUID(uuid.UUID{byte(i), byte(i >> 8)}) }},
		{"date", "", func(i int) value.Value { return value.OfTime(day.AddDate(0, 0, i)) }},
		{"timestamp", "", func(i int) value.Value { return value.OfTime(day.Add(time.Duration(i) * time.Second)) }},
		{"time", "", func(i int) value.Value { return value.OfDuration(time.Duration(i) * time.Second) }},
	}
	for _, test := range tests {
		t.Run(test.spelling+test.collation, func(t *testing.T) {
			dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
				if test.collation != "" && e.Name != dbtest.MariaDB {
					return
				}
				lab := labtest.New(t, e, "{schema: edit, tables: {Item: {definition: \"k : "+test.spelling+"\\nsize : enum('s', 'l')\"}}}")
				table := lab.Table(t, "Item")
				if set, _, ok := strings.Cut(test.collation, "_"); ok {
					run(t, (*dj.DB)(lab.DB), "ALTER TABLE @item CONVERT TO CHARACTER SET "+set+" COLLATE "+test.collation)
				}
				var rows []map[string]value.Value
				var listed [][]*expr.Expr
				q := algebra.Table(table)
				for i := range n {
					k, err := table.Attributes[0].Type.Fit(test.key(i))
					must(t, err)
					rows = append(rows, map[string]value.Value{"k": k, "size": value.OfString("s")})
					if i%2 == 0 {
						listed = append(listed, []*expr.Expr{expr.Literal(k), expr.String("s")})
					}
				}
				_, err := write.Insert(t.Context(), lab.DB, table, write.Mappings(table, rows), write.InsertOptions{})
				must(t, err)
				in := expr.In([]*expr.Expr{q.Heading.Column("k"), q.Heading.Column("size")}, listed)
				for name, cond := range map[string]*expr.Expr{"Where": in, "Except": expr.Complement(in)} {
					restricted, err := algebra.Restrict(q, cond)
					must(t, err)
					timely(t, name, func(ctx context.Context) (int64, error) { return rowmap.Count(ctx, lab.DB, restricted) }, n/2)
				}
			})
		})
	}
}

func TestALongListMatchesJustItsValues(t *testing.T) {
	text, bytes := value.OfString, value.OfBytes
	tests := map[string][]value.Value{
		"name":  {text("🐭"), text("abc"), text("é")},
		"essay": {text("🐭"), text("abc"), text("é")},
		"n":     {value.OfUint(math.MaxUint64), value.OfInt(-1), value.OfInt(2)},
		"short": {bytes("abc"), bytes("c")},
		"long":  {bytes("abc"), bytes("c")},
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := labtest.New(t, e, `{schema: edit, tables: {Item: {definition: "id : int32\n---\nname : varchar(2)\nessay : text\nn : uint64\nshort : varbinary(2)\nlong : bytes"}}}`)
		if e.Name == dbtest.MariaDB {
			run(t, (*dj.DB)(lab.DB), "ALTER TABLE @item CONVERT TO CHARACTER SET latin1")
		}
		lab.Load(t, "Item", "id,name,essay,n,short,long\n1,?,?,0,0x,0x\n2,ab,ab,1,0x6162,0x6162\n3,é,é,2,0x63,0x63")
		all := algebra.Table(lab.Table(t, "Item"))
		for name, listed := range tests {
			var rows [][]*expr.Expr
			for i := range 17_000 {
				rows = append(rows, []*expr.Expr{expr.Literal(listed[i%len(listed)])})
			}
			q, err := algebra.Restrict(all, expr.In([]*expr.Expr{all.Heading.Column(name)}, rows))
			must(t, err)
			got, err := lab.Run(t, q)
			if must(t, err); len(got) != 1 || got[0].Values()[0] != value.OfInt(3) {
				t.Errorf("%s: got %s, want the third row", name, spelt(got))
			}
		}
	})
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
		count := func(q *dj.Query[edit.WordRow]) func(context.Context) (int64, error) {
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

func TestALongChainIsDeletedFromItsEnd(t *testing.T) {
	const n = 300
	links := []string{"(1, NULL, 1)"}
	for i := 2; i <= n; i++ {
		links = append(links, fmt.Sprintf("(%d, %d, %d)", i, i-1, 1+i%2))
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, edit.Schema)
		accounts(t, db, 2)
		run(t, db, "CREATE TABLE @chain (id integer PRIMARY KEY, up integer, account_id integer,"+
			" FOREIGN KEY (account_id) REFERENCES @account (account_id), FOREIGN KEY (up) REFERENCES @chain (id) ON DELETE RESTRICT)",
			"INSERT INTO @chain VALUES "+strings.Join(links, ", "))
		cascade(t, db, acct.Where(dj.KeyIn(acct, key(2))), fmt.Sprint("account=1 chain=", n-2))
		wantRaw(t, db, "SELECT id FROM @chain", "1 2")
	})
}
