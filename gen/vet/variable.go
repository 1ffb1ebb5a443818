package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/base/value"
)

// variable is all that a package does to a variable, in any order. A field counts as one variable in all the values of its struct.
type variable struct {
	initial  ast.Expr   // where it is declared with a value
	later    []ast.Expr // what else is assigned to it
	appended []ast.Expr // by +=
	changes  bool       // in a way that cannot be followed
	visiting bool       // keeps a walk through its values from going round
}

func (c *checker) variable(e ast.Expr) *variable {
	return c.variableOf(c.named(e))
}

// named returns the variable or the field that e names, or nil.
func (c *checker) named(e ast.Expr) *types.Var {
	e = ast.Unparen(e)
	if selector, ok := e.(*ast.SelectorExpr); ok && c.TypesInfo.Selections[selector] != nil {
		e = selector.Sel
	}
	name, _ := e.(*ast.Ident)
	v, _ := c.TypesInfo.ObjectOf(name).(*types.Var)
	return v
}

func (c *checker) variableOf(v *types.Var) *variable {
	if v == nil {
		return &variable{}
	}
	if c.variables[v] == nil {
		c.variables[v] = &variable{}
	}
	return c.variables[v]
}

func (c *checker) readVariables(file *ast.File) {
	onlyRead := map[ast.Expr]bool{}
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.AssignStmt:
			for i, left := range n.Lhs {
				c.assign(left, n.Tok, i, n.Rhs)
			}
		case *ast.ValueSpec:
			for i, name := range n.Names {
				c.assign(name, token.DEFINE, i, n.Values)
			}
		case *ast.CompositeLit:
			for field, value := range c.fieldsOf(n) {
				c.variableOf(field).later = append(c.variableOf(field).later, value)
			}
		case *ast.RangeStmt:
			c.variable(n.Key).changes, c.variable(n.Value).changes = true, true
		case *ast.IncDecStmt:
			c.variable(n.X).changes = true
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				c.variable(n.X).changes = true
			}
		case *ast.CallExpr:
			if c.operation(n) != "" {
				for _, arg := range n.Args {
					onlyRead[arg] = true
				}
			}
		case *ast.Ident:
			if v, ok := c.TypesInfo.Uses[n].(*types.Var); ok && !onlyRead[n] && isShared(v.Type()) {
				c.variable(n).changes = true
			}
		}
	}
}

// isShared reports whether whoever has a copy of a value can change it.
func isShared(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Map, *types.Slice:
		return true
	case *types.Interface:
		return !staticOf(t).Class.recorded()
	}
	return false
}

// assign notes that left gets the i'th of some values. Of a call with several results, only the first is followed.
func (c *checker) assign(left ast.Expr, operator token.Token, i int, values []ast.Expr) {
	name, _ := left.(*ast.Ident)
	declared := c.TypesInfo.Defs[name]
	_, isConstant := declared.(*types.Const)
	switch v := c.variable(left); {
	case i >= len(values):
		v.changes = true
	case isConstant:
		c.constants[declared] = values[i]
	case declared != nil:
		v.initial = values[i]
	case operator == token.ADD_ASSIGN:
		v.appended = append(v.appended, values[i])
	default:
		v.later = append(v.later, values[i])
		v.changes = v.changes || operator != token.ASSIGN && operator != token.DEFINE
	}
}

func (c *checker) lowerVariable(object *types.Var, use ast.Expr) *node {
	v := c.variables[object]
	if v == nil {
		v = &variable{}
	}
	if built := c.builtText(object, v); built != nil {
		return c.newNode(builtNode, built, "")
	}
	n := c.newNode(unknownNode, use, "")
	mayChangeElsewhere := object.Exported() && object.Kind() == types.PackageVar && !n.Type.Class.recorded()
	first := n
	switch {
	case v.changes || len(v.appended) > 0 || mayChangeElsewhere:
		return n
	case slices.ContainsFunc(v.later, func(e ast.Expr) bool { return !c.narrows(e, object) }):
		return n
	case v.initial != nil:
		first = c.lower(v.initial)
	case object.Kind() == types.ParamVar:
		first = c.newNode(parameterNode, use, c.identify(object))
	}
	if len(v.later) > 0 {
		return c.newNode(narrowedNode, use, "", first)
	}
	return first
}

