package dj_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/sqlite"
)

func ExampleVerify() {
	ctx := context.Background()
	db, err := sqlite.Open(ctx, "sqlite::memory:")
	if err == nil {
		err = dj.Declare(ctx, db, colony.Schema)
	}
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	warnings, err := dj.Verify(ctx, db, colony.Schema)
	fmt.Println(warnings, err)

	_, err = dj.Verify(ctx, db, behavior.Schema)
	fmt.Println(errors.Is(err, dj.ErrMismatch))
	if mismatch, ok := errors.AsType[*dj.MismatchError](err); ok {
		fmt.Println(mismatch.Differences[0])
	}
	// Output:
	// [] <nil>
	// true
	// behavior.Run: the table behavior.#run is missing, or this user may not see it
}
