package write_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/dialect/postgres"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/runtime/dj"
)

// manyRows is more than one INSERT takes of a table with two attributes.
const manyRows = 3000

// bulkLab has the table Item, whose key is id, and counts the rows that its hook sees copied.
type bulkLab struct {
	db     *engine.DB
	table  *model.Table
	copied int64
}

func newBulkLab(t *testing.T, e dbtest.Engine, definition string) *bulkLab {
	t.Helper()
	lab := labtest.New(t, e, fmt.Sprintf(`{schema: edit, tables: {Owner: {tier: lookup, definition: "owner : int32", contents: [1]}, Item: {definition: %q}}}`, definition))
	l := &bulkLab{table: lab.Table(t, "Item")}
	options := lab.DB.Options()
	options.Hook = func(_ context.Context, e engine.Event) {
		if strings.HasPrefix(e.SQL, "COPY") {
			l.copied += e.Rows
		}
	}
	l.db = lab.DB.With(options)
	return l
}

// insert gives the rows the ids from first on, and the texts that cells returns for each. An empty text leaves the attribute out.
func (l *bulkLab) insert(ctx context.Context, db *engine.DB, first int, o write.InsertOptions, cells func(i int) []string) error {
	i := 0
	_, err := write.Insert(ctx, db, l.table, func(row write.Row) (bool, error) {
		row.Values[0] = value.OfInt(int64(first + i))
		for j, text := range cells(i) {
			row.Values[1+j], row.Default[1+j] = value.OfString(text), text == ""
		}
		i++
		return i <= manyRows, nil
	}, o)
	return err
}

// decoder is a destination for one column.
type decoder func(src any) error

func (d decoder) Scan(src any) error { return d(src) }

// readBack returns the values of the first rows.
func (l *bulkLab) readBack(t *testing.T, query func(context.Context, string, []any) (*engine.Rows, error)) (values []value.Value) {
	t.Helper()
	rows, err := query(t.Context(), raw((*dj.DB)(l.db), "SELECT * FROM @item ORDER BY id LIMIT 8"), nil)
	must(t, err)
	var dest []any
	for _, a := range l.table.Attributes {
		dest = append(dest, decoder(func(src any) error {
			v, err := rowmap.Decode(&a.Type, src)
			values = append(values, v)
			return err
		}))
	}
	for rows.Next() {
		must(t, rows.Scan(dest...))
	}
	must(t, rows.Err())
	return values
}

func ones(int) []string { return []string{"1"} }

func TestBinaryValuesOfEveryTypeAreThoseOfTheDriver(t *testing.T) {
	columns := [][]string{
		{"bool", "true", "false"},
		{"int8", "-128", "127"},
		{"int16", "-32768", "32767"},
		{"uint16", "0", "65535"},
		{"int32", "-2147483648", "2147483647"},
		{"int64", "-9223372036854775808", "9223372036854775807"},
		{"uint64", "0", "18446744073709551615", "10000"},
		{"float32", "0.1", "-3.4e38", "1e-45"},
		{"float64", "0.1", "-0", "1.7976931348623157e308", "5e-324"},
		{"decimal(30,9)", "0", "-0.000000001", "0.5", "100000000", "-999999999999999999999.999999999", "1234.5678", "12345.00001"},
		{"char(4)", "a", "日本語é"},
		{"varchar(16)", `\N`, "a\tb\n\\.\n", " pad "},
		{"enum('s', 'é')", "s", "é"},
		{"longblob", "\x00\xff", `\x00`},
		{"uuid", "00000000-0000-0000-0000-000000000000", "f81d4fae-7dec-11d0-a765-00a0c91e6bf6"},
		{"json", `{"b": [1.50, null], "a": "é"}`, "null"},
		{"date", "0001-01-01", "1999-12-31", "9999-12-31"},
		{"datetime(6)", "0001-01-01 00:00:00", "1999-12-31 23:59:59.999999", "9999-12-31 23:59:59.999999"},
		{"timestamp", "1970-01-01 00:00:01", "2038-01-19 03:14:07"},
		{"time(6)", "-838:59:59", "26:00:00.000001", "00:00:00"},
	}
	definition := "id : int32\n---\nd = 1.5 : decimal(4,2)\nf = 2 : float32\nday = '2024-01-05' : date"
	for i, c := range columns {
		definition += fmt.Sprintf("\nc%d = null : %s", i, c[0])
	}
	cells := func(i int) []string {
		texts := []string{"", "", ""}
		for _, c := range columns {
			texts = append(texts, append([]string{""}, c[1:]...)[i%len(c)])
		}
		return texts
	}
	places := map[string]func(testing.TB) dbtest.Engine{
		"direct": func(tb testing.TB) dbtest.Engine { return dbtest.New(tb, dbtest.Postgres) },
		"pooled": dbtest.Pooled,
	}
	for name, place := range places {
		t.Run(name, func(t *testing.T) {
			l := newBulkLab(t, place(t), definition)
			must(t, l.insert(t.Context(), l.db, manyRows, write.InsertOptions{Duplicates: write.Skip}, cells))
			if l.copied > 0 {
				t.Fatal("COPY cannot skip duplicates")
			}
			must(t, l.insert(t.Context(), l.db, 0, write.InsertOptions{}, cells))
			if l.copied < manyRows*9/10 {
				t.Fatalf("only %d rows were copied", l.copied)
			}
			same := "SELECT count(*) FROM @item a JOIN @item b ON b.id = a.id + %d WHERE (to_jsonb(a) - 'id')::text = (to_jsonb(b) - 'id')::text"
			wantRaw(t, (*dj.DB)(l.db), fmt.Sprintf(same, manyRows), fmt.Sprint(manyRows))
			if lent, own := l.readBack(t, l.db.QueryLent), l.readBack(t, l.db.QueryBrief); !slices.Equal(lent, own) {
				t.Errorf("lent values differ from the driver's own:\n%v\n%v", lent, own)
			}
		})
	}
}

