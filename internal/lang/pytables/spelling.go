package pytables

import (
	"maps"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/static"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
)

var operatorAdvice = static.Map[string]{
	{"^", `; a power is "**", and "!=" says that two bools differ`},
	{"//", `; a // b is (a - a % b) / b`},
}

// otherNames holds what C, SQL and Python's math module call the functions.
var otherNames = static.Map[string]{
	{"asin", "arcsin"}, {"acos", "arccos"}, {"atan", "arctan"}, {"atan2", "arctan2"},
	{"asinh", "arcsinh"}, {"acosh", "arccosh"}, {"atanh", "arctanh"},
	{"ln", "log"}, {"fabs", "abs"}, {"absolute", "abs"},
}

const nanAdvice = "x != x is true where x is NULL or NaN"

func functionAdvice(name string) string {
	switch {
	case otherNames.Get(name) != "":
		return "; PyTables calls it " + otherNames.Get(name)
	case name == "isnan":
		return "; " + nanAdvice
	case name == "pow" || name == "power":
		return `; a power is written "a ** b"`
	}
	return diag.Suggest(name, slices.Collect(maps.Keys(functions.Get())))
}

func (c *checker) misspelt(offset int, problem, right string) operand {
	return c.failf(offset, "%s: write %s", problem, diag.Quote(right))
}

func (c *checker) unknown(n *python.Name, notAttribute error) operand {
	if f, isFunction := functions.Get()[n.ID]; isFunction {
		return c.failf(n.Pos(), "%s is a function, called as %s", n.ID, f.signature(n.ID))
	}
	variables := append(slices.Collect(maps.Keys(c.scope.Params)), "True", "False")
	if advice := diag.Suggest(n.ID, variables); advice != "" {
		return c.failf(n.Pos(), "%s is neither an attribute nor a variable%s", diag.Quote(n.ID), advice)
	}
	return c.failf(n.Pos(), "%w", notAttribute)
}

// foreign refuses Python that a condition cannot hold.
func (c *checker) foreign(n python.Node) operand {
	switch n := n.(type) {
	case *python.Logical:
		return c.misspelt(n.Ops[0].Offset, `a PyTables condition has "&" and "|" for "and" and "or"`, c.bitwise(n))
	case *python.Conditional:
		right := "where(" + c.source(n.Test) + ", " + c.source(n.Then) + ", " + c.source(n.Else) + ")"
		return c.misspelt(n.Pos(), `a PyTables condition has no "if"`, right)
	case *python.None:
		return c.failf(n.Pos(), "a PyTables condition cannot hold None; %s", nanAdvice)
	case *python.Attribute:
		if n.Name.ID == "real" || n.Name.ID == "imag" {
			return c.misspelt(n.Pos(), n.Name.ID+" is a function", n.Name.ID+"("+c.source(python.Unparen(n.X))+")")
		}
		return c.misspelt(n.Pos(), "a PyTables condition has no dotted names", n.Name.ID)
	}
	return c.failf(n.Pos(), "a PyTables condition cannot hold %s", python.Describe(n))
}

// bitwise spells a run of and or of or with the operators that PyTables has.
func (c *checker) bitwise(n *python.Logical) string {
	terms := make([]string, len(n.Operands))
	for i, term := range n.Operands {
		terms[i] = c.grouped(term)
	}
	if n.Ops[0].Text == "and" {
		return strings.Join(terms, " & ")
	}
	return strings.Join(terms, " | ")
}

// grouped spells n so that it can be an operand of &, | or ~.
func (c *checker) grouped(n python.Node) string {
	switch n := n.(type) {
	case *python.Logical:
		return "(" + c.bitwise(n) + ")"
	case *python.Unary:
		if n.Op.Text == "not" {
			return "~" + c.grouped(n.X)
		}
	case *python.Compare, *python.Binary, *python.Conditional:
		return "(" + c.source(n) + ")"
	}
	return c.source(n)
}

// checkComparisonSpelling refuses the comparisons that Python reads otherwise than they look.
func (c *checker) checkComparisonSpelling(n *python.Compare) {
	for _, op := range n.Ops {
		switch op.Text {
		case "in", "not in":
			c.failf(op.Offset, `a PyTables condition has no %q: join comparisons, as in "(x == 1) | (x == 2)"`, op.Text)
		case "is", "is not":
			c.failf(op.Offset, `a PyTables condition has no %q: compare with "==" or "!="; %s`, op.Text, nanAdvice)
		}
	}
	if logical := bareLogical(n.Operands); len(logical) > 0 {
		c.failf(logical[0].Offset, "%q binds tighter than a comparison: write %s%s", logical[0].Text, diag.Quote(c.regrouped(n, logical)), c.asRead(n))
	} else if len(n.Ops) > 1 {
		links := make([]string, len(n.Ops))
		for i := range n.Ops {
			links[i] = "(" + c.text[n.Operands[i].Pos():n.Operands[i+1].End()] + ")"
		}
		c.misspelt(n.Ops[1].Offset, "comparisons do not chain", strings.Join(links, " & "))
	}
}

// asRead offers the grouping that PyTables itself gives a comparison. It gives none to a chain, which it refuses.
func (c *checker) asRead(n *python.Compare) string {
	if len(n.Ops) > 1 {
		return ""
	}
	grouped := c.grouped(n.Operands[0]) + " " + n.Ops[0].Text + " " + c.grouped(n.Operands[1])
	return ", or " + diag.Quote(grouped) + ", which is how PyTables reads it"
}

// bareLogical lists in order the & and | that no parentheses enclose.
func bareLogical(nodes []python.Node) (ops []python.Op) {
	for _, n := range nodes {
		if run, ok := n.(*python.Binary); ok && isLogical(run) {
			ops = append(append(ops, run.Ops...), bareLogical(run.Operands)...)
		}
	}
	slices.SortFunc(ops, func(a, b python.Op) int { return a.Offset - b.Offset })
	return ops
}

// regrouped cuts n at its logical operators, and puts each piece that compares in parentheses.
func (c *checker) regrouped(n *python.Compare, logical []python.Op) string {
	var pieces []string
	from, compares := n.Pos(), n.Ops
	for _, cut := range append(logical, python.Op{Offset: n.End()}) {
		piece := strings.TrimSpace(c.text[from:cut.Offset])
		if len(compares) > 0 && compares[0].Offset < cut.Offset {
			piece = "(" + piece + ")"
		}
		for len(compares) > 0 && compares[0].Offset < cut.Offset {
			compares = compares[1:]
		}
		pieces, from = append(pieces, piece, cut.Text), cut.Offset+len(cut.Text)
	}
	return strings.TrimSpace(strings.Join(pieces, " "))
}
