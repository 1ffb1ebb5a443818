// This program has one typed condition, on a schema without named queries.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/mysql"
)

func main() {
	ctx := context.Background()
	db, err := mysql.Open(ctx, os.Args[1])
	if err != nil {
		panic(err)
	}
	fmt.Println(dj.Fetch(ctx, db, colony.Subject.Where(dj.Eq(colony.Subject.SubjectID, 1))))
}
