package populate_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/example/sample"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/populate"
	"github.com/djgen/djgen/runtime/sqlite"
)

func sampleDB(ctx context.Context) *dj.DB {
	db, err := sqlite.Open(ctx, "sqlite::memory:")
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(dj.Declare(ctx, db, colony.Schema, behavior.Schema), sample.InsertInputs(ctx, db)); err != nil {
		log.Fatal(err)
	}
	return db
}

func insertFit(ctx context.Context, tx *dj.DB, key behavior.FitSourceKey, threshold float64) error {
	return dj.Insert(ctx, tx, behavior.Fit, []behavior.FitRow{{Run: key.Run, SubjectID: key.SubjectID, SessionID: key.SessionID, Threshold: threshold}})
}

func ExampleRun() {
	ctx := context.Background()
	db := sampleDB(ctx)
	defer db.Close()

	source := behavior.FitSource()
	report, err := populate.Run(ctx, db, behavior.Fit, source.Where(dj.Eq(source.Run, "auto/v1")),
		func(ctx context.Context, tx *dj.DB, key behavior.FitSourceKey) error {
			if key.SubjectID == 3 {
				return errors.New("not yet trained")
			}
			return insertFit(ctx, tx, key, 0.5)
		}, populate.Reserve(), populate.KeepGoing())

	fmt.Println(report.Made, "made")
	if failure, ok := errors.AsType[*populate.KeyError[behavior.FitSourceKey]](err); ok {
		fmt.Println("subject", failure.Key.SubjectID, "is", failure.Err)
	}
	// Output:
	// 3 made
	// subject 3 is not yet trained
}

func ExampleRunInSteps() {
	ctx := context.Background()
	db := sampleDB(ctx)
	defer db.Close()

	fetch := func(ctx context.Context, tx *dj.DB, key behavior.FitSourceKey) ([]float64, error) {
		trials := behavior.Trial.Where(dj.RefersTo(behavior.Trial.To.Session, key.SessionKey()))
		return dj.Pluck(ctx, tx, trials.OrderBy(), behavior.Trial.Contrast)
	}
	compute := func(_ context.Context, _ behavior.FitSourceKey, contrasts []float64) (float64, error) {
		return slices.Min(append(contrasts, 1)), nil // no transaction is open, however long this takes
	}
	report, err := populate.RunInSteps(ctx, db, behavior.Fit, behavior.FitSource(), fetch, compute, insertFit, populate.Workers(4))
	fmt.Println(report.Made, "made", err)
	// Output: 7 made <nil>
}
