// Stream writes a line for each trial, so that its memory can be measured alone:
//
//	stream URL PREFIX
package main

import (
	"bufio"
	"context"
	"fmt"
	"log"
	"os"

	"github.com/djgen/djgen/bench/gen/bench"
	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/runtime/dj"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: stream URL PREFIX")
	}
	ctx := context.Background()
	db, err := dialect.Open(ctx, os.Args[1], engine.Options{Prefix: os.Args[2]})
	if err != nil {
		log.Fatal(err)
	}
	out := bufio.NewWriter(os.Stdout)
	for row, err := range dj.Stream(ctx, (*dj.DB)(db), bench.Trial) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Fprintln(out, row.TrialID)
	}
	if err := out.Flush(); err != nil {
		log.Fatal(err)
	}
}
