package main

import (
	"context"
	"database/sql"

	jet "github.com/go-jet/jet/v2/postgres"
	"github.com/jackc/pgx/v5/stdlib"
	gormpostgres "gorm.io/driver/postgres"

	"github.com/djgen/djgen/bench/lab"
	"github.com/djgen/djgen/bench/peers/gen/sqlcpgx"
)

func (r *races) onPostgres(ctx context.Context) error {
	r.share(stdlib.OpenDB(*r.Pgx.Config().ConnConfig))

	q := sqlcpgx.New(r.Pgx)
	enterBest(r, "sqlc on pgx",
		func(id int64) (sqlcpgx.Reading, error) { return q.GetReading(ctx, id) },
		func() ([]sqlcpgx.Reading, error) { return q.ListReadings(ctx) },
		func(v sqlcpgx.Reading) lab.Reading {
			return lab.Reading{ID: v.ID, Probe: v.Probe, Channel: v.Channel, Label: v.Label, Kind: v.Kind, Gain: v.Gain, Depth: sql.NullFloat64(v.Depth), Taken: v.Taken.Time}
		})

	// The table as jet's generator would write it. The rows are those that it wrote for MariaDB.
	id, probe, label, gain := jet.IntegerColumn("id"), jet.IntegerColumn("probe"), jet.StringColumn("label"), jet.FloatColumn("gain")
	columns := jet.ColumnList{id, probe, jet.IntegerColumn("channel"), label, jet.StringColumn("kind"), gain, jet.FloatColumn("depth"), jet.TimestampColumn("taken")}
	t := jet.NewTable(r.Prefix+"bench", "reading", "", columns...)
	r.jet(ctx,
		func(key int64) jetStatement { return t.SELECT(columns).WHERE(id.EQ(jet.Int(key))) },
		func() jetStatement { return t.SELECT(columns) },
		func(n int32) jetStatement {
			return t.SELECT(columns).WHERE(probe.EQ(jet.Int(int64(n))).AND(gain.GT(jet.Float(0.5))).AND(label.NOT_EQ(jet.String("unit 7"))))
		})
	r.ent(ctx, "postgres")
	return r.gorm(ctx, gormpostgres.New(gormpostgres.Config{Conn: r.conns}))
}
