package write_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
)

type (
	accountQuery = dj.Source[edit.AccountRow]
	assignment   = dj.Assignment[edit.AccountRow]
)

var acct, set = edit.Account, edit.Account.Secondary

func key(id int) edit.AccountKey { return edit.AccountKey{AccountID: edit.AccountID(id)} }

func TestUpdateFindsItsRowWhetherOrNotItChanges(t *testing.T) {
	eachHandle(t, edits, func(t *testing.T, db *dj.DB) {
		ctx := t.Context()
		accounts(t, db, 2)
		for range 2 {
			must(t, dj.Update(ctx, db, acct, key(1), dj.Set(set.A, 7), dj.Set(set.Badge, dj.Some[int32](5))))
		}
		wantError(t, dj.Update(ctx, db, acct, key(3), dj.Set(set.A, 7)), dj.ErrNotFound, "edit.Account")
		wantError(t, dj.Update(ctx, db, acct, key(3), dj.SetExpr(set.A, acct.B)), dj.ErrNotFound)
		wantError(t, dj.Update(ctx, db, acct.Where(dj.Eq(acct.A, 1)), key(1), dj.Set(set.A, 8)), dj.ErrNotFound)
		wantError(t, dj.Update(ctx, db, acct, key(2), dj.Set(set.Badge, dj.Some[int32](5))), dj.ErrDuplicate)
		wantColumn(t, db, acct, acct.A, "[7 2]")
		must(t, dj.Update(ctx, db, acct, key(1), dj.Set(set.Badge, dj.Null[int32]{})))
		wantColumn(t, db, acct, acct.Badge, "[NULL NULL]")

		volume := edit.Setting.Secondary.Volume
		wantError(t, dj.Update(ctx, db, edit.Setting, edit.SettingKey{}, dj.Set(volume, 1)), dj.ErrNotFound)
		must(t, dj.Insert(ctx, db, edit.Setting, []edit.SettingRow{{Volume: 1}}))
		must(t, dj.Update(ctx, db, edit.Setting, edit.SettingKey{}, dj.SetExpr(volume, dj.Add(edit.Setting.Volume, 1))))
		wantColumn(t, db, edit.Setting, edit.Setting.Volume, "[2]")
		cascade(t, db, dj.WholeTable(edit.Setting), "setting=1")
	})
}

func TestUpdateWhereCountsMatchesAndReadsOldRows(t *testing.T) {
	zero, self := dj.Set(set.A, 0), dj.KeyLink(acct, acct)
	tests := []struct {
		name string
		q    accountQuery
		set  []assignment
		n    int64
		a, b string
	}{
		{"equal values", acct.Where(dj.Le(acct.A, 2)), []assignment{dj.Set(set.A, 2)}, 2, "[2 2 3 4]", "[-1 -2 -3 -4]"},
		{"no row", acct.Where(dj.False(acct)), []assignment{zero}, 0, "[1 2 3 4]", "[-1 -2 -3 -4]"},
		{"swap", dj.WholeTable(acct), []assignment{dj.SetExpr(set.A, acct.B), dj.SetExpr(set.B, acct.A)}, 4, "[-1 -2 -3 -4]", "[1 2 3 4]"},
		{"a value before an expression", dj.WholeTable(acct), []assignment{zero, dj.SetExpr(set.B, acct.A)}, 4, "[0 0 0 0]", "[1 2 3 4]"},
		{"top", acct.OrderBy(dj.Desc(acct.A)).Limit(2, 1), []assignment{zero}, 2, "[1 0 0 4]", "[-1 -2 -3 -4]"},
		{"restricted top", acct.Where(dj.Gt(acct.A, 1)).Limit(2, 0).Where(dj.Ne(acct.A, 2)), []assignment{zero}, 1, "[1 2 0 4]", "[-1 -2 -3 -4]"},
		{"top in text", acct.Where(dj.Filter(acct, "Top(1, 'b')")), []assignment{zero}, 1, "[1 2 3 0]", "[-1 -2 -3 -4]"},
		{"its own table", acct.Except(dj.Within(self, acct.Where(dj.Gt(acct.A, 2)))), []assignment{dj.Set(set.A, 9)}, 2, "[9 9 3 4]", "[-1 -2 -3 -4]"},
		{"an expression on its own table", dj.WholeTable(acct),
			[]assignment{dj.SetExpr(set.A, dj.If(dj.Within(self, acct.OrderBy(dj.Asc(acct.A)).Limit(1, 0)), dj.Add(acct.A, 10), acct.A))}, 4, "[11 2 3 4]", "[-1 -2 -3 -4]"},
	}
	eachHandle(t, edits, func(t *testing.T, db *dj.DB) {
		accounts(t, db, 4)
		for _, test := range tests {
			undone(t, db, test.name, func(t *testing.T, tx *dj.DB) {
				n, err := dj.UpdateWhere(t.Context(), tx, test.q, test.set...)
				if must(t, err); n != test.n {
					t.Errorf("got %d rows, want %d", n, test.n)
				}
				wantColumn(t, tx, acct, acct.A, test.a)
				wantColumn(t, tx, acct, acct.B, test.b)
			})
		}
	})
}

