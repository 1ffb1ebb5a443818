package lab

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"reflect"
	"strings"

	"github.com/djgen/djgen/bench/gen/bench"
	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/runtime/butler"
	"github.com/djgen/djgen/runtime/dj"
)

// form is one way to write a query by hand. Its values are literals, which tell a planner the most.
type form struct{ name, text string }

// Query is a race between a query of djgen's and its hand-written forms.
type Query struct {
	measure.Race
	// Statements has the SQL of each entrant.
	Statements []SQL
}

func query[R any](ctx context.Context, l *Lab, title string, q *dj.Query[R], fields func(*R) []any, forms ...form) Query {
	race := Query{Race: measure.Race{Title: l.Engine + ": " + title, Rounds: 15, Calls: 1}}
	show := Each(func(row R) (text string) {
		for _, field := range fields(&row) {
			text += fmt.Sprintln(reflect.ValueOf(field).Elem())
		}
		return text
	})
	for _, f := range forms {
		s := l.statement(f.text)
		race.Entrants = append(race.Entrants, measure.Of(f.name, func(int) ([]R, error) { return scanAll(ctx, s, fields) }, show).AsBaseline())
		race.Statements = append(race.Statements, SQL{Text: s.text})
	}
	race.Entrants = append(race.Entrants, measure.Of("djgen", func(int) ([]R, error) { return dj.Fetch(ctx, l.DB, q) }, show))
	text, args, _ := dj.ToSQL(l.DB, q) // the race reports any error
	race.Statements = append(race.Statements, SQL{text, args})
	return race
}

// Queries are the races on the trials.
func (l *Lab) Queries(ctx context.Context) []Query {
	return []Query{
		l.join(ctx), l.sessionAntijoin(ctx), l.trialAntijoin(ctx, "auto"), l.trialAntijoin(ctx, "curated"), l.aggregation(ctx), l.search(ctx),
		l.fewWithAggregation(ctx), l.fewUnderPrecaution(ctx),
		l.via(ctx), l.latest(ctx, 1), l.latest(ctx, 3), l.highest(ctx), l.windows(ctx),
		l.page(ctx, 1), l.page(ctx, 1000), l.nested(ctx, 1), l.nested(ctx, 20),
	}
}

const (
	sameSession  = "t.subject_id = s.subject_id AND t.session_id = s.session_id"
	trialColumns = "t.subject_id, t.session_id, t.trial_id, t.contrast, t.rt"
)

func trialFields(r *bench.TrialRow) []any {
	return []any{(*int32)(&r.SubjectID), (*int16)(&r.SessionID), (*int32)(&r.TrialID), &r.Contrast, (*sql.Null[float64])(&r.RT)}
}

// join gives the rats' trials of high contrast, with their session and subject.
func (l *Lab) join(ctx context.Context) Query {
	type row = dj.Pair[bench.TrialRow, dj.Pair[bench.SessionRow, bench.SubjectRow]]
	rats := bench.Subject.Where(dj.Eq(bench.Subject.Species, "rat"))
	sessions := dj.Join(bench.Session, rats, bench.Session.To.Subject)
	trials := bench.Trial.Where(dj.Gt(bench.Trial.Contrast, 0.9))
	fields := func(r *row) []any { return append(trialFields(&r.Left), &r.Right.Left.Rig, &r.Right.Right.Species) }
	return query[row](ctx, l, "join", dj.Join(trials, sessions, dj.KeyLink(trials, sessions)), fields, ratsTrials(trialColumns+", s.rig, u.species")...)
}

// ratsTrials has the forms that select columns of the rats' trials of high contrast, their sessions and their subjects.
func ratsTrials(columns string) []form {
	const where = "u.species = 'rat' AND t.contrast > 0.9"
	selected := "SELECT " + columns + " FROM "
	return []form{
		{"JOIN", selected + "{trial} t JOIN {session} s ON " + sameSession + " JOIN {subject} u ON u.subject_id = s.subject_id WHERE " + where},
		{"CROSS JOIN from the subjects", selected + "{subject} u CROSS JOIN {session} s CROSS JOIN {trial} t WHERE u.subject_id = s.subject_id AND " + sameSession + " AND " + where},
	}
}

