package queries // want package:"queries"

import (
	"context"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/gen/vet/testdata/library"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/butler"
	"github.com/djgen/djgen/runtime/dj"
)

func withoutLinks(options []dj.MatchOption, some *dj.Query[behavior.SessionRow]) {
	_ = dj.NaturalJoin(trial, session)
	_ = dj.NaturalJoin(some, subject) // want `cannot match on notes`
	_ = dj.NaturalJoin(session, subject, dj.NoSemanticCheck)
	_ = dj.NaturalJoin(session, subject, options...)
	_ = session.Where(dj.Matching(session, subject)) /* at «dj.Matching» */ // want `cannot match on notes`
	_ = dj.NaturalExtend(trial, session)
	_ = dj.NaturalExtend(session, trial) // want `lacks the key attributes \(trial_id\)`
	_ = dj.Union(subject, colony.Implant)
	_ = dj.Union(subject, session) // want `same primary key`
	_ = dj.Union(some, some)       // want `secondary attribute started`
	_ = dj.KeyLink(session, subject)
	_ = dj.Join(subject, session, dj.KeyLink(subject, session)) // want `lacks \(session_id\)`
	_ = dj.NaturalJoin(trial, behavior.Rig)                     // want `no attribute in common`
	_ = dj.Matching(trial, behavior.Rig)                        // want `no attribute in common`
	_ = dj.Matching(trial, behavior.Rig, dj.Cross)
	_ = dj.NaturalJoin(trial, behavior.Rig, dj.NoSemanticCheck, dj.Cross)
}

func pairs(more bool, unknown *dj.Query[dj.Pair[behavior.SessionRow, colony.SubjectRow]]) {
	joined := dj.Join(session, subject, session.To.Subject)
	if more {
		joined = joined.Where(dj.Gt(dj.Left(joined, session.Temperature), 20)).Limit(3, 0)
	}
	_ = joined.Where(dj.SQL(joined, "notes_2 = '' AND species = 'rat'"))
	_ = joined.Where(dj.SQL(joined, "notes_3 = ''")) // want `unknown attribute "notes_3"`
	_ = unknown.Where(dj.SQL(unknown, "notes_3 = ''"))
	either := dj.Records(session)
	if more {
		either = dj.Records(subject)
	}
	_ = either.Where(dj.SQL(either, "species = 'rat'"))
}

func parents() {
	_ = trial.Where(dj.Eq(dj.Via(trial.To.Session, dj.NullVia(session.To.Rig, behavior.Rig.Room)), "B101"))
	_ = dj.Via(session.To.Rig, behavior.Rig.Room)                            // want `use dj.NullVia`
	_ = dj.Via(dj.KeyLink(subject, colony.Implant), colony.Implant.Channels) // want `use dj.NullVia`
	_ = dj.NullVia(dj.KeyLink(subject, colony.Implant), colony.Implant.Channels)
	_ = dj.Via(trial.To.Subject, dj.NotNull(dj.Year(subject.BirthDate)))
}

func windows(n int, keys []dj.Order[behavior.SessionRow]) {
	_ = dj.TopPer(session, n, dj.Per(session.To.Subject), dj.Desc(session.Started))
	_ = dj.TopPer(session, 1, keys...)
	_ = dj.TopPer(trial, 1, dj.PerValue(trial.LickTimes))              // want `cannot be grouped by lick_times`
	_ = session.OrderBy(dj.Per(session.To.Subject))                    // want `belong in dj.TopPer`
	_ = dj.Rank(dj.Per(trial.To.Session))                              // want `needs something to sort by`
	_ = dj.Over(dj.Sum(trial.RT), dj.Asc(trial.TrialID))               // want `use dj.Running`
	_ = dj.Over(dj.CountDistinct(trial.RT))                            // want `distinct values`
	_ = dj.Lag(trial.RT, -1)                                           // want `number of rows`
	_ = dj.Lag(dj.Lag(trial.RT, n), 1)                                 // want `holds an aggregate or another window`
	_ = dj.Running(dj.CountRows(trial), dj.Per(trial.To.Session))
}

func calculations(params dj.Params) {
	_ = dj.NotNull(dj.Calc[float64](trial, "trial_id * :scale", dj.Params{"scale": 2}))
	_ = dj.Calc[int64](trial, "rt * :scale", params)
	_ = dj.Calc[float64](trial, "rt - lag(rt) over (partition by subject_id, session_id)")
	_ = dj.Calc[int64](trial, "trial_id / 2")            // want `type float64, which cannot be read as`
	_ = dj.Calc[string](trial, "lower(note)")            // want `unknown attribute "note"`
	_ = dj.NotNull(dj.Calc[float64](trial, "rt * 1000")) // want `can be NULL`
}

