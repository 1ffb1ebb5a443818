package dj_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"net/url"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/example/sample"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
)

// eachSchema declares schemas, and runs f on each engine.
func eachSchema(t *testing.T, f func(t *testing.T, e dbtest.Engine, db *dj.DB), schemas ...*dj.Schema) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := connect(t, e, false)
		t.Cleanup(func() { _ = db.Close() })
		labtest.Must(t, dj.Declare(t.Context(), db, schemas...))
		f(t, e, db)
	})
}

// eachExample runs f on the example's sample, on each engine.
func eachExample(t *testing.T, f func(t *testing.T, e dbtest.Engine, db *dj.DB)) {
	eachSchema(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		labtest.Must(t, sample.Insert(t.Context(), db))
		f(t, e, db)
	}, colony.Schema, behavior.Schema)
}

func pageOf[R any](t *testing.T, db *dj.DB, q dj.Source[R], size int, cursor string) dj.Paged[R] {
	t.Helper()
	page, err := dj.Page(t.Context(), db, q, size, cursor)
	labtest.Must(t, err)
	if url.QueryEscape(page.Next+page.Previous) != page.Next+page.Previous || len(page.Rows) > size {
		t.Fatalf("a page of %d rows has the cursors %q and %q", len(page.Rows), page.Next, page.Previous)
	}
	return page
}

// checkPages walks to the last page and back, and compares both walks with the whole result.
func checkPages[R any](t *testing.T, db *dj.DB, name string, q dj.Source[R], size int) {
	t.Helper()
	want := fetchAll(t, db, q.Where().Limit(math.MaxInt32, 0))
	page := pageOf(t, db, q, size, "")
	forwards := slices.Clone(page.Rows)
	for page.Next != "" && len(forwards) <= len(want) {
		page = pageOf(t, db, q, size, page.Next)
		forwards = append(forwards, page.Rows...)
	}
	backwards := page.Rows
	for page.Previous != "" && len(backwards) <= len(want) {
		page = pageOf(t, db, q, size, page.Previous)
		backwards = slices.Concat(page.Rows, backwards)
	}
	for _, got := range [][]R{forwards, backwards} {
		if fmt.Sprint(got) != fmt.Sprint(want) || len(want) == 0 { // as text, so that NaN equals itself
			t.Fatalf("%s, in pages of %d:\n got %v\nwant %v", name, size, got, want)
		}
	}
}

func oneOf[V any](random *rand.Rand, values ...V) V { return values[random.IntN(len(values))] }

func orNull[V any](random *rand.Rand, values ...V) dj.Null[V] {
	if random.IntN(4) == 0 {
		return dj.Null[V]{}
	}
	return dj.Some(oneOf(random, values...))
}

// tiedRows have few values each, so that there are many ties, and the values that engines find hardest.
func tiedRows(random *rand.Rand, n int) []kinds.MaybeRow {
	noon := time.Date(2024, 1, 5, 12, 0, 0, 0, time.UTC)
	rows := make([]kinds.MaybeRow, n)
	for i := range rows {
		rows[i] = kinds.MaybeRow{
			ID:       kinds.MaybeID(i - 3),
			I8:       orNull[int8](random, -128, 0, 3, 127),
			U64:      orNull[uint64](random, 0, 9, math.MaxInt64, math.MaxInt64+1, math.MaxUint64),
			F32:      orNull(random, 0.1, 0.3, 0, -1e-30, math.Nextafter32(0.1, 1), 3e38),
			Money:    orNull(random, dj.MustDecimal("-10"), dj.MustDecimal("-9.5"), dj.MustDecimal("9.99"), dj.MustDecimal("10")),
			Flag:     orNull(random, false, true),
			Code:     orNull(random, "", "a", "A", "á", "ab", "B", "a\t", "😀"),
			Genotype: orNull[kinds.MaybeGenotype](random, "+/+", "+/-", ""),
			Day:      orNull(random, dj.NewDate(1000, 1, 1), dj.NewDate(2024, 2, 29), dj.NewDate(9999, 12, 31)),
			Instant:  orNull(random, noon, noon.Add(time.Microsecond), noon.Add(-time.Hour)),
			Span:     orNull(random, 0, time.Microsecond, 9*time.Hour, 23*time.Hour),
			Token:    orNull(random, uuid.UUID{}, uuid.UUID{0x80}, uuid.UUID{15: 1}, uuid.Max),
			Raw:      orNull(random, []byte{}, []byte{0}, []byte{0xff, 0}, []byte("0x00")),
		}
	}
	return rows
}

