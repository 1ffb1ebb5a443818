package dj_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/behavior"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
)

// eachLabWithWindows is eachLab. On a server without windows it only checks that the error names a version.
func eachLabWithWindows(t *testing.T, f func(t *testing.T, db *dj.DB)) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		if (*engine.DB)(db).Dialect().Lacks(sqlgen.Windows) == nil {
			f(t, db)
			return
		}
		_, err := dj.Pluck(t.Context(), db, trial, dj.Lag(trial.RT, 1))
		expectError(t, err, dj.ErrInvalidQuery, "needs MySQL 8.0")
	})
}

var perSession = dj.Per(trial.To.Session)

// The random queries of package algebratest hold the text to the naive evaluator.
func TestTypedWindowsEqualTheirText(t *testing.T) {
	const bySession = "partition by subject_id, session_id"
	eachLabWithWindows(t, func(t *testing.T, db *dj.DB) {
		trials := trial.OrderBy()
		text := func(window string) string { return fmt.Sprintf("Trial.proj(w=%q) & Top(None)", window) }
		sameAsText(t, db, trials, dj.RowNumber(perSession, dj.Desc(trial.RT)), text("row_number() over ("+bySession+" order by rt desc)"), "w")
		sameAsText(t, db, trials, dj.Rank(dj.PerValue(trial.Label), dj.Asc(trial.Score)), text("rank() over (partition by label order by score)"), "w")
		sameAsText(t, db, trials, dj.DenseRank(dj.Asc(trial.Score)), text("dense_rank() over (order by score)"), "w")
		sameAsText(t, db, trials, dj.Lag(trial.RT, 1, perSession), text("lag(rt) over ("+bySession+")"), "w")
		sameAsText(t, db, trials, dj.Lag(trial.RT, 2, perSession), text("lag(rt, 2) over ("+bySession+")"), "w")
		sameAsText(t, db, trials, dj.Lead(trial.Label, 1, dj.Asc(trial.X)), text("lead(label) over (order by x)"), "w")
		sameAsText(t, db, trials, dj.Over(dj.Max(trial.RT), perSession), text("max(rt) over ("+bySession+")"), "w")
		sameAsText(t, db, trials, dj.Running(dj.Sum(trial.Score), perSession), text("sum(score) over ("+bySession+" rows unbounded preceding)"), "w")
		sameAsText(t, db, trials, dj.Running(dj.CountRows(trial.Where(dj.Eq(trial.Correct, true))), dj.Asc(trial.Label)),
			text("sum(correct) over (order by label)"), "w")
		sameAsText(t, db, trials, dj.Calc[float64](trial, "(score - lag(score) over ()) % 2.5e0"), "Trial.proj('score', l='lag(score) over ()').proj(w='(score - l) % 2.5e0') & Top(None)", "w")
		sameAsText(t, db, trials, dj.RowNumber(dj.PerValue(species), dj.Desc(started)),
			"(Trial * Session * Subject).proj(w='row_number() over (partition by species order by started desc)') & Top(None)", "w")
	})
}

func TestAWindowedAggregateEqualsThatOfItsGroup(t *testing.T) {
	eachLabWithWindows(t, func(t *testing.T, db *dj.DB) {
		var r struct{ V dj.Null[float64] }
		for _, aggregate := range []dj.Expr[dj.Group[behavior.TrialRow], float64, dj.Null[float64]]{
			dj.Std(trial.RT), dj.StdSamp(trial.RT), dj.Variance(trial.Score), dj.VarSamp(trial.Score), dj.Avg(trial.RT),
		} {
			groups := dj.Aggr(session, trial, trial.To.Session, &r, nil, dj.Into(&r.V, aggregate))
			ofGroup, windowed := dj.NullVia(dj.KeyLink(trial, groups), dj.NullField(&r, &r.V)), dj.Over(aggregate, perSession)
			agree := dj.Or(dj.Lt(dj.Abs(dj.SubExpr(ofGroup, windowed)), 1e-9), dj.And(dj.IsNull(ofGroup), dj.IsNull(windowed)))
			if differ := fetchAll(t, db, trial.Except(agree)); len(differ) > 0 {
				t.Errorf("they differ for %v", differ)
			}
		}
	})
}

