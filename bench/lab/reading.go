package lab

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/djgen/djgen/bench/gen/bench"
	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/runtime/dj"
)

const readingColumns = "id, probe, channel, label, kind, gain, depth, taken"

// Reading is the struct that a person would scan into.
type Reading struct {
	ID      int64
	Probe   int32
	Channel int16
	Label   string
	Kind    string
	Gain    float64
	Depth   sql.NullFloat64
	Taken   time.Time
}

// String is the form in which the entrants' rows are compared.
func (r Reading) String() string {
	if !r.Depth.Valid {
		r.Depth.Float64 = 0
	}
	return fmt.Sprintln(r.ID, r.Probe, r.Channel, r.Label, r.Kind, r.Gain, r.Depth, r.Taken.UTC())
}

func showReading(r bench.ReadingRow) string {
	depth := sql.NullFloat64{Float64: r.Depth.V, Valid: r.Depth.Valid}
	return Reading{int64(r.ID), r.Probe, r.Channel, r.Label, string(r.Kind), r.Gain, depth, r.Taken}.String()
}

func (l *Lab) readingFields() func(*Reading) []any {
	if engines[l.Engine].textTimes {
		return func(r *Reading) []any {
			return []any{&r.ID, &r.Probe, &r.Channel, &r.Label, &r.Kind, &r.Gain, &r.Depth, (*textTime)(&r.Taken)}
		}
	}
	return func(r *Reading) []any {
		return []any{&r.ID, &r.Probe, &r.Channel, &r.Label, &r.Kind, &r.Gain, &r.Depth, &r.Taken}
	}
}

// ID is the key that a call of the race One asks for.
func (l *Lab) ID(call int) int64 { return int64(call*7919%l.Readings() + 1) }

// One is the race to build a query and fetch a row by its key. Goroutines may share its entrants.
func (l *Lab) One(ctx context.Context) measure.Race {
	s := l.statement("SELECT " + readingColumns + " FROM {reading} WHERE id = ?")
	fields := l.readingFields()
	byHand := func(call int) (row Reading, err error) {
		prepared, err := s.get(ctx)
		if err == nil {
			err = prepared.QueryRowContext(ctx, l.ID(call)).Scan(fields(&row)...)
		}
		return row, err
	}
	race := measure.Race{Title: l.Engine + ": one row by key", Rounds: 101, Calls: l.Readings() / 500, Entrants: []measure.Entrant{
		measure.Of("hand-written", byHand, Only(Reading.String)).AsBaseline(),
		measure.Of("djgen", func(call int) (bench.ReadingRow, error) {
			return dj.Get(ctx, l.DB, bench.Reading, bench.ReadingKey{ID: bench.ReadingID(l.ID(call))})
		}, Only(showReading)),
	}}
	if l.Pgx != nil {
		race.Entrants = append(race.Entrants, l.pgxOne(ctx))
	}
	return race
}

// All is the race to fetch every reading.
func (l *Lab) All(ctx context.Context) measure.Race {
	s, fields := l.statement("SELECT "+readingColumns+" FROM {reading}"), l.readingFields()
	race := measure.Race{Title: fmt.Sprintf("%s: %d rows", l.Engine, l.Readings()), Rounds: 11, Calls: 1, Entrants: []measure.Entrant{
		measure.Of("hand-written", func(int) ([]Reading, error) { return scanAll(ctx, s, fields) }, Each(Reading.String)).AsBaseline(),
		l.FetchAll(ctx, "djgen", l.DB),
	}}
	if l.Pgx != nil {
		race.Entrants = append(race.Entrants, l.pgxAll(ctx))
	}
	return race
}

// FetchAll is djgen's entrant in the race All.
func (l *Lab) FetchAll(ctx context.Context, name string, db *dj.DB) measure.Entrant {
	return measure.Of(name, func(int) ([]bench.ReadingRow, error) { return dj.Fetch(ctx, db, bench.Reading) }, Each(showReading))
}

// SQL is a statement with its arguments.
type SQL struct {
	Text string
	Args []any
}

// Builder makes an entrant in the race Build. Its answer is the rows that its statement selects in a pool.
func (l *Lab) Builder(ctx context.Context, pool *sql.DB, name string, build func(probe int32) (SQL, error)) measure.Entrant {
	work := func(call int) (SQL, error) { return build(int32(call % 256)) }
	return measure.Of(name, work, func(s SQL) []string {
		rows, err := scanAll(ctx, &statement{pool: pool, text: s.Text}, l.readingFields(), s.Args...)
		if err != nil {
			return []string{name + ": " + err.Error()}
		}
		return Each(Reading.String)(rows)
	})
}

// Build is the race to build a query of three conditions, and get its SQL.
func (l *Lab) Build(ctx context.Context) measure.Race {
	r := bench.Reading
	return measure.Race{Title: l.Engine + ": SQL for three conditions", Rounds: 21, Calls: 5000, Entrants: []measure.Entrant{
		l.Builder(ctx, l.Pool, "djgen", func(probe int32) (s SQL, err error) {
			s.Text, s.Args, err = dj.ToSQL(l.DB, r.Where(dj.Eq(r.Probe, probe), dj.Gt(r.Gain, 0.5), dj.Ne(r.Label, "unit 7")))
			return s, err
		}),
	}}
}
