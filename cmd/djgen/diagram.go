package main

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/tool/diagram"
)

func setupDiagram(flags *pflag.FlagSet) action {
	p := schemaFlags(flags)
	format := choiceFlag(flags, "format", "the language", string(diagram.Mermaid), string(diagram.DOT))
	depth := flags.Int("depth", 1, "with a table, how many foreign keys to follow up and down: `N`")
	return func(_ context.Context, args []string) error {
		if *depth < 0 {
			return wrongCallf("--depth cannot be negative")
		}
		pipeline, err := p.load()
		if err != nil {
			return err
		}
		d := diagram.Of(pipeline)
		if len(args) > 0 {
			focus, err := query.NewCatalog(pipeline.Schemas...).Table("", args[0])
			if err != nil {
				return err
			}
			d = diagram.Around(pipeline, focus, *depth)
		}
		return d.Write(stdout, diagram.Format(*format))
	}
}
