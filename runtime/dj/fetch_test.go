package dj_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/behavior"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/sqlite"
)

func TestEachWayToFetch(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		ctx, rats, none := t.Context(), subject.Where(dj.Eq(subject.Species, colony.SubjectSpeciesRat)).OrderBy(), subject.Where(dj.False(subject))
		_, err := dj.One(ctx, db, rats)
		expectError(t, err, dj.ErrMany, "more than one")
		_, err = dj.One(ctx, db, none)
		expectError(t, err, dj.ErrNotFound, "no row")
		_, err = dj.Get(ctx, db, rats, colony.SubjectKey{SubjectID: 1})
		expectError(t, err, dj.ErrNotFound, "no row")
		if row, err := dj.One(ctx, db, rats.Limit(1, 1)); err != nil || row.SubjectID != 5 || row.Weight != dj.Some(dj.NewDecimal(33, 0)) {
			t.Errorf("One gives %v, %v", row, err)
		}
		if keys, err := dj.FetchKeys(ctx, db, rats); !slices.Equal(keys, []colony.SubjectKey{{SubjectID: 4}, {SubjectID: 5}}) {
			t.Errorf("FetchKeys gives %v, %v", keys, err)
		}
		if sizes, err := dj.Pluck(ctx, db, subject.Limit(2, 0), dj.Length(subject.Nickname)); !slices.Equal(sizes, []dj.Null[int64]{dj.Some[int64](3), {}}) {
			t.Errorf("Pluck gives %v, %v", sizes, err)
		}
		for q, want := range map[*dj.Query[colony.SubjectRow]]bool{rats: true, none: false, rats.Limit(0, 0): false, rats.Limit(5, 2): false} {
			if got, err := dj.Exists(ctx, db, q); got != want || err != nil {
				t.Errorf("Exists gives %v, %v; want %v", got, err, want)
			}
		}
		var streamed []behavior.TrialRow
		for row, err := range dj.Stream(ctx, db, trial.OrderBy()) {
			labtest.Must(t, err)
			streamed = append(streamed, row)
		}
		if len(streamed) != 38 || !slices.Equal(streamed, fetchAll(t, db, trial.OrderBy())) {
			t.Errorf("the stream differs from the slice: %v", streamed)
		}
		_, err = dj.Pluck(ctx, db, ephys, dj.Mul(ephys.Channels, 1000))
		expectError(t, err, dj.ErrInvalidValue, "does not fit the Go type int16")
		if _, err = dj.Pluck(ctx, db, scan, dj.MulExpr(scan.Frames, scan.Frames)); err == nil {
			t.Error("an integer overflowed without an error")
		}
	})
}

