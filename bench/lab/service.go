package lab

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/djgen/djgen/bench/gen/bench"
	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/runtime/dj"
)

// inOrder shows rows whose order counts.
func inOrder[R any](rows []R) (shown []string) {
	for _, row := range rows {
		shown = append(shown, printed(row))
	}
	return shown
}

// page gives the nth page of trials by their key. A hand-written form asks for one row more too, to learn whether a page follows.
func (l *Lab) page(ctx context.Context, n int) Query {
	size := min(50, l.Trials/2000)
	race := Query{Race: measure.Race{Title: fmt.Sprintf("%s: page %d", l.Engine, n), Rounds: 15, Calls: 100}}
	add := func(name, where string, args ...any) {
		s := l.statement("SELECT " + trialColumns + " FROM {trial} t " + where + fmt.Sprintf(" ORDER BY subject_id, session_id, trial_id LIMIT %d", size+1))
		race.Entrants = append(race.Entrants, measure.Of(name, func(int) ([]bench.TrialRow, error) {
			rows, err := scanAll(ctx, s, trialFields, args...)
			return rows[:min(size, len(rows))], err
		}, inOrder).AsBaseline())
		race.Statements = append(race.Statements, SQL{s.text, args})
	}
	var before dj.Paged[bench.TrialRow]
	var failure error // the race reports it
	if n == 1 {
		add("LIMIT", "")
	} else {
		before, failure = dj.Page(ctx, l.DB, bench.Trial, size*(n-1), "")
		last := trial(size*(n-1) - 1)
		a, b, c := int64(last.SubjectID), int64(last.SessionID), int64(last.TrialID)
		add("a row of values", "WHERE (subject_id, session_id, trial_id) > (?, ?, ?)", a, b, c)
		add("OR", "WHERE subject_id > ? OR subject_id = ? AND (session_id > ? OR session_id = ? AND trial_id > ?)", a, a, b, b, c)
	}
	race.Entrants = append(race.Entrants, measure.Of("djgen", func(int) ([]bench.TrialRow, error) {
		if failure != nil {
			return nil, failure
		}
		page, err := dj.Page(ctx, l.DB, bench.Trial, size, before.Next)
		return page.Rows, err
	}, inOrder))
	return race
}

type nestedSubject struct {
	bench.SubjectRow
	Sessions []nestedSession
}

type nestedSession struct {
	bench.SessionRow
	Trials []bench.TrialRow
}

// nested gives the first n subjects, with their sessions and the first five trials of each.
func (l *Lab) nested(ctx context.Context, n int) Query {
	var v nestedSession
	var s nestedSubject
	early := bench.Trial.Where(dj.Lt(bench.Trial.TrialID, 5))
	sessions := dj.Nest(bench.Session, &v, &v.SessionRow, dj.Children(&v.Trials, bench.Trial.To.Session, early))
	subjects := dj.Nest(bench.Subject.Where(dj.Lt(bench.Subject.SubjectID, bench.SubjectID(n))).OrderBy(), &s, &s.SubjectRow,
		dj.NestedChildren(&s.Sessions, bench.Session.To.Subject, sessions))

	where := fmt.Sprintf(" WHERE subject_id < %d", n)
	levels := [...]*statement{
		l.statement("SELECT subject_id, species FROM {subject}" + where + " ORDER BY subject_id"),
		l.statement("SELECT subject_id, session_id, rig FROM {session}" + where + " ORDER BY subject_id, session_id"),
		l.statement("SELECT " + trialColumns + " FROM {trial} t" + where + " AND trial_id < 5 ORDER BY subject_id, session_id, trial_id"),
	}
	return Query{Race: measure.Race{Title: fmt.Sprintf("%s: %d nested", l.Engine, n), Rounds: 15, Calls: 1, Entrants: []measure.Entrant{
		measure.Of("a query for each level", func(int) ([]nestedSubject, error) { return l.nestByHand(ctx, levels) }, inOrder).AsBaseline(),
		measure.Of("djgen", func(int) ([]nestedSubject, error) { return dj.Fetch(ctx, l.DB, subjects) }, inOrder),
	}}}
}

// nestByHand reads the levels in one snapshot, and merges them by their common order.
func (l *Lab) nestByHand(ctx context.Context, levels [3]*statement) ([]nestedSubject, error) {
	for _, s := range levels {
		_, err := s.get(ctx)
		if err != nil {
			return nil, err
		}
	}
	tx, err := l.Pool.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true})
	if err != nil {
		return nil, err
	}
	defer tx.Rollback() //nolint:errcheck // it only reads
	in := func(level int) *statement { return &statement{prepared: tx.StmtContext(ctx, levels[level].prepared)} }
	subjects, badSubjects := scanAll(ctx, in(0), func(r *nestedSubject) []any { return []any{(*int32)(&r.SubjectID), &r.Species} })
	sessions, badSessions := scanAll(ctx, in(1), func(r *nestedSession) []any { return []any{(*int32)(&r.SubjectID), (*int16)(&r.SessionID), &r.Rig} })
	trials, badTrials := scanAll(ctx, in(2), trialFields)
	for i := range sessions {
		sessions[i].Trials, trials = cutWhile(trials, func(t bench.TrialRow) bool { return t.SessionKey() == sessions[i].Key() })
	}
	for i := range subjects {
		subjects[i].Sessions, sessions = cutWhile(sessions, func(s nestedSession) bool { return s.SubjectID == subjects[i].SubjectID })
	}
	return subjects, errors.Join(badSubjects, badSessions, badTrials)
}

func cutWhile[R any](rows []R, belongs func(R) bool) (run, rest []R) {
	n := 0
	for n < len(rows) && belongs(rows[n]) {
		n++
	}
	return slices.Clip(rows[:n]), rows[n:]
}