// lowerField follows a field that gets one value in the whole program, apart from narrowings of itself. It returns nil for any other.
func (c *checker) lowerField(use *ast.SelectorExpr) *node {
	field := c.named(use)
	v := c.variables[field]
	mayChangeElsewhere := field.Pkg() != c.Pkg || field.Exported() && c.Pkg.Name() != "main"
	if v == nil || v.changes || mayChangeElsewhere || !staticOf(field.Type()).Class.recorded() {
		return nil
	}
	values := slices.DeleteFunc(slices.Clone(v.later), func(e ast.Expr) bool { return c.narrows(e, field) })
	switch {
	case len(values) != 1:
		return nil
	case len(v.later) > 1:
		return c.newNode(narrowedNode, use, "", c.lower(values[0]))
	}
	return c.lower(values[0])
}

// structOf returns the struct that a literal makes, or nil.
func (c *checker) structOf(literal *ast.CompositeLit) (types.Type, *types.Struct) {
	t := c.TypesInfo.TypeOf(literal)
	if t == nil {
		return nil, nil
	}
	if pointer, ok := t.Underlying().(*types.Pointer); ok { // an element of a []*T
		t = pointer.Elem()
	}
	s, _ := t.Underlying().(*types.Struct)
	return t, s
}

// fieldsOf returns the fields that the literal of a struct gives a value.
func (c *checker) fieldsOf(literal *ast.CompositeLit) map[*types.Var]ast.Expr {
	_, s := c.structOf(literal)
	if s == nil {
		return nil
	}
	fields := map[*types.Var]ast.Expr{}
	for i, element := range literal.Elts {
		if pair, keyed := element.(*ast.KeyValueExpr); keyed {
			fields[c.named(pair.Key)] = pair.Value
		} else {
			fields[s.Field(i)] = element
		}
	}
	return fields
}

// identify gives a variable a name that no other has, in any package.
func (c *checker) identify(v *types.Var) string {
	at := c.Fset.PositionFor(v.Pos(), false)
	return at.Filename + ":" + strconv.Itoa(at.Offset)
}

// narrows reports whether e is a chain of methods on a query in a variable, and so has the same heading.
func (c *checker) narrows(e ast.Expr, v *types.Var) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident, *ast.SelectorExpr:
		return c.named(e) == v && staticOf(v.Type()).Class == queryClass
	case *ast.CallExpr:
		method, ok := e.Fun.(*ast.SelectorExpr)
		return ok && isQueryMethod(c.operation(e)) && c.narrows(method.X, v)
	}
	return false
}

// builtText returns an expression that puts another variable into the text in v, or nil.
func (c *checker) builtText(object *types.Var, v *variable) ast.Expr {
	if staticOf(object.Type()).Kind != value.String {
		return nil
	}
	for _, e := range v.appended {
		if c.varies(e, object) {
			return e
		}
	}
	for _, e := range append(slices.Clip(v.later), v.initial) {
		if e != nil && c.builds(e, object) {
			return e
		}
	}
	return nil
}

// builds reports whether e joins or formats text from anything but constants and the variable self.
func (c *checker) builds(e ast.Expr, self *types.Var) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.BinaryExpr:
		return staticOf(c.TypesInfo.TypeOf(e)).Kind == value.String && c.varies(e, self)
	case *ast.CallExpr:
		f := c.callee(e)
		formats := f != nil && slices.Contains([]string{"fmt.Sprintf", "fmt.Sprint", "fmt.Sprintln"}, f.FullName())
		return formats && slices.ContainsFunc(e.Args, func(arg ast.Expr) bool { return c.varies(arg, self) })
	}
	return false
}

func (c *checker) varies(e ast.Expr, self *types.Var) bool {
	if c.TypesInfo.Types[e].Value != nil || c.hasOnlyTableNames(e) {
		return false
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.BinaryExpr:
		return c.varies(e.X, self) || c.varies(e.Y, self)
	case *ast.Ident:
		return self == nil || c.TypesInfo.Uses[e] != self
	}
	return true
}

// hasOnlyTableNames reports whether e is a result of dj.TableName, or a variable that joins those with constants.
func (c *checker) hasOnlyTableNames(e ast.Expr) bool {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok {
		return c.operation(call) == "dj.TableName"
	}
	object := c.named(e)
	v := c.variables[object]
	if v == nil || v.changes || v.visiting || len(v.appended) > 0 || object.Kind() == types.ParamVar {
		return false
	}
	v.visiting = true
	defer func() { v.visiting = false }()
	values := v.values()
	return len(values) > 0 && !slices.ContainsFunc(values, func(value ast.Expr) bool {
		return c.TypesInfo.Types[value].Value != nil || c.varies(value, nil)
	})
}

// values lists all that is assigned to the variable.
func (v *variable) values() []ast.Expr {
	if v.initial == nil {
		return v.later
	}
	return append([]ast.Expr{v.initial}, v.later...)
}