func takenForTheirType(ctx context.Context, db *dj.DB, keys []behavior.SessionKey) {
	warm := dj.Ge(session.Temperature, 20)
	_ = session.Where(dj.KeyIn(session.Where(warm), keys...))  // want `dj.KeyIn takes this query only for its row type`
	_ = dj.CountIf(dj.True(session.Except(warm).OrderBy()))    // want `dj.True takes this query only`
	_ = dj.Within(dj.KeyLink(trial, session.Limit(1, 0)), session) // want `dj.KeyLink takes this query only`
	_ = dj.NullVia(dj.KeyLink(trial, session.Where(warm)), session.Started)
	forgotten := session.Where(warm)
	_ = session.Where(dj.SQL(forgotten, "rig = 'east'")) // want `dj.SQL takes this query only`
	fetched := session.Where(warm)
	_, _ = dj.Fetch(ctx, db, fetched.Where(dj.SQL(fetched, "rig = 'east'"), dj.True(session.Where())))
}

type (
	reply struct {
		kinds.OddKey // want `would lose its other fields`
		Note         string
	}
	fineReply struct {
		behavior.SessionKey
		Odd kinds.OddKey
	}
)

func locks(ctx context.Context, db *dj.DB, option dj.LockOption) {
	_ = dj.ForUpdate(session, option)
	_ = dj.ForUpdate(session.OrderBy().Limit(1, 0), dj.SkipLocked)
	_ = dj.ForUpdate(session, dj.SkipLocked, dj.NoWait)                         // want `takes either`
	_ = dj.ForUpdate(dj.Join(trial, session, trial.To.Session))                 // want `rows of one table`
	_ = dj.ForUpdate(session).Limit(1, 0).Where(dj.IsNull(session.Rig))         // want `put Limit last`
	_ = dj.Within(trial.To.Session, dj.ForUpdate(session))                      // want `operand of another query`
	_, _ = dj.Delete(ctx, db, dj.ForUpdate(session).Where(dj.IsNull(session.Rig))) // want `for fetching rows`
}

type speed struct {
	Subject colony.SubjectID
	MeanRT  dj.Null[float64]
	Count   int64 `json:"n"`
	spare   int64
}

func projections(ctx context.Context, db *dj.DB, binding dj.Binding[behavior.TrialRow]) {
	var r, other speed
	q := dj.Aggr(subject, trial, trial.To.Subject, &r, dj.Fields(dj.Into(&r.Subject, subject.SubjectID)),
		dj.Into(&r.MeanRT, dj.Round(dj.Avg(dj.Mul(trial.RT, 1000)), 1)), dj.Into(&r.Count, dj.CountIf(dj.Eq(trial.Correct, true))))
	_ = q.Where(dj.SQL(q, "mean_rt < n AND subject_id = 1"), dj.Gt(dj.Field(&r, &r.Count), 1))
	_ = q.Where(dj.SQL(q, "subject = 1"))                                                         // want `unknown attribute "subject"`
	_ = q.Where(dj.Gt(dj.Field(&r, &r.spare), 1))                                                 /* at «dj.Field» */ // want `the field spare of speed is not bound`
	_ = q.OrderBy(dj.Asc(dj.Field(&r, &r.spare)))                                                 // want `not bound`
	_, _ = dj.Pluck(ctx, db, q, dj.Field(&r, &r.spare))                                           // want `not bound`
	_ = dj.Project(trial, &r, dj.Into(&r.MeanRT, trial.RT), dj.Into(&r.MeanRT, dj.Neg(trial.RT))) // want `MeanRT of speed is bound twice`
	_ = dj.Project(trial, &r, dj.Into(&other.MeanRT, trial.RT))                                   // want `another variable`
	renamed := dj.Project(trial, &r, dj.Rename(&r.Subject, trial.SubjectID))
	_ = dj.Join(renamed, subject, dj.KeyLink(renamed, subject)) // want `lacks \(subject_id\)`
	open := dj.Project(trial, &r, binding)
	_ = open.Where(dj.SQL(open, "anything > 1"))
	var fit behavior.FitRow
	_ = dj.Project(trial, &fit, dj.Into(&fit.Threshold, trial.Contrast)).Where(dj.Gt(dj.Field(&fit, &fit.Threshold), 0))
	var nested struct{ Inner speed }
	_ = dj.Project(trial, &nested, dj.Into(&nested.Inner.MeanRT, trial.RT)).Where(dj.IsNull(dj.NullField(&nested, &nested.Inner.MeanRT)))
	total := dj.GroupBy(trial, &r, nil, dj.Into(&r.Count, dj.CountRows(trial)))
	_ = dj.NaturalJoin(subject, total)

	_ = dj.NotNull(dj.Year(subject.BirthDate))
	_ = dj.NotNull(trial.RT)                       // want `can be NULL`
	_ = dj.NotNull(dj.Add(session.Temperature, 1)) // want `can be NULL`
}

