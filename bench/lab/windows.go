package lab

import (
	"context"
	"database/sql"
	"fmt"
	"strconv"

	"github.com/djgen/djgen/bench/gen/bench"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/runtime/dj"
)

const perSession = "PARTITION BY subject_id, session_id"

// via gives the rats' trials of high contrast, with the rig of their session.
func (l *Lab) via(ctx context.Context) Query {
	type row struct {
		Trial bench.TrialID
		Rig   string
		RT    dj.Null[float64]
	}
	var r row
	trial := bench.Trial
	trials := trial.Where(dj.Eq(dj.Via(trial.To.Subject, bench.Subject.Species), "rat"), dj.Gt(trial.Contrast, 0.9))
	q := dj.Project(trials, &r, dj.Into(&r.Trial, trial.TrialID), dj.Into(&r.Rig, dj.Via(trial.To.Session, bench.Session.Rig)), dj.Into(&r.RT, trial.RT))
	fields := func(r *row) []any { return []any{(*int32)(&r.Trial), &r.Rig, (*sql.Null[float64])(&r.RT)} }
	return query(ctx, l, "parents' attributes", q, fields, ratsTrials("t.trial_id, s.rig, t.rt")...)
}

// latest gives the last n trials of each session, which an index finds.
func (l *Lab) latest(ctx context.Context, n int) Query {
	forms := l.firstOfEach(n, "trial_id DESC")
	const sorted = " ORDER BY t.subject_id, t.session_id, t.trial_id DESC"
	if n == 1 {
		forms = append(forms, form{"MAX, then join", "SELECT " + trialColumns + " FROM (SELECT subject_id, session_id, MAX(trial_id) AS last FROM {trial} " +
			"GROUP BY subject_id, session_id) s CROSS JOIN {trial} t WHERE " + sameSession + " AND t.trial_id = s.last" + sorted})
	} else {
		cutoff := "SELECT trial_id FROM {trial} t WHERE " + sameSession + " ORDER BY trial_id DESC LIMIT 1 OFFSET " + strconv.Itoa(n)
		forms = append(forms, form{"cutoff, then join", "SELECT " + trialColumns + " FROM (SELECT subject_id, session_id, COALESCE((" + cutoff + "), -1) AS cutoff " +
			"FROM {session} s LIMIT 1000000000) s CROSS JOIN {trial} t WHERE " + sameSession + " AND t.trial_id > s.cutoff" + sorted})
	}
	q := dj.TopPer(bench.Trial, n, dj.Per(bench.Trial.To.Session), dj.Desc(bench.Trial.TrialID))
	return query(ctx, l, fmt.Sprintf("last %d of each", n), q, trialFields, forms...)
}

// highest gives the trial of each session that has the highest contrast, which no index finds.
func (l *Lab) highest(ctx context.Context) Query {
	q := dj.TopPer(bench.Trial, 1, dj.Per(bench.Trial.To.Session), dj.Desc(bench.Trial.Contrast))
	return query(ctx, l, "highest of each", q, trialFields, l.firstOfEach(1, "contrast DESC, trial_id")...)
}

// firstOfEach has the engine's forms for the first n trials of each session in any order.
func (l *Lab) firstOfEach(n int, order string) []form {
	sorted := " ORDER BY t.subject_id, t.session_id, " + order
	first := " FROM {trial} t WHERE " + sameSession + " ORDER BY " + order + " LIMIT " + strconv.Itoa(n)
	search := "SELECT " + trialColumns + " FROM {session} s CROSS JOIN {trial} t WHERE " + sameSession + " AND t.trial_id "
	forms := []form{{"ROW_NUMBER", "SELECT " + trialColumns + " FROM (SELECT a.*, ROW_NUMBER() OVER (" + perSession + " ORDER BY " + order + ") AS n " +
		"FROM {trial} a) t WHERE n <= " + strconv.Itoa(n) + sorted}}
	switch {
	case l.Engine == dbtest.Postgres:
		return append(forms, form{"LATERAL", "SELECT " + trialColumns + " FROM {session} s, LATERAL (SELECT *" + first + ") t" + sorted})
	case l.Engine == dbtest.SQLite:
		return append(forms, form{"IN a subquery", search + "IN (SELECT trial_id" + first + ")" + sorted})
	case n == 1:
		return append(forms, form{"a subquery", search + "= (SELECT trial_id" + first + ")" + sorted})
	}
	return forms
}

// windows gives each trial of ten subjects the reaction time before it, and the running sum of contrasts in its session.
func (l *Lab) windows(ctx context.Context) Query {
	type row struct {
		Trial         bench.TrialID
		Previous, Sum dj.Null[float64]
	}
	var r row
	trial, inSession := bench.Trial, dj.Per(bench.Trial.To.Session)
	q := dj.Project(trial.Where(dj.Lt(trial.SubjectID, 10)), &r, dj.Into(&r.Trial, trial.TrialID),
		dj.Into(&r.Previous, dj.Lag(trial.RT, 1, inSession)), dj.Into(&r.Sum, dj.Running(dj.Sum(trial.Contrast), inSession)))
	fields := func(r *row) []any {
		return []any{(*int32)(&r.Trial), (*sql.Null[float64])(&r.Previous), (*sql.Null[float64])(&r.Sum)}
	}
	const selected = "SELECT trial_id, LAG(rt) OVER w, SUM(contrast) OVER "
	const rest = " FROM {trial} WHERE subject_id < 10 WINDOW w AS (" + perSession + " ORDER BY trial_id)"
	return query(ctx, l, "windows", q, fields,
		form{"one window", selected + "w" + rest},
		form{"a frame of rows", selected + "(w ROWS UNBOUNDED PRECEDING)" + rest},
	)
}
