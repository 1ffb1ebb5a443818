package dj_test

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
)

func number(text string) dj.Decimal {
	d, err := dj.ParseDecimal(text)
	if err != nil {
		panic(err)
	}
	return d
}

var widest = strings.Repeat("9", 35) + "." + strings.Repeat("9", 30)

// extremes holds the least values, the greatest, and neighbours that a float or a careless escape would confuse.
// No two rows share a value, except in flag.
var extremes = []kinds.EveryRow{
	{
		ID: 1, I8: math.MinInt8, I16: math.MinInt16, I24: -1 << 23, I32: math.MinInt32, I64: math.MinInt64, Season: 1901,
		F32: -math.MaxFloat32, F64: -math.MaxFloat64, Money: number("-9999999999.99"), Wide: number("-" + widest),
		Day: dj.NewDate(1, 1, 1), Instant: time.Date(1, 1, 1, 0, 0, 0, 1000, time.UTC), Stamp: time.Unix(1, 0).UTC(),
		Span: -(839*time.Hour - time.Second), Params: json.RawMessage(`null`), Raw: []byte{}, Packed: []byte{},
	},
	{
		ID: 2, I8: math.MaxInt8, I16: math.MaxInt16, I24: 1<<23 - 1, I32: math.MaxInt32, I64: math.MaxInt64,
		U8: math.MaxUint8, U16: math.MaxUint16, U32: math.MaxUint32, U64: math.MaxUint64, Season: 2155,
		F32: math.MaxFloat32, F64: math.MaxFloat64, Money: number("9999999999.99"), Wide: number(widest), Flag: true,
		Code: "🐭🐀é\\", Name: `a\b`, Essay: strings.Repeat("🧪", 16383), Genotype: kinds.EveryGenotypePlusPlus,
		Day: dj.NewDate(9999, 12, 31), Instant: time.Date(9999, 12, 31, 23, 59, 59, 999999000, time.UTC), Stamp: time.Unix(math.MaxInt32, 0).UTC(),
		Span: 839*time.Hour - time.Second, Token: uuid.Max, Params: json.RawMessage(`{"a": [1, "é"]}`), Raw: []byte{0, 0xff, '\\', '\''}, Packed: []byte("dj0\x00\xff"),
	},
	{
		ID: 3, I8: 1, I16: 1, I24: 1, I32: 1, I64: 1<<53 + 1, U8: 1, U16: 1, U32: 1, U64: math.MaxUint64 - 1, Season: 2021,
		F32: 1.2345678, F64: 0.1 + 0.2, Money: number("0.01"), Wide: number(widest[:len(widest)-1] + "8"),
		Code: "%", Name: `it's "3%" _ \`, Essay: "x' OR '1'='1", Genotype: kinds.EveryGenotypeItS,
		Day: dj.NewDate(2024, 2, 29), Instant: time.Date(2024, 3, 10, 2, 30, 0, 250000000, time.UTC), Stamp: time.Date(2024, 3, 10, 2, 30, 0, 0, time.UTC),
		Span: 26*time.Hour + time.Microsecond, Token: uuid.UUID{15: 1}, Params: json.RawMessage(`9007199254740993`), Raw: []byte{0}, Packed: []byte{0, 0},
	},
	{
		ID: 4, I8: -1, I16: -1, I24: -1, I32: -1, I64: 1 << 53, U8: 2, U16: 2, U32: 2, U64: 1 << 63, Season: 2022,
		F32: math.SmallestNonzeroFloat32, F64: math.SmallestNonzeroFloat64, Money: number("10"), Wide: number("1e-30"),
		Code: "a b", Name: "2024-01-05 10:00:00", Essay: "\n\r\t", Genotype: kinds.EveryGenotypePlusMinus,
		Day: dj.NewDate(1582, 10, 10), Instant: time.Date(1969, 12, 31, 23, 59, 59, 999999000, time.UTC), Stamp: time.Date(2024, 11, 3, 6, 30, 0, 0, time.UTC),
		Span: -time.Microsecond, Token: uuid.UUID{0: 1}, Params: json.RawMessage(`"a\\b"`), Raw: []byte{0, 0}, Packed: []byte{1},
	},
}

// findsOwnRow checks that one attribute's fetched values each select just their own row, by every route.
func findsOwnRow[V any](t *testing.T, db *dj.DB, name string, e dj.Expr[kinds.EveryRow, V, V]) {
	t.Helper()
	every := kinds.Every
	values, err := dj.Pluck(t.Context(), db, every.OrderBy(), e)
	labtest.Must(t, err)
	for i, v := range values {
		for route, c := range map[string]dj.Cond[kinds.EveryRow]{
			"Eq":        dj.Eq(e, v),
			"In":        dj.In(e, v, v, v),
			"long In":   dj.In(e, slices.Repeat([]V{v}, 20_000)...),
			"mapping":   dj.Match(every, dj.Mapping{name: v}),
			"parameter": dj.SQL(every, name+" = :v", dj.Params{"v": v}), //djgen:ignore the test writes the text
		} {
			if route == "long In" && (i != 2 || testing.Short()) {
				continue
			}
			ids, err := dj.Pluck(t.Context(), db, every.Where(c), every.ID)
			if err != nil || !slices.Equal(ids, []kinds.EveryID{extremes[i].ID}) {
				t.Errorf("%s = %.60v by %s finds %v, %v; want row %d", name, fmt.Sprint(v), route, ids, err, extremes[i].ID)
			}
		}
	}
}

func TestEveryTypeMakesTheRoundTripAtItsExtremes(t *testing.T) {
	eachConnection(t, kinds.Schema, func(t *testing.T, db *dj.DB) {
		every := kinds.Every
		labtest.Must(t, dj.Insert(t.Context(), db, every, extremes))
		for i, got := range fetchAll(t, db, every.OrderBy()) {
			for field, want := range reflect.ValueOf(extremes[i]).Fields() {
				if have := reflect.ValueOf(got).FieldByIndex(field.Index); !reflect.DeepEqual(have.Interface(), want.Interface()) {
					t.Errorf("row %d: %s is %.80v, want %.80v", got.ID, field.Name, fmt.Sprint(have), fmt.Sprint(want))
				}
			}
		}
		findsOwnRow(t, db, "i8", every.I8)
		findsOwnRow(t, db, "i16", every.I16)
		findsOwnRow(t, db, "i24", every.I24)
		findsOwnRow(t, db, "i32", every.I32)
		findsOwnRow(t, db, "i64", every.I64)
		findsOwnRow(t, db, "u8", every.U8)
		findsOwnRow(t, db, "u16", every.U16)
		findsOwnRow(t, db, "u32", every.U32)
		findsOwnRow(t, db, "u64", every.U64)
		findsOwnRow(t, db, "season", every.Season)
		findsOwnRow(t, db, "f32", every.F32)
		findsOwnRow(t, db, "f64", every.F64)
		findsOwnRow(t, db, "money", every.Money)
		findsOwnRow(t, db, "wide", every.Wide)
		findsOwnRow(t, db, "code", every.Code)
		findsOwnRow(t, db, "name", every.Name)
		findsOwnRow(t, db, "essay", every.Essay)
		findsOwnRow(t, db, "genotype", every.Genotype)
		findsOwnRow(t, db, "day", every.Day)
		findsOwnRow(t, db, "instant", every.Instant)
		findsOwnRow(t, db, "stamp", every.Stamp)
		findsOwnRow(t, db, "span", every.Span)
		findsOwnRow(t, db, "token", every.Token)
		findsOwnRow(t, db, "params", every.Params)
		findsOwnRow(t, db, "raw", every.Raw)
		findsOwnRow(t, db, "packed", every.Packed)

		for _, record := range fetchAll(t, db, dj.Records(every)) {
			if n := countOf(t, db, every.Where(dj.Match(every, record.Mapping()))); n != 1 {
				t.Errorf("a record finds %d rows, want its own", n)
			}
		}
		for name, order := range map[string]struct {
			key  dj.Order[kinds.EveryRow]
			want []kinds.EveryID
		}{
			"u64":      {dj.Asc(every.U64), []kinds.EveryID{1, 4, 3, 2}},
			"money":    {dj.Desc(every.Money), []kinds.EveryID{2, 4, 3, 1}},
			"wide":     {dj.Asc(every.Wide), []kinds.EveryID{1, 4, 3, 2}},
			"span":     {dj.Asc(every.Span), []kinds.EveryID{1, 4, 3, 2}},
			"token":    {dj.Asc(every.Token), []kinds.EveryID{1, 3, 4, 2}},
			"genotype": {dj.Asc(every.Genotype), []kinds.EveryID{2, 4, 1, 3}},
		} {
			if ids, err := dj.Pluck(t.Context(), db, every.OrderBy(order.key), every.ID); !slices.Equal(ids, order.want) {
				t.Errorf("by %s the order is %v, %v; want %v", name, ids, err, order.want)
			}
		}
		if n := countOf(t, db, every.Where(dj.Like(every.Name, `%3\%" \_ \`))); n != 1 {
			t.Errorf("a pattern with escapes finds %d rows, want 1", n)
		}
	})
}

