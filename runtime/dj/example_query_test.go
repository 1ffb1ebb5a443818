package dj_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/example/sample"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/postgres"
	"github.com/djgen/djgen/runtime/sqlite"
)

// exampleLab returns the example's pipeline, with its rows, in memory.
func exampleLab() (context.Context, *dj.DB) {
	ctx := context.Background()
	db, err := sqlite.Open(ctx, "sqlite::memory:")
	if err == nil {
		err = errors.Join(dj.Declare(ctx, db, colony.Schema, behavior.Schema), sample.Insert(ctx, db))
	}
	if err != nil {
		log.Fatal(err)
	}
	return ctx, db
}

func ExampleQuery_Except() {
	ctx, db := exampleLab()
	defer db.Close()
	warm := dj.Ge(behavior.Session.Temperature, 20)
	fmt.Println(dj.Pluck(ctx, db, behavior.Session.Where(warm).OrderBy(), behavior.Session.Temperature))
	fmt.Println(dj.Pluck(ctx, db, behavior.Session.Except(warm).OrderBy(), behavior.Session.Temperature))
	// Output:
	// [21 22.5] <nil>
	// [19.5 NULL] <nil>
}

func ExampleGet() {
	ctx, db := exampleLab()
	defer db.Close()
	row, err := dj.Get(ctx, db, colony.Subject, colony.SubjectKey{SubjectID: 1})
	fmt.Println(row.Species, row.BirthDate, row.Weight, err)
	_, err = dj.Get(ctx, db, colony.Subject, colony.SubjectKey{SubjectID: 9})
	fmt.Println(errors.Is(err, dj.ErrNotFound))
	// Output:
	// mouse 2023-11-02 23.25 <nil>
	// true
}

func ExampleStream() {
	ctx, db := exampleLab()
	defer db.Close()
	for row, err := range dj.Stream(ctx, db, behavior.Trial.OrderBy(dj.Desc(behavior.Trial.RT)).Limit(2, 0)) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(row.Key(), row.RT)
	}
	// Output:
	// {2 1 2} 0.55
	// {1 1 1} 0.41
}

func ExampleHas() {
	ctx, db := exampleLab()
	defer db.Close()
	untested := colony.Subject.Except(dj.Has(behavior.Trial.To.Subject, behavior.Trial))
	fmt.Println(dj.FetchKeys(ctx, db, untested))
	// Output: [{3}] <nil>
}

func ExampleVia() {
	ctx, db := exampleLab()
	defer db.Close()
	trial, session := behavior.Trial, behavior.Session
	operator := dj.Via(trial.To.Session, dj.Via(session.To.Operator, colony.Person.FullName))
	latestFirst := dj.Desc(dj.Via(trial.To.Session, session.Started))
	fmt.Println(dj.Pluck(ctx, db, trial.Where(dj.Eq(trial.Contrast, 0.5)).OrderBy(latestFirst), operator))
	// Output: [Night technician Day technician] <nil>
}

func ExampleNullVia() {
	ctx, db := exampleLab()
	defer db.Close()
	session := behavior.Session
	fmt.Println(dj.Pluck(ctx, db, session.OrderBy(), dj.NullVia(session.To.Rig, behavior.Rig.Room)))
	// Output: [B101 B101 NULL B101] <nil>
}

func ExampleJoin() {
	ctx, db := exampleLab()
	defer db.Close()
	// Both tables have notes, which the link does not match on.
	q := dj.Join(behavior.Session, colony.Subject, behavior.Session.To.Subject)
	row, err := dj.One(ctx, db, q.Where(dj.Eq(dj.Right(q, colony.Subject.Species), colony.SubjectSpeciesRat)))
	fmt.Printf("%q %q %v\n", row.Left.Notes, row.Right.Notes, err)
	// Output: "" "not yet trained" <nil>
}

func ExampleExtend() {
	ctx, db := exampleLab()
	defer db.Close()
	rows, err := dj.Fetch(ctx, db, dj.Extend(behavior.Session, behavior.Rig, behavior.Session.To.Rig).Limit(2, 1))
	for _, row := range rows {
		fmt.Println(row.Left.Key(), row.Right)
	}
	fmt.Println(err)
	// Output:
	// {1 2} {east B101}
	// {2 1} NULL
	// <nil>
}

func ExampleProject() {
	ctx, db := exampleLab()
	defer db.Close()
	var r struct {
		Trial behavior.TrialID
		MS    dj.Null[float64]
	}
	q := dj.Project(behavior.Trial, &r, dj.Into(&r.Trial, behavior.Trial.TrialID), dj.Into(&r.MS, dj.Mul(behavior.Trial.RT, 1000)))
	fmt.Println(dj.Fetch(ctx, db, q.Where(dj.Gt(dj.NullField(&r, &r.MS), 400)).OrderBy()))
	// Output: [{1 410} {2 550}] <nil>
}

func ExampleGroupBy() {
	ctx, db := exampleLab()
	defer db.Close()
	var r struct {
		Contrast float64
		Correct  int64
	}
	trial := behavior.Trial
	q := dj.GroupBy(trial, &r, dj.Fields(dj.Into(&r.Contrast, trial.Contrast)), dj.Into(&r.Correct, dj.CountIf(dj.Eq(trial.Correct, true))))
	fmt.Println(dj.Fetch(ctx, db, q.OrderBy()))
	// Output: [{0.125 0} {0.5 1} {1 3}] <nil>
}