func TestAWindowSeesOnlyItsOwnOperand(t *testing.T) {
	const placed = `.proj(..., n='row_number() over (partition by subject_id, session_id order by score desc)')`
	eachLabWithWindows(t, func(t *testing.T, db *dj.DB) {
		place, correct := dj.RowNumber(perSession, dj.Desc(trial.Score)), dj.Eq(trial.Correct, true)
		best := dj.Le(place, 2)
		before, after := "(Trial & 'correct')"+placed+" & 'n <= 2' & Top(None)", "Trial"+placed+" & 'n <= 2' & 'correct' & Top(None)"
		sameAsText(t, db, trial.Where(correct).Where(best).OrderBy(), trial.X, before, "x")
		sameAsText(t, db, trial.Where(best).Where(correct).OrderBy(), trial.X, after, "x")
		sameAsText(t, db, trial.Where(correct, best).OrderBy(), trial.X, after, "x")
		sameAsText(t, db, trial.Where(dj.Filter(trial, "'correct'"), best).OrderBy(), trial.X, after, "x")
		sameAsText(t, db, dj.TopPer(trial.Where(correct), 2, perSession, dj.Desc(trial.Score)).OrderBy(), trial.X, before, "x")
		sameAsText(t, db, dj.TopPer(trial, 2, perSession, dj.Desc(trial.Score)).Where(correct).OrderBy(), trial.X, after, "x")
		sameAsText(t, db, trial.OrderBy(dj.Desc(place)).Limit(7, 0), trial.X, "Trial"+placed+" & Top(7, 'n DESC')", "x")

		// On a parent, and on one side of a join, it sees each of those rows once.
		const ofSessions = "Trial * Session.proj(n='rank() over (order by started)') & Top(None)"
		nth := dj.Rank(dj.Asc(session.Started))
		both := dj.Join(trial, session, trial.To.Session)
		sameAsText(t, db, trial.OrderBy(), dj.Via(trial.To.Session, nth), ofSessions, "n")
		sameAsText(t, db, both.OrderBy(), dj.Right(both, nth), ofSessions, "n")

		var r struct{ N int64 }
		counts := dj.GroupBy(trial, &r, nil, dj.Into(&r.N, dj.CountRows(trial.Where(correct).Where(best))))
		sameAsText(t, db, counts, dj.Field(&r, &r.N), "U().aggr("+before+", k='count(*)')", "k")
	})
}

func TestTopPer(t *testing.T) {
	eachLabWithWindows(t, func(t *testing.T, db *dj.DB) {
		latest := dj.TopPer(session, 1, dj.Per(session.To.Subject), dj.Desc(session.Started))
		sameAsText(t, db, latest, session.Started, "U('subject_id').aggr(Session, last='max(started)') & Top(None)", "last")
		sameAsText(t, db, dj.TopPer(session, 2, dj.Per(session.To.Rig), dj.PerValue(session.Operator)), session.Started,
			"Session & Top(2, per=['rig', 'operator'])", "started")
		sameAsText(t, db, dj.TopPer(trial.OrderBy(dj.Desc(trial.RT)), 3, dj.PerValue(species)), trial.X,
			"Trial * Subject & Top(3, 'rt DESC', per='species') & Top(None, 'rt DESC')", "x")
		sameAsText(t, db, trial.Where(dj.Within(trial.To.Session, latest)).OrderBy(), trial.X,
			"Trial & (Session & Top(1, 'started DESC', per='subject_id')) & Top(None)", "x")

		// The children of each parent are searched for by the key, where a projection of them is numbered.
		for condition, c := range map[string]dj.Cond[behavior.TrialRow]{
			"True":                dj.True(trial),
			"'subject_id > 1'":    dj.Gt(trial.SubjectID, 1),
			"'correct' & Rat":     dj.And(dj.Eq(trial.Correct, true), dj.Eq(species, colony.SubjectSpeciesRat)),
			"'trial_id <> 2'":     dj.Ne(trial.TrialID, 2),
			"Ephys & 'score > 0'": dj.And(dj.Matching(trial, ephys), dj.Gt(trial.Score, 0)),
		} {
			for n := 1; n <= 2; n++ {
				text := fmt.Sprintf("Trial.proj(...) & %s & Top(%d, 'rt DESC', per=['subject_id'%%s])", condition, n)
				sameAsText(t, db, dj.TopPer(trial.Where(c), n, perSession, dj.Desc(trial.RT)), trial.X, fmt.Sprintf(text, ", 'session_id'"), "x")
				sameAsText(t, db, dj.TopPer(trial.Where(c), n, dj.Per(trial.To.Subject), dj.Desc(trial.RT)), trial.X, fmt.Sprintf(text, ""), "x")
			}
		}

		_, err := dj.Fetch(t.Context(), db, dj.TopPer(trial, -1, perSession))
		expectError(t, err, dj.ErrInvalidValue, "not a number of rows")

		_, err = dj.UpdateWhere(t.Context(), db, latest, dj.Set(session.Secondary.Temperature, dj.Some(99.0)))
		labtest.Must(t, err)
		sameAsText(t, db, session.Where(dj.Eq(session.Temperature, 99)).OrderBy(), session.Started, "Session & Top(1, 'started DESC', per='subject_id')", "started")
	})
}

