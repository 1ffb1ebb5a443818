package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/schema/model"
)

// addCompletions lets a shell complete the words of a choice, and a first argument that names a table or is a query.
func addCompletions(built *cobra.Command, c command) {
	built.Flags().VisitAll(func(f *pflag.Flag) {
		if words, ok := f.Value.(*choice); ok {
			complete := cobra.FixedCompletions(words.allowed, cobra.ShellCompDirectiveNoFileComp)
			_ = built.RegisterFlagCompletionFunc(f.Name, complete) // fails only for a flag that is missing or has one
		}
	})
	takesQuery := c.args == "EXPR"
	if !takesQuery && !strings.Contains(c.args, "TABLE") {
		return
	}
	built.ValidArgsFunction = func(_ *cobra.Command, args []string, begun string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveDefault
		}
		var found []string
		for _, name := range namesIn(pipelineOf(built.Flags()), takesQuery) {
			if strings.HasPrefix(name, begun) {
				found = append(found, name)
			}
		}
		return found, cobra.ShellCompDirectiveNoFileComp
	}
}

// pipelineOf reads as much of the definitions as it can, in silence.
func pipelineOf(flags *pflag.FlagSet) *model.Pipeline {
	var p project
	p.config, _ = flags.GetString("config")
	p.schemas, _ = flags.GetStringArray("schema")
	_, pipeline, _, _ := p.read()
	if pipeline == nil {
		return &model.Pipeline{}
	}
	return pipeline
}

// namesIn lists the tables, and perhaps the named queries, with and without their schema.
func namesIn(p *model.Pipeline, queries bool) (names []string) {
	for _, s := range p.Schemas {
		for _, t := range s.Tables {
			names = append(names, t.Name, t.FullName())
		}
		if !queries {
			continue
		}
		for _, q := range s.Queries {
			names = append(names, q.Name, s.Name+"."+q.Name)
		}
	}
	return names
}