func TestAFailedUpdateChangesNothing(t *testing.T) {
	last := dj.Eq(acct.AccountID, 200) // past the first batch
	tests := []struct {
		name string
		set  assignment
		want error
		word string
	}{
		{"long text", dj.Set(set.Name, "abcde"), dj.ErrInvalidValue, "name"},
		{"decimals", dj.Set(set.Price, dj.NewDecimal(1255, -3)), dj.ErrInvalidValue, "price"},
		{"computed decimals", dj.SetExpr(set.Price, dj.If(last, dj.Mul(acct.Price, dj.NewDecimal(11, -1)), acct.Price)), dj.ErrInvalidValue, "1.375"},
		{"computed range", dj.SetExpr(set.Level, dj.If(last, dj.Add(acct.Level, 28), dj.Add(acct.Level, 1))), dj.ErrInvalidValue, "level"},
		{"computed spaces", dj.SetExpr(set.Name, dj.Const(acct, "abcd  ")), dj.ErrInvalidValue, "name"},
		{"duplicate", dj.Set(set.Badge, dj.Some[int32](1)), dj.ErrDuplicate, "edit.Account"},
		{"computed duplicate", dj.SetExpr(set.Badge, dj.If(dj.Or(last, dj.Eq(acct.AccountID, 1)), dj.Nullable(dj.Const(acct, int32(1))), acct.Badge)), dj.ErrDuplicate, ""},
		{"assigned twice", dj.Set(set.A, 1), dj.ErrInvalidQuery, "twice"},
		{"zero assignment", assignment{}, dj.ErrInvalidQuery, "zero"},
		{"zero expression", dj.SetExpr(set.B, dj.Expr[edit.AccountRow, int16, int16]{}), dj.ErrInvalidQuery, "zero"},
		{"a key by conversion", dj.Set(dj.Secondary[edit.AccountRow, edit.AccountID, edit.AccountID](acct.AccountID), 1), dj.ErrInvalidQuery, "secondary"},
	}
	eachHandle(t, edits, func(t *testing.T, db *dj.DB) {
		accounts(t, db, 200)
		for _, test := range tests {
			undone(t, db, test.name, func(t *testing.T, tx *dj.DB) {
				_, err := dj.UpdateWhere(t.Context(), tx, dj.WholeTable(acct), dj.Set(set.A, 0), test.set)
				wantError(t, err, test.want, test.word)
				wantCount(t, tx, acct.Where(dj.Eq(acct.A, 0)), 0)
			})
		}
		wantError(t, dj.Update(t.Context(), db, acct, key(1)), dj.ErrInvalidQuery, "assignment")
	})
}

