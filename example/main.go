// The example declares a small lab pipeline, fills it, computes a table, and asks it a few questions.
// It runs on SQLite in memory.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/example/sample"
	"github.com/djgen/djgen/runtime/butler"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/populate"
	"github.com/djgen/djgen/runtime/sqlite"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	db, err := sqlite.Open(ctx, "sqlite::memory:")
	if err != nil {
		return err
	}
	defer db.Close()
	if err := dj.Declare(ctx, db, colony.Schema, behavior.Schema); err != nil {
		return err
	}
	for _, step := range []func(context.Context, *dj.DB) error{sample.InsertInputs, warmSessions, performance, fastTrials, computeFits, bestFits} {
		if err := step(ctx, db); err != nil {
			return err
		}
	}
	return nil
}

// warmSessions restricts one table by another, along their foreign key.
func warmSessions(ctx context.Context, db *dj.DB) error {
	mice := colony.Subject.Where(dj.Eq(colony.Subject.Species, colony.SubjectSpeciesMouse))
	warm := behavior.Session.Where(
		dj.Ge(behavior.Session.Temperature, 20),
		dj.Within(behavior.Session.To.Subject, mice),
	).OrderBy(dj.Asc(behavior.Session.Started))

	sessions, err := dj.Fetch(ctx, db, warm)
	if err != nil {
		return err
	}
	fmt.Println("Sessions of mice at 20 °C or more:")
	for _, s := range sessions {
		fmt.Printf("  subject %d, session %d: %v °C on rig %v\n", s.SubjectID, s.SessionID, s.Temperature, s.Rig)
	}
	return nil
}

// performance aggregates into a struct of its own. The compiler checks each field's type.
func performance(ctx context.Context, db *dj.DB) error {
	trial := behavior.Trial
	var r struct {
		Subject         colony.SubjectID
		Trials, Correct int64
		MeanRT          dj.Null[float64]
	}
	rows, err := dj.Fetch(ctx, db, dj.Aggr(colony.Subject, trial, trial.To.Subject, &r,
		dj.Fields(dj.Into(&r.Subject, colony.Subject.SubjectID)),
		dj.Into(&r.Trials, dj.CountRows(trial)),
		dj.Into(&r.Correct, dj.CountIf(dj.Eq(trial.Correct, true))),
		dj.Into(&r.MeanRT, dj.Round(dj.Avg(trial.RT), 3)),
	).OrderBy())
	if err != nil {
		return err
	}
	fmt.Println("Performance:")
	for _, row := range rows {
		fmt.Printf("  subject %d: %d of %d correct, mean reaction time %v\n", row.Subject, row.Correct, row.Trials, row.MeanRT)
	}
	return nil
}

// fastTrials restricts a named query of the schema, and streams it.
func fastTrials(ctx context.Context, db *dj.DB) error {
	fast := behavior.FastTrials(0.3)
	fmt.Println("Sessions with trials faster than 0.3 s:")
	for row, err := range dj.Stream(ctx, db, fast.Where(dj.Gt(fast.N, 0)).OrderBy(dj.Desc(fast.N))) {
		if err != nil {
			return err
		}
		fmt.Printf("  subject %d, session %d: %d\n", row.SubjectID, row.SessionID, row.N)
	}
	return nil
}

// computeFits makes the automatic fit of each session that has trials. Any number of processes could run it at once.
func computeFits(ctx context.Context, db *dj.DB) error {
	source := behavior.FitSource()
	withTrials := behavior.Session.Where(dj.Has(behavior.Trial.To.Session, behavior.Trial))
	wanted := source.Where(dj.Eq(source.Run, "auto/v1"), dj.Within(source.To.Session, withTrials))
	report, err := populate.Run(ctx, db, behavior.Fit, wanted, fitSession, populate.Reserve())
	if err != nil {
		return err
	}
	fmt.Printf("Computed %d fits.\n", report.Made)
	return nil
}

// fitSession estimates the threshold crudely: halfway between the highest contrast that was missed and the lowest that was seen.
func fitSession(ctx context.Context, tx *dj.DB, key behavior.FitSourceKey) error {
	trials, err := dj.Fetch(ctx, tx, behavior.Trial.Where(dj.RefersTo(behavior.Trial.To.Session, key.SessionKey())))
	if err != nil {
		return err
	}
	missed, seen := 0.0, 1.0
	for _, trial := range trials {
		if trial.Correct {
			seen = min(seen, trial.Contrast)
		} else {
			missed = max(missed, trial.Contrast)
		}
	}
	fit := behavior.FitRow{Run: key.Run, SubjectID: key.SubjectID, SessionID: key.SessionID, Threshold: (missed + seen) / 2}
	return dj.Insert(ctx, tx, behavior.Fit, []behavior.FitRow{fit})
}

// bestFits takes the curated result where there is one, else the automatic one, in one SQL query.
func bestFits(ctx context.Context, db *dj.DB) error {
	fit := behavior.Fit
	best := butler.Search(butler.NewRegistry(behavior.Schema), fit, butler.Names("best"))
	fits, err := dj.Fetch(ctx, db, best.
		Where(butler.Where(fit, "subject.species = 'mouse'")).
		OrderBy(dj.Asc(fit.SubjectID), dj.Asc(fit.SessionID)))
	if err != nil {
		return err
	}
	fmt.Println("The best fit of each mouse's session:")
	for _, f := range fits {
		fmt.Printf("  subject %d, session %d: threshold %v, from %s\n", f.SubjectID, f.SessionID, f.Threshold, f.Run)
	}
	return nil
}
