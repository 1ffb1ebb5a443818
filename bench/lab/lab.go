// Package lab owns the data of the benchmarks, and the races between djgen and hand-written SQL on it.
package lab

import (
	"context"
	"database/sql"
	"fmt"
	"iter"
	"net/url"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/djgen/djgen/bench/gen/bench"
	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/runtime/dj"
)

// Trials is the full size of a lab.
const Trials = 1_000_000

const (
	trialsInSession   = 100
	sessionsOfSubject = 100 // with trials
	idleSessions      = 10  // and without
)

// Lab is the schema bench on one engine.
type Lab struct {
	Engine  string // a name of package dbtest
	URL     string
	Prefix  string
	Trials  int // a multiple of 10,000
	DB      *dj.DB
	Pool    *sql.DB       // that of DB, which the hand-written entrants use
	Pgx     *pgxpool.Pool // for those that use pgx directly; nil on other engines
	dialect engine.Dialect
}

// Open connects to a lab, which may not be loaded yet.
func Open(ctx context.Context, name, url, prefix string, trials int) (*Lab, error) {
	address := url
	if strings.HasPrefix(url, "mysql:") {
		address += "?parseTime=true" // which all entrants but djgen need
	}
	db, err := dialect.Open(ctx, address, engine.Options{Prefix: prefix})
	if err != nil {
		return nil, err
	}
	l := &Lab{Engine: name, URL: url, Prefix: prefix, Trials: trials, DB: (*dj.DB)(db), Pool: db.Pool(), dialect: db.Dialect()}
	if name == dbtest.Postgres {
		l.Pgx, err = l.openPgx(ctx)
	}
	return l, err
}

// Close frees the connections.
func (l *Lab) Close() error {
	if l.Pgx != nil {
		l.Pgx.Close()
	}
	return l.DB.Close()
}

// Readings is the number of rows in Reading.
func (l *Lab) Readings() int { return l.Trials / 10 }

// sql fills in the names of tables, as in {trial}, and the engine's marks for parameters.
func (l *Lab) sql(text string) string {
	for _, table := range []string{"reading", "inserted", "subject", "session", "trial", "score"} {
		text = strings.ReplaceAll(text, "{"+table+"}", l.dialect.Table(l.Prefix+"bench", table))
	}
	var b strings.Builder
	for i, part := range strings.Split(text, "?") {
		if i > 0 {
			b.WriteString(l.dialect.Placeholder(i))
		}
		b.WriteString(part)
	}
	return b.String()
}

// Version asks the engine for its version.
func (l *Lab) Version(ctx context.Context) (version string, err error) {
	err = l.Pool.QueryRowContext(ctx, engines[l.Engine].version).Scan(&version)
	return version, err
}

// Load declares and fills the tables, unless an earlier run has.
func (l *Lab) Load(ctx context.Context) error {
	if err := dj.Declare(ctx, l.DB, bench.Schema); err != nil {
		return err
	}
	switch n, err := dj.Count(ctx, l.DB, bench.Trial); {
	case err != nil || n == int64(l.Trials):
		return err
	case n > 0:
		return fmt.Errorf("%s has %d trials from an earlier run, not %d", l.Engine, n, l.Trials)
	}
	if err := dj.Transaction(ctx, l.DB, func(tx *dj.DB) error { return l.fill(ctx, tx) }); err != nil {
		return err
	}
	_, err := l.Pool.ExecContext(ctx, l.sql(engines[l.Engine].analyze))
	return err
}

func (l *Lab) fill(ctx context.Context, tx *dj.DB) error {
	subjects := l.Trials / trialsInSession / sessionsOfSubject
	for _, insert := range []func() error{
		func() error { return dj.InsertStream(ctx, tx, bench.Reading, rows(l.Readings(), reading)) },
		func() error { return dj.InsertStream(ctx, tx, bench.Subject, rows(subjects, subject)) },
		func() error {
			return dj.InsertStream(ctx, tx, bench.Session, rows(subjects*(sessionsOfSubject+idleSessions), session))
		},
		func() error { return dj.InsertStream(ctx, tx, bench.Trial, rows(l.Trials, trial)) },
		func() error { return dj.InsertStream(ctx, tx, bench.Score, rows(l.Trials/100*99, autoScore)) },
		func() error { return dj.InsertStream(ctx, tx, bench.Score, rows(l.Trials/10, curatedScore)) },
	} {
		if err := insert(); err != nil {
			return err
		}
	}
	return nil
}

func rows[R any](n int, row func(int) R) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		for i := 0; i < n && yield(row(i), nil); i++ {
		}
	}
}

// uniform is a fixed random number in [0, 1). It has so few bits that sums are exact in any order.
func uniform(i, salt int) float64 {
	h := uint64(i*8+salt) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32) * 0xbf58476d1ce4e5b9
	return float64(h>>48) / (1 << 16)
}

func reading(i int) bench.ReadingRow {
	return bench.ReadingRow{
		ID: bench.ReadingID(i + 1), Probe: int32(i / 384), Channel: int16(i % 384),
		Label: fmt.Sprintf("unit %d", i), Kind: []bench.ReadingKind{"spike", "field", "noise"}[i%3],
		Gain: uniform(i, 0), Depth: sometimesNull(i, 1000*uniform(i, 1)),
		Taken: time.Date(2024, 1, 5, 0, 0, i, i*1000, time.UTC),
	}
}

func sometimesNull(i int, v float64) dj.Null[float64] {
	if i%10 == 3 {
		return dj.Null[float64]{}
	}
	return dj.Some(v)
}

func subject(i int) bench.SubjectRow {
	if i%10 == 0 {
		return bench.SubjectRow{SubjectID: bench.SubjectID(i), Species: "rat"}
	}
	return bench.SubjectRow{SubjectID: bench.SubjectID(i), Species: "mouse"}
}

func session(i int) bench.SessionRow {
	const each = sessionsOfSubject + idleSessions
	return bench.SessionRow{SubjectID: bench.SubjectID(i / each), SessionID: bench.SessionID(i % each), Rig: fmt.Sprint("rig", i%20)}
}

func trial(i int) bench.TrialRow {
	return bench.TrialRow{
		SubjectID: bench.SubjectID(i / trialsInSession / sessionsOfSubject),
		SessionID: bench.SessionID(i / trialsInSession % sessionsOfSubject),
		TrialID:   bench.TrialID(i % trialsInSession),
		Contrast:  uniform(i, 2), RT: sometimesNull(i, uniform(i, 3)),
	}
}

// autoScore leaves out one trial in a hundred.
func autoScore(i int) bench.ScoreRow { return score("auto", i+i/99, uniform(i, 4)) }

func curatedScore(i int) bench.ScoreRow { return score("curated", i*10, uniform(i, 5)) }

func score(run bench.RunValue, i int, v float64) bench.ScoreRow {
	t := trial(i)
	return bench.ScoreRow{Run: run, SubjectID: t.SubjectID, SessionID: t.SessionID, TrialID: t.TrialID, Score: v}
}

// DSN is the MySQL driver's name for a database on the server of a URL.
func DSN(address, database string) (string, error) {
	u, err := url.Parse(address)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s@tcp(%s)/%s", u.User, u.Host, database), nil
}
