package main

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/db/declare"
)

func setupDeclare(flags *pflag.FlagSet) action {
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
				fmt.Fprintln(stdout, s+";")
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
			fmt.Fprintln(stdout, "created", t.FullName())
		}
		if len(created) == 0 {
			fmt.Fprintln(stdout, `every table exists already; "djgen verify" compares them with the definitions, and "djgen migrate" changes them`)
		}
		return nil
	}
}
