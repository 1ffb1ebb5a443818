package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// forTypeOnly lists the functions that take their first argument only to infer the type of the rows.
var forTypeOnly = []string{
	"dj.True", "dj.False", "dj.KeyIn", "dj.Match", "dj.Matching", "dj.KeyLink", "dj.Const",
	"dj.Left", "dj.Right", "dj.LeftLink", "dj.RightLink", "dj.SQL", "dj.Calc", "dj.Filter",
	"pytables.Where", "butler.Where", "butler.WhereConfined", "butler.DataID",
}

// checkIgnoredRestrictions reports a restriction that goes nowhere but into such an argument, and so selects nothing.
func (c *checker) checkIgnoredRestrictions(file *ast.File) {
	ignored := map[ast.Expr]string{}
	for n := range ast.Preorder(file) {
		if call, ok := n.(*ast.CallExpr); ok {
			c.noteIgnored(call, ignored)
		}
	}
	used := map[types.Object]bool{}
	for n := range ast.Preorder(file) {
		if name, ok := n.(*ast.Ident); ok && ignored[name] == "" {
			used[c.TypesInfo.Uses[name]] = true
		}
	}
	for n := range ast.Preorder(file) {
		arg, _ := n.(ast.Expr)
		if function := ignored[arg]; function != "" && c.restricts(c.onlyValue(arg, used)) {
			c.reportAt(arg.Pos(), token.NoPos, function+" takes this query only for its row type, so the restriction has no effect; put it on the query that is run")
		}
	}
}

// noteIgnored adds the arguments of a call whose rows play no part, each with the function that takes it.
func (c *checker) noteIgnored(call *ast.CallExpr, ignored map[ast.Expr]string) {
	name := c.operation(call)
	if slices.Contains(forTypeOnly, name) && len(call.Args) > 0 {
		ignored[ast.Unparen(call.Args[0])] = name
	}
	// Only these read the parents that a KeyLink was made with.
	if name == "" || name == "dj.Via" || name == "dj.NullVia" {
		return
	}
	for _, arg := range call.Args {
		if link, ok := ast.Unparen(arg).(*ast.CallExpr); ok && c.operation(link) == "dj.KeyLink" && len(link.Args) == 2 {
			ignored[ast.Unparen(link.Args[1])] = "dj.KeyLink"
		}
	}
}

// onlyValue returns the value of a local variable that has no other use. Any other expression is its own.
func (c *checker) onlyValue(e ast.Expr, used map[types.Object]bool) ast.Expr {
	name, _ := e.(*ast.Ident)
	v, ok := c.TypesInfo.Uses[name].(*types.Var)
	if !ok || used[v] || v.Kind() != types.LocalVar || c.variables[v] == nil {
		return e
	}
	return c.variables[v].initial
}

// restricts reports whether e is a chain of calls that leaves rows out.
func (c *checker) restricts(e ast.Expr) bool {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return false
	}
	name := c.operation(call)
	if slices.Contains([]string{"Query.Where", "Query.Except", "Query.Limit", "dj.TopPer"}, name) && len(call.Args) > 0 {
		return true
	}
	method, ok := call.Fun.(*ast.SelectorExpr)
	return ok && isQueryMethod(name) && c.restricts(method.X)
}