// direction gives a sort key that ascends or descends.
type direction[R any] func(desc bool) dj.Order[R]

func by[R, V, S any](e dj.Expr[R, V, S]) direction[R] {
	return func(desc bool) dj.Order[R] {
		if desc {
			return dj.Desc(e)
		}
		return dj.Asc(e)
	}
}

// drawOrder gives up to four of the keys, of which the first is the turn'th.
func drawOrder[R any](random *rand.Rand, turn int, keys []direction[R]) (name string, order []dj.Order[R]) {
	for i := range 1 + random.IntN(4) {
		key, desc := random.IntN(len(keys)), random.IntN(2) == 0
		if i == 0 {
			key, desc = turn/2%len(keys), turn%2 == 0
		}
		name, order = name+fmt.Sprintf(" key %d desc=%t", key, desc), append(order, keys[key](desc))
	}
	return name, order
}

func TestPagesJoinUpToTheWholeResultInAnyOrder(t *testing.T) {
	m := kinds.Maybe
	keys := []direction[kinds.MaybeRow]{
		by(m.ID), by(m.I8), by(m.U64), by(m.F32), by(m.Money), by(m.Flag), by(m.Code), by(m.Genotype), by(m.Day), by(m.Instant),
		by(m.Span), by(m.Token), by(m.Raw), by(dj.Div(dj.Float(m.I8), 7)), by(dj.Div(m.Money, dj.MustDecimal("3"))), by(dj.Lower(m.Code)),
		by(dj.Coalesce(m.Code, "b")), by(dj.Coalesce(m.Money, dj.Decimal{})), by(dj.Bool(dj.Gt(m.I8, 0))), by(dj.Const(m, int64(1))),
		by(dj.Sqrt(m.F32)), by(dj.AddDays(m.Day, 1)),
	}
	eachSchema(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		keys, hasWindows := keys, e.MySQLVersion(t) != 5
		if hasWindows {
			keys = append(slices.Clip(keys), by(dj.Rank(dj.Asc(m.Day))))
		}
		random := rand.New(rand.NewPCG(1, 2))
		labtest.Must(t, dj.Insert(t.Context(), db, m, tiedRows(random, 30)))
		var r struct {
			ID   kinds.MaybeID
			Code dj.Null[string]
		}
		for turn := range 4 * len(keys) {
			name, order := drawOrder(random, turn, keys)
			sorted, size := m.OrderBy(order...), 2+random.IntN(6)
			switch random.IntN(7) {
			case 0:
				checkPages(t, db, "restricted after"+name, sorted.Where(dj.Ne(m.ID, 4)), size)
			case 1:
				checkPages(t, db, "limited after"+name, sorted.Limit(20, 3), size)
			case 2:
				checkPages(t, db, "projected after"+name, dj.Project(sorted, &r, dj.Rename(&r.ID, m.ID), dj.Into(&r.Code, dj.Upper(m.Code))), size)
			case 3:
				checkPages(t, db, "records of"+name, dj.Records(sorted), size)
			default:
				checkPages(t, db, name, sorted, size)
			}
		}
		var g struct {
			Genotype dj.Null[kinds.MaybeGenotype]
			Flag     dj.Null[bool]
			N        int64
		}
		groups := dj.GroupBy(m, &g, dj.Fields(dj.Into(&g.Genotype, m.Genotype), dj.Into(&g.Flag, m.Flag)), dj.Into(&g.N, dj.CountRows(m)))
		checkPages(t, db, "groups", groups, 2)
		checkPages(t, db, "groups by their size", groups.OrderBy(dj.Desc(dj.Field(&g, &g.N))), 2)
		checkPages(t, db, "a total", dj.GroupBy(m, &g, nil, dj.Into(&g.N, dj.CountRows(m))), 1)
		if hasWindows {
			checkPages(t, db, "the first of each", dj.TopPer(m, 2, dj.PerValue(m.Genotype), dj.Desc(m.F32)), 3)
		}
	}, kinds.Schema)
}