//djgen:ignore wrong on purpose
func TestAWholeTableChangesOnlyWhenThatIsSaid(t *testing.T) {
	tests := map[string]accountQuery{
		"bare":                acct,
		"no condition":        acct.Where(),
		"sorted":              acct.OrderBy(dj.Asc(acct.A)),
		"empty And":           acct.Where(dj.And[edit.AccountRow]()),
		"True in an Or":       acct.Where(dj.Or(dj.Eq(acct.A, 1), dj.True(acct))),
		"empty mapping":       acct.Where(dj.Match(acct, dj.Mapping{})),
		"misspelt mapping":    acct.Where(dj.Match(acct, dj.Mapping{"acount_id": 1})),
		"half misspelt":       acct.Where(dj.Match(acct, dj.Mapping{"level": 100, "acount_id": 1})),
		"misspelt in text":    acct.Where(dj.Filter(acct, "{'level': 100, 'acount_id': 1}")),
		"misspelt in another": acct.Where(dj.Has(edit.AccountEntry.To.Account, edit.AccountEntry.Where(dj.Match(edit.AccountEntry, dj.Mapping{"entri_id": 1})))),
		"misspelt in Parse":   acct.Where(dj.Matching(acct, parsed(t, "Account & {'acount_id': 1}"))),
		"empty text mapping":  acct.Where(dj.Filter(acct, "{}")),
		"top with no limit":   acct.Where(dj.Filter(acct, "Top(None)")),
		"Except nothing":      acct.Except(),
		"Except no keys":      acct.Except(dj.KeyIn[edit.AccountRow, edit.AccountKey](acct)),
		"Except no values":    acct.Except(dj.In(acct.A)),
		"emptily restricted":  dj.WholeTable(acct).Where(dj.And[edit.AccountRow]()),
		"zero":                &dj.Query[edit.AccountRow]{},
		"nil":                 nil,
	}
	db := open(t, dbtest.New(t, dbtest.SQLite), edit.Schema)
	accounts(t, db, 2)
	db = db.With(dj.WithHook(func(_ context.Context, e dj.Event) { t.Errorf("sent %s", e.SQL) }))
	for name, q := range tests {
		t.Run(name, func(t *testing.T) {
			_, err := dj.UpdateWhere(t.Context(), db, q, dj.Set(set.A, 0))
			wantError(t, err, dj.ErrInvalidQuery)
			_, err = dj.Delete(t.Context(), db, q)
			wantError(t, err, dj.ErrInvalidQuery)
			_, err = dj.DeleteCascade(t.Context(), db, q)
			wantError(t, err, dj.ErrInvalidQuery)
		})
	}
	_, err := dj.Delete(t.Context(), db, dj.Join(edit.AccountEntry, acct.Where(dj.Eq(acct.A, 1)), edit.AccountEntry.To.Account))
	wantError(t, err, dj.ErrInvalidQuery, "join")
}

func parsed(tb testing.TB, text string) *dj.Query[dj.Record] {
	tb.Helper()
	q, err := dj.Parse(text, nil, edit.Schema, kinds.Schema)
	must(tb, err)
	return q
}

func decimal(text string) dj.Decimal {
	d, _ := dj.ParseDecimal(text)
	return d
}

// extreme is a row whose values lose something on any careless way through a server.
var extreme = kinds.EveryRow{
	ID: 1, I8: -128, I16: 300, I24: 24, I32: 1, I64: math.MinInt64, U8: 255, U64: math.MaxUint64 - 1, Season: 2024, F32: 0.1234567, F64: 0.1 + 1e-16,
	Money: decimal("12.25"), Wide: decimal("12345678901234567890123456789012345.123456789012345678901234567891"), Flag: true,
	Code: "é", Name: "abcd  ", Essay: "\U0001F42D\\", Genotype: "it's", Day: dj.NewDate(2024, 2, 29),
	Instant: time.Date(2024, 3, 1, 2, 3, 4, 500001000, time.UTC), Stamp: time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC), Span: -30*time.Hour - time.Microsecond,
	Token: uuid.UUID{0xff, 0, 0x80}, Params: json.RawMessage("[1]"), Raw: []byte{0, 0xff, '\\'}, Packed: []byte{1},
}