func TestCopyRefusesAllRowsForOne(t *testing.T) {
	const bad = manyRows - 100
	l := newBulkLab(t, dbtest.New(t, dbtest.Postgres), "id : int32\n---\n-> Owner")
	run(t, (*dj.DB)(l.db), "ALTER TABLE @item ADD CHECK (owner <> 3)")
	for owner, want := range map[string]error{"2": engine.ErrMissingParent, "3": engine.ErrInvalidValue, "x": engine.ErrInvalidValue} {
		for _, locate := range []bool{false, true} {
			must(t, l.db.Transaction(t.Context(), engine.TxOptions{}, func(tx *engine.DB) error {
				err := l.insert(t.Context(), tx, 0, write.InsertOptions{Locate: locate}, func(i int) []string {
					if i == bad {
						return []string{owner}
					}
					return ones(i)
				})
				wantError(t, err, want)
				got, _ := errors.AsType[*write.RowError](err)
				if got.Index > bad || got.Index+got.Count <= bad || locate && got.Count > 1 {
					t.Errorf("row %d is the bad one, but the error is: %v", bad+1, err)
				}
				wantRaw(t, (*dj.DB)(tx), "SELECT count(*) FROM @item", "0")
				return nil
			}))
		}
	}
	must(t, l.insert(t.Context(), l.db, bad, write.InsertOptions{}, ones))
	wantError(t, l.insert(t.Context(), l.db, 0, write.InsertOptions{}, ones), engine.ErrDuplicate)
	wantRaw(t, (*dj.DB)(l.db), "SELECT count(*) FROM @item", fmt.Sprint(manyRows))
}

func TestInsertIsUsedWhereCopyWouldDiffer(t *testing.T) {
	for name, test := range map[string]struct{ change, sum string }{
		"rule":         {"CREATE RULE few AS ON INSERT TO @item WHERE NEW.id >= 10 DO INSTEAD NOTHING", "10"},
		"row security": {"ALTER TABLE @item ENABLE ROW LEVEL SECURITY", "3000"},
		"other type":   {"ALTER TABLE @item ALTER n TYPE real", "3000"},
		"narrower":     {"ALTER TABLE @item ALTER n TYPE smallint", "3000"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newBulkLab(t, dbtest.New(t, dbtest.Postgres), "id : int32\n---\nn : int32")
			run(t, (*dj.DB)(l.db), test.change)
			must(t, l.insert(t.Context(), l.db, 0, write.InsertOptions{}, ones))
			wantRaw(t, (*dj.DB)(l.db), "SELECT sum(n) FROM @item", test.sum)
			if l.copied > 0 {
				t.Errorf("%d rows were copied", l.copied)
			}
		})
	}
}

func TestCopyNoticesAColumnThatChangedItsType(t *testing.T) {
	l := newBulkLab(t, dbtest.New(t, dbtest.Postgres), "id : int32\n---\nn : int32")
	err := l.db.Transaction(t.Context(), engine.TxOptions{}, func(tx *engine.DB) error {
		load, err := postgres.Dialect{}.Loader(t.Context(), tx, l.table)
		must(t, err)
		run(t, (*dj.DB)(tx), "ALTER TABLE @item ALTER n TYPE real")
		return load(t.Context(), tx, []value.Value{value.OfInt(1), value.OfInt(1)})
	})
	wantError(t, err, engine.ErrRetryable)
}

func TestCopyTakesAssignedKeys(t *testing.T) {
	l := newBulkLab(t, dbtest.New(t, dbtest.Postgres), "id : int32 auto_increment\n---\nn : int32")
	i, told := 0, 0
	_, err := write.Insert(t.Context(), l.db, l.table, func(row write.Row) (bool, error) {
		i++
		row.Values[1] = value.OfInt(int64(i))
		return i <= manyRows, nil
	}, write.InsertOptions{Assigned: func(index int, key value.Value) {
		if key == value.OfInt(int64(index+1)) {
			told++
		}
	}})
	must(t, err)
	wantRaw(t, (*dj.DB)(l.db), "SELECT count(*) FROM @item WHERE id = n", fmt.Sprint(manyRows))
	if l.copied == 0 || told != manyRows {
		t.Errorf("%d rows were copied, and %d keys told", l.copied, told)
	}
}

func TestACopyThatWaitsEndsWithItsContext(t *testing.T) {
	l := newBulkLab(t, dbtest.New(t, dbtest.Postgres), "id : int32\n---\nn : int32")
	wantError(t, l.db.Transaction(t.Context(), engine.TxOptions{}, func(rival *engine.DB) error {
		run(t, (*dj.DB)(rival), fmt.Sprintf("INSERT INTO @item VALUES (%d, 0)", manyRows-1))
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		ended := make(chan error)
		go func() { ended <- l.insert(ctx, l.db, 0, write.InsertOptions{}, ones) }()
		waiting := "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND starts_with(query, 'COPY @item')"
		for n := 0; n == 0; time.Sleep(5 * time.Millisecond) {
			must(t, l.db.QueryRow(t.Context(), raw((*dj.DB)(l.db), waiting), nil, &n))
		}
		cancel()
		start := time.Now()
		wantError(t, <-ended, context.Canceled)
		if took := time.Since(start); took > 2*time.Second {
			t.Errorf("it took %s to end", took)
		}
		wantRaw(t, (*dj.DB)(l.db), waiting, "0")
		return errUndo
	}), errUndo)
	wantRaw(t, (*dj.DB)(l.db), "SELECT count(*) FROM @item", "0")
}
