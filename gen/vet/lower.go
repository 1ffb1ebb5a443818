package vet

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"strconv"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/djgen/djgen/internal/base/value"
)

type nodeKind uint8

const (
	unknownNode   nodeKind = iota // only its type is known
	nilNode                       // nil itself
	constantNode                  // Name spells it
	builtNode                     // text that is put together from variables
	listNode                      // Args are the elements
	mapNode                       // Args are keys and values in turn
	memberNode                    // an attribute or a link of a generated table; Name is its struct tag
	addressNode                   // &v or &v.Field; Name identifies v, if that is the struct itself
	operationNode                 // a call of the runtime; the last of Args lists any variadic arguments
	narrowedNode                  // some rows of the query Args[0]
	globalNode                    // the function or variable Name, of Package
	functionNode                  // Args are the result, and then the parameters
	parameterNode                 // Name identifies it
	applyNode                     // a call of the function Args[0]
)

// node is an expression with its variables replaced by their values. It goes into facts.
type node struct {
	Kind          nodeKind
	Package, Name string
	Args          []*node
	Type          static
	// Of and Field say which field an addressNode points to.
	Of    *structure
	Field int
	// Faulty says that its own package has found a mistake here, which callers need not repeat.
	Faulty bool

	syntax ast.Expr
	size   int // as a tree
}

// largestTree bounds the size of a fact, in which nodes that are shared are written out.
const largestTree = 2000

func (c *checker) newNode(kind nodeKind, e ast.Expr, name string, args ...*node) *node {
	n := &node{Kind: kind, Name: name, Args: args, Type: staticOf(c.TypesInfo.TypeOf(e)), syntax: e, size: 1}
	for _, arg := range args {
		n.size += arg.size
	}
	if n.size > largestTree {
		n.Kind, n.Args, n.size = unknownNode, nil, 1
	}
	return n
}

func (c *checker) lower(e ast.Expr) *node {
	e = ast.Unparen(e)
	if c.lowered[e] == nil {
		c.lowered[e] = c.newNode(unknownNode, e, "")
		if n := c.lowerNew(e); n != nil {
			c.lowered[e] = n
		}
	}
	return c.lowered[e]
}

func (c *checker) lowerAll(list []ast.Expr) (nodes []*node) {
	for _, e := range list {
		nodes = append(nodes, c.lower(e))
	}
	return nodes
}

// lowerNew returns nil for what cannot be followed.
func (c *checker) lowerNew(e ast.Expr) *node {
	switch t := c.TypesInfo.Types[e]; {
	case t.Value != nil:
		return c.newNode(constantNode, e, spell(t.Value))
	case t.IsNil():
		return c.newNode(nilNode, e, "")
	case c.builds(e, nil):
		return c.newNode(builtNode, e, "")
	}
	switch e := e.(type) {
	case *ast.Ident:
		return c.lowerName(e, e)
	case *ast.SelectorExpr:
		return c.lowerSelector(e)
	case *ast.CallExpr:
		return c.lowerCall(e)
	case *ast.CompositeLit:
		return c.lowerComposite(e)
	case *ast.FuncLit:
		return c.lowerFunction(c.TypesInfo.TypeOf(e).(*types.Signature), e.Body)
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return c.lowerAddress(e)
		}
	}
	return nil
}

func spell(v constant.Value) string {
	switch v.Kind() {
	case constant.String:
		return constant.StringVal(v)
	case constant.Float:
		f, _ := constant.Float64Val(v)
		return strconv.FormatFloat(f, 'f', -1, 64)
	default:
		return v.ExactString()
	}
}

func (c *checker) lowerName(name *ast.Ident, e ast.Expr) *node {
	switch object := c.TypesInfo.Uses[name].(type) {
	case *types.Func:
		return c.global(object, object.Origin().FullName(), e)
	case *types.Var:
		if object.Pkg() == c.Pkg && (c.own.Schema == nil || object.Name() != c.own.Schema.Variable) {
			return c.lowerVariable(object, e)
		}
		return c.global(object, object.Name(), e)
	}
	return nil
}

func (c *checker) global(object types.Object, name string, e ast.Expr) *node {
	if object.Pkg() == nil || c.packages[object.Pkg().Path()] == nil {
		return nil
	}
	n := c.newNode(globalNode, e, name)
	n.Package = object.Pkg().Path()
	return n
}

func (c *checker) lowerSelector(e *ast.SelectorExpr) *node {
	selection := c.TypesInfo.Selections[e]
	if selection == nil || selection.Kind() == types.MethodVal {
		return c.lowerName(e.Sel, e)
	}
	if held := c.lowerField(e); held != nil {
		return held
	}
	s, i := c.directField(e)
	if s == nil || staticOf(selection.Type()).Class < expressionClass {
		return nil
	}
	return c.newNode(memberNode, e, s.Fields[i].Tag)
}

// directField returns the struct that e selects a field of, and its place there. A promoted field has none.
func (c *checker) directField(e *ast.SelectorExpr) (*structure, int) {
	selection := c.TypesInfo.Selections[e]
	if selection == nil || selection.Kind() != types.FieldVal || len(selection.Index()) != 1 {
		return nil, 0
	}
	t := selection.Recv()
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	return structureOf(t), selection.Index()[0]
}