func mappings(key string, id int32, v any) {
	_ = dj.Match(subject, dj.Mapping{"species": "rat", "subject_id": id, "weight": nil, key: 1, "notes": v})
	_ = dj.Match(subject, dj.Mapping{"notes": ""}, dj.Mapping{"specie": v}) /* at «specie» */ // want `ignore the key "specie".*did you mean "species"`
	_ = dj.Match(subject, dj.Mapping{"species": "mice"})                    /* at «mice» */   // want `not a member`
	_ = butler.DataID(trial, dj.Mapping{"subject": 1, "session": id})
	_ = butler.DataID(trial, dj.Mapping{"subjet": 1})                                      // want `subjet`
	_, _ = butler.Find(nil, nil, nil, behavior.Fit, dj.Mapping{"subject": 1, "sesion": 1}) // want `sesion`
	_ = butler.DataIDs(trial, "session", key)
	_ = butler.DataIDs(trial, "sesion") // want `did you mean "session"`
}

func enums(row colony.SubjectRow) bool {
	_ = dj.Eq(subject.Species, "rat")
	_ = dj.Eq(subject.Species, "mice")                                        // want `"mice" is not a member`
	_ = dj.Eq(subject.Species, "")                                            // want `not a member`
	_ = dj.In(subject.Species, "rat", "cat")                                  /* at «cat» */ // want `not a member`
	_ = dj.Set(subject.Secondary.Species, "Rat")                              // want `not a member`
	_ = colony.SubjectRow{Species: "dog"}                                     // want `not a member`
	_ = dj.Eq(behavior.TrialDetail.Species, colony.SubjectSpecies("ra"+"ts")) // want `not a member`
	_ = library.OfSpecies("rats")                                             // want `not a member`
	_ = dj.Like(subject.Species, "m%")
	_ = dj.Eq(session.Operator, "anyone")
	_ = row.Species + "s"
	return row.Species == "" || row.Species == "mice" // want `not a member`
}

func writes(ctx context.Context, db *dj.DB, some dj.Source[behavior.SessionRow], conditions []dj.Cond[behavior.SessionRow]) {
	_, _ = dj.Delete(ctx, db, some)
	_, _ = dj.Delete(ctx, db, session.Where(conditions...))
	_, _ = dj.Delete(ctx, db, dj.WholeTable(session))
	_, _ = dj.Delete(ctx, db, session.Limit(1, 0))
	_, _ = dj.Delete(ctx, db, session)                                           // want `nothing restricts behavior.Session`
	_, _ = dj.DeleteCascade(ctx, db, session.Where(dj.True(session)))            // want `nothing restricts`
	_, _ = dj.Delete(ctx, db, behavior.TrialDetail)                              // want `only the rows of a table`
	_, _ = dj.UpdateWhere(ctx, db, session, dj.Set(session.Secondary.Notes, "")) // want `nothing restricts`
	_ = dj.Update(ctx, db, session, behavior.SessionKey{}, dj.Set(session.Secondary.Notes, ""))
	_ = dj.InsertFrom(ctx, db, colony.Implant, subject) // want `species`
	_ = dj.Default(colony.Cage.Notes)
	_ = dj.DefaultIfZero(colony.Cage.Room) // want `colony.Cage.room has no default`
}

func discarded(q *dj.Query[behavior.SessionRow]) {
	q.Where(dj.Gt(session.Temperature, 1)).Limit(1, 0) /* at «Limit» */ // want `query is discarded`
	dj.Gt(session.Temperature, 1)                      // want `discarded`
	_ = q.Limit(1, 0)
}