// Queries of one shape share a plan. Each of these would get another's rows if its key or its slots were wrong.
func TestQueriesThatShareAPlanKeepTheirOwnValues(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		id := func(n colony.SubjectID) dj.Cond[colony.SubjectRow] { return dj.Eq(subject.SubjectID, n) }
		heavier := func(digits int64, exponent int8) dj.Cond[colony.SubjectRow] {
			return dj.Gt(subject.Weight, dj.NewDecimal(digits, exponent))
		}
		param := func(v any) dj.Cond[colony.SubjectRow] { return dj.SQL(subject, "subject_id < :v", dj.Params{"v": v}) }
		list := func(ids ...int) dj.Cond[colony.SubjectRow] {
			return dj.SQL(subject, "subject_id in (:v)", dj.Params{"v": ids})
		}
		twice := id(1)
		for i, c := range []struct {
			cond dj.Cond[colony.SubjectRow]
			want []colony.SubjectID
		}{
			{dj.Or(twice, twice), []colony.SubjectID{1}},
			{dj.Or(id(2), id(3)), []colony.SubjectID{2, 3}},
			{heavier(36, 0), []colony.SubjectID{6, 7}},
			{heavier(36249, -3), []colony.SubjectID{6, 7}},
			{heavier(36251, -3), []colony.SubjectID{7}},
			{dj.In(subject.SubjectID, 1, 2, 3, 4, 9, 9, 9, 5), []colony.SubjectID{1, 2, 3, 4, 5}},
			{dj.In(subject.SubjectID, 9, 9, 9, 7, 6), []colony.SubjectID{6, 7}},
			{dj.In(subject.SubjectID), nil},
			{param(2), []colony.SubjectID{1}},
			{param(2.5), []colony.SubjectID{1, 2}},
			{param(uint64(math.MaxUint64)), []colony.SubjectID{1, 2, 3, 4, 5, 6, 7}},
			{param(nil), nil},
			{list(1, 2), []colony.SubjectID{1, 2}},
			{list(3, 4), []colony.SubjectID{3, 4}},
			{dj.Match(subject, dj.Mapping{"subject_id": 1}), []colony.SubjectID{1}},
			{dj.Match(subject, dj.Mapping{"nickname": "3%"}), []colony.SubjectID{4}},
			{dj.Eq(dj.Round(subject.Weight, 0), dj.NewDecimal(30, 0)), []colony.SubjectID{4}},
			{dj.Eq(dj.Round(subject.Weight, -1), dj.NewDecimal(30, 0)), []colony.SubjectID{4, 5}},
		} {
			if got, err := dj.Pluck(t.Context(), db, subject.Where(c.cond).OrderBy(), subject.SubjectID); err != nil || !slices.Equal(got, c.want) {
				t.Errorf("case %d gives %v, %v; want %v", i, got, err, c.want)
			}
		}
		if cold, warm := countOf(t, db, behavior.Warm(0, "rat")), countOf(t, db, behavior.Warm(22, "mouse")); cold != 3 || warm != 2 {
			t.Errorf("a named query has %d and %d rows, want 3 and 2", cold, warm)
		}
	})
}

func TestAConditionBuiltInALoopIsNotNesting(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		either, q := dj.False(trial), trial.Where()
		for i := range int32(10_000) {
			either = dj.Or(either, dj.Eq(trial.Score, i))
		}
		for i := range int32(1000) {
			q = q.Where(dj.Ne(trial.Score, i))
		}
		if in, out := countOf(t, db, trial.Where(either)), countOf(t, db, q); in != 26 || out != 12 {
			t.Errorf("the rows split into %d and %d, want 26 and 12", in, out)
		}
	})
}