// oddRows have keys of many kinds, and each differs from the others only late in its key.
func oddRows(random *rand.Rand, n int) (rows []kinds.OddRow) {
	for i := range n {
		rows = append(rows, kinds.OddRow{
			Token: kinds.OddToken(oneOf(random, uuid.UUID{1}, uuid.Max)), Code: oneOf[kinds.OddCode](random, "a", "B"),
			Size: oneOf[kinds.OddSize](random, "small", "large"), Money: oneOf(random, dj.MustDecimal("9.5"), dj.MustDecimal("10")),
			F32: oneOf[float32](random, 0.1, 0.2), U64: oneOf[kinds.OddU64](random, 1, math.MaxUint64), Day: dj.NewDate(2024, 1, 5),
			Instant: time.Date(2024, 1, 5, 0, 0, 0, 1000*i, time.UTC), Raw: []byte{0xff}, Note: oneOf(random, "x", "X", "x ", "y"),
		})
	}
	return rows
}

func TestPagesFollowKeysOfManyKindsAndParents(t *testing.T) {
	odd, child := kinds.Odd, kinds.OddChild
	eachSchema(t, func(t *testing.T, _ dbtest.Engine, db *dj.DB) {
		random := rand.New(rand.NewPCG(3, 4))
		insertOdd(t, db, oddRows(random, 24))
		checkPages(t, db, "by key", odd, 3)
		own := []direction[kinds.OddRow]{by(odd.Note), by(odd.Money), by(odd.U64), by(odd.F32), by(odd.Size), by(odd.Code)}
		parents := []direction[kinds.OddChildRow]{by(dj.NullVia(child.To.Odd, odd.Note)), by(dj.NullVia(child.To.Odd, odd.Size)), by(child.Money)}
		for turn := range 2 * len(own) {
			name, order := drawOrder(random, turn, own)
			checkPages(t, db, name, odd.OrderBy(order...), 5)
			name, viaOrder := drawOrder(random, turn, parents)
			checkPages(t, db, "children by"+name, child.OrderBy(viaOrder...), 7)
		}
	}, kinds.Schema)
}

// insertOdd inserts rows, with as many children as the remainder of each one's place by 3, and two children that have no parent.
func insertOdd(t *testing.T, db *dj.DB, rows []kinds.OddRow) {
	children := []kinds.OddChildRow{{ChildID: -1}, {ChildID: -2}}
	for i, r := range rows {
		for range i % 3 {
			children = append(children, kinds.OddChildRow{
				ChildID: kinds.OddChildChildID(len(children)), Token: dj.Some(r.Token), Code: dj.Some(r.Code), Size: dj.Some(r.Size), Money: dj.Some(r.Money),
				F32: dj.Some(r.F32), U64: dj.Some(r.U64), Day: dj.Some(r.Day), Instant: dj.Some(r.Instant), Raw: dj.Some(r.Raw),
			})
		}
	}
	labtest.Must(t, dj.InsertAll(t.Context(), db, dj.Rows(kinds.Odd, rows), dj.Rows(kinds.OddChild, children)))
}

func TestPagesOfJoinsAndOfWhatOtherProgramsStored(t *testing.T) {
	session, trial := behavior.Session, behavior.Trial
	eachExample(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		checkPages(t, db, "a join", dj.Join(trial, session, trial.To.Session), 2)
		checkPages(t, db, "the latest", dj.TopPer(trial, 1, dj.Per(trial.To.Session), dj.Desc(trial.TrialID)), 1)
		checkPages(t, db, "by species", session.OrderBy(dj.Desc(dj.Via(session.To.Subject, colony.Subject.Species))), 1)
		var err error
		switch e.Name {
		case dbtest.Postgres:
			_, err = dj.Exec(t.Context(), db, "ALTER TABLE "+dj.TableName(db, trial)+" DROP CONSTRAINT _trial_rt_check")
			labtest.Must(t, err)
			_, err = dj.Exec(t.Context(), db, "UPDATE "+dj.TableName(db, trial)+
				" SET rt = (ARRAY['NaN', 'Infinity', '-Infinity', 'NaN'])[session_id * trial_id]::float8 WHERE contrast > 0.2")
		case dbtest.MariaDB:
			_, err = dj.Exec(t.Context(), db, "UPDATE "+dj.TableName(db, colony.Subject)+" SET birth_date = '0000-00-00' WHERE subject_id > 1")
			labtest.Must(t, err)
			_, err = dj.Exec(t.Context(), db, "UPDATE "+dj.TableName(db, session)+" SET started = '0000-00-00' WHERE subject_id = 1")
		}
		labtest.Must(t, err)
		for _, desc := range []bool{false, true} {
			checkPages(t, db, "NaN", trial.OrderBy(by(trial.RT)(desc)), 1)
			checkPages(t, db, "zero dates", colony.Subject.OrderBy(by(colony.Subject.BirthDate)(desc)), 1)
			checkPages(t, db, "zero times", session.OrderBy(by(session.Started)(desc)), 1)
		}
	})
}

