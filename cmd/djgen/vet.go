package main

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/tool/vetdriver"
)

func setupVet(flags *pflag.FlagSet) action {
	p := &project{quiet: true}
	flags.StringVar(&p.config, "config", "", "a config `FILE`, to warn if the generated code, which gives the headings, is not current")
	strict := flags.Bool("strict", false, "fail on a warning of a likely mistake too")
	return func(ctx context.Context, patterns []string) error {
		if err := p.warnIfStale(); err != nil {
			return err
		}
		if len(patterns) == 0 {
			patterns = []string{"./..."}
		}
		mustTidyUp()
		found, err := vetdriver.Run(ctx, ".", patterns...)
		reported := report(found)
		if *strict && len(found) > 0 {
			reported = errReported
		}
		return cmp.Or(err, reported)
	}
}

func (p *project) warnIfStale() error {
	if p.config == "" {
		return nil
	}
	out, err := p.generate()
	if err != nil {
		return err
	}
	changes, err := out.Changes()
	if err != nil || len(changes) == 0 {
		return err
	}
	var warning diag.List
	warning.Warnf(diag.Pos{File: p.config}, `the generated code is not current; run "djgen generate --config %s"`, p.config)
	return report(warning)
}

// calledByGoVet reports whether the arguments are those that go vet gives its -vettool.
func calledByGoVet(args []string) bool {
	if len(args) == 0 || slices.ContainsFunc(commands, func(c command) bool { return c.name == args[0] }) {
		return false
	}
	return args[0] == "-V=full" || args[0] == "-flags" || strings.HasSuffix(args[len(args)-1], ".cfg")
}
