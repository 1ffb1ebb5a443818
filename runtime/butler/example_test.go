package butler_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/example/sample"
	"github.com/djgen/djgen/runtime/butler"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/sqlite"
)

// sampleDB has the rows of the example's pipeline.
func sampleDB() (context.Context, *dj.DB) {
	ctx := context.Background()
	db := must(sqlite.Open(ctx, "sqlite::memory:"))
	if err := errors.Join(dj.Declare(ctx, db, colony.Schema, behavior.Schema), sample.Insert(ctx, db)); err != nil {
		log.Fatal(err)
	}
	return ctx, db
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func ExampleWhere() {
	ctx, db := sampleDB()
	defer db.Close()
	trial := behavior.Trial
	q := trial.Where(butler.Where(trial,
		"subject IN (1..3) AND session.started > T'2024-03-05' AND rig.room = :room", dj.Params{"room": "B101"}))
	fmt.Println(dj.Count(ctx, db, q))
	// Output: 2 <nil>
}

func ExampleWhereConfined() {
	trial := behavior.Trial
	_, err := dj.Describe(trial.Where(butler.WhereConfined(trial, "correct AND subject.notes != ''"))) //djgen:ignore wrong on purpose
	fmt.Println(err)
	// Output: invalid query: 1:13: the expression may read only the attributes of its query, and notes is in the table Subject
}

func ExampleDataID() {
	ctx, db := sampleDB()
	defer db.Close()
	trial := behavior.Trial
	q := trial.Where(butler.DataID(trial, dj.Mapping{"subject": 1, "session": 2}), butler.Where(trial, "contrast < 1"))
	fmt.Println(dj.Pluck(ctx, db, q, trial.TrialID))
	// Output: [2] <nil>
}

func ExampleDataIDs() {
	ctx, db := sampleDB()
	defer db.Close()
	for _, id := range must(dj.Fetch(ctx, db, butler.DataIDs(behavior.Trial, "subject", "operator").OrderBy())) {
		fmt.Println(id.Mapping())
	}
	// Output:
	// map[operator:day subject_id:1]
	// map[operator:night subject_id:2]
}

func ExampleSearch() {
	ctx, db := sampleDB()
	defer db.Close()
	best := butler.Search(butler.NewRegistry(behavior.Schema), behavior.Fit, butler.Names("curated/v1", "auto/v1"))
	for _, fit := range must(dj.Fetch(ctx, db, best.OrderBy(dj.Asc(behavior.Fit.Threshold)))) {
		fmt.Println(fit.SubjectID, fit.SessionID, fit.Run)
	}
	// Output:
	// 1 2 curated/v1
	// 1 1 auto/v1
	// 2 1 auto/v1
}

func ExampleDatasets() {
	ctx, db := sampleDB()
	defer db.Close()
	registry := butler.NewRegistry(behavior.Schema)
	fmt.Println(dj.Count(ctx, db, butler.Datasets(registry, behavior.Fit, butler.Pattern("auto/.*"))))
	fmt.Println(dj.Count(ctx, db, butler.Datasets(registry, behavior.Fit, butler.All())))
	// Output:
	// 3 <nil>
	// 4 <nil>
}

func ExampleFind() {
	ctx, db := sampleDB()
	defer db.Close()
	id := dj.Mapping{"subject": 1, "session": 2}
	fit, err := butler.Find(ctx, db, butler.NewRegistry(behavior.Schema), behavior.Fit, id, butler.Names("best"))
	fmt.Println(fit.Run, fit.Threshold, err)
	// Output: curated/v1 0.31 <nil>
}

func ExampleRegistry_Search() {
	ctx, db := sampleDB()
	defer db.Close()
	registry := butler.NewRegistry(behavior.Schema)
	for _, name := range must(registry.DatasetTypes(butler.Pattern("F.*"))) {
		picked := must(dj.Count(ctx, db, registry.Search(name, butler.Names("best"))))
		all := must(dj.Count(ctx, db, registry.Datasets(name, butler.Names("best"))))
		fmt.Println(name, picked, "of", all)
	}
	// Output: Fit 3 of 4
}

func ExampleRegistry_Collections() {
	ctx, db := sampleDB()
	defer db.Close()
	registry := butler.NewRegistry(behavior.Schema)
	fmt.Println(registry.Collections(ctx, db, "", butler.Names("best")))
	fmt.Println(registry.Collections(ctx, db, "Fit", butler.Mapping(map[string][]string{"auto/v1": nil, "curated/v1": {"Run"}})))
	// Output:
	// [curated/v1 auto/v1] <nil>
	// [auto/v1] <nil>
}

func ExampleRegistry_WithChain() {
	registry := must(butler.NewRegistry(behavior.Schema).WithChain("mine", butler.Only("rerun/v2", "Fit"), butler.Names("best")))
	fmt.Println(registry.Chains())
	_, err := registry.WithChain("best", butler.Names("mine"))
	fmt.Println(err)
	// Output:
	// [best mine]
	// the chains form a cycle: "best" -> "mine" -> "best"
}
