package main

import (
	"context"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/go-jet/jet/v2/qrm"
	"github.com/go-jet/jet/v2/stmtcache"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
	"gorm.io/gorm/schema"

	"github.com/djgen/djgen/bench/lab"
	"github.com/djgen/djgen/bench/peers/gen/ent"
	"github.com/djgen/djgen/bench/peers/gen/ent/reading"
	"github.com/djgen/djgen/bench/peers/gen/jet/djgen_bench/model"
)

// jetStatement is a SELECT of any of jet's dialects.
type jetStatement interface {
	Sql() (text string, args []any)
	QueryContext(ctx context.Context, db qrm.Queryable, destination any) error
}

// jet runs its statements through its statement cache.
func (r *races) jet(ctx context.Context, one func(id int64) jetStatement, all func() jetStatement, three func(probe int32) jetStatement) {
	cache := stmtcache.New(r.conns)
	enter(r, "jet, statement cache",
		func(id int64) (row model.Reading, err error) {
			err = one(id).QueryContext(ctx, cache, &row)
			return row, err
		},
		func() (rows []model.Reading, err error) {
			err = all().QueryContext(ctx, cache, &rows)
			return rows, err
		},
		func(v model.Reading) lab.Reading {
			return lab.Reading{ID: v.ID, Probe: v.Probe, Channel: v.Channel, Label: v.Label, Kind: string(v.Kind), Gain: v.Gain, Depth: nullable(v.Depth), Taken: v.Taken}
		})
	r.enterBuilder(ctx, "jet", func(probe int32) (s lab.SQL, _ error) {
		s.Text, s.Args = three(probe).Sql()
		return s, nil
	})
}

// ent has no statement cache, so it is lent that of jet.
func (r *races) ent(ctx context.Context, dialect string) {
	client := ent.NewClient(ent.Driver(entsql.NewDriver(dialect, entsql.Conn{ExecQuerier: stmtcache.New(r.conns)})))
	enter(r, "ent, prepared",
		func(id int64) (*ent.Reading, error) { return client.Reading.Get(ctx, id) },
		func() ([]*ent.Reading, error) { return client.Reading.Query().All(ctx) },
		func(v *ent.Reading) lab.Reading {
			return lab.Reading{ID: v.ID, Probe: v.Probe, Channel: v.Channel, Label: v.Tag, Kind: string(v.Kind), Gain: v.Gain, Depth: nullable(v.Depth), Taken: v.Taken}
		})
	// A generated query keeps its SQL to itself, so this applies its predicates to a selector as it would.
	r.enterBuilder(ctx, "ent", func(probe int32) (s lab.SQL, _ error) {
		t := entsql.Dialect(dialect).Table(reading.Table)
		selector := entsql.Dialect(dialect).Select(t.Columns(reading.Columns...)...).From(t)
		reading.ProbeEQ(probe)(selector)
		reading.GainGT(0.5)(selector)
		reading.TagNEQ("unit 7")(selector)
		s.Text, s.Args = selector.Query()
		return s, selector.Err()
	})
}

func (r *races) gorm(ctx context.Context, dialect gorm.Dialector) error {
	config := &gorm.Config{PrepareStmt: true, SkipDefaultTransaction: true, Logger: logger.Discard, NamingStrategy: schema.NamingStrategy{SingularTable: true}}
	db, err := gorm.Open(dialect, config)
	if err != nil {
		return err
	}
	db = db.WithContext(ctx)
	enter(r, "GORM, PrepareStmt",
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
