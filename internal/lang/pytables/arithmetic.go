package pytables

import (
	"math"

	"github.com/djgen/djgen/internal/base/static"

	"github.com/djgen/djgen/internal/query/expr"
)

// operator is one arithmetic operator, for each class of number.
type operator struct {
	exact   func(a, b *expr.Expr) *expr.Expr
	float   func(c care, a, b *expr.Expr) *expr.Expr
	complex func(c care, z, w pair) pair
}

var operators = static.Lazy[map[string]func(a, b operand) operand]{Make: func() map[string]func(a, b operand) operand {
	return map[string]func(a, b operand) operand{
		"+":  operator{exactAdd, care.add, care.addPairs}.apply,
		"-":  operator{exactSub, care.sub, care.subPairs}.apply,
		"*":  operator{exactMul, care.mul, care.mulPairs}.apply,
		"%":  operator{exactMod, care.mod, nil}.apply,
		"/":  divide,
		"**": power,
	}
}}

func (op operator) apply(a, b operand) operand {
	a, b = a.meeting(b), b.meeting(a)
	c, k := careFor(a, b), max(a.kind, b.kind)
	switch {
	case k == complexKind:
		return complexOperand(op.complex(c, a.pair(), b.pair()), c.products)
	case k == floatKind:
		return floatOperand(op.float(c, a.float(), b.float()), c.products)
	case a.exact == nil && b.exact == nil:
		return exactOperand(k, op.exact(a.re, b.re))
	}
	return operand{kind: k, re: op.float(c, a.float(), b.float()), exact: op.exact(a.exactly(), b.exactly()), wide: c.products}
}

func divide(a, b operand) operand {
	a, b = a.meeting(b), b.meeting(a)
	c := careFor(a, b)
	switch k := max(a.kind, b.kind); {
	case k == complexKind:
		return complexOperand(c.divPairs(a.pair(), b.pair()), c.products)
	case k == decimalKind && a.exact == nil && b.exact == nil:
		return operandOf(expr.Div(a.re, b.re))
	}
	return floatOperand(c.div(a.float(), b.float()), c.products)
}

func power(a, b operand) operand {
	n, isKnown := known(b.float())
	switch k := max(a.kind, b.kind); {
	case k == complexKind:
		return complexPower(a, b)
	case b.kind == integerKind && k != floatKind && a.exact == nil:
		if product := exactPower(a.re, b.re); product != nil {
			return exactOperand(k, product)
		}
	}
	// No ordinary number leaves the range of floats under so small an exponent.
	const mild = 4
	result := floatOperand(floatPower(a.float(), b.float()), a.wide || !isKnown || math.Abs(n) > mild)
	if a.kind == integerKind && b.kind == integerKind && (!isKnown || n >= 0) {
		result.kind, result.exact = integerKind, boundedPower(a.exactly(), b.exactly())
	}
	return result
}

func (o operand) negated() operand {
	if o.kind == complexKind {
		o.im = neg(o.im)
	}
	return o.mapped(neg)
}

// mapped applies to a real number a function that keeps its kind.
func (o operand) mapped(f func(*expr.Expr) *expr.Expr) operand {
	if o.re = f(o.re); o.exact != nil {
		o.exact = f(o.exact)
	}
	return o
}

// choose is where(test, a, b).
func choose(test *expr.Expr, a, b operand) operand {
	a, b = a.meeting(b), b.meeting(a)
	result := operand{kind: max(a.kind, b.kind), re: expr.If(test, a.re, b.re), wide: a.wide || b.wide}
	switch {
	case result.kind == complexKind:
		result.im = expr.If(test, a.pair().im, b.pair().im)
	case result.kind != floatKind && (a.exact != nil || b.exact != nil):
		result.exact = expr.If(test, a.exactly(), b.exactly())
	}
	return result
}
