package dj_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/behavior"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
)

var (
	subject, person, mouse, rat = colony.Subject, colony.Person, colony.Mouse, colony.Rat
	session, trial, ephys, scan = behavior.Session, behavior.Trial, behavior.Ephys, behavior.Scan
)

// form fetches a query into its own Go rows, and spells each as its attributes that are not NULL.
type form func(t *testing.T, db *dj.DB) []string

func formOf[R any](q dj.Source[R]) form {
	return func(t *testing.T, db *dj.DB) (spelt []string) {
		t.Helper()
		rows := fetchAll(t, db, q)
		if n := countOf(t, db, q); n != len(rows) {
			t.Errorf("a count of %d for %d rows", n, len(rows))
		}
		for _, row := range rows {
			text, err := json.Marshal(row)
			labtest.Must(t, err)
			attributes := map[string]bool{}
			flatten(t, text, attributes)
			spelt = append(spelt, strings.Join(slices.Sorted(maps.Keys(attributes)), " "))
		}
		return spelt
	}
}

func flatten(t *testing.T, object []byte, attributes map[string]bool) {
	var fields map[string]json.RawMessage
	labtest.Must(t, json.Unmarshal(object, &fields))
	for name, v := range fields {
		var f float64
		switch {
		case v[0] == '{':
			flatten(t, v, attributes)
		case bytes.ContainsRune(v, '.') && json.Unmarshal(v, &f) == nil:
			attributes[fmt.Sprintf("%s=%.10g", name, f)] = true
		case string(v) != "null":
			attributes[name+"="+string(v)] = true
		}
	}
}

// Keys for the structs of projections.
type (
	sessionKey struct {
		SubjectID colony.SubjectID   `json:"subject_id"`
		SessionID behavior.SessionID `json:"session_id"`
	}
	trialKey struct {
		sessionKey
		TrialID behavior.TrialID `json:"trial_id"`
	}
)

func (k *sessionKey) bindings(more ...dj.Binding[behavior.SessionRow]) []dj.Binding[behavior.SessionRow] {
	return append(more, dj.Into(&k.SubjectID, session.SubjectID), dj.Into(&k.SessionID, session.SessionID))
}

func (k *trialKey) bindings(more ...dj.Binding[behavior.TrialRow]) []dj.Binding[behavior.TrialRow] {
	return append(more, dj.Into(&k.SubjectID, trial.SubjectID), dj.Into(&k.SessionID, trial.SessionID), dj.Into(&k.TrialID, trial.TrialID))
}

type equivalence struct {
	text  string
	forms []form
}

func same(text string, forms ...form) equivalence { return equivalence{text, forms} }

