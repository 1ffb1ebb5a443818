package dj_test

import (
	"database/sql"
	"encoding/json"
	"errors"
	"reflect"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/behavior"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/colony"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/runtime/dj"
)

// ownValue is a value for an application's own SQL, with the type of its column on PostgreSQL.
type ownValue struct {
	column string
	v      any
}

var ownValues = []ownValue{
	{"text", dj.Null[string]{}},
	{"text", dj.Some("")},
	{"text", dj.Some(colony.SubjectSpeciesRat)},
	{"bigint", dj.Null[int64]{}},
	{"integer", dj.Some(colony.SubjectID(-7))},
	{"boolean", dj.Some(true)},
	{"float8", dj.Some(0.1)},
	{"bytea", dj.Some([]byte{0xff, 1})},
	{"date", dj.NewDate(2024, 2, 29)},
	{"date", dj.Some(dj.NewDate(1969, 12, 31))},
	{"date", dj.Null[dj.Date]{}},
	{"numeric", dj.NewDecimal(90071992547409931, -1)},
	{"numeric", dj.Some(dj.NewDecimal(-125, -2))},
	{"numeric", dj.Null[dj.Decimal]{}},
	{"numeric", dj.Some(uint64(1<<64 - 1))},
	{"uuid", dj.Some(uuid.MustParse("7fffffff-0000-4000-8000-00000000ffff"))},
	{"interval", dj.Some(26*time.Hour + 30*time.Minute)},
}

// comesBack sends a value, and checks that it is NULL exactly if it should be, and that it scans into its own type.
func (o ownValue) comesBack(t *testing.T, scan func(dest ...any) error) {
	t.Helper()
	back, isNull := reflect.New(reflect.TypeOf(o.v)), false
	err := scan(back.Interface(), &isNull)
	if wantNull := reflect.ValueOf(o.v).IsZero(); err != nil || isNull != wantNull || !reflect.DeepEqual(back.Elem().Interface(), o.v) {
		t.Errorf("%#v comes back as %#v, NULL %t: %v", o.v, back.Elem(), isNull, err)
	}
}

func TestValuesServeAnApplicationsOwnSQL(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		pool := applicationPool(t, e)
		pool.SetMaxOpenConns(1)
		if e.Name == dbtest.Postgres {
			_, err := pool.ExecContext(t.Context(), "SET IntervalStyle = postgres") // the default, and the only one that Scan reads
			labtest.Must(t, err)
		}
		for _, o := range ownValues {
			query := "SELECT ?, ? IS NULL"
			if e.Name == dbtest.Postgres {
				query = "SELECT $1::" + o.column + ", $2::" + o.column + " IS NULL"
			}
			o.comesBack(t, pool.QueryRowContext(t.Context(), query, o.v, o.v).Scan)
		}
	})
}

func TestValuesServePgxWithoutDatabaseSQL(t *testing.T) {
	conn, err := pgx.Connect(t.Context(), dbtest.New(t, dbtest.Postgres).URL)
	labtest.Must(t, err)
	defer conn.Close(t.Context())
	instant := dj.Some(time.Date(2024, 1, 5, 13, 45, 0, 1000, time.UTC))
	for _, o := range append(ownValues, ownValue{"timestamp", instant}, ownValue{"json", dj.Some(json.RawMessage(`{"a":1}`))}) {
		o.comesBack(t, conn.QueryRow(t.Context(), "SELECT $1::"+o.column+", $1::"+o.column+" IS NULL", o.v).Scan)
	}
}

func TestScanRefusesWhatItWouldChange(t *testing.T) {
	for _, c := range []struct {
		into sql.Scanner
		src  any
	}{
		{new(dj.Date), nil}, {new(dj.Decimal), nil}, {new(dj.Decimal), "1,5"},
		{new(dj.Date), time.Date(2024, 1, 5, 12, 0, 0, 0, time.UTC)},
		{new(dj.Null[int8]), int64(128)}, {new(dj.Null[int64]), 1.5},
	} {
		if err := c.into.Scan(c.src); err == nil {
			t.Errorf("%v is scanned into %#v", c.src, c.into)
		}
	}
	if v, err := dj.NewDate(2023, 2, 29).Value(); err == nil {
		t.Errorf("a day that does not exist is sent as %v", v)
	}
}

func TestMakingADate(t *testing.T) {
	evening := time.Date(2024, 2, 29, 23, 30, 0, 0, time.FixedZone("west", -5*3600))
	parsed, err := dj.ParseDate("2024-02-29")
	if want := dj.NewDate(2024, 2, 29); err != nil || parsed != want || dj.DateOf(evening) != want {
		t.Errorf("got %v, %v and %v; want %v", parsed, err, dj.DateOf(evening), want)
	}
	if d, err := dj.ParseDate("2023-02-29"); err == nil {
		t.Errorf("a day that does not exist is read as %v", d)
	}
}

