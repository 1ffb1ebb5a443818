package query

import (
	"errors"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Argument reads the value of a parameter from a command line: a Python literal, or else the text itself.
func Argument(text string) algebra.Binding {
	if tree, err := python.ParseExpr(text); err == nil {
		if b, err := (&reader{catalog: &Catalog{}}).binding(tree); err == nil {
			return b
		}
	}
	return algebra.Binding{Value: expr.String(text)}
}

// CheckPartial is Check for a pipeline that lacks its faulty tables. It reports nothing that may follow from that.
func CheckPartial(p *model.Pipeline) diag.List {
	return slices.DeleteFunc(Check(p), func(d *diag.Diagnostic) bool { return d.Warning || errors.Is(d, ErrUnknownTable) })
}
