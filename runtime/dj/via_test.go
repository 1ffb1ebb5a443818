package dj_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/behavior"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/colony"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/sqlite"
)

var (
	species = dj.Via(trial.To.Subject, subject.Species)
	started = dj.Via(trial.To.Session, session.Started)
	room    = dj.NullVia(session.To.Rig, behavior.Rig.Room)
)

// sameAsText compares one expression of each row of q, in order, with an attribute of a query in text.
func sameAsText[R, V, S any](t *testing.T, db *dj.DB, q dj.Source[R], e dj.Expr[R, V, S], text, attribute string) {
	t.Helper()
	var r struct {
		Got S `json:"got"`
	}
	parsed, err := dj.Parse(text, nil, colony.Schema, behavior.Schema)
	labtest.Must(t, err)
	column := func(q *dj.Query[dj.Record], name string) (values []any) {
		for _, row := range fetchAll(t, db, q) {
			v, _ := row.Get(name)
			values = append(values, v)
		}
		return values
	}
	got, want := column(dj.Records(dj.Project(q, &r, dj.Rename(&r.Got, e))), "got"), column(parsed, attribute)
	if !reflect.DeepEqual(got, want) || !slices.ContainsFunc(want, func(v any) bool { return v != nil }) {
		t.Errorf("%s\ngot  %v\nwant %v", text, got, want)
	}
	if n := countOf(t, db, q); n != len(want) {
		t.Errorf("%s\na count of %d for %d rows", text, n, len(want))
	}
}

func TestViaReadsWhatAJoinWould(t *testing.T) {
	const byKey = " & Top(None)"
	eachLab(t, func(t *testing.T, db *dj.DB) {
		trials, sessions := trial.OrderBy(), session.OrderBy()
		sameAsText(t, db, trials, species, "Trial * Subject"+byKey, "species")
		sameAsText(t, db, sessions, room, "Session.extend(Rig)"+byKey, "room")
		sameAsText(t, db, trials, dj.Via(trial.To.Session, room), "(Trial * Session).extend(Rig)"+byKey, "room")
		sameAsText(t, db, trials, dj.Via(trial.To.Session, dj.Via(session.To.Operator, person.FullName)),
			"Trial * Session * Person.proj(..., operator='person')"+byKey, "full_name")

		// What is never NULL on the parent is still NULL without one.
		sameAsText(t, db, sessions, dj.NullVia(session.To.Rig, dj.Const(behavior.Rig, int64(7))), "Session.extend(Rig.proj(n='7'))"+byKey, "n")
		sameAsText(t, db, sessions, dj.NullVia(session.To.Rig, dj.Bool(dj.Ne(behavior.Rig.Room, 101))),
			"Session.extend(Rig.proj(far='room <> 101'))"+byKey, "far")

		rats := dj.Eq(species, colony.SubjectSpeciesRat)
		sameAsText(t, db, trials.Where(rats), trial.X, "Trial * Subject & {'species': 'rat'}"+byKey, "x")
		sameAsText(t, db, sessions.Except(dj.Eq(room, 101)), session.Started, "(Session.extend(Rig) - 'room = 101')"+byKey, "started")
		sameAsText(t, db, trial.OrderBy(dj.Desc(species), dj.Desc(started)).Limit(9, 2), dj.Via(trial.To.Subject, subject.Weight),
			"Trial * Session * Subject & Top(9, ['species DESC', 'started DESC'], 2)", "weight")
		sameAsText(t, db, subject.Where(dj.Has(session.To.Subject, session.Where(dj.IsNull(room)))).OrderBy(), subject.SubjectID,
			"Subject & (Session & {'rig': None})"+byKey, "subject_id")
		sameAsText(t, db, trials, dj.Via(trial.To.Session, dj.Bool(dj.Has(ephys.To.Session, ephys))),
			"Trial.extend(Ephys).proj(has='channels is not null')"+byKey, "has")
	})
}

func TestViaInGroups(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		var r struct {
			Species colony.SubjectSpecies
			Room    dj.Null[int16]
			N       int64
		}
		count := dj.Field(&r, &r.N)
		groups := dj.GroupBy(trial, &r, dj.Fields(dj.Into(&r.Species, species), dj.Into(&r.Room, dj.Via(trial.To.Session, room))), dj.Into(&r.N, dj.CountRows(trial)))
		sameAsText(t, db, groups.OrderBy(), count, "U('species', 'room').aggr((Trial * Session * Subject).extend(Rig), n='count(*)') & Top(None)", "n")

		// A session without trials stays, though its row of NULLs has no parent.
		rats := dj.CountIf(dj.Eq(species, colony.SubjectSpeciesRat))
		each := dj.Aggr(session, trial, trial.To.Session, &r, dj.Fields(dj.Into(&r.Room, room)), dj.Into(&r.N, rats)).OrderBy()
		sameAsText(t, db, each, count, "Session.aggr(Trial & Rat, n='count(trial_id)') & Top(None)", "n")
		sameAsText(t, db, each, dj.NullField(&r, &r.Room), "Session.extend(Rig) & Top(None)", "room")
	})
}

