package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/tool/goname"
)

// nameSources names the default source of each table that has one. It comes last, so it yields to every other name.
func (p *plan) nameSources(pkg *goPackage, scope goname.Scope) {
	for _, e := range pkg.entities {
		if e.table == nil || !e.table.IsPopulated() {
			continue
		}
		node, err := algebra.DefaultSource(e.table)
		if err != nil { // the application must bring its own
			continue
		}
		s := &entity{pkg: pkg, node: node, name: scope.Take(e.name+"Source", e.name+"DefaultSource")}
		if e.soleParent() == nil {
			s.key, s.holder = scope.Take(s.name+"Key"), scope.Take(s.name+"Query")
			s.row = s.key
		}
		e.source = s
	}
}

// soleParent returns the foreign key to a parent that is the default source as it stands, or nil.
func (e *entity) soleParent() *model.ForeignKey {
	parents := e.table.KeyParents()
	if len(parents) == 1 && slices.Equal(parents[0].Attributes, parents[0].Parent.KeyColumns()) {
		return parents[0]
	}
	return nil
}

// defaultSource writes the function that returns the default source of a table.
func (w *writer) defaultSource(e *entity) {
	s := e.source
	lead := s.name + " returns the keys for which " + e.name + " is populated by default: "
	if fk := e.soleParent(); fk != nil {
		parent := w.tables[fk.Parent]
		w.doc(lead+"those of "+parent.fullName()+".", "")
		w.Func().Id(s.name).Params().Op("*").Add(w.qualified(parent, parent.holder)).Block(jen.Return(w.qualified(parent, parent.name)))
		return
	}
	s.takeNames(e)
	// With a type parameter, Go compiles the methods of the query only where the function is called. No generated name begins with _.
	param := jen.Id("_K").Id(s.key)
	holder := jen.Id(s.holder).Types(jen.Id("_K"))
	w.doc(lead+"the join of the parents in its primary key. Call it without a type argument, which only spares the compiler work.", "")
	w.Func().Id(s.name).Types(param).Params().Op("*").Add(holder).Block(
		jen.Return(jen.Qual(implPath, "Source").Call(jen.Id(e.name), jen.Op("&").Add(holder).Values()).Assert(jen.Op("*").Add(holder))))
	w.doc(s.holder+" is the type of "+s.name+": the query of all its keys, with its attributes and links.", "")
	w.Type().Id(s.holder).Types(param).StructFunc(func(g *jen.Group) { w.sourceFields(g, e) })

	w.doc(s.key+" is a key of "+s.name+".", "")
	w.structOf(s, s.key, s.node.Heading, w.keyType)
	w.keyJSON(s)
	w.doc("Key returns the key itself, which is the whole row.", "")
	w.method(s, "Key").Id(s.key).Block(jen.Return(jen.Id(w.receiver())))
	for _, l := range s.links {
		if l.keyMethod != "" {
			w.parentKey(s, l)
		}
	}
}

// takeNames gives a source the fields and links of its table, as far as it has them.
func (e *entity) takeNames(of *entity) {
	for _, a := range e.node.Heading {
		e.fields = append(e.fields, of.field(a.Name))
	}
	references := algebra.References(e.node)
	for _, l := range of.links {
		if slices.ContainsFunc(references, func(r algebra.Reference) bool { return r.Table == l.Table && slices.Equal(r.Attributes, l.Attributes) }) {
			e.links = append(e.links, l)
		}
	}
}

func (w *writer) sourceFields(g *jen.Group, of *entity) {
	s, row := of.source, jen.Id("_K")
	g.Qual(djPath, "Query").Types(row).Tag(map[string]string{"source": of.fullName()}) // for the analyzer
	g.Line()
	for _, a := range s.node.Heading {
		g.Add(describeAttribute(s, a))
		g.Id(s.field(a.Name)).Qual(djPath, "Expr").Types(row, w.valueType(a), w.valueType(a)).Tag(map[string]string{"attr": a.Name})
	}
	g.Line().Add(comment("To has a link to each table whose key a row carries.", ""))
	g.Id("To").StructFunc(func(g *jen.Group) {
		for _, l := range s.links {
			parent := w.tables[l.Table]
			g.Id(l.name).Qual(djPath, "Link").Types(row, w.qualified(parent, parent.row)).Tag(map[string]string{"link": typed.LinkTag(l.Reference)})
		}
	})
}
