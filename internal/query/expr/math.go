package expr

import (
	"math"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Between these, exp neither overflows nor reaches zero. Servers fail at both ends.
const (
	leastExponent    = -745
	greatestExponent = 709.782712893383
)

// domains holds the least and greatest argument of each function of one float.
var domains = map[Op][2]float64{
	OpSqrt:  {0, math.Inf(1)},
	OpLn:    {math.SmallestNonzeroFloat64, math.Inf(1)},
	OpLog10: {math.SmallestNonzeroFloat64, math.Inf(1)},
	OpAsin:  {-1, 1},
	OpAcos:  {-1, 1},
	OpExp:   {math.Inf(-1), greatestExponent},
}

// Math applies a function of one float: OpSqrt, OpExp, OpLn, OpLog10 or trigonometry.
// It is NULL outside the function's domain, and where the result would be infinite.
func Math(op Op, x *Expr) *Expr {
	x = floatArg(op, x)
	result := node(op, model.Float64, x)
	domain, limited := domains[op]
	if f, known := x.known(); !limited || known && f >= max(domain[0], leastExponent) && f <= domain[1] {
		return result
	}
	switch {
	case op == OpExp:
		return Case([]When{
			{Compare(OpLt, x, Float(leastExponent)), Float(0)},
			{Compare(OpLe, x, Float(domain[1])), result},
		}, Null())
	case op == OpSqrt && (x.Op == OpAbs || x.Op == OpVarPop || x.Op == OpVarSamp):
		return result
	case op == OpSqrt:
		return Guard(Compare(OpGe, x, Float(0)), result)
	case domain[1] == 1:
		return Guard(Compare(OpLe, Abs(x), Float(1)), result)
	}
	return Guard(Compare(OpGt, x, Float(0)), result)
}

// Unguarded applies a function of floats to arguments that the caller keeps inside its domain.
// It writes each argument once, where Math and Pow repeat them in their guards.
func Unguarded(op Op, args ...*Expr) *Expr {
	floats := make([]*Expr, len(args))
	for i, a := range args {
		floats[i] = floatArg(op, a)
	}
	return node(op, model.Float64, floats...)
}

// Atan2 is the angle of the point (x, y). Adding 0 takes the sign off a zero, which the engines keep in different places.
func Atan2(y, x *Expr) *Expr {
	return node(OpAtan2, model.Float64, Add(floatArg(OpAtan2, y), Float(0)), Add(floatArg(OpAtan2, x), Float(0)))
}

// Pow is x to the power y, as a float. It is NULL where that is not a finite real number.
func Pow(x, y *Expr) *Expr {
	whole := y.Type.Kind == value.Int
	x, y = floatArg("pow", x), floatArg("pow", y)
	result := node(OpPow, model.Float64, x, y)
	if n, known := y.known(); known && n >= 2 && n == math.Trunc(n) {
		return Case([]When{
			{Compare(OpLt, Abs(x), Float(math.Exp(leastExponent/n))), Float(0)},
			{Compare(OpLe, Abs(x), Float(math.Exp(greatestExponent/n))), result},
		}, Null())
	}
	zero := Float(0)
	tamed, unit := y, 1.0
	if n, known := y.known(); !whole && (!known || math.Abs(n) > 1e300 || math.Abs(n) < 1e-200) {
		// The product below could leave the range at either end. No logarithm is above this unit.
		unit = 1024
		tamed = Div(Add(y, Float(1e-200)), Float(unit))
	}
	exponent := Mul(tamed, Math(OpLn, Abs(x)))
	return Case([]When{
		{Compare(OpEq, x, zero), Case([]When{{Compare(OpGt, y, zero), zero}, {Compare(OpEq, y, zero), Float(1)}}, Null())},
		{And(Compare(OpLt, x, zero), Compare(OpNe, y, Floor(y))), Null()},
		{Compare(OpLt, exponent, Float(leastExponent/unit)), zero},
		{Compare(OpLe, exponent, Float(greatestExponent/unit)), result},
	}, Null())
}

// logarithm is the logarithm of x to a base.
func logarithm(base, x *Expr) *Expr { return Div(Math(OpLn, x), Math(OpLn, base)) }

// log2 is exact for powers of two, where a quotient of logarithms can be off in its last digit.
func log2(x *Expr) *Expr {
	x = floatArg("log2", x)
	near := Div(Math(OpLn, x), Float(math.Ln2))
	exponent := choice(OpLeast, []*Expr{Round(near, 0), Float(1023)})
	return If(Compare(OpEq, x, node(OpPow, model.Float64, Float(2), exponent)), exponent, near)
}