//djgen:ignore wrong on purpose
func TestAnInvalidQuerySendsNoSQL(t *testing.T) {
	db, err := sqlite.Open(t.Context(), "sqlite::memory:", dj.WithHook(func(_ context.Context, e dj.Event) { t.Errorf("sent %s", e.SQL) }))
	labtest.Must(t, err)
	defer db.Close()
	var r, other struct{ A, B dj.Null[float64] }
	rt := dj.Project(trial, &r, dj.Into(&r.A, trial.RT))
	huge := trial.X
	for range 40 {
		huge = dj.AddExpr(huge, huge)
	}
	var nothing *dj.Query[behavior.TrialRow]
	run := func(q *dj.Query[dj.Record]) error {
		_, err := dj.Fetch(t.Context(), db, q)
		return err
	}
	for words, q := range map[string]*dj.Query[dj.Record]{
		"zero value":                 dj.Records(trial.Where(dj.Cond[behavior.TrialRow]{})),
		"zero value of":              dj.Records(nothing.Limit(1, 0)),
		"zero value of a":            dj.Records(dj.Join(trial, session, dj.Link[behavior.TrialRow, behavior.SessionRow]{})),
		"is of another query":        dj.Records(trial.Where(dj.Cond[behavior.TrialRow](dj.IsNull(session.Rig)))),
		"colony.Cage.notes":          dj.Records(dj.NaturalJoin(subject, colony.Cage)),
		"key attributes (trial_id)":  dj.Records(dj.NaturalExtend(session, trial)),
		"behavior.Workshop":          dj.Records(session.Where(dj.Within(dj.KeyLink(session, behavior.Workshop), behavior.Workshop))),
		"the same primary key":       dj.Records(dj.Union(mouse, session)),
		"rt (float64) can be NULL":   dj.Records(trial.Where(dj.Gt(dj.NotNull(trial.RT), 0))),
		"does not point to a field":  dj.Records(dj.Project(trial, &r, dj.Into(&other.A, trial.RT))),
		"is bound twice":             dj.Records(dj.Project(trial, &r, dj.Into(&r.A, trial.RT), dj.Into(&r.A, trial.RT))),
		"is not bound in this query": dj.Records(rt.Where(dj.IsNull(dj.NullField(&r, &r.B)))),
		`did you mean "score"`:       dj.Records(trial.Where(dj.SQL(trial, "scor > 1"))),
		"cannot name a table":        dj.Records(trial.Where(dj.Filter(trial, "Session"))),
		"may read only":              dj.Records(trial.Where(dj.Filter(trial, `butler("session.operator = 'bob'")`))),
		"1 MiB":                      dj.Records(trial.Where(dj.SQL(trial, strings.Repeat(" ", 1<<20)+"correct"))),
		"not a value":                dj.Records(trial.Where(dj.Match(trial, dj.Mapping{"score": struct{}{}}))),
		"limit of 500000":            dj.Records(trial.Where(dj.Gt(huge, 0))),
	} {
		expectError(t, run(q), dj.ErrInvalidQuery, words)
	}
	for words, q := range map[string]*dj.Query[dj.Record]{
		`species: "mose" is not a member`: dj.Records(subject.Where(dj.Eq(subject.Species, "mose"))),
		"not a member":                    dj.Records(behavior.Warm(20, "hamster")),
		"rt: NaN":                         dj.Records(trial.Where(dj.Gt(trial.RT, math.NaN()))),
		"2023-02-30 is not a date":        dj.Records(subject.Where(dj.Eq(subject.BirthDate, dj.NewDate(2023, 2, 30)))),
		"limit: -1":                       dj.Records(subject.Limit(-1, 0)),
	} {
		expectError(t, run(q), dj.ErrInvalidValue, words)
	}
	_, err = dj.Parse("Session\n& 'nope = 1'", nil, behavior.Schema)
	if place, ok := errors.AsType[*dj.TextError](err); !ok || place.Line != 2 || place.Column != 4 {
		t.Errorf("got %v, want an error at 2:4", err)
	}
	_, err = dj.Parse("Subject", nil, behavior.Schema)
	expectError(t, err, dj.ErrInvalidQuery, "unknown table")
}

func TestARegisteredFunctionIsCheckedAndCompiledForEachEngine(t *testing.T) {
	twice := dj.Function{Name: "twice", Params: []string{"float64"}, Result: "float64", SQL: map[string]string{"mysql": "2 * {0}", "postgres": "{0} + {0}", "sqlite": "{0} * 2"}}
	if err := dj.RegisterFunction(twice); err != nil && !strings.Contains(err.Error(), "exists already") { // as with -count=2
		t.Fatal(err)
	}
	for words, f := range map[string]dj.Function{
		"exists already":  {Name: "ABS", Result: "int8"},
		"uses more":       {Name: "f", Result: "int8", SQL: map[string]string{"mysql": "{0}"}},
		"unknown dialect": {Name: "f", Result: "int8", SQL: map[string]string{"oracle": "1"}},
	} {
		if err := dj.RegisterFunction(f); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
	eachLab(t, func(t *testing.T, db *dj.DB) {
		if n := countOf(t, db, trial.Where(dj.SQL(trial, "twice(score - 1) * 2 = 72"))); n != 3 {
			t.Errorf("%d rows, want 3", n)
		}
		_, err := dj.Count(t.Context(), db, trial.Where(dj.SQL(trial, "twice(label) = 1")))
		expectError(t, err, dj.ErrInvalidQuery, "argument 1 of twice")
	})
}