func TestNullAndZeroStayApart(t *testing.T) {
	rows := []kinds.MaybeRow{{ID: 1}, {
		ID: 2, I8: dj.Some[int8](0), U64: dj.Some[uint64](0), F32: dj.Some[float32](0), Money: dj.Some(dj.Decimal{}),
		Flag: dj.Some(false), Code: dj.Some(""), Genotype: dj.Some(kinds.MaybeGenotypeEmpty), Day: dj.Some(dj.NewDate(1970, 1, 1)),
		Instant: dj.Some(time.Unix(0, 0).UTC()), Span: dj.Some(time.Duration(0)), Token: dj.Some(uuid.Nil),
		Params: dj.Some(json.RawMessage("null")), Raw: dj.Some([]byte{}),
	}}
	eachConnection(t, kinds.Schema, func(t *testing.T, db *dj.DB) {
		labtest.Must(t, dj.Insert(t.Context(), db, kinds.Maybe, rows))
		if got := fetchAll(t, db, kinds.Maybe.OrderBy()); !reflect.DeepEqual(got, rows) {
			t.Errorf("got %v, want %v", got, rows)
		}
		for _, record := range fetchAll(t, db, dj.Records(kinds.Maybe)) {
			for name, v := range record.All() {
				c := dj.Match(kinds.Maybe, dj.Mapping{name: v})
				if in, out := countOf(t, db, kinds.Maybe.Where(c)), countOf(t, db, kinds.Maybe.Except(c)); in != 1 || out != 1 {
					t.Errorf("%s = %v splits the rows into %d and %d, want 1 and 1", name, v, in, out)
				}
			}
		}
	})
}

