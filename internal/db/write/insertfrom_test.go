package write_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/behavior"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/colony"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
)

// onServer checks whether f does its work without fetching a row.
func onServer(tb testing.TB, db *dj.DB, want bool, f func(db *dj.DB)) {
	tb.Helper()
	got := true
	f(db.With(dj.WithHook(func(_ context.Context, e dj.Event) {
		got = got && !strings.Contains(e.SQL, ") VALUES (")
	})))
	if got != want {
		tb.Errorf("on the server: %t, want %t", got, want)
	}
}

func TestInsertFromNeverRoundsOrCuts(t *testing.T) {
	const refused, server, client = "", true, false
	tests := []struct {
		attribute, from, want string
		onServer              bool
	}{
		{"i8", "i64 - i64 + 127", "127", server},
		{"i8", "i16", refused, server},
		{"u8", "i8", refused, server},
		{"i8", "u64", refused, server},
		{"i8", "money", refused, client},
		{"i8", "f64", refused, client},
		{"i8", "money * 4", "49", client},
		{"i8", "flag", "1", client},
		{"season", "i24", refused, client},
		{"f32", "f64", "0.1", client},
		{"f32", "f64 * 1e300", refused, client},
		{"f64", "f32", "0.12345670163631439", server},
		{"f64", "money", "12.25", server},
		{"money", "money", refused, server},
		{"money", "money * 2", "24.5", server},
		{"money", "money * 100", refused, server},
		{"money", "i16", "300", server},
		{"money", "f64", refused, client},
		{"flag", "i16", refused, client},
		{"flag", "i16 > 0", "true", server},
		{"code", "concat(code, ' ')", refused, client},
		{"name", "name", refused, server},
		{"name", "trim(name)", "abcd", server},
		{"name", "code", "é", server},
		{"name", "genotype", "it's", server},
		{"essay", "concat(name, '" + strings.Repeat(" ", 250) + "')", refused, server},
		{"essay", "name", "abcd  ", server},
		{"size", "'small'", "small", client},
		{"size", "'SMALL'", refused, client},
		{"size", "genotype", refused, client},
		{"day", "instant", refused, client},
		{"day", "stamp", "2024-03-01", client},
		{"instant", "instant", refused, client},
		{"instant", "stamp", "2024-03-01 00:00:00 +0000 UTC", server},
		{"instant", "day", "2024-02-29 00:00:00 +0000 UTC", client},
		{"level", "nullif(i16, 300)", refused, server},
	}
	eachHandle(t, []*dj.Schema{edit.Schema, kinds.Schema}, func(t *testing.T, db *dj.DB) {
		must(t, dj.Insert(t.Context(), db, kinds.Every, []kinds.EveryRow{extreme}))
		for _, test := range tests {
			undone(t, db, fmt.Sprintf("%s=%.20s", test.attribute, test.from), func(t *testing.T, tx *dj.DB) {
				q := parsed(t, fmt.Sprintf("Every.proj(%s=%q)", test.attribute, test.from)) //djgen:ignore the test writes the text
				if test.want == refused {
					wantError(t, dj.InsertFrom(t.Context(), tx, edit.Narrow, q), dj.ErrInvalidValue, "edit.Narrow", test.attribute)
					wantCount(t, tx, edit.Narrow, 0)
					return
				}
				onServer(t, tx, test.onServer, func(tx *dj.DB) { must(t, dj.InsertFrom(t.Context(), tx, edit.Narrow, q)) })
				row, err := dj.One(t.Context(), tx, dj.Records(edit.Narrow))
				must(t, err)
				got := row.Mapping()
				if fmt.Sprint(got[test.attribute]) != test.want || got["level"] != int64(3) || time.Since(got["added"].(time.Time)).Abs() > time.Minute {
					t.Errorf("got %v, want %s and the defaults", got, test.want)
				}
			})
		}
	})
}

