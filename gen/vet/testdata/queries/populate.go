package queries

import (
	"context"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/populate"
)

func nothing[K any](context.Context, *dj.DB, K) error { return nil }

func sources(ctx context.Context, db *dj.DB) {
	source := behavior.FitSource()
	populate.Run(ctx, db, behavior.Fit, source.Where(dj.Eq(source.Run, "a"), dj.Within(source.To.Session, session)), nothing)
	populate.Run(ctx, db, behavior.Fit, behavior.TrialSource(), nothing)
	populate.Run(ctx, db, behavior.Fit, trial, nothing)       // want `has trial_id, which behavior.Fit lacks`
	populate.Run(ctx, db, behavior.Trial, source, nothing)    // want `has run, which behavior.Trial lacks`
	populate.Run(ctx, db, behavior.Session, subject, nothing) // want `is a manual table`
	_ = source.Where(dj.SQL(source, "threshold > 0"))         // want `unknown attribute`
}