func TestAKeyOfEveryKindFindsItsRowAndItsChildren(t *testing.T) {
	odd, child := kinds.Odd, kinds.OddChild
	var rows []kinds.OddRow
	for i := range 3000 {
		rows = append(rows, kinds.OddRow{
			Token: kinds.OddToken{byte(i)}, Code: "ab", Size: kinds.OddSizeLarge, Money: dj.NewDecimal(int64(i), -2), F32: float32(i) / 7,
			U64: math.MaxUint64 - kinds.OddU64(i%2)<<63, Day: dj.NewDate(2024, 1, 1+i%28), Instant: time.UnixMicro(int64(i)).UTC(), Raw: []byte{0xff, byte(i)},
		})
	}
	eachConnection(t, kinds.Schema, func(t *testing.T, db *dj.DB) {
		labtest.Must(t, dj.Insert(t.Context(), db, odd, rows))
		r := rows[7]
		labtest.Must(t, dj.Insert(t.Context(), db, child, []kinds.OddChildRow{{ChildID: 1}, {
			ChildID: 2, Token: dj.Some(r.Token), Code: dj.Some(r.Code), Size: dj.Some(r.Size), Money: dj.Some(r.Money), F32: dj.Some(r.F32),
			U64: dj.Some(r.U64), Day: dj.Some(r.Day), Instant: dj.Some(r.Instant), Raw: dj.Some(r.Raw),
		}}))
		if got, err := dj.Get(t.Context(), db, odd, r.Key()); err != nil || !reflect.DeepEqual(got, r) {
			t.Errorf("Get gives %v, %v; want %v", got, err, r)
		}
		keys, err := dj.FetchKeys(t.Context(), db, odd.OrderBy(dj.Asc(odd.Money)))
		labtest.Must(t, err)
		for _, n := range []int{0, 1, 2, 9, 2500} {
			in := dj.KeyIn(odd, keys[:n]...)
			if got, rest := countOf(t, db, odd.Where(in)), countOf(t, db, odd.Except(in)); got != n || rest != len(rows)-n {
				t.Errorf("%d keys split the rows into %d and %d", n, got, rest)
			}
			refers, want := dj.RefersTo(child.To.Odd, keys[:n]...), min(n/8, 1)
			if got, rest := countOf(t, db, child.Where(refers)), countOf(t, db, child.Except(refers)); got != want || rest != 2-want {
				t.Errorf("%d keys split the children into %d and %d", n, got, rest)
			}
		}
		joined, err := dj.One(t.Context(), db, dj.Join(child, odd, child.To.Odd))
		if parent, ok := joined.Left.OddKey(); err != nil || !ok || parent != r.Key() || joined.Right.Key() != parent {
			t.Errorf("the join gives %v, %v", joined, err)
		}
	})
}

