package dj_test

import (
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
)

type nestedSubject struct {
	Implants []colony.ImplantRow
	colony.SubjectRow
	Sessions []nestedSession
}

type nestedSession struct {
	Trials []behavior.TrialRow
	Row    behavior.SessionRow
}

func nestSubjects(subjects dj.Source[colony.SubjectRow], trials dj.Source[behavior.TrialRow]) dj.Nested[nestedSubject, colony.SubjectRow] {
	session := behavior.Session
	var v nestedSession
	var s nestedSubject
	sessions := dj.Nest(session.OrderBy(dj.Desc(session.Started)), &v, &v.Row, dj.Children(&v.Trials, behavior.Trial.To.Session, trials))
	return dj.Nest(subjects, &s, &s.SubjectRow,
		dj.Children(&s.Implants, colony.Implant.To.Subject, colony.Implant), dj.NestedChildren(&s.Sessions, session.To.Subject, sessions))
}

// oneByOne is nestSubjects with a query for each parent.
func oneByOne(t *testing.T, db *dj.DB, subjects dj.Source[colony.SubjectRow], trials *dj.Query[behavior.TrialRow]) []nestedSubject {
	session, all := behavior.Session, []nestedSubject{}
	for _, row := range fetchAll(t, db, subjects) {
		s := nestedSubject{fetchAll(t, db, colony.Implant.Where(dj.RefersTo(colony.Implant.To.Subject, row.Key()))), row, []nestedSession{}}
		for _, visit := range fetchAll(t, db, session.Where(dj.RefersTo(session.To.Subject, row.Key())).OrderBy(dj.Desc(session.Started))) {
			s.Sessions = append(s.Sessions, nestedSession{fetchAll(t, db, trials.Where(dj.RefersTo(behavior.Trial.To.Session, visit.Key()))), visit})
		}
		all = append(all, s)
	}
	return all
}

func TestANestEqualsAQueryForEachParent(t *testing.T) {
	subject, trial := colony.Subject, behavior.Trial
	eachExample(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		selects := 0
		counted := db.With(dj.WithHook(func(_ context.Context, e dj.Event) { selects += min(1, strings.Count(e.SQL, "SELECT")) }))
		children := []*dj.Query[behavior.TrialRow]{
			trial.OrderBy(), trial.Where(dj.Eq(trial.Correct, true)).OrderBy(dj.Desc(trial.RT)), trial.OrderBy(dj.Asc(trial.RT)).Limit(3, 0),
			dj.TopPer(trial, 1, dj.Per(trial.To.Session), dj.Desc(trial.RT)), dj.TopPer(trial, 2, dj.Per(trial.To.Session), dj.Desc(trial.TrialID)),
		}
		if e.MySQLVersion(t) != 5 { // these need windows, and must rank the children of other parents too
			children = append(children, dj.TopPer(trial, 1, dj.Per(trial.To.Subject), dj.Desc(trial.RT)),
				dj.TopPer(trial, 1, dj.PerValue(trial.Correct), dj.Desc(trial.RT)), trial.Where(dj.Le(dj.Rank(dj.Desc(trial.RT)), 2)).OrderBy())
		}
		for i, trials := range children {
			for _, subjects := range []*dj.Query[colony.SubjectRow]{subject.OrderBy(dj.Desc(subject.BirthDate)), subject.Limit(1, 0), subject.Limit(0, 0)} {
				selects = 0
				got, want := fetchAll(t, counted, nestSubjects(subjects, trials)), oneByOne(t, db, subjects, trials)
				if !reflect.DeepEqual(got, want) || selects > 4 {
					t.Errorf("case %d takes %d statements:\n got %v\nwant %v", i, selects, got, want)
				}
			}
		}
		nested := nestSubjects(subject, trial)
		checkPages(t, db, "a nest", nestSubjects(subject.OrderBy(dj.Desc(subject.Species)), trial), 2)
		got, err := dj.Get(t.Context(), db, nested, colony.SubjectKey{SubjectID: 2})
		labtest.Must(t, err)
		if want := oneByOne(t, db, subject.Limit(1, 1), trial.OrderBy())[0]; !reflect.DeepEqual(got, want) || countOf(t, db, nested) != 3 {
			t.Errorf("got %v, want %v, and one of 3", got, want)
		}
	})
}

