package vet

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// checkEnums checks each constant that Go gives the type of an enum. In plain Go the
// empty string means that none is set, so it is a mistake only as an argument of the runtime.
func (c *checker) checkEnums(file *ast.File) {
	ast.PreorderStack(file, nil, func(n ast.Node, outer []ast.Node) bool {
		e, _ := n.(ast.Expr)
		t := c.TypesInfo.Types[e]
		if t.Value == nil || t.Value.Kind() != constant.String {
			return true
		}
		text := constant.StringVal(t.Value)
		switch parent := outer[len(outer)-1].(type) {
		case *ast.BinaryExpr:
			if parent.Op != token.EQL && parent.Op != token.NEQ {
				return false
			}
		case *ast.AssignStmt:
			if parent.Tok == token.ADD_ASSIGN {
				return false
			}
		}
		call, inCall := outer[len(outer)-1].(*ast.CallExpr)
		if enum := c.enumOf(t.Type); enum.IsEnum() && (text != "" || inCall && c.isComparison(call)) {
			if _, err := enum.Convert(value.OfString(text)); err != nil {
				c.reportAt(c.locate(e, 0), e.Pos(), err.Error())
			}
		}
		return false
	})
}

func (c *checker) isComparison(call *ast.CallExpr) bool {
	name := c.operation(call)
	return name == "dj.Set" || name != "" && staticOf(c.TypesInfo.TypeOf(call)).Class == conditionClass
}

// enumOf returns the type of the attribute that a generated Go type is named for, or the zero Type.
func (c *checker) enumOf(t types.Type) model.Type {
	name := nameOf(t)
	p := c.packages[name.Package]
	if p == nil || p.Schema == nil {
		return model.Type{}
	}
	a := p.Schema.Enums[name.Name]
	if q := headingOf(c.allRows(a.Row)); q != nil {
		return q.Heading.Column(a.Name).Type
	}
	return model.Type{}
}

// checkNamedQuery checks the constant arguments of a named query whose parameters are plain strings in Go.
func (c *checker) checkNamedQuery(call operand) {
	function, args, e := call.items[0], call.items[1:], c.entityOf(call.Type.Row)
	if e == nil || e.Query == nil || function.Package != call.Type.Row.Package || len(args) != len(e.Query.Params) {
		return
	}
	for i, param := range e.Query.Params {
		if args[i].isText() {
			if err := param.Type.Admit(args[i].value()); err != nil {
				c.report(call, args[i], 0, err.Error())
			}
		}
	}
}