func TestEveryTypeSurvivesAWrite(t *testing.T) {
	e, s := kinds.Every, kinds.Every.Secondary
	eachHandle(t, []*dj.Schema{kinds.Schema}, func(t *testing.T, db *dj.DB) {
		ctx, r := t.Context(), extreme
		same := func(id kinds.EveryID) {
			t.Helper()
			got, err := dj.Get(ctx, db, e, kinds.EveryKey{ID: id})
			must(t, err)
			if got.ID = r.ID; !reflect.DeepEqual(got, r) {
				t.Fatalf("got  %v\nwant %v", got, r)
			}
		}
		must(t, dj.Insert(ctx, db, e, []kinds.EveryRow{r}))
		must(t, dj.Update(ctx, db, e, r.Key(), dj.Set(s.I64, r.I64), dj.Set(s.U64, r.U64), dj.Set(s.Season, r.Season), dj.Set(s.F32, r.F32),
			dj.Set(s.F64, r.F64), dj.Set(s.Wide, r.Wide), dj.Set(s.Flag, r.Flag), dj.Set(s.Code, r.Code), dj.Set(s.Name, r.Name), dj.Set(s.Essay, r.Essay),
			dj.Set(s.Genotype, r.Genotype), dj.Set(s.Day, r.Day), dj.Set(s.Instant, r.Instant), dj.Set(s.Stamp, r.Stamp), dj.Set(s.Span, r.Span),
			dj.Set(s.Token, r.Token), dj.Set(s.Params, r.Params), dj.Set(s.Raw, r.Raw), dj.Set(s.Packed, r.Packed)))
		same(1)
		must(t, dj.Update(ctx, db, e, r.Key(), dj.SetExpr(s.I64, e.I64), dj.SetExpr(s.U64, e.U64), dj.SetExpr(s.Season, e.Season), dj.SetExpr(s.F32, e.F32),
			dj.SetExpr(s.F64, e.F64), dj.SetExpr(s.Wide, e.Wide), dj.SetExpr(s.Flag, e.Flag), dj.SetExpr(s.Code, e.Code), dj.SetExpr(s.Name, e.Name),
			dj.SetExpr(s.Essay, e.Essay), dj.SetExpr(s.Genotype, e.Genotype), dj.SetExpr(s.Day, e.Day), dj.SetExpr(s.Instant, e.Instant),
			dj.SetExpr(s.Stamp, e.Stamp), dj.SetExpr(s.Span, e.Span), dj.SetExpr(s.Token, e.Token), dj.SetExpr(s.Params, e.Params),
			dj.SetExpr(s.Raw, e.Raw), dj.SetExpr(s.Packed, e.Packed)))
		same(1)
		onServer(t, db, true, func(db *dj.DB) {
			must(t, dj.InsertFrom(ctx, db, e, parsed(t, "Every.proj(..., old='id', id='id + 1')")))
		})
		same(2)
	})
}

func TestConcurrentWorkersClaimEachRowOnce(t *testing.T) {
	const jobs = 40
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, edit.Schema)
		accounts(t, db, jobs)
		free := acct.Where(dj.Eq(acct.Level, 100))
		var wg sync.WaitGroup
		for range 8 {
			wg.Go(func() {
				for more := true; more; {
					_, err := dj.UpdateWhere(t.Context(), db, free.Limit(1, 0), dj.SetExpr(set.Level, dj.Add(acct.Level, 1)))
					if err == nil || errors.Is(err, dj.ErrRetryable) {
						more, err = dj.Exists(t.Context(), db, free)
					}
					if err != nil {
						t.Error(err)
						return
					}
				}
			})
		}
		wg.Wait()
		wantCount(t, db, acct.Where(dj.Eq(acct.Level, 101)), jobs)
	})
}
