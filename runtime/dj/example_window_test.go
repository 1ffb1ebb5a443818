package dj_test

import (
	"fmt"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/runtime/dj"
)

func ExampleTopPer() {
	ctx, db := exampleLab()
	defer db.Close()
	session := behavior.Session
	latest := dj.TopPer(session, 1, dj.Per(session.To.Subject), dj.Desc(session.Started))
	fmt.Println(dj.FetchKeys(ctx, db, latest))
	// Output: [{1 2} {2 1} {3 1}] <nil>
}

func ExampleRank() {
	ctx, db := exampleLab()
	defer db.Close()
	trial := behavior.Trial
	fmt.Println(dj.Pluck(ctx, db, trial.OrderBy(), trial.Contrast))
	fmt.Println(dj.Pluck(ctx, db, trial.OrderBy(), dj.Rank(dj.Desc(trial.Contrast))))
	// Output:
	// [1 0.125 1 0.5 0.5 1] <nil>
	// [1 6 1 4 4 1] <nil>
}

func ExampleLag() {
	ctx, db := exampleLab()
	defer db.Close()
	trial := behavior.Trial
	previous := dj.Lag(trial.RT, 1, dj.Per(trial.To.Session), dj.Asc(trial.TrialID))
	fmt.Println(dj.Pluck(ctx, db, trial.OrderBy(), previous))
	// Output: [NULL 0.41 NULL 0.22 NULL 0.25] <nil>
}

func ExampleOver() {
	ctx, db := exampleLab()
	defer db.Close()
	trial := behavior.Trial
	slowerThanUsual := dj.GtExpr(trial.RT, dj.Over(dj.Avg(trial.RT), dj.Per(trial.To.Subject)))
	fmt.Println(dj.FetchKeys(ctx, db, trial.Where(slowerThanUsual).OrderBy()))
	// Output: [{1 1 1} {2 1 2}] <nil>
}

func ExampleRunning() {
	ctx, db := exampleLab()
	defer db.Close()
	trial := behavior.Trial
	correctSoFar := dj.Running(dj.CountIf(dj.Eq(trial.Correct, true)), dj.Per(trial.To.Subject))
	fmt.Println(dj.Pluck(ctx, db, trial.OrderBy(), correctSoFar))
	// Output: [1 1 2 3 0 1] <nil>
}
