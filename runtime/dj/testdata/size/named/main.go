// This program has a named query whose conditions are SQL strings.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/mysql"
)

func main() {
	ctx := context.Background()
	db, err := mysql.Open(ctx, os.Args[1])
	if err != nil {
		panic(err)
	}
	fmt.Println(dj.Fetch(ctx, db, behavior.FastTrials(0.5)))
}