// sessionAntijoin gives the sessions that have no slow trial.
func (l *Lab) sessionAntijoin(ctx context.Context) Query {
	slow := bench.Trial.Where(dj.Gt(bench.Trial.RT, 0.99))
	fields := func(r *bench.SessionRow) []any { return []any{(*int32)(&r.SubjectID), (*int16)(&r.SessionID), &r.Rig} }
	const sessions = "SELECT s.subject_id, s.session_id, s.rig FROM {session} s "
	return query(ctx, l, "antijoin of sessions", bench.Session.Except(dj.Has(bench.Trial.To.Session, slow)), fields,
		form{"NOT EXISTS", sessions + "WHERE NOT EXISTS (SELECT 1 FROM {trial} t WHERE " + sameSession + " AND t.rt > 0.99)"},
		form{"LEFT JOIN", sessions + "LEFT JOIN {trial} t ON " + sameSession + " AND t.rt > 0.99 WHERE t.trial_id IS NULL"},
		form{"NOT IN", sessions + "WHERE (s.subject_id, s.session_id) NOT IN (SELECT subject_id, session_id FROM {trial} WHERE rt > 0.99)"},
	)
}

// trialAntijoin gives the trials that a run has not scored. The automatic run has scored nearly all, and the curated one a tenth.
func (l *Lab) trialAntijoin(ctx context.Context, run bench.RunValue) Query {
	scored := bench.Score.Where(dj.Eq(bench.Score.Run, run))
	const trials = "SELECT " + trialColumns + " FROM {trial} t "
	match := "s.run = '" + string(run) + "' AND " + sameSession + " AND t.trial_id = s.trial_id"
	return query(ctx, l, "antijoin of trials, "+string(run), bench.Trial.Except(dj.Has(bench.Score.To.Trial, scored)), trialFields,
		form{"NOT EXISTS", trials + "WHERE NOT EXISTS (SELECT 1 FROM {score} s WHERE " + match + ")"},
		form{"LEFT JOIN", trials + "LEFT JOIN {score} s ON " + match + " WHERE s.trial_id IS NULL"},
	)
}

// aggregation gives the number of trials and the mean reaction time of every session.
func (l *Lab) aggregation(ctx context.Context) Query {
	type row struct {
		Subject bench.SubjectID
		Session bench.SessionID
		Trials  int64
		Mean    dj.Null[float64]
	}
	var r row
	q := dj.Aggr(bench.Session, bench.Trial, bench.Trial.To.Session, &r,
		dj.Fields(dj.Into(&r.Subject, bench.Session.SubjectID), dj.Into(&r.Session, bench.Session.SessionID)),
		dj.Into(&r.Trials, dj.CountRows(bench.Trial)), dj.Into(&r.Mean, dj.Avg(bench.Trial.RT)))
	fields := func(r *row) []any {
		return []any{(*int32)(&r.Subject), (*int16)(&r.Session), &r.Trials, (*sql.Null[float64])(&r.Mean)}
	}
	const key, ofSession = "SELECT s.subject_id, s.session_id, ", " FROM {trial} t WHERE " + sameSession
	return query(ctx, l, "aggregation", q, fields,
		form{"join, then group", key + "COUNT(t.trial_id), AVG(t.rt) FROM {session} s LEFT JOIN {trial} t ON " + sameSession + " GROUP BY s.subject_id, s.session_id"},
		form{"group, then join", key + "COALESCE(t.n, 0), t.mean FROM {session} s LEFT JOIN " +
			"(SELECT subject_id, session_id, COUNT(*) AS n, AVG(rt) AS mean FROM {trial} GROUP BY subject_id, session_id) t ON " + sameSession},
		form{"subqueries", key + "(SELECT COUNT(*)" + ofSession + "), (SELECT AVG(t.rt)" + ofSession + ") FROM {session} s"},
	)
}