func TestInsertFromHandlesDuplicatesAsInsertDoes(t *testing.T) {
	const shifted = "Account.proj(old='account_id', account_id='account_id + 2', a='a * 10', name=\"'xy'\")"
	skip, update := dj.SkipDuplicates(), dj.UpdateDuplicates()
	tests := []struct {
		name, query string
		options     []dj.InsertOption
		want        error
		a, b        string
	}{
		{"refuse", shifted, nil, dj.ErrDuplicate, "[1 2 3]", "[-1 -2 -3]"},
		{"skip", shifted, []dj.InsertOption{skip}, nil, "[1 2 3 20 30]", "[-1 -2 -3 2 2]"},
		{"update", shifted, []dj.InsertOption{update}, nil, "[1 2 10 20 30]", "[-1 -2 -3 2 2]"},
		{"update from itself", "Account.proj(a='b', b='a')", []dj.InsertOption{update}, nil, "[-1 -2 -3]", "[1 2 3]"},
		{"update a key twice", "Account.proj(old='account_id', account_id='4', a='7')", []dj.InsertOption{update}, nil, "[1 2 3 7]", "[-1 -2 -3 2]"},
		{"default", shifted, []dj.InsertOption{skip, dj.Default(acct.A)}, nil, "[1 2 3 1 1]", "[-1 -2 -3 2 2]"},
		{"top", "(" + shifted + ") & Top(1, 'a DESC')", nil, nil, "[1 2 3 30]", "[-1 -2 -3 2]"},
		{"aggregate", "U().aggr(Account, account_id='max(account_id) + 1', a='count(*)')", nil, nil, "[1 2 3 3]", "[-1 -2 -3 2]"},
		{"empty", "Account & []", nil, nil, "[1 2 3]", "[-1 -2 -3]"},
	}
	eachHandle(t, edits, func(t *testing.T, db *dj.DB) {
		accounts(t, db, 3)
		for _, test := range tests {
			undone(t, db, test.name, func(t *testing.T, tx *dj.DB) {
				wantError(t, dj.InsertFrom(t.Context(), tx, acct, parsed(t, test.query), test.options...), test.want)
				wantColumn(t, tx, acct, acct.A, test.a)
				wantColumn(t, tx, acct, acct.B, test.b)
			})
		}
		orphans := parsed(t, "Account.proj(old='account_id', account_id='account_id + 1', entry_id='1')")
		wantError(t, dj.InsertFrom(t.Context(), db, edit.AccountEntry, orphans), dj.ErrMissingParent)
		wantCount(t, db, edit.AccountEntry, 0)
	})
}

func TestInsertFromAssignsKeys(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, edit.Schema, kinds.Schema)
		accounts(t, db, 2)
		for _, text := range []string{"Account.proj(label='name', counter_id='a * 10')", "Account.proj(label='name')"} {
			must(t, dj.InsertFrom(t.Context(), db, kinds.Counter, parsed(t, text)))
		}
		wantColumn(t, db, kinds.Counter, kinds.Counter.CounterID, "[10 20 21 22]")
	})
}

func TestInsertFromChecksNamesakes(t *testing.T) {
	db := open(t, dbtest.New(t, dbtest.SQLite))
	for text, word := range map[string]string{
		"Session.proj()": "channels, which has no default",
		"Session.proj(channels='1', chanels='2')":       "chanels",
		"Session.proj(channels='started')":              "datetime",
		"(Subject * Workshop).proj(channels='1')":       "behavior.Workshop.session_id",
		"Session.proj(channels='1') & {'subjet_id': 1}": "subjet_id",
	} {
		q, err := dj.Parse(text, nil, colony.Schema, behavior.Schema)
		must(t, err)
		wantError(t, dj.InsertFrom(t.Context(), db, behavior.Ephys, q), dj.ErrInvalidQuery, word)
	}
	wantError(t, dj.InsertFrom(t.Context(), db, acct, acct, dj.DefaultIfZero(acct.A)), dj.ErrInvalidQuery, "DefaultIfZero")
}

func TestInsertFromRefusesMicrosecondsThatNoDefinitionShows(t *testing.T) {
	db := open(t, dbtest.New(t, dbtest.Postgres), edit.Schema, kinds.Schema)
	must(t, dj.Insert(t.Context(), db, edit.Narrow, []edit.NarrowRow{{ID: 1}}))
	run(t, db, "ALTER TABLE @narrow ALTER instant TYPE timestamp", "UPDATE @narrow SET instant = '2024-03-01 02:03:04.5'")
	wantError(t, dj.InsertFrom(t.Context(), db, edit.Narrow, parsed(t, "Narrow.proj(old='id', id='2', added='instant')")), dj.ErrInvalidValue, "added")
}
