package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/files/csvload"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/schema/model"
)

var duplicateModes = map[string]write.Duplicates{"refuse": write.Refuse, "skip": write.Skip, "update": write.Overwrite}

func setupLoad(flags *pflag.FlagSet) action {
	p, d := schemaFlags(flags), databaseFlags(flags)
	duplicates := choiceFlag(flags, "duplicates", "what to do with a row whose key is taken", "refuse", "skip", "update")
	var options csvload.Options
	csvFlags := flag.NewFlagSet("csv", flag.ContinueOnError)
	options.AddFlags(csvFlags)
	flags.AddGoFlagSet(csvFlags)
	return func(ctx context.Context, args []string) error {
		if err := options.Check(); err != nil {
			return wrongCall{err}
		}
		pipeline, err := p.load()
		if err != nil {
			return err
		}
		table, err := query.NewCatalog(pipeline.Schemas...).Table("", args[0])
		if err != nil {
			return err
		}
		db, err := d.open(ctx)
		if err != nil {
			return err
		}
		defer db.Close()
		return load(ctx, db, table, args[1], options, duplicateModes[*duplicates])
	}
}

func load(ctx context.Context, db *engine.DB, table *model.Table, path string, options csvload.Options, d write.Duplicates) error {
	file := os.Stdin
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return err
		}
		defer file.Close()
	}
	reader, err := csvload.NewReader(path, interruptible(ctx, file), table, options)
	if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	stop := showProgress(loadStatus(file, reader))
	n, err := csvload.Insert(ctx, db, path, table, reader, d)
	stop()
	if errors.Is(err, engine.ErrOutcomeUnknown) {
		return fmt.Errorf("the rows may or may not be in %s: %w", table.FullName(), engine.ErrOutcomeUnknown)
	}
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("interrupted: nothing was loaded into %s", table.FullName())
	}
	if faults := report(reader.Diagnostics()); faults != nil || err != nil {
		if faults == nil {
			exitCode(withDifference(ctx, db, []*model.Table{table}, err))
		}
		return fmt.Errorf("nothing was loaded into %s", table.FullName())
	}
	proviso := map[write.Duplicates]string{write.Skip: ", less any duplicates", write.Overwrite: ", as new rows or updates"}[d]
	fmt.Fprintf(stdout, "loaded %s into %s%s\n", rowCount(int64(n)), table.FullName(), proviso)
	return nil
}

func rowCount(n int64) string {
	if n == 1 {
		return "1 row"
	}
	return fmt.Sprintf("%d rows", n)
}

// loadStatus says how much of a file has been read.
func loadStatus(file *os.File, reader *csvload.Reader) func() string {
	var size int64
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	return func() string {
		read := reader.BytesRead()
		status := fmt.Sprintf("loading: %.1f MB", float64(read)/1e6)
		if size > 0 {
			status += fmt.Sprintf(" (%d%%)", min(100, 100*read/size))
		}
		return status
	}
}
