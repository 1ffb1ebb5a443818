package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/verify"
)

func setupVerify(flags *pflag.FlagSet) action {
	p, d := schemaFlags(flags), databaseFlags(flags)
	return func(ctx context.Context, _ []string) error {
		pipeline, err := p.load()
		if err != nil {
			return err
		}
		db, err := d.open(ctx)
		if err != nil {
			return err
		}
		defer db.Close()
		tables := pipeline.Tables()
		differences, err := verify.Tables(ctx, db, tables)
		if err != nil {
			return err
		}
		var faults diag.List
		absent := 0
		for _, found := range differences {
			if found.Absent {
				absent++
			}
			faults = append(faults, &diag.Diagnostic{Pos: found.Pos, Message: found.Message, Warning: found.Warning})
		}
		faults.Sort()
		err = report(faults)
		switch {
		case err != nil && absent == len(tables):
			// With a wrong prefix, migrate would make a second, empty set of tables.
			return errors.New(`the database has none of the tables; check --db and --prefix, or create them with "djgen declare"`)
		case err != nil:
			return errors.New(`the database differs from the definitions; "djgen migrate --dry-run" shows how migrate would change it`)
		}
		fmt.Fprintf(stdout, "the database matches the definitions (tables: %d)\n", len(tables))
		return nil
	}
}