func TestANestRanksOnlyTheChildrenOfItsParents(t *testing.T) {
	ctx, db := exampleLab()
	defer db.Close()
	var ranking string
	watched := db.With(dj.WithHook(func(_ context.Context, e dj.Event) {
		if strings.Contains(e.SQL, "ROW_NUMBER") {
			ranking = e.SQL
		}
	}))
	trial := behavior.Trial
	slowest := dj.TopPer(trial, 1, dj.Per(trial.To.Session), dj.PerValue(trial.Correct), dj.Desc(trial.RT))
	_, err := dj.Get(ctx, watched, nestSubjects(colony.Subject, slowest), colony.SubjectKey{SubjectID: 1})
	labtest.Must(t, err)
	if !regexp.MustCompile(`ROW_NUMBER.* WHERE .* IN .*\) AS t\d+ WHERE`).MatchString(ranking) {
		t.Errorf("the keys are not within the subquery that ranks: %s", ranking)
	}
}

func TestANestMatchesKeysOfManyKindsAndManyRows(t *testing.T) {
	eachSchema(t, func(t *testing.T, _ dbtest.Engine, db *dj.DB) {
		insertOdd(t, db, oddRows(rand.New(rand.NewPCG(7, 8)), 300))
		// The projection has no field for most of the key.
		type brief struct{ Instant time.Time }
		var b brief
		var r struct {
			brief
			Children []kinds.OddChildRow
		}
		parents := dj.Project(kinds.Odd.OrderBy(dj.Asc(kinds.Odd.Instant)), &b, dj.Into(&b.Instant, kinds.Odd.Instant))
		rows := fetchAll(t, db, dj.Nest(parents, &r, &r.brief, dj.Children(&r.Children, dj.KeyLink(kinds.OddChild, parents), kinds.OddChild)))
		for i, row := range rows {
			if len(rows) != 300 || len(row.Children) != i%3 || cap(row.Children) != i%3 || i%3 > 0 && row.Children[0].Instant.V != row.Instant {
				t.Fatalf("row %d of %d is %v", i, len(rows), row)
			}
		}
	}, kinds.Schema)
}

func TestAChildFindsTheParentThatItsCollationTakesAsEqual(t *testing.T) {
	eachSchema(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		spellings := []edit.WordValue{"abc", "abc", "abc"}
		if e.Name == dbtest.MariaDB {
			spellings = []edit.WordValue{"ABC", "abc", "Ábc"}
		}
		labtest.Must(t, dj.Insert(t.Context(), db, edit.Word, []edit.WordRow{{Word: "abc", Place: 1}, {Word: "abd", Place: 1}}))
		var uses []edit.UseRow
		for i, word := range spellings {
			uses = append(uses, edit.UseRow{UseID: edit.UseID(i), Word: word, Place: 1})
		}
		labtest.Must(t, dj.Insert(t.Context(), db, edit.Use, uses))
		var r struct {
			edit.WordRow
			Uses []edit.UseRow
		}
		got := fetchAll(t, db, dj.Nest(edit.Word.OrderBy(), &r, &r.WordRow, dj.Children(&r.Uses, edit.Use.To.Word, edit.Use)))
		if !reflect.DeepEqual(got[0].Uses, uses) || len(got[1].Uses) > 0 {
			t.Errorf("got %v", got)
		}
	}, edit.Schema)
}

func TestANestOfManyKeysBeyondASCIISendsNoLongChain(t *testing.T) {
	eachSchema(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		words, uses := make([]edit.WordRow, 1000), make([]edit.UseRow, 1000)
		for i := range words {
			words[i] = edit.WordRow{Word: edit.WordValue(fmt.Sprint("é", i)), Place: 1}
			uses[i] = edit.UseRow{UseID: edit.UseID(i), Word: words[i].Word, Place: 1}
		}
		labtest.Must(t, dj.InsertAll(t.Context(), db, dj.Rows(edit.Word, words), dj.Rows(edit.Use, uses)))
		var r struct {
			edit.WordRow
			Uses []edit.UseRow
		}
		links := 0
		watched := db.With(dj.WithHook(func(_ context.Context, e dj.Event) { links += strings.Count(e.SQL, " OR ") }))
		got := fetchAll(t, watched, dj.Nest(edit.Word, &r, &r.WordRow, dj.Children(&r.Uses, edit.Use.To.Word, edit.Use)))
		for _, row := range got {
			if len(row.Uses) != 1 || row.Uses[0].Word != row.Word {
				t.Fatalf("got %v", row)
			}
		}
		if len(got) != len(words) || links > 0 && e.MySQLVersion(t) != 5 { // which has no other way
			t.Errorf("got %d rows, with a chain of %d", len(got), links)
		}
	}, edit.Schema)
}