// fewWithAggregation joins the sessions of three subjects with the number of trials of every session.
func (l *Lab) fewWithAggregation(ctx context.Context) Query {
	type counted struct {
		Subject bench.SubjectID
		Session bench.SessionID
		Trials  int64
	}
	var c counted
	counts := dj.Aggr(bench.Session, bench.Trial, bench.Trial.To.Session, &c,
		dj.Fields(dj.Into(&c.Subject, bench.Session.SubjectID), dj.Into(&c.Session, bench.Session.SessionID)), dj.Into(&c.Trials, dj.CountRows(bench.Trial)))
	few := bench.Session.Where(dj.Le(bench.Session.SubjectID, 3))
	type row = dj.Pair[bench.SessionRow, counted]
	fields := func(r *row) []any {
		return []any{(*int32)(&r.Left.SubjectID), (*int16)(&r.Left.SessionID), &r.Left.Rig, &r.Right.Trials}
	}
	const columns = "SELECT s.subject_id, s.session_id, s.rig, "
	return query(ctx, l, "few rows joined with an aggregation", dj.Join(few, counts, dj.KeyLink(few, counts)), fields,
		form{"join, then group", columns + "COUNT(t.trial_id) FROM {session} s LEFT JOIN {trial} t ON " + sameSession +
			" WHERE s.subject_id <= 3 GROUP BY s.subject_id, s.session_id, s.rig"},
		form{"subquery", columns + "(SELECT COUNT(*) FROM {trial} t WHERE " + sameSession + ") FROM {session} s WHERE s.subject_id <= 3"},
	)
}

// fewUnderPrecaution restricts the trials by a few sessions, in a form for which djgen turns MariaDB's semijoins off.
func (l *Lab) fewUnderPrecaution(ctx context.Context) Query {
	few := bench.Session.Where(dj.Or(dj.Eq(bench.Session.SubjectID, 1), dj.And(dj.Eq(bench.Session.SubjectID, 2), dj.Gt(bench.Session.SessionID, 1))))
	const where = "(s.subject_id = 1 OR s.subject_id = 2 AND s.session_id > 1)"
	return query(ctx, l, "restriction by a few rows, under a precaution", bench.Trial.Where(dj.Within(bench.Trial.To.Session, few)), trialFields,
		form{"JOIN", "SELECT " + trialColumns + " FROM {trial} t JOIN {session} s ON " + sameSession + " WHERE " + where},
	)
}

// search gives the high scores, where a curated one hides the automatic one.
func (l *Lab) search(ctx context.Context) Query {
	best := butler.Search(butler.NewRegistry(bench.Schema), bench.Score, butler.Names("curated", "auto"))
	fields := func(r *bench.ScoreRow) []any {
		return []any{(*string)(&r.Run), (*int32)(&r.SubjectID), (*int16)(&r.SessionID), (*int32)(&r.TrialID), &r.Score}
	}
	const (
		scores    = "SELECT s.run, s.subject_id, s.session_id, s.trial_id, s.score FROM {score} s "
		curated   = "t.run = 'curated' AND " + sameSession + " AND t.trial_id = s.trial_id"
		notHidden = "NOT EXISTS (SELECT 1 FROM {score} t WHERE " + curated + ")"
		high      = "WHERE s.score > 0.99 AND "
	)
	return query(ctx, l, "ordered search", best.Where(dj.Gt(bench.Score.Score, 0.99)), fields,
		form{"UNION ALL", scores + high + "s.run = 'curated' UNION ALL " + scores + high + "s.run = 'auto' AND " + notHidden},
		form{"OR", scores + high + "(s.run = 'curated' OR s.run = 'auto' AND " + notHidden + ")"},
		form{"LEFT JOIN", scores + "LEFT JOIN {score} t ON s.run = 'auto' AND " + curated + " " + high + "s.run IN ('curated', 'auto') AND t.run IS NULL"},
	)
}

// Plan asks the engine how it would run a statement.
func (l *Lab) Plan(ctx context.Context, s SQL) ([]string, error) {
	start := strings.Index(s.Text, "SELECT ") // settings stay in front
	text := s.Text[:start] + engines[l.Engine].explain + " " + s.Text[start:]
	rows, err := l.Pool.QueryContext(ctx, text, s.Args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	var lines []string
	for err == nil && rows.Next() {
		cells, dest := make([]sql.NullString, len(columns)), make([]any, len(columns))
		for i := range cells {
			dest[i] = &cells[i]
		}
		err = rows.Scan(dest...)
		line := ""
		for _, cell := range cells {
			line += fmt.Sprint(cell.String, " ")
		}
		lines = append(lines, line)
	}
	return lines, cmp.Or(err, rows.Err())
}
