package dj_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/behavior"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/colony"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
)

// A join along Session.To.Operator renames person to operator, which must change the meaning of nothing said of Person.
func TestWhatIsSaidOfAnOperandMeansTheSameInAJoin(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		bobs := session.Where(dj.Eq(session.Operator, "bob"))
		joined, extended := dj.Join(session, person, session.To.Operator), dj.Extend(session, person, session.To.Operator)
		for name, c := range map[string]dj.Cond[colony.PersonRow]{
			"Has":      dj.Has(session.To.Operator, bobs),
			"SQL":      dj.SQL(person, "person = 'bob'"),
			"Match":    dj.Match(person, dj.Mapping{"person": "bob", "session_id": 99}), //djgen:ignore only the other operand has it
			"Matching": dj.Matching(person, person.Where(dj.Eq(person.Person, "bob"))),
			"KeyIn":    dj.KeyIn(person, colony.PersonKey{Person: "bob"}),
			"Top":      dj.Filter(person, "Top(1, offset=1)"),
		} {
			inJoin := countOf(t, db, joined.Where(dj.Eq(dj.Right(joined, dj.Bool(c)), true)))
			inExtension := countOf(t, db, extended.Where(dj.Eq(dj.Right(extended, dj.Optional(dj.Bool(c))), true)))
			if inJoin != 4 || inExtension != 4 {
				t.Errorf("%s holds for %d and %d sessions, want 4", name, inJoin, inExtension)
			}
		}

		var n struct{ Sessions int64 }
		counts, err := dj.Fetch(t.Context(), db, dj.Aggr(person, session, session.To.Operator, &n, nil,
			dj.Into(&n.Sessions, dj.CountIf(dj.Match(session, dj.Mapping{"operator": "bob"})))).OrderBy())
		if got := fmt.Sprint(counts, err); got != "[{0} {4} {0}] <nil>" {
			t.Errorf("the counts are %s", got)
		}

		var r struct{ Who colony.PersonValue }
		ofBobs := dj.Join(bobs, person, session.To.Operator)
		who := dj.Into(&r.Who, dj.Right(ofBobs, person.Person))
		for _, q := range []dj.Source[struct{ Who colony.PersonValue }]{dj.Distinct(ofBobs, &r, who), dj.Project(ofBobs, &r, who)} {
			if got, err := dj.Pluck(t.Context(), db, person.Where(dj.Matching(person, q)), person.Person); !slices.Equal(got, []colony.PersonValue{"bob"}) {
				t.Errorf("a projection of the join matches %v, %v; want bob", got, err)
			}
		}
	})
}

func TestAKeyLinkMatchesNullAsNamesakesDo(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		link := dj.KeyLink(session, behavior.Rigs)
		joined, within := countOf(t, db, dj.Join(session, behavior.Rigs, link)), countOf(t, db, session.Where(dj.Within(link, behavior.Rigs)))
		if groups := countOf(t, db, behavior.Rigs.Where(dj.Has(link, session))); joined != 11 || within != 11 || groups != 3 {
			t.Errorf("got %d, %d and %d rows, want 11, 11 and 3", joined, within, groups)
		}
	})
}

func TestAWriteRefusesWhatWouldNotDoAsItReads(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		_, err := dj.Delete(t.Context(), db, scan.Where(dj.Matching(scan, person))) //djgen:ignore
		expectError(t, err, dj.ErrInvalidQuery, "no attribute in common")
		var r behavior.TrialRow
		swapped := dj.Project(trial, &r, dj.Into(&r.X, trial.Y), dj.Into(&r.Y, trial.X))
		expectError(t, dj.InsertFrom(t.Context(), db, trial, swapped, dj.UpdateDuplicates()), dj.ErrInvalidQuery, "dj.Rename")
	})
}

func TestComputedAndReturnedValuesFindTheirRows(t *testing.T) {
	eachConnection(t, kinds.Schema, func(t *testing.T, db *dj.DB) {
		odd := kinds.Odd
		for i, f := range []float32{0.1, 1.2345678, 1e-45} {
			key, err := dj.InsertOne(t.Context(), db, odd, kinds.OddRow{
				Size: kinds.OddSizeSmall, F32: f, U64: kinds.OddU64(i), Day: dj.NewDate(2024, 1, 1), Instant: time.Now(),
			})
			labtest.Must(t, err)
			if row, err := dj.Get(t.Context(), db, odd, key); err != nil || row.Key() != key {
				t.Errorf("the key %v gives the row %v, %v", key, row, err)
			}
		}
		var r struct{ Part float32 }
		q := dj.Project(odd, &r, dj.Into(&r.Part, dj.Mul(odd.F32, 0.3)))
		for _, row := range fetchAll(t, db, q) {
			if n := countOf(t, db, q.Where(dj.Eq(dj.Field(&r, &r.Part), row.Part))); n != 1 {
				t.Errorf("the computed %v finds %d rows, want its own", row.Part, n)
			}
		}
	})
}