func restrictions() []equivalence {
	mice := subject.Where(dj.Eq(subject.Species, colony.SubjectSpeciesMouse))
	warm := dj.Gt(session.Temperature, 20)
	newYear := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	return []equivalence{
		same(`Session & "temperature >= 20" & (Subject & "species = 'mouse'")`,
			formOf(session.Where(dj.Ge(session.Temperature, 20), dj.Within(session.To.Subject, mice))), formOf(behavior.Warm(20, "mouse"))),
		same(`Session - Trial`, formOf(session.Except(dj.Has(trial.To.Session, trial))), formOf(session.Except(dj.Matching(session, trial))), formOf(behavior.Idle)),
		same(`Session - "temperature > 20"`, formOf(session.Except(warm)), formOf(session.Where(dj.Not(warm))),
			formOf(session.Where(dj.Or(dj.Le(session.Temperature, 20), dj.IsNull(session.Temperature))))),
		same(`Session - ["temperature > 20", {'rig': 'west'}]`, formOf(session.Except(warm, dj.Eq(session.Rig, "west")))),
		same(`Session - (Rig & "room = 101")`, formOf(session.Except(dj.Within(session.To.Rig, behavior.Rig.Where(dj.Eq(behavior.Rig.Room, 101)))))),
		same(`Person & Session.proj(person='operator')`, formOf(person.Where(dj.Has(session.To.Operator, session)))),
		same(`Session & [{'subject_id': 1, 'session_id': 2}, {'subject_id': 4, 'session_id': 1}]`,
			formOf(session.Where(dj.KeyIn(session, behavior.SessionKey{SubjectID: 1, SessionID: 2}, behavior.SessionKey{SubjectID: 4, SessionID: 1}))),
			formOf(session.Where(dj.Match(session, dj.Mapping{"subject_id": 1, "session_id": 2}, dj.Mapping{"subject_id": 4, "session_id": 1})))),
		same(`Session & {'operator': 'bob'}`, formOf(session.Where(dj.RefersTo(session.To.Operator, colony.PersonKey{Person: "bob"}))),
			formOf(session.Where(dj.Ne(session.Operator, "alice"), dj.True(session))), formOf(session.Where(dj.Filter(session, `{'operator': 'bob'}`)))),
		same(`Session & "rig is not null"`, formOf(session.Where(dj.Or(dj.False(session), dj.IsNotNull(session.Rig))))),
		same(`Session.restrict(Workshop, semantic_check=False)`, formOf(session.Where(dj.Matching(session, behavior.Workshop, dj.NoSemanticCheck)))),
		same(`Session & "year(session_date) = 2024 and month(started) = 2 and day(started) > 5"`,
			formOf(session.Where(dj.Eq(dj.Year(session.SessionDate), 2024), dj.Eq(dj.Month(session.Started), 2), dj.Gt(dj.Day(session.Started), 5)))),
		same(`Session & "started + interval 10 day > '2024-01-01'"`, formOf(session.Where(dj.Gt(dj.AddDays(session.Started, 10), newYear))),
			formOf(session.Where(dj.Gt(dj.AddDuration(session.Started, 240*time.Hour), newYear)))),
		same(`Trial & "score between 2 and 9 and label in ('go', 'probe')"`, formOf(trial.Where(dj.Between(trial.Score, 2, 9), dj.In(trial.Label, "go", "probe")))),
		same(`Trial & "x < y and x <> rt"`, formOf(trial.Where(dj.LtExpr(trial.X, trial.Y), dj.NeExpr(trial.X, trial.RT))),
			formOf(trial.Where(dj.GtExpr(trial.Y, trial.X), dj.IsNotNull(trial.RT)))),
		same(`Trial & "sqrt(x*x + y*y) < 1"`, formOf(trial.Where(dj.Lt(dj.Sqrt(dj.AddExpr(dj.MulExpr(trial.X, trial.X), dj.MulExpr(trial.Y, trial.Y))), 1)))),
		same(`Trial & "(score * 2 - 1) % 4 = -3 or abs(-score + 1) > 17"`,
			formOf(trial.Where(dj.Or(dj.Eq(dj.Mod(dj.Sub(dj.Mul(trial.Score, 2), 1), 4), -3), dj.Gt(dj.Abs(dj.Add(dj.Neg(trial.Score), 1)), 17))))),
		same(`Trial & "score / 2 = 2.5 or floor(x) = ceil(y)"`,
			formOf(trial.Where(dj.Or(dj.Eq(dj.Div(dj.Float(trial.Score), 2), 2.5), dj.EqExpr(dj.Floor(trial.X), dj.Ceil(trial.Y)))))),
		same(`Trial & "ln(x) < 0 and exp(y) > pow(x, 2)"`, formOf(trial.Where(dj.Lt(dj.Log(trial.X), 0), dj.GeExpr(dj.Exp(trial.Y), dj.Pow(trial.X, 2))))),
		same(`Trial & "coalesce(rt, 9) > 1.5"`, formOf(trial.Where(dj.Gt(dj.Coalesce(trial.RT, 9), 1.5))),
			formOf(trial.Where(dj.SQL(trial, "coalesce(:e, :late) > 1.5", dj.Params{"e": trial.RT, "late": 9})))),
		same(`Trial & "upper(label) like 'N%' or label regexp '^p' and char_length(label) = 5"`,
			formOf(trial.Where(dj.Or(dj.Like(dj.Upper(trial.Label), "N%"), dj.And(dj.Regexp(dj.Lower(trial.Label), "^p"), dj.Eq(dj.Length(trial.Label), 5)))))),
		same(`Subject & "weight * 2 > 59.5"`, formOf(subject.Where(dj.Gt(dj.Mul(subject.Weight, dj.NewDecimal(2, 0)), dj.NewDecimal(595, -1))))),
		same(`Trial & Top(5, 'score DESC', 1)`, formOf(trial.OrderBy(dj.Desc(trial.Score)).Limit(5, 1)), formOf(behavior.Best(5)),
			formOf(trial.Where(dj.Filter(trial, `Top(5, 'score DESC', 1)`)))),
		same(`Trial & Top(10, 'rt') & "correct"`, formOf(trial.OrderBy(dj.Asc(trial.RT)).Limit(10, 0).Where(dj.Eq(trial.Correct, true)))),
		same(`Trial & "correct" & Top(3, 'rt DESC')`, formOf(trial.OrderBy(dj.Desc(trial.RT)).Where(dj.Eq(trial.Correct, true)).Limit(3, 0))),
	}
}

