package pytables

import (
	"cmp"
	"math"

	"github.com/djgen/djgen/internal/base/static"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// This file is the notation of the formulas. Arithmetic on literals is done here, which keeps
// the SQL small. Functions are left to the server, so that sin(x) == sin(1.0) where x is 1.
// Nothing here guards its arguments, except the methods of care.

type literals struct{ nan, zero, one, two *expr.Expr }

// common holds literals that many formulas share, so that each is compiled once for a statement.
var common = static.Lazy[literals]{Make: func() literals {
	return literals{expr.As(expr.Null(), model.Float64), expr.Float(0), expr.Float(1), expr.Float(2)}
}}

func nan() *expr.Expr  { return common.Get().nan }
func zero() *expr.Expr { return common.Get().zero }
func one() *expr.Expr  { return common.Get().one }
func two() *expr.Expr  { return common.Get().two }

// num is a literal. An infinity is NaN, and zero has no sign.
func num(f float64) *expr.Expr {
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0):
		return nan()
	case f == 0:
		return zero()
	}
	return expr.Float(f)
}

// known returns the value of a literal number.
func known(e *expr.Expr) (float64, bool) {
	if e.Op != expr.OpLiteral {
		return 0, false
	}
	if e.Value.IsNull() {
		return math.NaN(), true
	}
	f, err := e.Value.To(value.Float)
	return f.Float(), err == nil
}

func is(e *expr.Expr, want float64) bool {
	f, ok := known(e)
	return ok && f == want
}

// vanishes reports whether e is 0 wherever it is not NaN, as the real part of 1j * x is.
func vanishes(e *expr.Expr) bool {
	switch e.Op {
	case expr.OpMul:
		return vanishes(e.Args[0]) || vanishes(e.Args[1])
	case expr.OpAdd, expr.OpSub:
		return vanishes(e.Args[0]) && vanishes(e.Args[1])
	case expr.OpNeg, expr.OpDiv:
		return vanishes(e.Args[0])
	default:
		return is(e, 0)
	}
}

func bothKnown(a, b *expr.Expr) (x, y float64, ok bool) {
	x, aKnown := known(a)
	y, bKnown := known(b)
	return x, y, aKnown && bKnown
}

// isExtreme reports whether e is a literal so far from 1 that a product with an ordinary number may leave the range.
func isExtreme(e *expr.Expr) bool {
	f, _ := known(e)
	return f != 0 && math.Abs(math.Log10(math.Abs(f))) > 100
}

func add(a, b *expr.Expr) *expr.Expr {
	switch x, y, ok := bothKnown(a, b); {
	case ok:
		return num(x + y)
	case is(a, 0):
		return b
	case is(b, 0):
		return a
	}
	return expr.Add(a, b)
}

func sub(a, b *expr.Expr) *expr.Expr {
	if a.Op == expr.OpLiteral && b.Op == expr.OpLiteral || is(a, 0) || is(b, 0) {
		return add(a, neg(b))
	}
	return expr.Sub(a, b)
}

func mul(a, b *expr.Expr) *expr.Expr {
	switch x, y, ok := bothKnown(a, b); {
	case ok:
		return num(x * y)
	case is(a, 1), is(b, 0) && a.Err == nil && !a.Nullable:
		return b
	case is(b, 1), is(a, 0) && b.Err == nil && !b.Nullable:
		return a
	}
	return expr.Mul(a, b)
}

// div is NaN for a divisor of 0.
func div(a, b *expr.Expr) *expr.Expr {
	if x, y, ok := bothKnown(a, b); ok {
		return num(x / y)
	}
	return expr.Div(a, b)
}

func half(x *expr.Expr) *expr.Expr  { return div(x, two()) }
func twice(x *expr.Expr) *expr.Expr { return mul(x, two()) }

func neg(x *expr.Expr) *expr.Expr {
	if is(x, 0) {
		return x
	}
	return expr.Neg(x)
}

func abs(x *expr.Expr) *expr.Expr {
	switch f, ok := known(x); {
	case !ok:
		return expr.Abs(x)
	case f < 0:
		return neg(x)
	}
	return x
}

// sign is -1 below zero, and else 1.
func sign(x *expr.Expr) *expr.Expr { return pick(one(), when(less(x, zero()), num(-1))) }

// flush is x, except that it rounds a value below 1e-114 to a multiple of about 1e-146, whose square is not 0.
func flush(x *expr.Expr) *expr.Expr {
	grain := num(1e-130)
	return sub(add(x, grain), grain)
}

// square writes x once. It cannot underflow, and is for a term of a sum that dwarfs what flush loses.
func square(x *expr.Expr) *expr.Expr {
	if f, ok := known(x); ok {
		return num(f * f)
	}
	return expr.Unguarded(expr.OpPow, flush(x), two())
}