func ExampleCalc() {
	ctx, db := exampleLab()
	defer db.Close()
	session := behavior.Session
	label := dj.Calc[string](session, "concat(operator, :dash, hour(started))", dj.Params{"dash": "-"})
	fmt.Println(dj.Pluck(ctx, db, session.OrderBy(), label))
	// Output: [day-9 day-9 night-22 day-10] <nil>
}

func ExampleFetch() {
	ctx, db := exampleLab()
	defer db.Close()
	subject := colony.Subject
	mice, err := dj.Fetch(ctx, db, subject.Where(dj.Eq(subject.Species, colony.SubjectSpeciesMouse)).OrderBy(dj.Desc(subject.BirthDate)))
	if err != nil {
		log.Panic(err)
	}
	for _, mouse := range mice {
		fmt.Println(mouse.SubjectID, mouse.BirthDate, mouse.Weight)
	}
	// Output:
	// 2 2023-12-09 NULL
	// 1 2023-11-02 23.25
}

func ExampleOne() {
	ctx, db := exampleLab()
	defer db.Close()
	session := behavior.Session
	row, err := dj.One(ctx, db, session.Where(dj.Eq(session.Operator, "night")))
	fmt.Println(row.Key(), err)
	_, err = dj.One(ctx, db, session.Where(dj.Eq(session.Operator, "day")))
	fmt.Println(errors.Is(err, dj.ErrMany))
	// Output:
	// {2 1} <nil>
	// true
}

func ExampleCount() {
	ctx, db := exampleLab()
	defer db.Close()
	fmt.Println(dj.Count(ctx, db, behavior.Trial.Where(dj.IsNotNull(behavior.Trial.RT))))
	// Output: 5 <nil>
}

func ExampleWithin() {
	ctx, db := exampleLab()
	defer db.Close()
	rats := colony.Subject.Where(dj.Eq(colony.Subject.Species, colony.SubjectSpeciesRat))
	fmt.Println(dj.FetchKeys(ctx, db, behavior.Session.Where(dj.Within(behavior.Session.To.Subject, rats))))
	// Output: [{3 1}] <nil>
}

func ExampleAggr() {
	ctx, db := exampleLab()
	defer db.Close()
	var r struct {
		Subject colony.SubjectID
		Trials  int64
		Slowest dj.Null[float64]
	}
	subject, trial := colony.Subject, behavior.Trial
	q := dj.Aggr(subject, trial, trial.To.Subject, &r,
		dj.Fields(dj.Into(&r.Subject, subject.SubjectID)),
		dj.Into(&r.Trials, dj.CountRows(trial)),
		dj.Into(&r.Slowest, dj.Max(trial.RT)))
	fmt.Println(dj.Fetch(ctx, db, q.OrderBy()))
	// Output: [{1 4 0.41} {2 2 0.55} {3 0 NULL}] <nil>
}

func ExampleSQL() {
	ctx, db := exampleLab()
	defer db.Close()
	trial := behavior.Trial
	fast := dj.SQL(trial, "correct AND rt < :most", dj.Params{"most": 0.3})
	fmt.Println(dj.FetchKeys(ctx, db, trial.Where(fast).OrderBy()))
	// Output: [{1 2 1} {1 2 2}] <nil>
}

func ExampleFilter() {
	ctx, db := exampleLab()
	defer db.Close()
	for _, fromClient := range []string{`[{'rig': None}, "temperature < 20"]`, `"temprature < 20"`} {
		fmt.Println(dj.Count(ctx, db, behavior.Session.Where(dj.Filter(behavior.Session, fromClient))))
	}
	// Output:
	// 2 <nil>
	// 0 invalid query: 1:2: unknown attribute "temprature"; did you mean "temperature"?
}

func ExampleParse() {
	ctx, db := exampleLab()
	defer db.Close()
	q, err := dj.Parse(`Rig.aggr(Session, n='count(session_id)') & "n >= :least"`, dj.Params{"least": 1}, behavior.Schema)
	if err != nil {
		fmt.Println(err)
		return
	}
	rows, err := dj.Fetch(ctx, db, q)
	text, _ := json.Marshal(rows)
	fmt.Println(string(text), err)
	// Output: [{"rig":"east","n":3}] <nil>
}

func ExampleInsertOne() {
	ctx, db := exampleLab()
	defer db.Close()
	fmt.Println(dj.InsertOne(ctx, db, colony.Cage, colony.CageRow{Room: "B101"}))
	_, err := dj.InsertOne(ctx, db, colony.Cage, colony.CageRow{Room: "the far corner"})
	if refused, ok := errors.AsType[*dj.RowError](err); ok {
		fmt.Println(refused.Table, refused.Attribute, errors.Is(err, dj.ErrInvalidValue))
	}
	// Output:
	// {1} <nil>
	// colony.Cage room true
}

func ExampleToSQL() {
	fmt.Println(dj.ToSQL(postgres.Wrap(nil), behavior.Rig.Where(dj.Eq(behavior.Rig.Room, "B101"))))
	// Output: SELECT t1."rig", t1."room" FROM "behavior"."#rig" AS t1 WHERE t1."room" = CAST($1 AS text) [B101] <nil>
}