func TestViaFromJoinsAndAlongKeyLinks(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		both := dj.Join(trial, session, trial.To.Session)
		sameAsText(t, db, both.OrderBy(), dj.NullVia(dj.RightLink(both, session.To.Rig), behavior.Rig.Room), "(Trial * Session).extend(Rig) & Top(None)", "room")
		recorded := dj.NaturalExtend(session, ephys)
		sameAsText(t, db, recorded.OrderBy(), dj.Right(recorded, dj.Optional(dj.Via(ephys.To.Subject, subject.BirthDate))),
			"Session.extend(Ephys * Subject) & Top(None)", "birth_date")

		sameAsText(t, db, subject.OrderBy(), dj.NullVia(dj.KeyLink(subject, rat), rat.Vendor), "Subject.extend(Rat) & Top(None)", "vendor")
		wide := ephys.Where(dj.Gt(ephys.Channels, 32))
		sameAsText(t, db, session.OrderBy(), dj.NullVia(dj.KeyLink(session, wide), ephys.Channels), "Recorded & Top(None)", "channels")
		sameAsText(t, db, trial.OrderBy(), dj.NullVia(dj.KeyLink(trial, behavior.Totals), behavior.Totals.Best), "Trial.extend(Totals) & Top(None)", "best")
		sameAsText(t, db, trial.OrderBy(), dj.NullVia(dj.KeyLink(trial, behavior.Overall), behavior.Overall.N), "Trial * Overall & Top(None)", "n")
		sameAsText(t, db, behavior.Speeds.OrderBy(), dj.Via(dj.KeyLink(behavior.Speeds, subject), subject.Species), "Trial * Subject & Top(None)", "species")
	})
}

func TestViaRefusesALinkThatMayLeadNowhere(t *testing.T) {
	//djgen:ignore wrong on purpose
	for _, q := range []*dj.Query[dj.Record]{
		dj.Records(session.OrderBy(dj.Asc(dj.Via(session.To.Rig, behavior.Rig.Room)))),
		dj.Records(subject.OrderBy(dj.Asc(dj.Via(dj.KeyLink(subject, rat), rat.Vendor)))),
		dj.Records(behavior.Recorded.OrderBy(dj.Asc(dj.Via(behavior.Recorded.To.Ephys, ephys.Channels)))),
	} {
		_, err := dj.Describe(q)
		expectError(t, err, dj.ErrInvalidQuery, "use dj.NullVia")
	}
}

func TestEachLinkIsJoinedOnce(t *testing.T) {
	var r struct {
		Species colony.SubjectSpecies
		Room    dj.Null[int16]
	}
	q := trial.Where(dj.Eq(species, colony.SubjectSpeciesRat), dj.Gt(dj.Via(trial.To.Session, room), 0)).OrderBy(dj.Desc(started), dj.Asc(species)).Limit(5, 0)
	text, _, err := dj.ToSQL(sqlite.Wrap(nil), dj.Project(q, &r, dj.Into(&r.Species, species), dj.Into(&r.Room, dj.Via(trial.To.Session, room))))
	labtest.Must(t, err)
	if strings.Count(text, " JOIN ") != 3 || strings.Count(text, " LEFT JOIN ") != 1 || strings.Count(text, "SELECT") != 1 {
		t.Error(text)
	}
}

func TestViaFindsAParentThatTheCollationTakesAsEqual(t *testing.T) {
	e := dbtest.New(t, dbtest.MariaDB)
	ctx, db := t.Context(), connect(t, e, false)
	defer db.Close()
	labtest.Must(t, dj.Declare(ctx, db, edit.Schema))
	labtest.Must(t, dj.InsertAll(ctx, db, dj.Rows(edit.Word, []edit.WordRow{{Word: "abc"}}), dj.Rows(edit.Use, []edit.UseRow{{Word: "ABC"}})))
	if got, err := dj.Pluck(ctx, db, edit.Use, dj.Via(edit.Use.To.Word, edit.Word.Word)); err != nil || len(got) != 1 || got[0] != "abc" {
		t.Errorf("got %v, %v; want abc", got, err)
	}
}

func TestAWriteMayGoVia(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		ofRats := trial.Where(dj.Eq(species, colony.SubjectSpeciesRat))
		_, err := dj.UpdateWhere(t.Context(), db, ofRats, dj.SetExpr(trial.Secondary.RT, dj.Via(trial.To.Session, session.Temperature)))
		labtest.Must(t, err)
		sameAsText(t, db, ofRats.OrderBy(), trial.RT, "Trial * Session & Rat & Top(None)", "temperature")
		all, rats := countOf(t, db, trial), countOf(t, db, ofRats)
		deleted, err := dj.Delete(t.Context(), db, ofRats)
		if left := countOf(t, db, trial); err != nil || int(deleted) != rats || left != all-rats {
			t.Errorf("deleted %d of %d, and %d are left: %v", deleted, all, left, err)
		}
	})
}