func TestRowsThatStayAreOnOnePageWhileOthersComeAndGo(t *testing.T) {
	m := kinds.Maybe
	eachSchema(t, func(t *testing.T, _ dbtest.Engine, db *dj.DB) {
		ctx, rows := t.Context(), tiedRows(rand.New(rand.NewPCG(5, 6)), 100)
		labtest.Must(t, dj.Insert(ctx, db, m, rows[:30]))
		q, seen := m.OrderBy(dj.Desc(m.Genotype), dj.Asc(m.Code)), map[kinds.MaybeID]int{}
		for cursor, added := "", 30; ; added++ {
			page := pageOf(t, db, q, 4, cursor)
			for _, row := range page.Rows {
				seen[row.ID]++
			}
			if cursor = page.Next; cursor == "" {
				break
			}
			// The very row that the cursor was made from goes.
			_, err := dj.Delete(ctx, db, m.Where(dj.Eq(m.ID, page.Rows[3].ID)))
			labtest.Must(t, err)
			labtest.Must(t, dj.Insert(ctx, db, m, rows[added:added+1]))
		}
		for _, row := range rows[:30] {
			if seen[row.ID] != 1 {
				t.Errorf("the row %d is on %d pages", row.ID, seen[row.ID])
			}
		}
	}, kinds.Schema)
}

func TestAnEmptyPageLeadsBack(t *testing.T) {
	trial := behavior.Trial
	eachExample(t, func(t *testing.T, _ dbtest.Engine, db *dj.DB) {
		first := pageOf(t, db, trial, 4, "")
		second := pageOf(t, db, trial, 4, first.Next)
		early, late := trial.Where(dj.Eq(trial.SubjectID, 1)), trial.Where(dj.Eq(trial.SubjectID, 2))
		after, before := pageOf(t, db, early, 4, first.Next), pageOf(t, db, late, 4, second.Previous)
		if len(after.Rows)+len(before.Rows) > 0 || after.Next+before.Previous != "" {
			t.Fatalf("the pages beyond the ends are %v and %v", after, before)
		}
		last, start := pageOf(t, db, early, 4, after.Previous), pageOf(t, db, late, 4, before.Next)
		if !reflect.DeepEqual(last.Rows, first.Rows) || !reflect.DeepEqual(start.Rows, second.Rows) || last.Next+start.Previous != "" {
			t.Errorf("they lead back to %v and %v", last, start)
		}
	})
}

func TestACursorServesOnlyItsOwnOrder(t *testing.T) {
	ctx, db := exampleLab()
	defer db.Close()
	trial := behavior.Trial
	near := func(x float64) dj.Order[behavior.TrialRow] { return dj.Asc(dj.Abs(dj.Sub(trial.Contrast, x))) }
	orders := []*dj.Query[behavior.TrialRow]{
		trial.Where(), trial.OrderBy(dj.Asc(trial.Contrast)), trial.OrderBy(dj.Desc(trial.Contrast)), trial.OrderBy(dj.Asc(trial.RT)),
		trial.OrderBy(near(0.2)), trial.OrderBy(near(0.7)), trial.OrderBy(dj.Asc(dj.Neg(trial.Contrast))),
		trial.OrderBy(dj.Asc(dj.Via(trial.To.Session, behavior.Session.Notes))), trial.OrderBy(dj.Asc(dj.Via(trial.To.Subject, colony.Subject.Notes))),
	}
	for i, made := range orders {
		cursor := pageOf(t, db, made, 1, "").Next
		for j, used := range orders {
			_, err := dj.Page(ctx, db, used.Where(dj.Ge(trial.TrialID, 0)), 2, cursor)
			if i == j {
				labtest.Must(t, err)
			} else {
				expectError(t, err, dj.ErrInvalidValue, "another order")
			}
		}
	}
	cursor := pageOf(t, db, trial, 1, "").Next
	for i := range cursor {
		for _, damaged := range []string{cursor[:i] + string(cursor[i]^1) + cursor[i+1:], cursor[:i] + cursor[i+1:], cursor[:i] + "A" + cursor[i:]} {
			_, err := dj.Page(ctx, db, trial, 1, damaged)
			expectError(t, err, dj.ErrInvalidValue, "damaged")
		}
	}
	_, err := dj.Page(ctx, db, trial, 0, "")
	expectError(t, err, dj.ErrInvalidValue, "at least 1")
	if all := pageOf(t, db, trial, math.MaxInt, ""); len(all.Rows) != 6 {
		t.Errorf("the largest page has %d rows", len(all.Rows))
	}
}

