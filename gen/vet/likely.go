package vet

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// checkLikely warns of code that runs without an error, but seldom does what its author meant.
func (c *checker) checkLikely(file *ast.File) {
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.CompositeLit:
			c.checkKeyLiteral(n)
		case *ast.CallExpr:
			c.checkLikelyCall(n)
		}
	}
}

func (c *checker) checkLikelyCall(call *ast.CallExpr) {
	name := c.operation(call)
	if len(call.Args) == 0 || name == "" {
		return
	}
	switch strings.TrimSuffix(name, "Expr") {
	case "Query.Where", "Query.Except":
		c.checkLimitedBefore(call)
	case "Query.OrderBy":
		c.checkSortedBefore(call)
	case "Query.Limit":
		c.checkSwappedLimit(call)
	case "dj.Transaction", "populate.Run", "populate.RunInSteps":
		c.checkOuterHandle(call)
	case "dj.Lt", "dj.Le", "dj.Gt", "dj.Ge", "dj.Between":
		c.checkEnumOrder(call.Args[0])
	case "dj.Project", "dj.Distinct", "dj.GroupBy", "dj.Aggr":
		c.checkUnbound(call, rowArgument[name])
	case "dj.Insert", "dj.InsertOne", "dj.InsertKeys":
		c.checkInsertedRows(call, 3)
	case "dj.Rows":
		c.checkInsertedRows(call, 1)
	}
}

// methodOf returns the name of the method of a query that e calls, and the syntax that selects it.
func (c *checker) methodOf(e ast.Expr) (string, *ast.CallExpr, *ast.SelectorExpr) {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return "", nil, nil
	}
	method, ok := call.Fun.(*ast.SelectorExpr)
	if name := c.operation(call); ok && isQueryMethod(name) {
		return name, call, method
	}
	return "", nil, nil
}

func (c *checker) checkLimitedBefore(restriction *ast.CallExpr) {
	_, _, method := c.methodOf(restriction)
	if method != nil && c.endsLimited(method.X, restriction.Pos()) {
		c.warn(method.Sel.Pos(), "this %s comes after Limit, so it sees only the rows that Limit has kept; for a filtered page, put Limit last", method.Sel.Name)
	}
}

// endsLimited reports whether a query, which is used at a place, may have had Limit and then no restriction.
func (c *checker) endsLimited(q ast.Expr, use token.Pos) bool {
	switch name, _, method := c.methodOf(q); name {
	case "Query.Limit":
		return true
	case "Query.OrderBy":
		return c.endsLimited(method.X, use)
	}
	object := c.named(q)
	v := c.variables[object]
	if v == nil || v.visiting {
		return false
	}
	v.visiting = true
	defer func() { v.visiting = false }()
	values := v.values()
	if object.Kind() == types.LocalVar || object.Kind() == types.ParamVar {
		// Within a function, the assignment that counts is the last before the use.
		values = slices.DeleteFunc(slices.Clone(values), func(value ast.Expr) bool { return value.End() > use })
		values = values[max(0, len(values)-1):]
	}
	return len(values) == 1 && c.endsLimited(values[0], values[0].Pos())
}

// checkSwappedLimit looks for the order of MySQL's LIMIT offset, n.
func (c *checker) checkSwappedLimit(call *ast.CallExpr) {
	isZero := func(e ast.Expr) bool {
		v := c.TypesInfo.Types[e].Value
		return v != nil && constant.Sign(v) == 0
	}
	if len(call.Args) == 2 && isZero(call.Args[0]) && !isZero(call.Args[1]) {
		c.warn(call.Args[0].Pos(), "this Limit keeps no row: the number of rows comes first, and then the offset")
	}
}

// checkSortedBefore looks through a variable only if this is its one use: a query that is shared may well have a default order.
func (c *checker) checkSortedBefore(sorting *ast.CallExpr) {
	_, _, last := c.methodOf(sorting)
	for method := last; method != nil; {
		q := method.X
		if object := c.named(q); object != nil && object.Kind() == types.LocalVar && c.usageOf(object).reads == 1 && len(c.variableOf(object).later) == 0 {
			q = c.variableOf(object).initial
		}
		var name string
		var call *ast.CallExpr
		name, call, method = c.methodOf(q)
		switch {
		case name == "Query.Limit":
			return
		case name == "Query.OrderBy" && len(call.Args) > 0:
			c.warn(last.Sel.Pos(), "this OrderBy replaces the one before it; to sort by both, give one OrderBy all the keys")
			return
		}
	}
}

func (c *checker) checkEnumOrder(subject ast.Expr) {
	t := c.TypesInfo.TypeOf(subject)
	if staticOf(t).Class != expressionClass {
		return
	}
	if enum := c.enumOf(typeArgument(t, 1)); !slices.IsSorted(enum.Members) {
		c.warn(subject.Pos(), "an enum compares as text, not in the order of its members (%s); list those that you mean with dj.In", strings.Join(enum.Members, ", "))
	}
}
