package main

import (
	"context"
	"flag"
	"fmt"

	"github.com/djgen/djgen/internal/db/declare"
)

func setupDeclare(flags *flag.FlagSet) action {
	p, d := schemaFlags(flags), databaseFlags(flags)
	p.quiet, d.create = false, true
	dry := flags.Bool("dry-run", false, "print the statements that an empty database would get, and run none")
	return func(ctx context.Context, _ []string) error {
		pipeline, err := p.load()
		if err != nil {
			return err
		}
		if *dry {
			db, err := d.offline("")
			if err != nil {
				return err
			}
			statements, err := declare.DDL(db, pipeline.Tables())
			for _, s := range statements {
				fmt.Println(s + ";")
			}
			return err
		}
		db, err := d.open(ctx)
		if err != nil {
			return err
		}
		defer db.Close()
		created, err := declare.Tables(ctx, db, pipeline.Tables())
		if err != nil {
			return err
		}
		for _, t := range created {
			fmt.Println("created", t.FullName())
		}
		if len(created) == 0 {
			fmt.Println(`every table exists already; "djgen verify" compares them with the definitions`)
		}
		return nil
	}
}
