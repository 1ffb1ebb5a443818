package likely // want package:"queries"

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/populate"
)

var (
	ctx     context.Context
	db      *dj.DB
	subject = colony.Subject
	trial   = behavior.Trial
	right   = dj.Eq(trial.Correct, true)
)

func unbound() {
	var r struct {
		ID             behavior.TrialID
		Read, Computed float64
		Unused         float64
		Sent           string `json:"sent"`
		Inner          struct{ RT dj.Null[float64] }
	}
	rows, _ := dj.Fetch(ctx, db, dj.Project(trial, &r, dj.Into(&r.ID, trial.TrialID))) // want `field Read is never bound` `field Sent is` `field RT is`
	rows[0].Computed = 1
	fmt.Println(rows[0].ID, rows[0].Read, rows[0].Computed, rows[0].Inner.RT)
}

func rows(body []byte, options []dj.InsertOption) {
	counter := kinds.Counter
	dj.InsertOne(ctx, db, colony.Cage, colony.CageRow{Notes: "new"}) // want `leaves out Room, for which there is no default`
	dj.InsertOne(ctx, db, counter, kinds.CounterRow{Label: "a"})     // want `leaves out Level, so it gets Go's zero and not its default 3`
	dj.InsertOne(ctx, db, counter, kinds.CounterRow{Label: "a"}, dj.Default(counter.State), dj.SkipDuplicates()) // want `leaves out Level`
	dj.InsertOne(ctx, db, counter, kinds.CounterRow{Label: "a"}, dj.DefaultIfZero(counter.Level))
	dj.InsertOne(ctx, db, counter, kinds.CounterRow{Label: "a"}, options...)
	dj.InsertOne(ctx, db, counter, kinds.CounterRow{Label: "a", Level: 0})

	var trials []behavior.TrialRow
	trials = append(trials, behavior.TrialRow{SubjectID: 1, SessionID: 1, TrialID: 1}) // want `leaves out Contrast`
	dj.InsertAll(ctx, db, dj.Rows(trial, trials))

	later := colony.ImplantRow{SubjectID: 1, Region: "V1"}
	later.Channels = 4
	decoded := colony.ImplantRow{SubjectID: 2}
	json.Unmarshal(body, &decoded)
	dj.Insert(ctx, db, colony.Implant, []colony.ImplantRow{later, decoded, {3, "M1", 8}, {SubjectID: 4, Region: "S1"}}) // want `leaves out Channels`
	fmt.Println(colony.ImplantRow{SubjectID: 5})
}

func keys() {
	dj.Get(ctx, db, trial, behavior.TrialKey{SubjectID: 1})     // want `leaves out SessionID, TrialID`
	fmt.Println([]behavior.SessionKey{{1, 2}, {}, {SessionID: 2}}) // want `leaves out SubjectID`
	key := behavior.FitKey{SubjectID: 1, SessionID: 1}
	key.Run = "auto/v1"
}

func limits(n int) {
	_ = trial.Limit(10, 0).Where(right)            // want `this Where comes after Limit`
	_ = trial.Limit(10, 0).OrderBy().Except(right) // want `this Except comes after Limit`
	_ = trial.Limit(10, 0).Where(right)            //djgen:ignore those of the first ten
	q := trial.Where()
	q = q.Where(right)
	if n > 0 {
		q = q.Limit(n, 0)
	}
	q = q.Where(right) // want `comes after Limit`
	q = trial.Where(right)
	_ = q.Where(right).Limit(n, 0)
}

func orders(byRT bool) {
	fast, dim := dj.Asc(trial.RT), dj.Asc(trial.Contrast)
	_ = trial.OrderBy(fast).Where(right).OrderBy(dim) // want `replaces the one before it`
	_ = trial.OrderBy(fast).Limit(3, 0).OrderBy(dim)
	once := trial.OrderBy(fast)
	_ = once.OrderBy(dim) // want `replaces the one before it`
	q := trial.OrderBy(dim)
	if byRT {
		q = q.OrderBy(fast)
	}
	fmt.Println(q)
}