func TestANestReadsOneSnapshot(t *testing.T) {
	trial := behavior.Trial
	eachExample(t, func(t *testing.T, e dbtest.Engine, db *dj.DB) {
		ctx, nested := t.Context(), nestSubjects(colony.Subject.OrderBy(), trial)
		next := behavior.TrialID(100)
		// After each statement another connection adds a trial.
		disturbed := db.With(dj.WithHook(func(_ context.Context, e dj.Event) {
			if strings.Contains(e.SQL, "subject_id") {
				next++
				labtest.Must(t, dj.Insert(ctx, db, trial, []behavior.TrialRow{{SubjectID: 3, SessionID: 1, TrialID: next, Contrast: 1}}))
			}
		}))
		check := func(handle *dj.DB) error {
			want, before := fetchAll(t, db, nested), next
			got, err := dj.Fetch(ctx, handle, nested)
			if err == nil && (!reflect.DeepEqual(got, want) || next == before) {
				return fmt.Errorf("got %v, want %v", got, want)
			}
			return err
		}
		labtest.Must(t, check(disturbed))
		labtest.Must(t, dj.Transaction(ctx, disturbed, check, dj.ReadOnly(), dj.Isolation(sql.LevelRepeatableRead)))
		err := dj.Transaction(ctx, disturbed, check, dj.ReadOnly())
		if e.Name == dbtest.Postgres {
			expectError(t, err, dj.ErrInvalidQuery, "sql.LevelRepeatableRead")
		} else {
			labtest.Must(t, err)
		}
		if e.Name != dbtest.SQLite {
			expectError(t, dj.Transaction(ctx, disturbed, check, dj.Isolation(sql.LevelReadCommitted)), dj.ErrInvalidQuery, "one snapshot")
		}
	})
}

//djgen:ignore the test wants the errors
func TestANestRefusesWhatItCannotDo(t *testing.T) {
	ctx, db := exampleLab()
	defer db.Close()
	subject, trial := colony.Subject, behavior.Trial
	var s, other nestedSubject
	implants := dj.Children(&s.Implants, colony.Implant.To.Subject, colony.Implant)
	for words, q := range map[string]dj.Source[nestedSubject]{
		"cannot have ForUpdate":  nestSubjects(dj.ForUpdate(subject), trial),
		"lock the rows first":    nestSubjects(subject, dj.ForUpdate(trial)),
		"unknown attribute":      nestSubjects(subject.Limit(0, 0), trial.Where(dj.SQL(trial, "nothing"))),
		"SubjectRow does not":    dj.Nest(subject, &s, &other.SubjectRow, implants),
		"ImplantRow does not":    dj.Nest(subject, &other, &other.SubjectRow, implants),
		"given children twice":   dj.Nest(subject, &s, &s.SubjectRow, implants, implants),
		"zero value of a dj":     dj.Nest(subject, &s, &s.SubjectRow, dj.Branch[colony.SubjectRow]{}),
		"it holds a zero value":  dj.Nested[nestedSubject, colony.SubjectRow]{},
		"is no single statement": dj.ForUpdate(nestSubjects(subject, trial)),
	} {
		err := dj.Transaction(ctx, db, func(tx *dj.DB) error {
			_, err := dj.Fetch(ctx, tx, q)
			return err
		})
		expectError(t, err, dj.ErrInvalidQuery, words)
	}
	for _, err := range dj.Stream(ctx, db, nestSubjects(subject, trial)) {
		expectError(t, err, dj.ErrInvalidQuery, "Fetch, One, Get or Page")
	}
}
