package vet

import (
	"go/ast"
	"go/token"
	"go/types"
)

// checkEmbeddedKeys reports a struct whose other fields the MarshalJSON of a key would hide.
func (c *checker) checkEmbeddedKeys(file *ast.File) {
	for n := range ast.Preorder(file) {
		syntax, ok := n.(*ast.StructType)
		if !ok {
			continue
		}
		s, ok := c.TypesInfo.TypeOf(syntax).(*types.Struct)
		if !ok || s.NumFields() < 2 {
			continue
		}
		for field := range s.Fields() {
			if field.Embedded() && c.isBinaryKey(field.Type()) {
				c.reportAt(field.Pos(), token.NoPos, field.Name()+" has a MarshalJSON, so in JSON this struct would lose its other fields; give the key a named field")
			}
		}
	}
}

// isBinaryKey reports whether t is a generated struct with a JSON form of its own, which only a key with bytes has.
func (c *checker) isBinaryKey(t types.Type) bool {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	name := nameOf(t)
	p := c.packages[name.Package]
	return p != nil && p.Schema != nil && structureOf(t) != nil && types.NewMethodSet(t).Lookup(nil, "MarshalJSON") != nil
}
