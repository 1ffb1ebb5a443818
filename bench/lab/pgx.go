package lab

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/djgen/djgen/bench/gen/bench"
	"github.com/djgen/djgen/bench/measure"
)

// openPgx makes a pool with pgx's defaults, under which it prepares each statement once and reads binary values.
func (l *Lab) openPgx(ctx context.Context) (*pgxpool.Pool, error) {
	config, err := pgxpool.ParseConfig(l.URL)
	if err != nil {
		return nil, err
	}
	config.MaxConns = measure.Clients
	config.ConnConfig.RuntimeParams["search_path"] = l.Prefix + "bench"
	return pgxpool.NewWithConfig(ctx, config)
}

// pgxReading scans NULL with pgx's own type, which it reads faster than a sql.Scanner.
type pgxReading struct {
	Reading
	depth pgtype.Float8
}

func (r *pgxReading) fields() []any {
	return []any{&r.ID, &r.Probe, &r.Channel, &r.Label, &r.Kind, &r.Gain, &r.depth, &r.Taken}
}

func (r *pgxReading) scanned() Reading {
	r.Depth.Float64, r.Depth.Valid = r.depth.Float64, r.depth.Valid
	return r.Reading
}

func (l *Lab) pgxOne(ctx context.Context) measure.Entrant {
	return measure.Of("pgx", func(call int) (Reading, error) {
		var row pgxReading
		err := l.Pgx.QueryRow(ctx, "SELECT "+readingColumns+" FROM reading WHERE id = $1", l.ID(call)).Scan(row.fields()...)
		return row.scanned(), err
	}, Only(Reading.String)).AsBaseline()
}

func (l *Lab) pgxAll(ctx context.Context) measure.Entrant {
	return measure.Of("pgx", func(int) (all []Reading, err error) {
		var row pgxReading
		rows, _ := l.Pgx.Query(ctx, "SELECT "+readingColumns+" FROM reading") // the rows have its error
		_, err = pgx.ForEachRow(rows, row.fields(), func() error {
			all = append(all, row.scanned())
			return nil
		})
		return all, err
	}, Each(Reading.String)).AsBaseline()
}

func (l *Lab) pgxCopy(ctx context.Context, rows []bench.InsertedRow) measure.Entrant {
	columns := []string{"id", "probe", "channel", "label", "kind", "gain", "depth", "taken"}
	var values []any
	source := func(i int) ([]any, error) { //nolint:unparam // pgx asks for this signature
		r := &rows[i]
		depth := pgtype.Float8{Float64: r.Depth.V, Valid: r.Depth.Valid}
		values = append(values[:0], int64(r.ID), r.Probe, r.Channel, r.Label, string(r.Kind), r.Gain, depth, r.Taken)
		return values, nil
	}
	return l.inserter(ctx, "pgx, CopyFrom", func() error {
		_, err := l.Pgx.CopyFrom(ctx, pgx.Identifier{"inserted"}, columns, pgx.CopyFromSlice(len(rows), source))
		return err
	}).AsBaseline()
}
