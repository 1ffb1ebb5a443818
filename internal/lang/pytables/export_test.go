package pytables

import (
	"maps"
	"slices"

	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// Number lowers an expression that is a number, of which Parse shows only comparisons.
func Number(text string, scope algebra.Scope) (re, im *expr.Expr, err error) {
	tree, err := python.ParseExpr(text)
	if err != nil {
		return nil, nil, err
	}
	c := checker{text: text, scope: scope}
	z := c.check(tree).pair()
	return z.re, z.im, c.fault
}

// Functions lists the names of all functions.
func Functions() []string { return slices.Sorted(maps.Keys(functions.Get())) }
