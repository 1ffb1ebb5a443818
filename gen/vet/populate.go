package vet

import (
	"go/types"
	"reflect"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/typed"
)

// populate checks that a source fits its target.
func (c *checker) populate(call operand) typed.Ref {
	target, source := c.entityOf(call.items[2].Type.Row), call.items[3]
	if q := headingOf(source.ref); target != nil && target.Table != nil && q != nil {
		c.refuse(call, algebra.CheckSource(target.Table, q))
	}
	return typed.Ref{}
}

// readSources returns, for the key type of each default source of a generated package, the name of its table.
// The source's own type has that key as the constraint of its parameter, and the table in a tag.
func readSources(scope *types.Scope) map[string]string {
	sources := map[string]string{}
	for _, name := range scope.Names() {
		holder, isNamed := scope.Lookup(name).Type().(*types.Named)
		if !isNamed || holder.TypeParams().Len() != 1 {
			continue
		}
		fields, isStruct := holder.Underlying().(*types.Struct)
		constraint := holder.TypeParams().At(0).Underlying().(*types.Interface)
		if isStruct && fields.NumFields() > 0 && constraint.NumEmbeddeds() == 1 {
			sources[nameOf(constraint.EmbeddedType(0)).Name] = reflect.StructTag(fields.Tag(0)).Get("source")
		}
	}
	return sources
}

// defaultSource returns the one entity that stands for the default source of a table.
func (c *checker) defaultSource(table *typed.Entity) *typed.Entity {
	if c.sources[table] == nil {
		c.sources[table] = typed.DefaultSource(table)
	}
	return c.sources[table]
}