func (c *checker) lowerAddress(e *ast.UnaryExpr) *node {
	n, whole := c.newNode(addressNode, e, ""), ast.Unparen(e.X)
	if field, ok := whole.(*ast.SelectorExpr); ok {
		n.Of, n.Field = c.directField(field)
		whole = field.X
	}
	name, _ := whole.(*ast.Ident)
	if v, ok := c.TypesInfo.Uses[name].(*types.Var); ok && structureOf(v.Type()) != nil {
		n.Name = c.identify(v)
	}
	return n
}

func (c *checker) lowerComposite(e *ast.CompositeLit) *node {
	class := staticOf(c.TypesInfo.TypeOf(e)).Class
	var args []*node
	for _, element := range e.Elts {
		switch pair, keyed := element.(*ast.KeyValueExpr); {
		case class == mapClass && keyed:
			args = append(args, c.lower(pair.Key), c.lower(pair.Value))
		case class == listClass && !keyed:
			args = append(args, c.lower(element))
		default:
			return nil
		}
	}
	switch class {
	case mapClass:
		return c.newNode(mapNode, e, "", args...)
	case listClass:
		return c.newNode(listNode, e, "", args...)
	default:
		return nil
	}
}

func (c *checker) callee(call *ast.CallExpr) *types.Func {
	f, _ := typeutil.Callee(c.TypesInfo, call).(*types.Func)
	return f
}

// operation names a call of the runtime, as dj.Join, butler.Where or Query.Where. It is "" for any other call.
func (c *checker) operation(call *ast.CallExpr) string {
	f := c.callee(call)
	if f == nil || f.Pkg() == nil {
		return ""
	}
	switch f.Pkg().Path() {
	case djPath, implPath, runtimePath + "butler", runtimePath + "pytables", runtimePath + "populate":
	default:
		return ""
	}
	switch receiver := f.Signature().Recv(); {
	case !f.Exported():
		return ""
	case receiver == nil:
		return f.Pkg().Name() + "." + f.Name()
	case staticOf(receiver.Type()).Class == queryClass:
		return "Query." + f.Name()
	}
	return "method." + f.Name()
}

func isQueryMethod(operation string) bool { return strings.HasPrefix(operation, "Query.") }

func (c *checker) lowerCall(e *ast.CallExpr) *node {
	fun := c.TypesInfo.Types[e.Fun]
	if fun.IsType() {
		if to := staticOf(fun.Type); to.Class == mapClass || reflect.DeepEqual(to, staticOf(c.TypesInfo.TypeOf(e.Args[0]))) {
			return c.lower(e.Args[0])
		}
		return nil
	}
	args, ok := c.arguments(e)
	if !ok {
		return nil
	}
	callee := withoutTypeArguments(e.Fun)
	method, isSelector := callee.(*ast.SelectorExpr)
	switch name := c.operation(e); {
	case isSelector && c.TypesInfo.Selections[method] != nil && c.TypesInfo.Selections[method].Kind() == types.MethodExpr:
		return nil
	case isSelector && isQueryMethod(name):
		return c.newNode(operationNode, e, name, append([]*node{c.lower(method.X)}, args...)...)
	case name != "":
		return c.newNode(operationNode, e, name, args...)
	}
	if f := c.lower(callee); f.Kind != unknownNode {
		return c.newNode(applyNode, e, "", append([]*node{f}, args...)...)
	}
	return nil
}

func withoutTypeArguments(fun ast.Expr) ast.Expr {
	switch e := ast.Unparen(fun).(type) {
	case *ast.IndexExpr:
		return e.X
	case *ast.IndexListExpr:
		return e.X
	default:
		return e
	}
}

// arguments gives one node for each parameter.
func (c *checker) arguments(call *ast.CallExpr) ([]*node, bool) {
	signature, ok := c.TypesInfo.TypeOf(call.Fun).Underlying().(*types.Signature)
	if !ok {
		return nil, false
	}
	if len(call.Args) == 1 {
		if _, spread := c.TypesInfo.TypeOf(call.Args[0]).(*types.Tuple); spread {
			return nil, false
		}
	}
	args := c.lowerAll(call.Args)
	if last := signature.Params().Len() - 1; signature.Variadic() && !call.Ellipsis.IsValid() {
		rest := c.newNode(listNode, call, "", args[last:]...)
		rest.Type = static{Class: listClass}
		args = append(args[:last:last], rest)
	}
	return args, len(args) == signature.Params().Len()
}

// lowerFunction follows a function that gives a part of a query in one place, apart from any return of nil.
func (c *checker) lowerFunction(signature *types.Signature, body *ast.BlockStmt) *node {
	unknown := &node{size: 1}
	if t := staticOf(signature.Results()); !t.Class.recorded() && t.Class != mapClass && t.Kind != value.String {
		return unknown
	}
	var results []*ast.ReturnStmt
	ast.Inspect(body, func(n ast.Node) bool {
		if r, ok := n.(*ast.ReturnStmt); ok && (len(r.Results) == 0 || !c.TypesInfo.Types[r.Results[0]].IsNil()) {
			results = append(results, r)
		}
		_, nested := n.(*ast.FuncLit)
		return !nested
	})
	if len(results) != 1 || len(results[0].Results) == 0 {
		return unknown
	}
	args := []*node{c.lower(results[0].Results[0])}
	for param := range signature.Params().Variables() {
		args = append(args, &node{Kind: parameterNode, Name: c.identify(param), size: 1})
	}
	return c.newNode(functionNode, results[0].Results[0], "", args...)
}
