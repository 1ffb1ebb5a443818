package main

import (
	"context"

	entsql "entgo.io/ent/dialect/sql"
	jet "github.com/go-jet/jet/v2/mysql"
	gormmysql "gorm.io/driver/mysql"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
	"gorm.io/gorm/schema"

	"github.com/djgen/djgen/bench/lab"
	"github.com/djgen/djgen/bench/peers/gen/ent"
	"github.com/djgen/djgen/bench/peers/gen/ent/reading"
	"github.com/djgen/djgen/bench/peers/gen/jet/djgen_bench/model"
	"github.com/djgen/djgen/bench/peers/gen/jet/djgen_bench/table"
	"github.com/djgen/djgen/bench/peers/gen/sqlc"
)

func (r *races) sqlc(ctx context.Context) {
	q := sqlc.New(r.Pool)
	enter(r, "sqlc",
		func(id int64) (sqlc.Reading, error) { return q.GetReading(ctx, id) },
		func() ([]sqlc.Reading, error) { return q.ListReadings(ctx) },
		func(v sqlc.Reading) lab.Reading {
			return lab.Reading{ID: v.ID, Probe: v.Probe, Channel: v.Channel, Label: v.Label, Kind: string(v.Kind), Gain: v.Gain, Depth: v.Depth, Taken: v.Taken}
		})
}

func (r *races) jet(ctx context.Context) {
	t := table.Reading
	enter(r, "jet",
		func(id int64) (row model.Reading, err error) {
			err = t.SELECT(t.AllColumns).WHERE(t.ID.EQ(jet.Int(id))).QueryContext(ctx, r.Pool, &row)
			return row, err
		},
		func() (rows []model.Reading, err error) {
			err = t.SELECT(t.AllColumns).QueryContext(ctx, r.Pool, &rows)
			return rows, err
		},
		func(v model.Reading) lab.Reading {
			return lab.Reading{ID: v.ID, Probe: v.Probe, Channel: v.Channel, Label: v.Label, Kind: string(v.Kind), Gain: v.Gain, Depth: nullable(v.Depth), Taken: v.Taken}
		})
	r.enterBuilder(ctx, "jet", func(probe int32) (s lab.SQL, _ error) {
		s.Text, s.Args = t.SELECT(t.AllColumns).WHERE(t.Probe.EQ(jet.Int(int64(probe))).AND(t.Gain.GT(jet.Float(0.5))).AND(t.Label.NOT_EQ(jet.String("unit 7")))).Sql()
		return s, nil
	})
}

func (r *races) ent(ctx context.Context) {
	client := ent.NewClient(ent.Driver(entsql.OpenDB("mysql", r.Pool)))
	enter(r, "ent",
		func(id int64) (*ent.Reading, error) { return client.Reading.Get(ctx, id) },
		func() ([]*ent.Reading, error) { return client.Reading.Query().All(ctx) },
		func(v *ent.Reading) lab.Reading {
			return lab.Reading{ID: v.ID, Probe: v.Probe, Channel: v.Channel, Label: v.Tag, Kind: string(v.Kind), Gain: v.Gain, Depth: nullable(v.Depth), Taken: v.Taken}
		})
	// A generated query keeps its SQL to itself, so this applies its predicates to a selector as it would.
	r.enterBuilder(ctx, "ent", func(probe int32) (s lab.SQL, _ error) {
		t := entsql.Dialect("mysql").Table(reading.Table)
		selector := entsql.Dialect("mysql").Select(t.Columns(reading.Columns...)...).From(t)
		reading.ProbeEQ(probe)(selector)
		reading.GainGT(0.5)(selector)
		reading.TagNEQ("unit 7")(selector)
		s.Text, s.Args = selector.Query()
		return s, selector.Err()
	})
}

func (r *races) gorm(ctx context.Context) error {
	config := &gorm.Config{Logger: logger.Discard, NamingStrategy: schema.NamingStrategy{SingularTable: true}}
	db, err := gorm.Open(gormmysql.New(gormmysql.Config{Conn: r.Pool}), config)
	if err != nil {
		return err
	}
	db = db.WithContext(ctx)
	enter(r, "GORM",
		func(id int64) (row lab.Reading, err error) {
			err = db.Take(&row, id).Error
			return row, err
		},
		func() (rows []lab.Reading, err error) {
			err = db.Find(&rows).Error
			return rows, err
		},
		func(v lab.Reading) lab.Reading { return v })
	dry := db.Session(&gorm.Session{DryRun: true})
	r.enterBuilder(ctx, "GORM", func(probe int32) (lab.SQL, error) {
		q := dry.Where("probe = ?", probe).Where("gain > ?", 0.5).Where("label <> ?", "unit 7").Find(&[]lab.Reading{})
		return lab.SQL{Text: q.Statement.SQL.String(), Args: q.Statement.Vars}, q.Error
	})
	return nil
}