func projections() []equivalence {
	var speed struct {
		trialKey
		RT     dj.Null[float64] `json:"rt"`
		Speed  dj.Null[float64] `json:"speed"`
		Points int32            `json:"points"`
	}
	speeds := dj.Project(trial, &speed, speed.bindings(
		dj.Into(&speed.RT, trial.RT), dj.Into(&speed.Speed, dj.DivExpr(trial.X, trial.RT)), dj.Rename(&speed.Points, trial.Score))...)
	var animal struct {
		Animal   colony.SubjectID `json:"animal"`
		Nickname dj.Null[string]  `json:"nickname"`
		Called   dj.Null[string]  `json:"called"`
	}
	var size struct {
		trialKey
		Fast bool   `json:"fast"`
		Size string `json:"size"`
		Year int64  `json:"year"`
	}
	return []equivalence{
		same(`Trial.proj('rt', speed='x / rt', points='score')`, formOf(speeds), formOf(behavior.Speeds)),
		same(`Trial.proj('rt', speed='x / rt', points='score') & "speed > 0 and points > 5" & Ephys`,
			formOf(speeds.Where(dj.Gt(dj.NullField(&speed, &speed.Speed), 0), dj.Gt(dj.Field(&speed, &speed.Points), 5), dj.Within(dj.KeyLink(speeds, ephys), ephys))),
			formOf(behavior.Speeds.Where(dj.SQL(behavior.Speeds, "speed > 0 and points > 5"), dj.Matching(behavior.Speeds, ephys)))),
		same(`Subject.proj('nickname', animal='subject_id', called='(nickname)')`, formOf(behavior.Animals), formOf(dj.Project(subject, &animal,
			dj.Rename(&animal.Animal, subject.SubjectID), dj.Into(&animal.Nickname, subject.Nickname), dj.Rename(&animal.Called, subject.Nickname)))),
		same(`Trial.proj(fast='(rt < 0.5) is true', size="if(score > 10, 'big', label)", year='cast(x as signed)')`, formOf(dj.Project(trial, &size, size.bindings(
			dj.Into(&size.Fast, dj.Bool(dj.Lt(trial.RT, 0.5))),
			dj.Into(&size.Size, dj.If(dj.Gt(trial.Score, 10), dj.Const(trial, "big"), trial.Label)),
			dj.Into(&size.Year, dj.Coalesce(dj.Int(trial.X), 0)))...))),
	}
}

