package main

import (
	"context"
	"database/sql"

	jet "github.com/go-jet/jet/v2/mysql"
	gormmysql "gorm.io/driver/mysql"

	"github.com/djgen/djgen/bench/lab"
	"github.com/djgen/djgen/bench/peers/gen/jet/djgen_bench/table"
	"github.com/djgen/djgen/bench/peers/gen/sqlc"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/mysql"
)

func (r *races) onMariaDB(ctx context.Context) error {
	source, err := lab.DSN(r.URL, r.Prefix+"bench")
	if err != nil {
		return err
	}
	conns, err := sql.Open("mysql", source+"?parseTime=true")
	if err != nil {
		return err
	}
	r.share(conns)
	plain, err := mysql.Open(ctx, r.URL, dj.WithPrefix(r.Prefix))
	if err != nil {
		return err
	}
	r.all.Entrants = append(r.all.Entrants, r.FetchAll(ctx, "djgen, on a pool without parseTime", plain))

	q, err := sqlc.Prepare(ctx, conns)
	if err != nil {
		return err
	}
	enterBest(r, "sqlc, prepared",
		func(id int64) (sqlc.Reading, error) { return q.GetReading(ctx, id) },
		func() ([]sqlc.Reading, error) { return q.ListReadings(ctx) },
		func(v sqlc.Reading) lab.Reading {
			return lab.Reading{ID: v.ID, Probe: v.Probe, Channel: v.Channel, Label: v.Label, Kind: string(v.Kind), Gain: v.Gain, Depth: v.Depth, Taken: v.Taken}
		})

	t := table.Reading
	r.jet(ctx,
		func(id int64) jetStatement { return t.SELECT(t.AllColumns).WHERE(t.ID.EQ(jet.Int(id))) },
		func() jetStatement { return t.SELECT(t.AllColumns) },
		func(probe int32) jetStatement {
			return t.SELECT(t.AllColumns).WHERE(t.Probe.EQ(jet.Int(int64(probe))).AND(t.Gain.GT(jet.Float(0.5))).AND(t.Label.NOT_EQ(jet.String("unit 7"))))
		})
	r.ent(ctx, "mysql")
	return r.gorm(ctx, gormmysql.New(gormmysql.Config{Conn: conns}))
}
