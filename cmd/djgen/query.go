package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/files/csvload"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/schema/model"
)

// printer writes rows as they come. It is told whether they were all.
type printer interface {
	row(rowmap.Record) error
	end(complete bool) error
}

func setupQuery(flags *pflag.FlagSet) action {
	e, d := expressionFlags(flags), databaseFlags(flags)
	format := choiceFlag(flags, "format", "the output", "table", "csv", "jsonl")
	count := flags.Bool("count", false, "print only the number of rows")
	raw := flags.Bool("no-formula-guard", false, "in CSV, put no apostrophe before text that a spreadsheet would run as a formula")
	return func(ctx context.Context, args []string) error {
		q, err := e.parse(args[0])
		if err != nil {
			return err
		}
		db, err := d.open(ctx)
		if err != nil {
			return err
		}
		defer db.Close()
		if *count {
			n, err := rowmap.Count(ctx, db, q)
			if err == nil {
				fmt.Fprintln(stdout, n)
			}
			return withDifference(ctx, db, algebra.Tables(q), err)
		}
		out := bufio.NewWriterSize(stdout, 64<<10)
		var p printer = &tablePrinter{out: out, heading: q.Heading}
		switch *format {
		case "csv":
			p = newCSVPrinter(out, q.Heading, *raw)
		case "jsonl":
			p = jsonPrinter{out}
		}
		return errors.Join(withDifference(ctx, db, algebra.Tables(q), printRows(ctx, db, q, p)), out.Flush())
	}
}

func printRows(ctx context.Context, db *engine.DB, q *algebra.Node, p printer) error {
	statement, err := db.Target().Select(q, q.Heading, 0)
	if err != nil {
		return err
	}
	begun := false
	for record, err := range rowmap.Records(ctx, db, statement) {
		if err == nil {
			begun, err = true, p.row(record)
		}
		if err != nil && begun {
			_ = p.end(false) // the first error is the one to tell
			return fmt.Errorf("the result is incomplete: %w", err)
		}
		if err != nil {
			return err
		}
	}
	return p.end(true)
}

type jsonPrinter struct{ out *bufio.Writer }

func (p jsonPrinter) row(r rowmap.Record) error {
	_, err := p.out.Write(append(r.AppendJSON(p.out.AvailableBuffer()), '\n'))
	return err
}

func (jsonPrinter) end(bool) error { return nil }

type csvPrinter struct{ *csvload.Writer }

func newCSVPrinter(out *bufio.Writer, h algebra.Heading, raw bool) csvPrinter {
	types := make([]model.Type, len(h))
	for i, a := range h {
		types[i] = a.Type
	}
	w := csvload.NewWriter(out, h.Names(), types)
	w.Unguarded = raw
	return csvPrinter{w}
}

func (p csvPrinter) row(r rowmap.Record) error { return p.Write(r.Values()) }
func (p csvPrinter) end(bool) error            { return p.Flush() }
