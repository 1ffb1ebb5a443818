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
		for _, found := range differences {
			faults = append(faults, &diag.Diagnostic{Pos: found.Pos, Message: found.Message, Warning: found.Warning})
		}
		faults.Sort()
		if err := report(faults); err != nil {
			return errors.New(`the database differs from the definitions; "djgen migrate --dry-run" shows how migrate would change it`)
		}
		fmt.Fprintf(stdout, "the database matches the definitions (tables: %d)\n", len(tables))
		return nil
	}
}