func TestLongSortKeysAreExactOrRefused(t *testing.T) {
	eachExample(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		trial := behavior.Trial
		after := func(n int) *dj.Query[behavior.TrialRow] {
			return trial.OrderBy(dj.Asc(dj.Calc[string](trial, "concat(:start, contrast)", dj.Params{"start": strings.Repeat("é", n)})))
		}
		checkPages(t, db, "long", after(990), 2)
		if e.Name != dbtest.MariaDB {
			checkPages(t, db, "very long", after(9000), 2)
			return
		}
		_, err := dj.Page(t.Context(), db, after(9000), 2, "")
		expectError(t, err, dj.ErrInvalidValue, "more than 1000 characters")
	})
}

// TestALatePageSeeksTheWholeKey reads the plan, since a clock would be unsteady.
func TestALatePageSeeksTheWholeKey(t *testing.T) {
	trial := behavior.Trial
	eachExample(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		ctx, rows := t.Context(), make([]behavior.TrialRow, 5000)
		for i := range rows {
			rows[i] = behavior.TrialRow{SubjectID: 3, SessionID: 1, TrialID: behavior.TrialID(i), Contrast: 1}
		}
		labtest.Must(t, dj.Insert(ctx, db, trial, rows))
		analyze := map[string]string{dbtest.MariaDB: "ANALYZE TABLE "}[e.Name]
		_, err := dj.Exec(ctx, db, cmp.Or(analyze, "ANALYZE ")+dj.TableName(db, trial)) //djgen:ignore one of two constants
		labtest.Must(t, err)
		var last dj.Event
		watched := db.With(dj.WithHookValues(), dj.WithHook(func(_ context.Context, e dj.Event) { last = e }))
		pageOf(t, watched, trial, 10, pageOf(t, db, trial, 4000, "").Next)
		explain, seeks := "EXPLAIN ", `Index Cond: \(ROW\(subject_id, session_id, trial_id\) >`
		switch e.Name {
		case dbtest.SQLite:
			explain, seeks = "EXPLAIN QUERY PLAN ", `\(subject_id,session_id,trial_id\)>`
		case dbtest.MariaDB:
			explain, seeks = "EXPLAIN FORMAT=JSON ", `(?s)"used_key_parts": \[\s*"subject_id",\s*"session_id",\s*"trial_id"|4?[0-9]+ < trial_id`
		}
		plan := planOf(t, e, explain+last.SQL, last.Args)
		if !regexp.MustCompile(seeks).MatchString(plan) || regexp.MustCompile(`Sort|B-TREE|"filesort"|filesort": true`).MatchString(plan) {
			t.Errorf("%s has the plan %s", last.SQL, plan)
		}
	})
}

// planOf returns the last column of each row of an EXPLAIN.
func planOf(t *testing.T, e dbtest.Engine, explain string, args []any) (plan string) {
	rows, err := e.DB(t).QueryContext(t.Context(), explain, args...)
	labtest.Must(t, err)
	defer rows.Close()
	columns, err := rows.Columns()
	labtest.Must(t, err)
	var line string
	for rows.Next() {
		labtest.Must(t, rows.Scan(slices.Repeat([]any{&line}, len(columns))...))
		plan += line + "\n"
	}
	labtest.Must(t, rows.Err())
	return plan
}