func joins() []equivalence {
	withSession := dj.Join(trial, session, trial.To.Session)
	withSubject := dj.Join(withSession, subject, dj.LeftLink(withSession, trial.To.Subject))
	wide := ephys.Where(dj.Gt(ephys.Channels, 32))
	recorded := dj.NaturalExtend(session, wide)
	rodents := dj.Union(mouse, rat)
	var operator struct {
		Operator colony.PersonValue `json:"operator"`
		FullName string             `json:"full_name"`
	}
	operators := dj.Project(person, &operator, dj.Rename(&operator.Operator, person.Person), dj.Into(&operator.FullName, person.FullName))
	return []equivalence{
		same(`Trial * Session`, formOf(withSession), formOf(dj.NaturalJoin(session, trial)), formOf(behavior.TrialSessions)),
		same(`Trial * Session * Subject & ["x > temperature - 19", "species = 'rat'"]`, formOf(withSubject.Where(dj.Or(
			dj.GtExpr(dj.Left(withSubject, dj.Left(withSession, trial.X)), dj.Left(withSubject, dj.Right(withSession, dj.Sub(session.Temperature, 19)))),
			dj.Eq(dj.Right(withSubject, subject.Species), colony.SubjectSpeciesRat))))),
		same(`Trial * Session * Rig`, formOf(dj.Join(withSession, behavior.Rig, dj.RightLink(withSession, session.To.Rig)))),
		same(`Session * Person.proj('full_name', operator='person')`, formOf(dj.NaturalJoin(session, operators)), formOf(behavior.SessionOperators)),
		same(`(Session * Person.proj('full_name', operator='person')) * Person.proj() & "person = operator"`, formOf(dj.Join(session, person, session.To.Operator))),
		same(`Session.join(Workshop, semantic_check=False)`, formOf(dj.NaturalJoin(session, behavior.Workshop, dj.NoSemanticCheck)), formOf(behavior.Workshops)),
		same(`Mouse * Person`, formOf(dj.NaturalJoin(mouse, person, dj.Cross))),
		same(`Scan * Ephys`, formOf(dj.NaturalJoin(scan, ephys)), formOf(dj.Join(scan, ephys, dj.KeyLink(scan, ephys)))),
		same(`Session.extend(Ephys & "channels > 32")`, formOf(recorded), formOf(dj.Extend(session, wide, dj.KeyLink(session, wide))), formOf(behavior.Recorded)),
		same(`Session.extend(Ephys & "channels > 32") & "channels is null"`,
			formOf(recorded.Where(dj.IsNull(dj.Right(recorded, dj.Optional(ephys.SessionID))))),
			formOf(recorded.Where(dj.IsNull(dj.Right(recorded, dj.Optional(dj.Const(ephys, 1))))))),
		same(`Session.extend(Rig)`, formOf(dj.Extend(session, behavior.Rig, session.To.Rig))),
		same(`Mouse + Rat`, formOf(rodents), formOf(behavior.Rodents)),
		same(`(Mouse + Rat) & "vendor is null"`, formOf(rodents.Where(dj.IsNull(dj.Right(rodents, dj.Optional(rat.SubjectID)))))),
	}
}