func TestInsertLeavesAttributesToTheirDefaults(t *testing.T) {
	counter := kinds.Counter
	eachConnection(t, kinds.Schema, func(t *testing.T, db *dj.DB) {
		ctx, start := t.Context(), time.Now().Add(-2*time.Second)
		keys, err := dj.InsertKeys(ctx, db, counter, []kinds.CounterRow{{Label: "a"}, {Label: "b", Level: 5}}, dj.DefaultIfZero(counter.Level))
		labtest.Must(t, err)
		zero, err := dj.InsertOne(ctx, db, counter, kinds.CounterRow{Label: "c", State: kinds.CounterStateDone})
		labtest.Must(t, err)
		left, err := dj.InsertOne(ctx, db, counter, kinds.CounterRow{CounterID: 1, Label: "d", Level: 9}, dj.Default(counter.Level), dj.Default(counter.CounterID))
		labtest.Must(t, err)
		for i, want := range []string{"a 3 new", "b 5 new", "c 0 done", "d 3 new"} {
			row, err := dj.Get(ctx, db, counter, append(keys, zero, left)[i])
			if got := fmt.Sprint(row.Label, " ", row.Level, " ", row.State); err != nil || got != want {
				t.Errorf("got %s, %v; want %s", got, err, want)
			}
			if row.Added.Before(start) || row.Added.After(time.Now().Add(time.Second)) {
				t.Errorf("the default time is %v, which is not now", row.Added)
			}
		}
		expectError(t, dj.Insert(ctx, db, counter, nil, dj.Default(counter.Label)), dj.ErrInvalidQuery, "label has no default") //djgen:ignore wrong on purpose
		expectError(t, dj.Insert(ctx, db, counter, nil, dj.Default(kinds.Odd.Note)), dj.ErrInvalidQuery, "only an attribute of kinds.Counter")

		broken := fmt.Errorf("the source broke")
		err = dj.InsertStream(ctx, db, counter, func(yield func(kinds.CounterRow, error) bool) {
			for i := 0; i < 5000 && yield(kinds.CounterRow{Label: "e"}, nil); i++ {
			}
			yield(kinds.CounterRow{}, broken)
		})
		if expectError(t, err, broken, "broke"); countOf(t, db, counter) != 4 {
			t.Error("a stream that broke left rows behind")
		}
	})
}

func TestLongStringsSortByMoreThanTheirStart(t *testing.T) {
	var rows []kinds.EveryRow
	for i, end := range []string{"c", "a", "b"} {
		row := extremes[2]
		row.ID, row.Essay = kinds.EveryID(i), strings.Repeat("🐭", 2047)+end
		rows = append(rows, row)
	}
	eachConnection(t, kinds.Schema, func(t *testing.T, db *dj.DB) {
		labtest.Must(t, dj.Insert(t.Context(), db, kinds.Every, rows))
		sorted := kinds.Every.OrderBy(dj.Asc(kinds.Every.Essay))
		for _, q := range []*dj.Query[kinds.EveryRow]{sorted, sorted.Limit(3, 0)} {
			if ids, err := dj.Pluck(t.Context(), db, q, kinds.Every.ID); !slices.Equal(ids, []kinds.EveryID{1, 2, 0}) {
				t.Errorf("the order is %v, %v", ids, err)
			}
		}
	})
}
