package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/gen"
	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/query"
)

// generate reports the faults of tables, queries and names in one run.
func (p *project) generate() (*gen.Output, error) {
	config, pipeline, faults, err := p.read()
	if err != nil {
		return nil, err
	}
	var out *gen.Output
	var more diag.List
	if faults.Err() == nil {
		out, more = gen.Generate(config, pipeline)
	} else if pipeline != nil {
		more = query.CheckPartial(pipeline)
	}
	faults = append(faults, more...)
	faults.Sort()
	return out, report(faults)
}

func setupGenerate(flags *pflag.FlagSet) action {
	p := configFlag(flags)
	verbose := flags.BoolP("verbose", "v", false, "print the files that change")
	return func(context.Context, []string) error {
		out, err := p.generate()
		if err != nil {
			return err
		}
		mustTidyUp()
		changes, err := out.Write()
		for _, c := range changes {
			if *verbose && c.State == "orphaned" {
				fmt.Fprintln(stdout, "removed", c.Path)
			} else if *verbose {
				fmt.Fprintln(stdout, "wrote", c.Path)
			}
		}
		return err
	}
}

// mostDiffs keeps the output short where every file has changed.
const mostDiffs = 20

func setupCheck(flags *pflag.FlagSet) action {
	p := configFlag(flags)
	return func(context.Context, []string) error {
		out, err := p.generate()
		if err != nil {
			return err
		}
		changes, err := out.Changes()
		if err != nil || len(changes) == 0 {
			return err
		}
		for i, c := range changes {
			if i < mostDiffs {
				fmt.Fprint(stdout, c.Diff())
			}
		}
		for _, c := range changes {
			fmt.Fprintf(os.Stderr, "%s: %s\n", c.Path, c.State)
		}
		remedy := "djgen generate"
		if p.config != "" {
			remedy += " --config " + p.config
		}
		return fmt.Errorf(`the generated code is not current; run "go generate ./..." or "%s"`, remedy)
	}
}