func sqrt(x *expr.Expr) *expr.Expr { return expr.Unguarded(expr.OpSqrt, x) }
func exp(x *expr.Expr) *expr.Expr  { return expr.Unguarded(expr.OpExp, x) }
func ln(x *expr.Expr) *expr.Expr   { return expr.Unguarded(expr.OpLn, x) }
func sin(x *expr.Expr) *expr.Expr  { return expr.Unguarded(expr.OpSin, x) }
func cos(x *expr.Expr) *expr.Expr  { return expr.Unguarded(expr.OpCos, x) }
func tan(x *expr.Expr) *expr.Expr  { return expr.Unguarded(expr.OpTan, x) }
func atan(x *expr.Expr) *expr.Expr { return expr.Unguarded(expr.OpAtan, x) }

// holds compares numbers.
func holds(a *expr.Expr, op expr.Op, b *expr.Expr) *expr.Expr {
	x, y, ok := bothKnown(a, b)
	if !ok || math.IsNaN(x) || math.IsNaN(y) {
		return expr.Compare(op, a, b)
	}
	order := cmp.Compare(x, y)
	return expr.Bool(order < 0 && (op == expr.OpLt || op == expr.OpLe) ||
		order > 0 && (op == expr.OpGt || op == expr.OpGe) ||
		order == 0 && (op == expr.OpEq || op == expr.OpLe || op == expr.OpGe))
}

func less(a, b *expr.Expr) *expr.Expr { return holds(a, expr.OpLt, b) }

func within(x *expr.Expr, bound float64) *expr.Expr { return less(abs(x), num(bound)) }

func when(test, then *expr.Expr) expr.When { return expr.When{If: test, Then: then} }

// pick gives the first arm whose test is true, else otherwise. The server evaluates no other arm.
func pick(otherwise *expr.Expr, arms ...expr.When) *expr.Expr {
	var open []expr.When
	for _, arm := range arms {
		if arm.If.Is(true) {
			otherwise = arm.Then
			break
		}
		if !arm.If.Is(false) {
			open = append(open, arm)
		}
	}
	if len(open) == 0 {
		return otherwise
	}
	return expr.Case(open, otherwise)
}

// care says which operations must be kept inside the range of floats. MySQL and PostgreSQL fail on an
// overflow, and PostgreSQL on an underflow too. A guard doubles the SQL, so only wide operands get one.
type care struct{ sums, products bool }

var careful = care{products: true}

func careFor(a, b operand) care { return care{sums: a.wide && b.wide, products: a.wide || b.wide} }

func (c care) add(a, b *expr.Expr) *expr.Expr { return c.boundedSum(add(a, b), a, b) }
func (c care) sub(a, b *expr.Expr) *expr.Expr { return c.boundedSum(sub(a, b), a, b) }

func (c care) boundedSum(sum, a, b *expr.Expr) *expr.Expr {
	if !c.sums || is(a, 0) || is(b, 0) {
		return sum
	}
	return pick(nan(), when(holds(abs(a), expr.OpLe, sub(num(math.MaxFloat64*(1-1e-15)), abs(b))), sum))
}

func (c care) mul(a, b *expr.Expr) *expr.Expr {
	if _, _, ok := bothKnown(a, b); ok || !c.products || isUnitOrZero(a) || isUnitOrZero(b) {
		return mul(a, b)
	}
	return mul(mul(a, gate(add(lnSize(a), lnSize(b)))), b)
}

func (c care) div(a, b *expr.Expr) *expr.Expr {
	if _, _, ok := bothKnown(a, b); ok || !c.products || is(a, 0) {
		return div(a, b)
	}
	return div(mul(a, gate(sub(lnSize(a), lnSize(b)))), b)
}

// mod is PyTables' own formula, whose roundings make 1 % 0.1 come out as 0. C's fmod gives 0.0999….
func (c care) mod(a, b *expr.Expr) *expr.Expr { return c.sub(a, c.mul(expr.Floor(c.div(a, b)), b)) }

func isUnitOrZero(e *expr.Expr) bool { return is(e, 0) || is(e, 1) || is(e, -1) }

func lnSize(x *expr.Expr) *expr.Expr { return ln(add(abs(x), num(math.SmallestNonzeroFloat64))) }

// gate is 1 where a result with this logarithm is inside the range of floats, 0 below it and NaN above it.
// Unlike a CASE it writes its argument once: band is -1, 0 or 1, and the last divides by zero.
func gate(logarithm *expr.Expr) *expr.Expr {
	const least, greatest = -742, 709
	band := expr.Floor(div(sub(expr.Finite(logarithm), num(least)), num(greatest-least)))
	return sub(div(two(), sub(one(), band)), one())
}
