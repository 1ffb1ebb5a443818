// Package sample has made-up rows for the example's pipeline.
package sample

import (
	"context"
	"time"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
)

func at(day, hour int) time.Time { return time.Date(2024, time.March, day, hour, 0, 0, 0, time.UTC) }

// Insert fills the declared tables, in one transaction.
func Insert(ctx context.Context, db *dj.DB) error {
	return dj.Transaction(ctx, db, func(tx *dj.DB) error {
		if err := InsertInputs(ctx, tx); err != nil {
			return err
		}
		return dj.Insert(ctx, tx, behavior.Fit, []behavior.FitRow{
			{Run: "auto/v1", SubjectID: 1, SessionID: 1, Threshold: 0.42},
			{Run: "auto/v1", SubjectID: 1, SessionID: 2, Threshold: 0.9},
			{Run: "auto/v1", SubjectID: 2, SessionID: 1, Threshold: 0.66},
		})
	})
}

// InsertInputs is Insert without the automatic fits, for a program that computes them.
func InsertInputs(ctx context.Context, db *dj.DB) error {
	east := dj.Some[behavior.RigValue]("east")
	return dj.InsertAll(ctx, db,
		dj.Rows(colony.Subject, []colony.SubjectRow{
			{SubjectID: 1, Species: colony.SubjectSpeciesMouse, BirthDate: dj.NewDate(2023, 11, 2), Weight: dj.Some(dj.NewDecimal(2325, -2))},
			{SubjectID: 2, Species: colony.SubjectSpeciesMouse, BirthDate: dj.NewDate(2023, 12, 9)},
			{SubjectID: 3, Species: colony.SubjectSpeciesRat, BirthDate: dj.NewDate(2023, 9, 21), Notes: "not yet trained"},
		}),
		dj.Rows(colony.Implant, []colony.ImplantRow{{SubjectID: 1, Region: "V1", Channels: 64}}),
		dj.Rows(behavior.Session, []behavior.SessionRow{
			{SubjectID: 1, SessionID: 1, Started: at(4, 9), Operator: "day", Rig: east, Temperature: dj.Some(19.5)},
			{SubjectID: 1, SessionID: 2, Started: at(5, 9), Operator: "day", Rig: east, Temperature: dj.Some(21.0)},
			{SubjectID: 2, SessionID: 1, Started: at(5, 22), Operator: "night", Temperature: dj.Some(22.5)},
			{SubjectID: 3, SessionID: 1, Started: at(6, 10), Operator: "day", Rig: east},
		}),
		dj.Rows(behavior.SessionReward, []behavior.SessionRewardRow{
			{SubjectID: 1, SessionID: 2, Reward: behavior.SessionRewardWater, Volume: dj.NewDecimal(85, -2)},
		}),
		dj.Rows(behavior.Trial, []behavior.TrialRow{
			{SubjectID: 1, SessionID: 1, TrialID: 1, Contrast: 1, Correct: true, RT: dj.Some(0.41)},
			{SubjectID: 1, SessionID: 1, TrialID: 2, Contrast: 0.125},
			{SubjectID: 1, SessionID: 2, TrialID: 1, Contrast: 1, Correct: true, RT: dj.Some(0.22)},
			{SubjectID: 1, SessionID: 2, TrialID: 2, Contrast: 0.5, Correct: true, RT: dj.Some(0.27)},
			{SubjectID: 2, SessionID: 1, TrialID: 1, Contrast: 0.5, RT: dj.Some(0.25)},
			{SubjectID: 2, SessionID: 1, TrialID: 2, Contrast: 1, Correct: true, RT: dj.Some(0.55)},
		}),
		dj.Rows(behavior.Fit, []behavior.FitRow{{Run: "curated/v1", SubjectID: 1, SessionID: 2, Threshold: 0.31}}),
	)
}
