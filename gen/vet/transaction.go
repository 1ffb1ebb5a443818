package vet

import (
	"go/ast"
	"go/types"
)

// checkOuterHandle warns where a function literal that is given a transaction passes on the handle from which that was begun.
// Such a call is not undone with the transaction, and may wait for its locks for ever.
func (c *checker) checkOuterHandle(begin *ast.CallExpr) {
	if len(begin.Args) < 2 || c.named(begin.Args[1]) == nil {
		return
	}
	outer := begin.Args[1]
	for _, arg := range begin.Args[2:] {
		if body, ok := ast.Unparen(arg).(*ast.FuncLit); ok && c.takesType(body, c.TypesInfo.TypeOf(outer)) {
			c.warnOfHandle(body, outer)
		}
	}
}

func (c *checker) takesType(f *ast.FuncLit, t types.Type) bool {
	for _, param := range f.Type.Params.List {
		if types.Identical(c.TypesInfo.TypeOf(param.Type), t) {
			return true
		}
	}
	return false
}

func (c *checker) warnOfHandle(f *ast.FuncLit, outer ast.Expr) {
	name := types.ExprString(outer)
	for n := range ast.Preorder(f.Body) {
		call, ok := n.(*ast.CallExpr)
		if !ok {
			continue
		}
		if operation := c.operation(call); operation == "dj.TableName" || operation == "dj.ToSQL" { // these run nothing
			continue
		}
		for _, arg := range call.Args {
			// The text tells a.db from b.db, and the variable tells db from a parameter that shadows it.
			if c.named(arg) == c.named(outer) && types.ExprString(arg) == name {
				c.warn(arg.Pos(), "%s is not the transaction that this function is given, so this call is no part of it; pass the function's own *dj.DB", name)
			}
		}
	}
}