func aggregations() []equivalence {
	var total struct {
		sessionKey
		Operator colony.PersonValue `json:"operator"`
		N        int64              `json:"n"`
		Total    dj.Null[int32]     `json:"total"`
		Mean     dj.Null[float64]   `json:"mean"`
		Best     dj.Null[int32]     `json:"best"`
	}
	totals := dj.Aggr(session, trial, trial.To.Session, &total, total.bindings(dj.Into(&total.Operator, session.Operator)),
		dj.Into(&total.N, dj.CountRows(trial)), dj.Into(&total.Total, dj.Sum(trial.Score)),
		dj.Into(&total.Mean, dj.Avg(trial.RT)), dj.Into(&total.Best, dj.Max(trial.Score)))
	const totalsText = `Session.aggr(Trial, 'operator', n='count(trial_id)', total='sum(score)', mean='avg(rt)', best='max(score)')`
	var more struct {
		sessionKey
		Right  int64            `json:"right"`
		Timed  int64            `json:"timed"`
		Labels int64            `json:"labels"`
		Late   dj.Null[float64] `json:"late"`
		IDs    dj.Null[string]  `json:"ids"`
		Spread dj.Null[float64] `json:"spread"`
	}
	var who struct {
		Person colony.PersonValue `json:"person"`
		First  dj.Null[dj.Date]   `json:"first"`
	}
	var rig struct {
		Rig dj.Null[behavior.RigValue] `json:"rig"`
	}
	var label struct {
		Label  string           `json:"label"`
		N      int64            `json:"n"`
		Spread dj.Null[float64] `json:"spread"`
	}
	var year struct {
		Year int64 `json:"year"`
		N    int64 `json:"n"`
	}
	var all struct {
		N int64 `json:"n"`
	}
	return []equivalence{
		same(totalsText, formOf(totals), formOf(behavior.Totals)),
		same(totalsText+` & "n > 3"`, formOf(totals.Where(dj.Gt(dj.Field(&total, &total.N), 3))), formOf(behavior.Totals.Where(dj.Gt(behavior.Totals.N, 3)))),
		same(totalsText+` & (Session & "temperature >= 20" & (Subject & "species = 'mouse'")).proj()`, formOf(behavior.WarmTotals(20))),
		same(`Session.aggr(Trial, right='count(if(correct, 1, null))', timed='count(rt)', labels='count(distinct label)',
				late='sum(if(trial_id is null, null, coalesce(rt, 9)))', ids="group_concat(trial_id order by score desc separator '; ')", spread='var_samp(x)')`,
			formOf(dj.Aggr(session, trial, trial.To.Session, &more, more.bindings(),
				dj.Into(&more.Right, dj.CountIf(dj.Eq(trial.Correct, true))), dj.Into(&more.Timed, dj.CountValues(trial.RT)),
				dj.Into(&more.Labels, dj.CountDistinct(trial.Label)), dj.Into(&more.Late, dj.Sum(dj.Coalesce(trial.RT, 9))),
				dj.Into(&more.IDs, dj.GroupConcat(trial.TrialID, "; ", dj.Desc(trial.Score))), dj.Into(&more.Spread, dj.VarSamp(trial.X))))),
		same(`Person.aggr(Session.proj('session_date', person='operator'), first='min(session_date)')`,
			formOf(dj.Aggr(person, session, session.To.Operator, &who, dj.Fields(dj.Into(&who.Person, person.Person)), dj.Into(&who.First, dj.Min(session.SessionDate))))),
		same(`U('rig') & Session`, formOf(dj.Distinct(session, &rig, dj.Into(&rig.Rig, session.Rig))), formOf(behavior.Rigs)),
		same(`(U('rig') & Session) & [{'rig': None}, {'rig': 'east'}]`,
			formOf(behavior.Rigs.Where(dj.KeyIn(behavior.Rigs, behavior.RigsKey{}, behavior.RigsKey{Rig: dj.Some[behavior.RigValue]("east")})))),
		same(`U('label').aggr(Trial, n='count(*)', spread='std(score)')`, formOf(behavior.Labels), formOf(dj.GroupBy(trial, &label,
			dj.Fields(dj.Into(&label.Label, trial.Label)), dj.Into(&label.N, dj.CountRows(trial)), dj.Into(&label.Spread, dj.Std(trial.Score))))),
		same(`U('year').aggr(Session.proj(year='year(started)'), n='count(*)')`, formOf(dj.GroupBy(session, &year,
			dj.Fields(dj.Into(&year.Year, dj.NotNull(dj.Year(session.Started)))), dj.Into(&year.N, dj.CountRows(session))))),
		same(`U().aggr(Trial, n='count(*)')`, formOf(behavior.Overall), formOf(dj.GroupBy(trial, &all, nil, dj.Into(&all.N, dj.CountRows(trial))))),
		same(`U() & Trial`, formOf(dj.Distinct(trial, &struct{}{}))),
	}
}

func TestTypedAndNamedFormsGiveTheRowsOfTheirText(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		for _, c := range slices.Concat(restrictions(), projections(), joins(), aggregations()) {
			t.Run("", func(t *testing.T) {
				t.Log(c.text)
				q, err := dj.Parse(c.text, nil, colony.Schema, behavior.Schema)
				labtest.Must(t, err)
				arrange := func(rows []string) []string {
					if !strings.Contains(c.text, "Top(") {
						slices.Sort(rows)
					}
					return rows
				}
				want := arrange(formOf(q)(t, db))
				if len(want) == 0 {
					t.Error("the text has no rows, so the case shows nothing")
				}
				for i, f := range c.forms {
					if got := arrange(f(t, db)); !slices.Equal(got, want) {
						t.Errorf("form %d gives\n%s\nwant\n%s", i, strings.Join(got, "\n"), strings.Join(want, "\n"))
					}
				}
			})
		}
	})
}
