package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/algebra"
)

func (w *writer) namedType(t *namedType) {
	a := t.attribute
	w.doc(t.name+" is a value of "+a.Lineage()+describes(a.Comment), a.Comment)
	w.Type().Id(t.name).Add(plainType(a.Type))
	if len(t.members) > 0 {
		w.doc("The members of "+t.name+".", "")
		w.Const().DefsFunc(func(g *jen.Group) {
			for i, name := range t.members {
				g.Id(name).Id(t.name).Op("=").Lit(a.Type.Members[i])
			}
		})
	}
	if a.Type.Kind == value.UUID {
		w.uuidMethods(t.name)
	}
}

// describes ends our words before a user's comment, if there is one.
func describes(comment string) string {
	if comment == "" {
		return "."
	}
	return ":"
}

// uuidMethods gives a named UUID type back the text form that its underlying type has.
func (w *writer) uuidMethods(name string) {
	plain := jen.Qual(uuidPath, "UUID")
	w.doc("String returns the usual form of a UUID.", "")
	w.Func().Params(jen.Id("u").Id(name)).Id("String").Params().String().Block(
		jen.Return(plain.Clone().Call(jen.Id("u")).Dot("String").Call()))
	w.doc("MarshalText returns the usual form of a UUID.", "")
	w.Func().Params(jen.Id("u").Id(name)).Id("MarshalText").Params().Params(jen.Index().Byte(), jen.Error()).Block(
		jen.Return(plain.Clone().Call(jen.Id("u")).Dot("MarshalText").Call()))
	w.doc("UnmarshalText reads a UUID.", "")
	w.Func().Params(jen.Id("u").Op("*").Id(name)).Id("UnmarshalText").Params(jen.Id("text").Index().Byte()).Error().Block(
		jen.Return(jen.Parens(jen.Op("*").Add(plain)).Call(jen.Id("u")).Dot("UnmarshalText").Call(jen.Id("text"))))
}

func (w *writer) structOf(e *entity, name string, attributes algebra.Heading, goType func(algebra.Attr) *jen.Statement) {
	w.Type().Id(name).StructFunc(func(g *jen.Group) {
		for i, a := range attributes {
			if name == e.row {
				g.Add(describeAttribute(e, a))
			}
			g.Id(e.fields[i]).Add(nullable(a, goType(a))).Tag(map[string]string{"json": a.Name})
		}
	})
}

func (w *writer) rowTypes(e *entity) {
	h := e.node.Heading
	w.doc(e.row+" is a row of "+e.name+".", "")
	w.structOf(e, e.row, h, w.valueType)
	w.doc(e.key+" is the primary key of "+e.name+".", "")
	w.structOf(e, e.key, h.Key(), w.keyType)
	w.keyJSON(e)

	w.doc("Key returns the primary key of the row.", "")
	w.method(e, "Key").Id(e.key).Block(jen.Return(w.keyLiteral(e, e, h.Key().Names())))
	for _, l := range e.links {
		if l.keyMethod != "" {
			w.parentKey(e, l)
		}
	}
}

// keyJSON gives a key that holds bytes in strings a JSON form that keeps them. An attribute may have taken a method's name.
func (w *writer) keyJSON(e *entity) {
	var binary []string
	for i, a := range e.node.Heading.Key() {
		if e.fields[i] == "MarshalJSON" || e.fields[i] == "UnmarshalJSON" {
			return
		}
		if a.Type.Kind == value.Bytes {
			binary = append(binary, e.fields[i])
		}
	}
	if len(binary) == 0 {
		return
	}
	key, text, fields := jen.Id(w.receiver()), jen.Id("text"), jen.List(literals(binary)...)
	w.doc("MarshalJSON keeps bytes that are not UTF-8. A struct that embeds the key gets this method too, so give the key a named field.", "")
	w.Func().Params(key.Clone().Id(e.key)).Id("MarshalJSON").Params().Params(jen.Index().Byte(), jen.Error()).Block(
		jen.Return(jen.Qual(implPath, "MarshalKey").Call(key, fields)))
	w.doc("UnmarshalJSON reads what MarshalJSON writes.", "")
	w.Func().Params(key.Clone().Op("*").Id(e.key)).Id("UnmarshalJSON").Params(text.Clone().Index().Byte()).Error().Block(
		jen.Return(jen.Qual(implPath, "UnmarshalKey").Call(text, key, fields)))
}

// receiver is the name of a row in its methods, which must not hide a package.
func (w *writer) receiver() string {
	name := "r"
	for w.hidesPackage(name) {
		name += "_"
	}
	return name
}

func (w *writer) hidesPackage(name string) bool {
	for _, pkg := range w.packages {
		if pkg.name == name {
			return true
		}
	}
	return name == "dj" || name == "djimpl"
}

func (w *writer) method(e *entity, name string) *jen.Statement {
	return w.Func().Params(jen.Id(w.receiver()).Id(e.row)).Id(name).Params()
}

func (w *writer) parentKey(e *entity, l link) {
	parent := w.tables[l.Table]
	var valid *jen.Statement
	for _, name := range l.Attributes {
		if flag := jen.Id(w.receiver()).Dot(e.field(name)).Dot("Valid"); e.attribute(name).Nullable && valid == nil {
			valid = flag
		} else if e.attribute(name).Nullable {
			valid.Op("&&").Add(flag)
		}
	}
	key, lead := w.keyLiteral(e, parent, l.Attributes), l.keyMethod+" returns the key of the row of "+l.Table.FullName()+" that the row refers to"
	if valid == nil {
		w.doc(lead+".", "")
		w.method(e, l.keyMethod).Add(w.qualified(parent, parent.key)).Block(jen.Return(key))
		return
	}
	w.doc(lead+", and whether it refers to one.", "")
	w.method(e, l.keyMethod).Params(w.qualified(parent, parent.key), jen.Bool()).Block(jen.Return(key, valid))
}

// keyLiteral makes the key of target from attributes of a row of e.
func (w *writer) keyLiteral(e, target *entity, names []string) *jen.Statement {
	return w.qualified(target, target.key).ValuesFunc(func(g *jen.Group) {
		for i, want := range target.node.Heading.Key() {
			have := e.attribute(names[i])
			field := func() *jen.Statement { return jen.Id(w.receiver()).Dot(e.field(have.Name)) }
			v := field()
			converts := want.Type.Kind == value.Bytes || !sameGoType(have, want)
			if have.Nullable && (converts || !want.Nullable) {
				v.Dot("V")
			}
			if converts {
				v = w.keyType(want).Call(v)
			}
			if converts && want.Nullable {
				v = nullable(want, w.keyType(want)).Values(keyed("V", v), keyed("Valid", field().Dot("Valid")))
			}
			g.Add(keyed(target.fields[i], v))
		}
	})
}

// sameGoType is false only where a foreign key overlaps an attribute of another lineage.
func sameGoType(a, b algebra.Attr) bool { return a.Domain == b.Domain && a.Type.Same(b.Type) }
