// Package pytables owns the condition language of PyTables: its strict types,
// its NaN, and the lowering of its functions and complex numbers to the expression tree.
package pytables

import (
	"errors"
	"fmt"
	"math"

	"github.com/djgen/djgen/internal/base/static"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// Limits on a lowering. SQL cannot name a value, so a formula repeats its argument, and nested functions multiply.
const (
	MaxOperations = 50_000 // of one number
	MaxConstants  = 30_000 // of a condition; each is a parameter, of which SQLite takes 32,766
)

// Parse checks a condition against scope. The result is never NULL. An error is a *diag.Fault.
func Parse(text string, scope algebra.Scope) (*expr.Expr, error) {
	tree, err := python.ParseExpr(text)
	if err != nil {
		return nil, err
	}
	c := checker{text: text, scope: scope}
	result := c.check(tree)
	switch {
	case c.fault != nil:
		return nil, c.fault
	case result.kind != boolKind:
		return nil, diag.Faultf(tree.Pos(), "a condition is a bool, such as a comparison, but %s", c.describe(tree, result))
	case !c.readsRow:
		return nil, diag.Faultf(tree.Pos(), "a condition needs at least one attribute")
	}
	condition := neverNull(result.re)
	if condition.Err != nil {
		return nil, diag.At(tree.Pos(), condition.Err)
	}
	if countConstants(condition) > MaxConstants {
		return nil, diag.Faultf(tree.Pos(), "%w: it needs more than the limit of %d constants in SQL", expr.ErrTooLarge, MaxConstants)
	}
	return condition, nil
}

func countConstants(e *expr.Expr) (n int) {
	e.Any(func(part *expr.Expr) bool {
		if part.IsConstant() && !part.Nullable {
			n++
		}
		return n > MaxConstants
	})
	return n
}

// checker keeps its first fault, after which every node gives NaN.
type checker struct {
	text     string
	scope    algebra.Scope
	readsRow bool
	size     int // of the comparisons so far, so that a long condition is refused before it is all lowered
	fault    error
}

func (c *checker) failf(offset int, format string, args ...any) operand {
	if c.fault == nil {
		c.fault = diag.Faultf(offset, format, args...)
	}
	return floatOperand(nan(), false)
}

// placed reports at offset what is wrong with an operand that was just built.
func (c *checker) placed(offset int, o operand) operand {
	size := 0
	for _, part := range []*expr.Expr{o.re, o.im, o.exact} {
		switch {
		case part == nil:
		case part.Err == nil:
			size += part.Size()
		case o.kind == boolKind || !errors.Is(part.Err, expr.ErrTooLarge):
			return c.failf(offset, "%w", part.Err)
		default:
			return c.failf(offset, "%w; %s", part.Err, splitAdvice)
		}
	}
	if o.kind != boolKind && size > MaxOperations {
		return c.failf(offset, "%w: this value needs more than the limit of %d operations in SQL; %s", expr.ErrTooLarge, MaxOperations, splitAdvice)
	}
	return o
}

const splitAdvice = "SQL repeats the argument of a function, so nest fewer of them"

func (c *checker) source(n python.Node) string { return c.text[n.Pos():n.End()] }

func (c *checker) describe(n python.Node, o operand) string {
	return fmt.Sprintf("%s is %s", diag.Quote(c.source(n)), o.typeName())
}

func (c *checker) check(n python.Node) operand {
	if c.fault != nil {
		return floatOperand(nan(), false)
	}
	switch n := python.Unparen(n).(type) {
	case *python.Name:
		return c.name(n)
	case *python.Bool:
		return operandOf(expr.Bool(n.Value))
	case *python.Number:
		return c.placed(n.Pos(), c.number(n))
	case *python.String:
		return operandOf(expr.Literal(value.OfBytes(n.Value)))
	case *python.Unary:
		return c.placed(n.Pos(), c.unary(n))
	case *python.Binary:
		if isLogical(n) {
			return c.logical(n)
		}
		return c.arithmetic(n)
	case *python.Compare:
		return c.comparison(n)
	case *python.Call:
		return c.placed(n.Pos(), c.call(n))
	default:
		return c.foreign(n)
	}
}

// name finds a variable before an attribute, as PyTables does.
func (c *checker) name(n *python.Name) operand {
	column := c.scope.Column(n.ID, false)
	b, bound := c.scope.Params[n.ID]
	switch {
	case !bound && column.Err != nil:
		return c.unknown(n, column.Err)
	case !bound:
		b.Value = column
	case b.Value == nil:
		return c.failf(n.Pos(), "the variable %s is a list, which a PyTables condition cannot use", diag.Quote(n.ID))
	case column.Err == nil:
		c.scope.Warnf(n.Pos(), "the variable %s hides the attribute of that name", n.ID)
	}
	if t := b.Value.Type; t.Packed || t.Kind == value.JSON {
		return c.failf(n.Pos(), "%s is %s, but a condition reads only scalars", n.ID, t)
	}
	c.readsRow = c.readsRow || !b.Value.IsConstant()
	if b.Imag != nil {
		return c.placed(n.Pos(), complexOperand(pair{expr.ToFloat(b.Value), expr.ToFloat(b.Imag)}, false))
	}
	return c.placed(n.Pos(), operandOf(withoutNaN(b.Value)))
}

func (c *checker) number(n *python.Number) operand {
	f := n.Float()
	switch {
	case math.IsInf(f, 0):
		return c.failf(n.Pos(), "%s is past the range of a float, and SQL has no infinities", diag.Quote(n.Text))
	case n.Kind == python.Int:
		return operandOf(expr.Number(n.Decimal())).asInteger()
	case n.Kind == python.Imaginary:
		return complexOperand(pair{zero(), num(f)}, isExtreme(num(f)))
	}
	return operandOf(num(f))
}

func (c *checker) unary(n *python.Unary) operand {
	if n.Op.Text == "not" {
		return c.misspelt(n.Pos(), `a PyTables condition has "~" for "not"`, "~"+c.grouped(n.X))
	}
	x := c.check(n.X)
	switch {
	case n.Op.Text == "~" && x.kind == boolKind:
		return condition(expr.Complement(x.re))
	case n.Op.Text == "~":
		return c.failf(n.Pos(), `"~" needs a bool, but %s; it binds tighter than a comparison, so write ~(a < b)`, c.describe(n.X, x))
	case !x.isNumber():
		return c.failf(n.Pos(), "%q needs a number, but %s", n.Op.Text, c.describe(n.X, x))
	case n.Op.Text == "-":
		return x.negated()
	}
	return x
}

func isLogical(n *python.Binary) bool { return n.Ops[0].Text == "&" || n.Ops[0].Text == "|" }

func (c *checker) logical(n *python.Binary) operand {
	terms := make([]*expr.Expr, len(n.Operands))
	for i, item := range n.Operands {
		x := c.check(item)
		if op := n.Ops[max(i-1, 0)]; x.kind != boolKind {
			return c.failf(op.Offset, "%q needs a bool on each side, but %s", op.Text, c.describe(item, x))
		}
		terms[i] = x.re
	}
	if n.Ops[0].Text == "&" {
		return c.placed(n.Pos(), condition(expr.And(terms...)))
	}
	return c.placed(n.Pos(), condition(expr.Or(terms...)))
}

func (c *checker) arithmetic(n *python.Binary) operand {
	left := c.check(n.Operands[0])
	for i, op := range n.Ops {
		apply, known := operators.Get()[op.Text]
		if !known {
			return c.failf(op.Offset, "a PyTables condition has no operator %q%s", op.Text, operatorAdvice.Get(op.Text))
		}
		right := c.check(n.Operands[i+1])
		switch {
		case c.fault != nil:
			return right
		case !left.isNumber():
			return c.notNumber(op, n.Operands[0], left)
		case !right.isNumber():
			return c.notNumber(op, n.Operands[i+1], right)
		case op.Text == "%" && max(left.kind, right.kind) == complexKind:
			return c.failf(op.Offset, `"%%" does not take complex numbers`)
		}
		left = c.placed(op.Offset, apply(left, right))
	}
	return left
}

func (c *checker) notNumber(op python.Op, n python.Node, x operand) operand {
	advice := ""
	if x.kind == boolKind {
		advice = "; write " + diag.Quote("where("+c.source(python.Unparen(n))+", 1, 0)")
	}
	return c.failf(op.Offset, "%q needs numbers, but %s%s", op.Text, c.describe(n, x), advice)
}

var comparisons = static.Map[expr.Op]{
	{"==", expr.OpEq}, {"!=", expr.OpNe}, {"<", expr.OpLt}, {"<=", expr.OpLe}, {">", expr.OpGt}, {">=", expr.OpGe},
}

func (c *checker) comparison(n *python.Compare) operand {
	if c.checkComparisonSpelling(n); c.fault != nil {
		return floatOperand(nan(), false)
	}
	at, op := n.Ops[0], comparisons.Get(n.Ops[0].Text)
	a, b := c.check(n.Operands[0]), c.check(n.Operands[1])
	switch {
	case !a.comparesWith(b):
		return c.failf(at.Offset, "%q cannot compare these: %s, and %s", at.Text, c.describe(n.Operands[0], a), c.describe(n.Operands[1], b))
	case op.Orders() && (a.kind == boolKind || b.kind == boolKind):
		return c.failf(at.Offset, `a bool has no order, so it takes only "==" and "!="`)
	case op.Orders() && max(a.kind, b.kind) == complexKind:
		return c.failf(at.Offset, `a complex number has no order, so it takes only "==" and "!="; compare its abs, real or imag`)
	}
	test := compare(op, a, b)
	if c.size += test.Size(); c.size > expr.MaxSize {
		return c.failf(at.Offset, "%w: it needs more than the limit of %d operations in SQL", expr.ErrTooLarge, expr.MaxSize)
	}
	return c.placed(at.Offset, condition(test))
}

func (c *checker) call(n *python.Call) operand {
	name, named := n.Func.(*python.Name)
	if !named {
		return c.foreign(n.Func)
	}
	f, known := functions.Get()[name.ID]
	switch {
	case !known:
		return c.failf(name.Pos(), "%w %s%s", expr.ErrUnknownFunction, diag.Quote(name.ID), functionAdvice(name.ID))
	case len(n.Keywords) > 0:
		return c.failf(n.Keywords[0].Name.Pos(), "%s takes its arguments by position", name.ID)
	case len(n.Args) != len(f.params):
		return c.failf(name.Pos(), "%s is called as %s, not with %d arguments", name.ID, f.signature(name.ID), len(n.Args))
	}
	args := make([]operand, len(n.Args))
	for i, arg := range n.Args {
		if args[i] = c.check(arg); c.fault != nil || !f.params[i].takes(args[i]) {
			return c.failf(arg.Pos(), "%s is called as %s, but %s", name.ID, f.signature(name.ID), c.describe(arg, args[i]))
		}
	}
	return f.apply(args)
}
