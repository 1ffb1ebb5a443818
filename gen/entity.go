package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/tool/goname"
)

func (w *writer) entityFile(e *entity) *writer {
	if e.table != nil {
		w.tableValue(e)
	} else {
		w.queryValue(e)
	}
	w.holderType(e)
	w.fieldTypes(e)
	w.rowTypes(e)
	for _, t := range e.types {
		w.namedType(t)
	}
	if e.source != nil {
		w.defaultSource(e)
	}
	return w
}

// variable is the name of the entity's value. A query with parameters has a function in its place.
func (e *entity) variable() string {
	if e.query != nil && len(e.query.Params) > 0 {
		return "query" + e.name
	}
	return e.name
}

// definition is the name of the static data that describes the entity.
func (e *entity) definition() string { return "def" + e.name }

// stringsField is a field that lists strings, or nothing if there are none.
func stringsField(name string, texts []string) jen.Code {
	if len(texts) == 0 {
		return jen.Null()
	}
	return keyed(name, jen.Index().String().Values(literals(texts)...))
}

// define declares the entity's value, and what the runtime fills it in from.
func (w *writer) define(e *entity, kind string, fields ...jen.Code) {
	var uses []string
	for _, used := range e.uses {
		uses = append(uses, used.fullName())
	}
	common := []jen.Code{keyed("Value", jen.Id(e.variable())), keyed("Name", jen.Lit(e.fullName())), stringsField("Uses", uses)}
	w.Var().Id(e.variable()).Op("=").Op("&").Id(e.holder).Values()
	w.Line()
	w.Var().Id(e.definition()).Op("=").Qual(implPath, kind).Add(lines(append(common, fields...)...))
}

func (w *writer) tableValue(e *entity) {
	t := e.table
	w.doc(e.name+" is the "+t.Tier.String()+" table "+t.FullName()+describes(t.Comment), t.Comment)
	w.define(e, "TableDef",
		keyed("Tier", jen.Lit(t.Tier.String())),
		version(t),
		unprefixed(t),
		keyed("Definition", multiline("\n"+definition.Print(t, definition.Qualified))),
		w.contents(t))
}

func version(t *model.Table) jen.Code {
	if t.DataJoint == model.Unstated {
		return jen.Null()
	}
	return keyed("DataJoint", jen.Lit(string(t.DataJoint)))
}

func unprefixed(t *model.Table) jen.Code {
	if !t.Unprefixed {
		return jen.Null()
	}
	return keyed("Unprefixed", jen.True())
}

func (w *writer) queryValue(e *entity) {
	q := e.query
	var params []string
	for _, p := range q.Params {
		params = append(params, p.Name+" "+p.Type.String())
	}
	w.doc(e.name+" is the named query "+e.fullName()+describes(q.Doc), q.Doc)
	if len(params) > 0 {
		w.queryFunction(e)
		w.Line()
	}
	w.define(e, "NamedDef", stringsField("Params", params), keyed("Text", multiline(q.Query.Value)), languages(e))
}

// languages names the parsers that a named query needs, so that a program links no other.
func languages(e *entity) jen.Code {
	var names []jen.Code
	if e.languages.PyTables != nil {
		names = append(names, jen.Qual(implPath, "PyTables"))
	}
	if e.languages.Butler != nil {
		names = append(names, jen.Qual(implPath, "Butler"))
	}
	if len(names) == 0 {
		return jen.Null()
	}
	return keyed("Languages", jen.Index().Qual(implPath, "Language").Values(names...))
}

func (w *writer) queryFunction(e *entity) {
	scope := goname.Scope{"djimpl": true, e.variable(): true}
	params, args := []jen.Code{}, []jen.Code{jen.Id(e.variable())}
	for _, p := range e.query.Params {
		name := scope.Take(goname.Local(p.Name))
		params, args = append(params, jen.Id(name).Add(plainType(p.Type))), append(args, jen.Id(name))
	}
	w.Func().Id(e.name).Params(params...).Op("*").Id(e.holder).Block(
		jen.Return(jen.Qual(implPath, "Call").Call(args...).Assert(jen.Op("*").Id(e.holder))))
}

func (w *writer) holderType(e *entity) {
	h := e.node.Heading
	w.doc(e.holder+" is the type of "+e.name+": the query of all its rows, with its attributes and links.", "")
	w.Type().Id(e.holder).StructFunc(func(g *jen.Group) {
		g.Qual(djPath, "Query").Types(jen.Id(e.row))
		if e.table != nil {
			g.Qual(implPath, "IsTable")
		}
		g.Line()
		w.attributes(g, e, "Expr", h)
		if e.linksType != "" {
			g.Line().Add(comment("To has a link to each table whose key a row carries.", ""))
			g.Id("To").Id(e.linksType)
		}
		if e.secondaryType != "" {
			g.Line().Add(comment("Secondary has the attributes that an update can assign to.", ""))
			g.Id("Secondary").Id(e.secondaryType)
		}
	})
}

// fieldTypes names the types of To and Secondary, or the compiler would spell them out in a message about a missing field.
func (w *writer) fieldTypes(e *entity) {
	if e.linksType != "" {
		w.doc(e.linksType+" has the links of "+e.name+".", "")
		w.Type().Id(e.linksType).StructFunc(func(g *jen.Group) {
			for _, l := range e.links {
				parent := w.tables[l.Table]
				g.Add(describeLink(e, l))
				g.Id(l.name).Qual(djPath, "Link").Types(jen.Id(e.row), w.qualified(parent, parent.row)).
					Tag(map[string]string{"link": typed.LinkTag(l.Reference)})
			}
		})
	}
	if h := e.node.Heading; e.secondaryType != "" {
		w.doc(e.secondaryType+" has the attributes of "+e.name+" that are not in its key.", "")
		w.Type().Id(e.secondaryType).StructFunc(func(g *jen.Group) { w.attributes(g, e, "Secondary", h[len(h.Key()):]) })
	}
}

func (w *writer) attributes(g *jen.Group, e *entity, kind string, attributes algebra.Heading) {
	for _, a := range attributes {
		g.Add(describeAttribute(e, a))
		g.Id(e.field(a.Name)).Qual(djPath, kind).Types(jen.Id(e.row), w.valueType(a), nullable(a, w.valueType(a))).
			Tag(map[string]string{"attr": a.Name})
	}
}