func enums() {
	_ = dj.Lt(behavior.SessionReward.Reward, "sucrose")               // want `compares as text, not in the order of its members \(water, sucrose\)`
	_ = dj.Between(behavior.SessionReward.Reward, "water", "sucrose") // want `compares as text`
	_ = dj.Lt(subject.Species, "rat")
	_ = dj.Lt(subject.Notes, "b")
}

func raw(note string) {
	name := dj.TableName(db, subject)
	all := "SELECT notes FROM " + name
	dj.Raw[string](ctx, db, all+" WHERE notes = ?", note)
	dj.Exec(ctx, db, fmt.Sprintf("DELETE FROM %s", dj.TableName(db, trial)))
	dj.Raw[string](ctx, db, all+" WHERE notes = '"+note+"'")          // want `this SQL is built from variables`
	dj.Exec(ctx, db, fmt.Sprintf("DELETE FROM %s WHERE %s", name, note)) // want `this SQL is built from variables`
}

type pair = dj.Pair[behavior.TrialRow, behavior.SessionRow]

type service struct {
	joined, narrowed, either *dj.Query[pair]
	recent                   *dj.Query[behavior.TrialRow]
	all                      dj.Source[behavior.FitRow]
}

func newService(other *dj.Query[pair]) *service {
	joined := dj.Join(trial, behavior.Session, trial.To.Session)
	s := &service{joined: joined, narrowed: joined, either: joined, all: behavior.Fit}
	s.narrowed = s.narrowed.Where(dj.SQL(s.narrowed, "correct"))
	s.either = other
	s.recent = trial.Limit(5, 0)
	return s
}

func (s *service) fields() {
	_ = s.joined.Where(dj.SQL(s.joined, "temperature > 1"))
	_ = s.joined.Where(dj.SQL(s.joined, "temprature > 1"))     // want `unknown attribute "temprature"`
	_ = s.narrowed.Where(dj.SQL(s.narrowed, "temprature > 1")) // want `unknown attribute "temprature"`
	_ = s.either.Where(dj.SQL(s.either, "anything > 1"))
	_ = s.recent.Where(right) // want `comes after Limit`
	dj.Delete(ctx, db, s.all) // want `nothing restricts behavior.Fit`
}

func swappedLimit(size int) {
	dj.Fetch(ctx, db, trial.Limit(0, size)) // want `this Limit keeps no row`
	dj.Fetch(ctx, db, trial.Limit(size, 0))
	dj.Fetch(ctx, db, trial.Limit(0, 0))
}

type holder struct{ db *dj.DB }

func save(*dj.DB) error { return nil }

func outerHandle(s, audit holder) {
	dj.Transaction(ctx, db, func(tx *dj.DB) error {
		dj.Count(ctx, db, trial) // want `db is not the transaction that this function is given`
		dj.Exec(ctx, tx, "DELETE FROM "+dj.TableName(db, trial))
		return dj.Transaction(ctx, tx, func(inner *dj.DB) error { return save(tx) }) // want `tx is not the transaction`
	})
	dj.Transaction(ctx, db, func(db *dj.DB) error { return save(db) })
	dj.Transaction(ctx, s.db, func(tx *dj.DB) error {
		save(audit.db)
		return save(s.db) // want `s.db is not the transaction`
	})
	populate.Run(ctx, db, behavior.Fit, behavior.FitSource(), func(ctx context.Context, tx *dj.DB, key behavior.FitSourceKey) error {
		return save(db) // want `db is not the transaction`
	})
	populate.RunInSteps(ctx, db, behavior.Fit, behavior.FitSource(),
		func(ctx context.Context, tx *dj.DB, key behavior.FitSourceKey) (int, error) { return 0, save(tx) },
		func(ctx context.Context, key behavior.FitSourceKey, in int) (int, error) { return 0, save(db) },
		func(ctx context.Context, tx *dj.DB, key behavior.FitSourceKey, out int) error { return save(db) }) // want `db is not the transaction`
}
