package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// This file warns of fields that nothing sets, and that Go therefore makes zero.

// usage is what a package does with a variable, or with a field in any value of its struct.
type usage struct {
	reads int
	set   bool // by an assignment, or through its address
}

func (c *checker) usageOf(v *types.Var) *usage {
	if c.uses[v] == nil {
		c.uses[v] = &usage{}
	}
	return c.uses[v]
}

func (c *checker) readUses(file *ast.File) {
	set := map[ast.Expr]bool{} // a node comes before its parts
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.AssignStmt:
			for _, left := range n.Lhs {
				set[ast.Unparen(left)] = true
			}
		case *ast.IncDecStmt:
			set[ast.Unparen(n.X)] = true
		case *ast.UnaryExpr:
			set[ast.Unparen(n.X)] = n.Op == token.AND
		case *ast.SelectorExpr:
			set[n.Sel] = set[n]
			if set[n] && nameOf(c.TypesInfo.TypeOf(n.X)) == (typeName{djPath, "Null"}) {
				set[ast.Unparen(n.X)] = true
			}
		case *ast.Ident:
			if v, ok := c.TypesInfo.Uses[n].(*types.Var); ok && set[n] {
				c.usageOf(v).set = true
			} else if ok {
				c.usageOf(v).reads++
			}
		}
	}
}

// checkUnbound warns of a field of a projection's struct that is read, or written as JSON, but gets a value nowhere in its package.
func (c *checker) checkUnbound(call *ast.CallExpr, row int) {
	if row >= len(call.Args) {
		return
	}
	if pointer, ok := c.TypesInfo.TypeOf(call.Args[row]).Underlying().(*types.Pointer); ok {
		c.checkFieldsBound(call.Args[row], pointer.Elem())
	}
}

func (c *checker) checkFieldsBound(row ast.Expr, t types.Type) {
	s, _ := t.Underlying().(*types.Struct)
	for i := 0; s != nil && i < s.NumFields(); i++ {
		field, tag := s.Field(i), reflect.StructTag(s.Tag(i)).Get("json")
		switch use := c.usageOf(field); {
		case field.Pkg() != c.Pkg || use.set || len(c.variableOf(field).later) > 0:
		case staticOf(field.Type()).Class != scalarClass:
			c.checkFieldsBound(row, field.Type())
		case use.reads > 0 || tag != "" && tag != "-":
			c.warn(row.Pos(), "the field %s is never bound, so it is read as zero; bind it with dj.Into", field.Name())
		}
	}
}

// missing returns the places of the fields that the literal of a struct leaves out. Where a variable
// holds the literal, a field that the package assigns anywhere may get its value later, and is not missing.
func (c *checker) missing(literal *ast.CompositeLit, held bool) (places []int) {
	_, s := c.structOf(literal)
	given := c.fieldsOf(literal)
	for i := range s.NumFields() {
		if given[s.Field(i)] == nil && (!held || !c.usageOf(s.Field(i)).set) {
			places = append(places, i)
		}
	}
	return places
}

// checkKeyLiteral leaves alone the empty literal, which stands for no key.
func (c *checker) checkKeyLiteral(literal *ast.CompositeLit) {
	t, s := c.structOf(literal)
	name := nameOf(t)
	p := c.packages[name.Package]
	if s == nil || len(literal.Elts) == 0 || p == nil || p.Schema == nil || !p.Schema.Keys[name.Name] {
		return
	}
	var names []string
	for _, i := range c.missing(literal, c.isHeld(literal)) {
		names = append(names, s.Field(i).Name())
	}
	if names != nil {
		c.warn(literal.Pos(), "this key leaves out %s, so it has Go's zero there; to match part of a key, use dj.RefersTo or dj.Eq", strings.Join(names, ", "))
	}
}

func (c *checker) isHeld(literal ast.Expr) bool {
	for object, v := range c.variables {
		if !object.IsField() && slices.Contains(v.values(), literal) {
			return true
		}
	}
	return false
}