func TestOperatorsOnTwoExpressions(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		trials := trial.OrderBy()
		text := func(e string) string { return `Trial.proj(w="` + e + `") & Top(None)` }
		sameAsText(t, db, trials, dj.Bool(dj.LeExpr(trial.X, trial.Y)), text("x <= y"), "w")
		sameAsText(t, db, trials, dj.Bool(dj.LeExpr(trial.X, trial.X)), text("true"), "w")
		sameAsText(t, db, trials, dj.SubExpr(trial.X, trial.Y), text("x - y"), "w")
		sameAsText(t, db, trials, dj.ModExpr(trial.X, trial.Y), text("x % y"), "w")
		sameAsText(t, db, trials, dj.CoalesceExpr(trial.RT, trial.X), text("coalesce(rt, x)"), "w")

		var r struct{ V dj.Null[float64] }
		spread := func(e dj.Expr[dj.Group[behavior.TrialRow], float64, dj.Null[float64]]) *dj.Query[struct{ V dj.Null[float64] }] {
			return dj.GroupBy(trial, &r, nil, dj.Into(&r.V, dj.Round(e, 6)))
		}
		sameAsText(t, db, spread(dj.Variance(trial.Score)), dj.NullField(&r, &r.V), "U().aggr(Trial, w='round(var_pop(score), 6)')", "w")
		sameAsText(t, db, spread(dj.StdSamp(trial.Score)), dj.NullField(&r, &r.V), "U().aggr(Trial, w='round(sqrt(var_samp(score)), 6)')", "w")
	})
}

func TestTransactionOptions(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		ctx, db := t.Context(), connect(t, e, false)
		defer db.Close()
		labtest.Must(t, dj.Declare(ctx, db, edit.Schema))
		insert := func(db *dj.DB, place edit.WordPlace) error {
			return dj.Insert(ctx, db, edit.Word, []edit.WordRow{{Word: "a", Place: place}})
		}
		err := dj.Transaction(ctx, db, func(tx *dj.DB) error { return insert(tx, 1) }, dj.ReadOnly())
		if n := countOf(t, db, edit.Word); err == nil || n != 0 {
			t.Errorf("a read-only transaction stored %d rows: %v", n, err)
		}
		if e.Name == dbtest.SQLite {
			return // every transaction is serializable, and a second writer would wait
		}
		for level, want := range map[sql.IsolationLevel]int{sql.LevelReadCommitted: 1, sql.LevelRepeatableRead: 0} {
			labtest.Must(t, dj.Transaction(ctx, db, func(tx *dj.DB) error {
				before := countOf(t, tx, edit.Word)
				err := insert(db, edit.WordPlace(level))
				if seen := countOf(t, tx, edit.Word) - before; seen != want {
					t.Errorf("%v sees %d rows that another stored meanwhile, want %d", level, seen, want)
				}
				return err
			}, dj.Isolation(level)))
		}
	})
}

//djgen:ignore wrong on purpose
func TestTheArgumentsOfANamedQueryMustFitTheirTypes(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		ctx, long := t.Context(), "abcde"
		// A value may be finer than its type, since it is only compared.
		_, err := dj.Count(ctx, db, behavior.Labelled("abcd", dj.NewDecimal(9999, -2), time.Now()))
		labtest.Must(t, err)

		parsed, err := dj.Parse("AnyLabel(text)", dj.Params{"text": long}, behavior.Schema)
		labtest.Must(t, err)
		_, direct := dj.Count(ctx, db, behavior.Labelled(long, dj.NewDecimal(9999, -2), time.Now()))
		_, nested := dj.Count(ctx, db, behavior.AnyLabel(long))
		_, inText := dj.Count(ctx, db, parsed)
		_, written := dj.Delete(ctx, db, trial.Except(dj.Matching(trial, behavior.AnyLabel(long))))
		for _, err := range []error{direct, nested, inText, written} {
			expectError(t, err, dj.ErrInvalidValue, `the parameter label of Labelled: "abcde" does not fit varchar(4)`)
		}
		_, err = dj.Count(ctx, db, behavior.Labelled("a", dj.NewDecimal(100, 0), time.Now()))
		if !errors.Is(err, dj.ErrInvalidValue) {
			t.Errorf("100 as a decimal(3,1) gives %v", err)
		}
	})
}
