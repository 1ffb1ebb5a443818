package gen

import (
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/templates"
)

// formatGuard is a constant of djimpl. A runtime that cannot read what we write lacks it.
const formatGuard = "Format1IfUndefinedRegenerateWithDjgenGenerate"

func (w *writer) schemaFile() *jen.File {
	s := w.pkg.schema
	for line := range strings.Lines(templates.PackageDoc(w.pkg.name, s.Name)) {
		w.PackageComment(strings.TrimSpace("// " + line))
	}
	w.doc("If this does not compile, the code does not fit the runtime: regenerate it with go generate.", "")
	w.Const().Id("_").Op("=").Qual(implPath, formatGuard)
	fields := []jen.Code{
		keyed("Name", jen.Lit(s.Name)),
		w.marks("Tables", w.pkg.entities, true),
		w.marks("Queries", w.pkg.entities, false),
	}
	if c := s.Collections; c != nil {
		run := w.tables[c.Attribute.Table]
		fields = append(fields,
			keyed("RunTable", w.qualified(run, run.name).Dot("IsTable")),
			keyed("RunAttribute", jen.Lit(c.Attribute.Name)),
			keyed("Chains", jen.Index().Qual(implPath, "Chain").Add(lines(chains(c)...))))
	}
	w.doc(schemaVar+" is all the tables and named queries of the package, for dj.Declare, dj.Verify and dj.Parse.", "")
	w.Var().Id(schemaVar).Op("=").Qual(implPath, "Schema").Call(jen.Op("&").Qual(implPath, "SchemaDef").Add(lines(fields...)))
	return w.File
}

func chains(c *model.Collections) (all []jen.Code) {
	for _, chain := range c.Chains {
		var steps []jen.Code
		for _, step := range chain.Steps {
			words := []string{step.Name}
			for _, t := range step.Tables {
				words = append(words, t.FullName())
			}
			steps = append(steps, jen.Values(literals(words)...))
		}
		all = append(all, jen.Values(keyed("Name", jen.Lit(chain.Name)), keyed("Steps", jen.Index().Index().String().Values(steps...))))
	}
	return all
}