// checkInsertedRows checks the literals among the rows of an insert, which are the argument at a place. Its options follow them.
func (c *checker) checkInsertedRows(call *ast.CallExpr, rows int) {
	if rows >= len(call.Args) {
		return
	}
	e := c.entityOf(staticOf(c.TypesInfo.TypeOf(call.Args[rows-1])).Row)
	if e == nil || e.Table == nil {
		return
	}
	defaulted := c.defaulted(call.Args[rows+1:])
	c.eachLiteral(call.Args[rows], false, func(literal *ast.CompositeLit, held bool) {
		_, s := c.structOf(literal)
		var required []string
		for _, i := range c.missing(literal, held) {
			switch a, field := e.Table.Attributes[i], s.Field(i).Name(); {
			case !a.HasDefault() && a.Type.Kind != value.Bool: // to leave out false is usual in Go
				required = append(required, field)
			case zeroHidesDefault(a) && !defaulted(field):
				c.warn(literal.Pos(), "this row leaves out %s, so it gets Go's zero and not its default %s; give it a value, or pass dj.DefaultIfZero", field, a.Default.Show())
			}
		}
		if required != nil {
			c.warn(literal.Pos(), "this row leaves out %s, for which there is no default, so Go's zero is inserted", strings.Join(required, ", "))
		}
	})
}

// zeroHidesDefault reports whether an insert takes Go's zero for a value, although the default is another.
func zeroHidesDefault(a *model.Attribute) bool {
	zero, known := zeros[a.Type.Kind]
	_, misfit := a.Type.Fit(zero)
	return known && misfit == nil && !a.Default.IsNull() && a.Default != zero
}

// zeros has Go's zero for the kinds in which an insert takes it as it is.
var zeros = map[value.Kind]value.Value{
	value.Bool: value.OfBool(false), value.Int: value.OfInt(0), value.Float: value.OfFloat(0), value.Dec: value.OfDecimal(value.Decimal{}),
	value.String: value.OfString(""), value.Bytes: value.OfBytes(""), value.Duration: value.OfDuration(0), value.UUID: value.OfUUID([16]byte{}),
}

// defaulted returns a test of whether some options may leave a field to its default.
func (c *checker) defaulted(options []ast.Expr) func(field string) bool {
	return func(field string) bool {
		return slices.ContainsFunc(options, func(option ast.Expr) bool {
			call, ok := ast.Unparen(option).(*ast.CallExpr)
			if !ok || c.operation(call) == "" {
				return true
			}
			if !strings.HasPrefix(c.operation(call), "dj.Default") {
				return false
			}
			attribute := c.named(call.Args[0])
			return attribute == nil || !attribute.IsField() || attribute.Name() == field
		})
	}
}

// eachLiteral visits the literals of a row, or of the rows in a slice, through variables and append.
func (c *checker) eachLiteral(e ast.Expr, held bool, visit func(literal *ast.CompositeLit, held bool)) {
	var parts []ast.Expr
	switch e := ast.Unparen(e).(type) {
	case *ast.CompositeLit:
		if _, s := c.structOf(e); s != nil {
			visit(e, held)
			return
		}
		parts = e.Elts
	case *ast.CallExpr:
		if name, _ := e.Fun.(*ast.Ident); c.TypesInfo.Uses[name] == types.Universe.Lookup("append") {
			parts = e.Args
		}
	case *ast.Ident:
		object := c.named(e)
		v := c.variables[object]
		// Whoever has the address of a row may fill it, as a decoder does.
		if v == nil || v.visiting || v.changes && !isShared(object.Type()) {
			return
		}
		v.visiting = true
		defer func() { v.visiting = false }()
		parts, held = v.values(), true
	}
	for _, part := range parts {
		c.eachLiteral(part, held, visit)
	}
}