// This needs no window, and so runs on every server.
func TestTopPerInTheOrderOfTheKey(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		some := trial.Where(dj.Ne(trial.TrialID, 2), dj.Eq(species, colony.SubjectSpeciesMouse))
		for _, q := range []*dj.Query[behavior.TrialRow]{trial.Where(), some} {
			for _, order := range []dj.Order[behavior.TrialRow]{dj.Asc(trial.TrialID), dj.Desc(trial.TrialID)} {
				all := fetchAll(t, db, q.OrderBy(dj.Asc(trial.SubjectID), dj.Asc(trial.SessionID), order))
				for _, n := range []int{0, 1, 3, 1000} {
					seen := map[behavior.SessionKey]int{}
					want := slices.DeleteFunc(slices.Clone(all), func(r behavior.TrialRow) bool {
						seen[r.SessionKey()]++
						return seen[r.SessionKey()] > n
					})
					if got := fetchAll(t, db, dj.TopPer(q, n, perSession, order)); !slices.Equal(got, want) {
						t.Errorf("the first %d are\n%v, want\n%v", n, got, want)
					}
				}
			}
		}
	})
}

func TestWindowsAreRefusedWhereTheyHaveNoMeaning(t *testing.T) {
	for text, words := range map[string]string{
		`Trial & "lag(rt) over () > 1"`:                                     "1:10: a window function belongs in proj",
		`Session.aggr(Trial, n="count(*) over ()")`:                         "belongs in proj",
		`Trial.proj(n="lag(rt)")`:                                           "write lag(x) OVER",
		`Trial.proj(n="abs(rt) over ()")`:                                   "abs is not a window function",
		`Trial.proj(n="lag(rt, score) over ()")`:                            "literal number of rows",
		`Trial.proj(n="lag() over ()")`:                                     "1 to 3 arguments",
		`Trial.proj(n="rank(rt) over (order by x)")`:                        "takes no arguments",
		`Trial.proj(n="rank() over ()")`:                                    "something to sort by",
		`Trial.proj(n="sum(lag(rt) over ()) over ()")`:                      "holds a window function",
		`Trial.proj(n="lag(rt) over (order by lag(x) over ())")`:            "another window",
		`Trial.proj(n="count(distinct rt) over ()")`:                        "distinct values",
		`Trial.proj(n="avg(rt) over (order by x rows 2 preceding)")`:        "1:40: the only frame is",
		`Trial.proj(n="avg(rt) over (partition by nothing)")`:               `unknown attribute "nothing"`,
		`Trial.proj(n="avg(rt) over (order by x")`:                          "never closed",
		`Trial.proj(n="avg(rt) over w")`:                                    `expected "("`,
		`Trial & Top(1, per=['subject'])`:                                   `1:22: unknown attribute "subject"`,
		`Trial.proj(n="` + strings.Repeat("lag(x) over () + ", 101) + `1")`: "limit of 100 window functions",
		`Trial & Top(1, per=3)`:                                             "an attribute in quotes",
		`U('score').aggr(Trial.proj('score', n='lag(score) over ()'), 'n')`: "n has many values in a group",
	} {
		_, err := dj.Parse(text, nil, colony.Schema, behavior.Schema)
		expectError(t, err, dj.ErrInvalidQuery, words)
	}
	eachLab(t, func(t *testing.T, db *dj.DB) {
		_, err := dj.UpdateWhere(t.Context(), db, dj.WholeTable(trial), dj.SetExpr(trial.Secondary.RT, dj.Lag(trial.RT, 1)))
		expectError(t, err, dj.ErrInvalidQuery, "an update cannot have a window")
	})
}

func TestCalc(t *testing.T) {
	eachLab(t, func(t *testing.T, db *dj.DB) {
		trials := trial.OrderBy()
		scaled := dj.Calc[float64](trial, "rt * :scale", dj.Params{"scale": 1000})
		sameAsText(t, db, trials, scaled, "Trial.proj(w='rt * 1000') & Top(None)", "w")
		sameAsText(t, db, trials.Where(dj.Gt(scaled, 500)), trial.X, "Trial & 'rt * 1000 > 500' & Top(None)", "x")
		sameAsText(t, db, trials, dj.NotNull(dj.Calc[string](trial, "concat(label, :s)", dj.Params{"s": species})),
			"(Trial * Subject).proj(w='concat(label, species)') & Top(None)", "w")
		// One text has a plan for each Go type.
		sameAsText(t, db, trials, dj.Calc[int64](trial, "score + 1"), "Trial.proj(w='score + 1') & Top(None)", "w")
		sameAsText(t, db, trials, dj.Calc[float64](trial, "score + 1"), "Trial.proj(w='score + 1e0') & Top(None)", "w")

		//djgen:ignore wrong on purpose
		{
			_, err := dj.Pluck(t.Context(), db, trial, dj.Calc[int64](trial, "score / 2"))
			expectError(t, err, dj.ErrInvalidQuery, "cannot be read as")
			_, err = dj.Pluck(t.Context(), db, trial, dj.Calc[dj.Null[int64]](trial, "score"))
			expectError(t, err, dj.ErrInvalidQuery, "plain type")
			_, err = dj.Pluck(t.Context(), db, trial, dj.Calc[int64](trial, "1 + scor"))
			expectError(t, err, dj.ErrInvalidQuery, `1:5: unknown attribute "scor"`)
			_, err = dj.Pluck(t.Context(), db, trial, dj.Calc[int8](trial, "score + 1000"))
			expectError(t, err, dj.ErrInvalidValue, "int8")
		}
	})
}
