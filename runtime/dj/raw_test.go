package dj_test

import (
	"context"
	"database/sql"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
)

//djgen:ignore the placeholder differs between engines
func TestRawSendsAndReadsEveryKindOfValue(t *testing.T) {
	m := kinds.Maybe
	eachConnection(t, kinds.Schema, func(t *testing.T, db *dj.DB) {
		labtest.Must(t, dj.Insert(t.Context(), db, m, tiedRows(rand.New(rand.NewPCG(1, 1)), 20)))
		want := fetchAll(t, db, m.OrderBy())
		text, _, err := dj.ToSQL(db, m.Where(dj.Eq(m.ID, 1)))
		labtest.Must(t, err)
		placeholder, columns := "?", "*"
		if strings.Contains(text, "$1") {
			// PostgreSQL pads a char, and writes an interval in the style of the session.
			placeholder = "$1"
			columns = "id, i8, u64, f32, money, flag, code::text, genotype, day, instant, span::time, token, params, raw"
		}
		got, err := dj.Raw[kinds.MaybeRow](t.Context(), db, "-- all of them\nselect "+columns+" from "+dj.TableName(db, m)+" order by id;")
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%v\n got %v\nwant %v", err, got, want)
		}
		for _, row := range want {
			for column, v := range map[string]any{"token": row.Token, "instant": row.Instant, "money": row.Money, "day": row.Day, "u64": row.U64, "span": row.Span} {
				ids, err := dj.Raw[kinds.MaybeID](t.Context(), db, "SELECT id FROM "+dj.TableName(db, m)+" WHERE "+column+" = "+placeholder, v)
				if valid := reflect.ValueOf(v).Field(1).Bool(); err != nil || slices.Contains(ids, row.ID) != valid {
					t.Fatalf("%s = %v gives %v, %v; the row is %d", column, v, ids, err, row.ID)
				}
			}
		}
	})
}

func rawError[R any](ctx context.Context, db *dj.DB, text string, args ...any) error {
	_, err := dj.Raw[R](ctx, db, text, args...)
	return err
}

func TestRawScansStrictly(t *testing.T) {
	eachExample(t, func(t *testing.T, _ dbtest.Engine, db *dj.DB) {
		type row struct {
			colony.SubjectKey
			Grams sql.NullString `json:"weight"`
		}
		ctx, subjects := t.Context(), dj.TableName(db, colony.Subject)
		got, err := dj.Raw[row](ctx, db, "SELECT weight, subject_id FROM "+subjects+" WHERE subject_id = 1 AND notes <> 'a;b'")
		if err != nil || len(got) != 1 || got[0].SubjectID != 1 || got[0].Grams.String != "23.25" {
			t.Errorf("got %v, %v", got, err)
		}
		for words, err := range map[string]error{
			`no field for the column "wieght"; did you mean "weight"`: rawError[row](ctx, db, "SELECT subject_id, weight AS wieght FROM "+subjects),
			"its fields take subject_id, weight":                      rawError[row](ctx, db, "SELECT count(*) FROM "+subjects),
			`no column "weight" for the field Grams`:                  rawError[row](ctx, db, "SELECT subject_id FROM "+subjects+" WHERE 1 = 0"),
			`two columns called "weight"`:                             rawError[row](ctx, db, "SELECT subject_id, weight, weight FROM "+subjects),
			"has 2 columns":                                           rawError[int64](ctx, db, "SELECT 1, 2"),
			"in weight (row 2 of the result): it is NULL":             rawError[dj.Decimal](ctx, db, "SELECT weight FROM "+subjects+" ORDER BY subject_id"),
			"300 does not fit":                                        rawError[int8](ctx, db, "SELECT 300"),
			"1.5":                                                     rawError[int64](ctx, db, "SELECT 1.5"),
			"argument 1":                                              rawError[int64](ctx, db, "SELECT 1", dj.NewDate(2023, 2, 30)),
		} {
			expectError(t, err, dj.ErrInvalidValue, words)
		}
		expectError(t, rawError[struct{ N *int }](ctx, db, "SELECT 1 AS n"), dj.ErrInvalidQuery, "use dj.Null")
	})
}

