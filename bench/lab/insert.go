package lab

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/bench/gen/bench"
	"github.com/djgen/djgen/bench/measure"
	"github.com/djgen/djgen/runtime/dj"
)

// Insert is the race to insert as many rows as Reading has, all or none.
func (l *Lab) Insert(ctx context.Context) measure.Race {
	rows := l.insertedRows()
	race := measure.Race{Title: fmt.Sprintf("%s: insert %d rows", l.Engine, len(rows)), Rounds: 15, Calls: 1}
	for _, batch := range []int{10, 100, 500, 2000} {
		values := strings.Repeat(",(?,?,?,?,?,?,?,?)", batch)[1:]
		s := l.statement("INSERT INTO {inserted} (" + readingColumns + ") VALUES " + values)
		byHand := func() error { return l.insertByHand(ctx, s, rows, batch) }
		race.Entrants = append(race.Entrants, l.inserter(ctx, fmt.Sprintf("hand-written, %d rows at a time", batch), byHand).AsBaseline())
	}
	if l.Pgx != nil {
		race.Entrants = append(race.Entrants, l.pgxCopy(ctx, rows))
	}
	race.Entrants = append(race.Entrants, l.inserter(ctx, "djgen", func() error { return dj.Insert(ctx, l.DB, bench.Inserted, rows) }))
	return race
}

func (l *Lab) insertedRows() []bench.InsertedRow {
	rows := make([]bench.InsertedRow, l.Readings())
	for i := range rows {
		r := reading(i)
		rows[i] = bench.InsertedRow{
			ID: bench.InsertedID(r.ID), Probe: r.Probe, Channel: r.Channel, Label: r.Label,
			Kind: bench.InsertedKind(r.Kind), Gain: r.Gain, Depth: r.Depth, Taken: r.Taken,
		}
	}
	return rows
}

// inserter starts from an empty table, and answers with what it then holds.
func (l *Lab) inserter(ctx context.Context, name string, insert func() error) measure.Entrant {
	return measure.Entrant{
		Name: name,
		Before: func() error {
			_, err := l.Pool.ExecContext(ctx, l.sql(engines[l.Engine].empty))
			return err
		},
		Run: func(int) error { return insert() },
		Answer: func(int) ([]string, error) {
			if err := insert(); err != nil {
				return nil, err
			}
			stored, err := scanAll(ctx, l.statement("SELECT "+readingColumns+" FROM {inserted}"), l.readingFields())
			return Each(Reading.String)(stored), err
		},
	}
}

// insertByHand needs a number of rows that the batch divides.
func (l *Lab) insertByHand(ctx context.Context, s *statement, rows []bench.InsertedRow, batch int) error {
	prepared, err := s.get(ctx)
	if err != nil {
		return err
	}
	tx, err := l.Pool.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it does nothing after Commit
	prepared, textTimes := tx.StmtContext(ctx, prepared), engines[l.Engine].textTimes
	var args []any
	for chunk := range slices.Chunk(rows, batch) {
		args = args[:0]
		for _, r := range chunk {
			args = append(args, int64(r.ID), int64(r.Probe), int64(r.Channel), r.Label, string(r.Kind), r.Gain, nil, nil)
			if r.Depth.Valid {
				args[len(args)-2] = r.Depth.V
			}
			if textTimes {
				args[len(args)-1] = r.Taken.Format(textTimeLayout)
			} else {
				args[len(args)-1] = r.Taken
			}
		}
		if _, err := prepared.ExecContext(ctx, args...); err != nil {
			return err
		}
	}
	return tx.Commit()
}
