package gen

import (
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/templates"
)

// formatGuard is a constant of djimpl. A runtime that cannot read what we write lacks it.
const formatGuard = "Format2IfUndefinedRegenerateWithDjgenGenerate"

func (w *writer) schemaFile() *writer {
	s := w.pkg.schema
	for line := range strings.Lines(templates.PackageDoc(w.pkg.name, s.Name)) {
		w.PackageComment(strings.TrimSpace("// " + line))
	}
	w.doc("If this does not compile, the code does not fit the runtime: regenerate it with go generate.", "")
	w.Const().Id("_").Op("=").Qual(implPath, formatGuard)
	fields := []jen.Code{keyed("Name", jen.Lit(s.Name)), w.imports(), keyed("Defs", jen.Id("defsInOrder"))}
	if c := s.Collections; c != nil {
		fields = append(fields,
			keyed("RunTable", jen.Lit(c.Attribute.Table.FullName())),
			keyed("RunAttribute", jen.Lit(c.Attribute.Name)),
			keyed("Chains", jen.Index().Qual(implPath, "Chain").Add(lines(chains(c)...))))
	}
	w.doc(schemaVar+" is all the tables and named queries of the package, for dj.Declare, dj.Verify and dj.Parse.", "")
	w.Var().Id(schemaVar).Op("=").Qual(implPath, "Schema").Call(jen.Op("&").Qual(implPath, "SchemaDef").Add(lines(fields...)))
	w.Line()
	w.Var().Id("defsInOrder").Op("=").Index().Qual(implPath, "Def").Add(lines(w.definitions()...))
	return w
}

func (w *writer) imports() jen.Code {
	var schemas []jen.Code
	dependencies := w.dependencies(w.pkg)
	for _, pkg := range w.packages {
		if slices.ContainsFunc(dependencies, func(d dependency) bool { return d.to == pkg }) {
			w.ImportName(pkg.path, pkg.name)
			schemas = append(schemas, jen.Qual(pkg.path, schemaVar))
		}
	}
	if len(schemas) == 0 {
		return jen.Null()
	}
	return keyed("Imports", jen.Index().Op("*").Qual(djPath, "Schema").Values(schemas...))
}

// definitions lists each entity of the package after those that it uses.
func (w *writer) definitions() (all []jen.Code) {
	listed := map[*entity]bool{}
	var list func(entities []*entity)
	list = func(entities []*entity) {
		for _, e := range entities {
			if e.pkg == w.pkg && !listed[e] {
				listed[e] = true
				list(e.uses)
				all = append(all, jen.Op("&").Id(e.definition()))
			}
		}
	}
	list(w.pkg.entities)
	return all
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