func TestRawSQLThatFailsHasStoredNothing(t *testing.T) {
	eachExample(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		ctx, cages := t.Context(), dj.TableName(db, colony.Cage)
		insert := "INSERT INTO " + cages + " (cage_id, room, notes) VALUES (1, 'B101', '')"
		exec := func(db *dj.DB, text string) error {
			_, err := dj.Exec(ctx, db, text)
			return err
		}
		check := func(db *dj.DB) error {
			if e.MySQLVersion(t) == 0 { // Oracle's has no RETURNING
				expectError(t, rawError[int64](ctx, db, insert+" RETURNING room"), dj.ErrInvalidValue, "room")
			}
			expectError(t, exec(db, insert+", (1, 'B102', '')"), dj.ErrDuplicate, "")
			expectError(t, exec(db, insert+"; "+insert), dj.ErrInvalidQuery, "several statements")
			expectError(t, exec(db, "/* now */ commit"), dj.ErrInvalidQuery, "dj.Transaction")
			expectError(t, exec(db, "\n delete from "+dj.TableName(db, colony.Subject)), dj.ErrHasDependents, "")
			expectError(t, exec(db, "UPDATE "+dj.TableName(db, behavior.Session)+" SET operator = 'nobody'"), dj.ErrMissingParent, "")
			if n := countOf(t, db, colony.Cage); n != 0 {
				t.Errorf("there are %d cages", n)
			}
			return nil
		}
		labtest.Must(t, check(db))
		labtest.Must(t, dj.Transaction(ctx, db, check))
		expectError(t, exec(db, "SET x = 1"), dj.ErrInvalidQuery, "one connection")

		undo := errors.New("undo")
		expectError(t, dj.Transaction(ctx, db, func(tx *dj.DB) error { return errors.Join(exec(tx, insert), undo) }), undo, "")
		err := dj.Transaction(ctx, db, func(tx *dj.DB) error { return rawError[int64](ctx, tx, insert+" RETURNING cage_id") }, dj.ReadOnly())
		if err == nil || countOf(t, db, colony.Cage) != 0 {
			t.Errorf("a write was kept, with the error %v", err)
		}
		index := "CREATE INDEX by_room ON " + cages + " (room)"
		if e.Name == dbtest.MariaDB {
			expectError(t, dj.Transaction(ctx, db, func(tx *dj.DB) error { return exec(tx, index) }), dj.ErrInvalidQuery, "may commit")
		}
		labtest.Must(t, exec(db, index))
		n, err := dj.Exec(ctx, db, insert)
		if n != 1 || err != nil {
			t.Errorf("the insert gives %d, %v", n, err)
		}
	})
}

func TestARawWriteWhoseCommitIsLostHasAnUnknownOutcome(t *testing.T) {
	eachExample(t, func(t *testing.T, e dbtest.Engine, direct *dj.DB) {
		if e.Name == dbtest.SQLite || e.MySQLVersion(t) != 0 {
			t.Skip("it needs a server that has RETURNING")
		}
		proxy := e.Proxy(t)
		e.URL = proxy.URL
		db := connect(t, e, false)
		defer db.Close()
		losing := db.With(dj.WithHook(func(_ context.Context, e dj.Event) {
			if strings.Contains(e.SQL, "RETURNING") {
				proxy.CutAfterReceiving(0)
			}
		}))
		err := rawError[int64](t.Context(), losing, "DELETE FROM "+dj.TableName(direct, behavior.Fit)+" RETURNING subject_id")
		expectError(t, err, dj.ErrOutcomeUnknown, "")
	})
}

func TestARawQueryCannotWriteUnseen(t *testing.T) {
	eachExample(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		if e.Name != dbtest.Postgres {
			t.Skip("only PostgreSQL has a built-in function that writes")
		}
		const next = "SELECT nextval(pg_get_serial_sequence($1, 'cage_id'))"
		ctx, cages := t.Context(), dj.TableName(db, colony.Cage)
		if err := rawError[int64](ctx, db, next, cages); err == nil || !strings.Contains(err.Error(), "read-only") {
			t.Errorf("outside a transaction the error is %v", err)
		}
		labtest.Must(t, dj.Transaction(ctx, db, func(tx *dj.DB) error { return rawError[int64](ctx, tx, next, cages) }))
	})
}

func TestRawSQLInAnyCaseHasTheTimeZoneOfTheHandle(t *testing.T) {
	eachConnection(t, kinds.Schema, func(t *testing.T, db *dj.DB) {
		_, err := dj.InsertOne(t.Context(), db, kinds.Counter, kinds.CounterRow{Label: "a", Level: 1})
		labtest.Must(t, err)
		want := fetchAll(t, db, kinds.Counter)
		got, err := dj.Raw[kinds.CounterRow](t.Context(), db, "/* a tag */ select * from "+dj.TableName(db, kinds.Counter))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	})
}
