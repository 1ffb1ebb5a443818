package pytables

import (
	"math"

	"github.com/djgen/djgen/internal/query/expr"
)

// The functions that not every engine has. Each takes any float, and is NaN outside its domain.

const (
	// Below linear, f(x) is x to the last digit for expm1 and log1p, and from there on 1 + x is not 1.
	linear = 3e-16
	// From saturated on, tanh is ±1 to the last digit.
	saturated = 20
	// From overflowing on, exp is infinite.
	overflowing = 709.78
)

func guarded(op expr.Op) func(*expr.Expr) *expr.Expr {
	return func(x *expr.Expr) *expr.Expr { return expr.Math(op, x) }
}

// smallExpm1 is for linear <= |x| <= 2. The rounding of exp cancels between the two factors that hold it.
func smallExpm1(x *expr.Expr) *expr.Expr { return mul(sub(exp(x), one()), div(x, ln(exp(x)))) }

// plainLog1p is for x > -1 and |x| >= linear. The rounding of 1 + x cancels likewise.
func plainLog1p(x *expr.Expr) *expr.Expr {
	return mul(ln(add(one(), x)), div(x, sub(add(one(), x), one())))
}

func expm1(x *expr.Expr) *expr.Expr {
	const vanishing = -40
	return pick(nan(),
		when(within(x, linear), x),
		when(within(x, 1), smallExpm1(x)),
		when(less(x, num(vanishing)), num(-1)),
		when(less(x, num(overflowing)), sub(exp(x), one())))
}

func log1p(x *expr.Expr) *expr.Expr {
	return pick(nan(), when(within(x, linear), x), when(less(num(-1), x), plainLog1p(x)))
}

func sinh(x *expr.Expr) *expr.Expr {
	return pick(nan(),
		when(within(x, linear), x),
		when(within(x, 1), half(mul(smallExpm1(x), add(one(), exp(neg(x)))))),
		when(within(x, overflowing), half(sub(exp(x), exp(neg(x))))))
}

func cosh(x *expr.Expr) *expr.Expr {
	return pick(nan(), when(within(x, overflowing), half(add(exp(x), exp(neg(x))))))
}

func tanh(x *expr.Expr) *expr.Expr {
	return pick(expr.ToFloat(expr.Sign(x)),
		when(within(x, linear), x),
		when(within(x, 1), div(smallExpm1(twice(x)), add(exp(twice(x)), one()))),
		when(within(x, saturated), sub(one(), div(two(), add(exp(twice(x)), one())))))
}

// arcsinh is ln(x + sqrt(x² + 1)). Trigonometry gives that root without a square, which could leave the range.
func arcsinh(x *expr.Expr) *expr.Expr {
	large := add(ln(abs(x)), ln(add(one(), div(one(), sin(atan(abs(x)))))))
	return pick(mul(sign(x), large),
		when(within(x, linear), x),
		when(within(x, 1), plainLog1p(mul(x, add(one(), tan(half(atan(x))))))))
}

func arccosh(x *expr.Expr) *expr.Expr {
	return pick(nan(), when(holds(x, expr.OpGe, one()), twice(arcsinh(sqrt(half(sub(x, one())))))))
}

func arctanh(x *expr.Expr) *expr.Expr {
	return pick(nan(),
		when(within(x, linear), x),
		when(within(x, 0.5), half(plainLog1p(div(twice(x), sub(one(), x))))),
		when(within(x, 1), half(ln(div(add(one(), x), sub(one(), x))))))
}

// floatPower follows C, where NaN ** 0 and 1 ** NaN are 1.
func floatPower(x, y *expr.Expr) *expr.Expr {
	switch n, isKnown := known(y); {
	case is(y, 0) || is(x, 1):
		return one()
	case is(y, 0.5):
		return expr.Math(expr.OpSqrt, x)
	case is(y, 1):
		return x
	case isKnown && !math.IsNaN(n) || !x.Nullable && !y.Nullable:
		return expr.Pow(x, y)
	}
	return pick(expr.Pow(x, y), when(expr.Or(holds(y, expr.OpEq, zero()), holds(x, expr.OpEq, one())), one()))
}

// hypot is exact where the root is, as for 3 and 4.
func hypot(a, b *expr.Expr) *expr.Expr {
	const lnOrdinary = 200 // the squares of what is within e**±200 are in range, and flush spares the larger
	size := add(abs(a), abs(b))
	return pick(roughHypot(a, b),
		when(less(sub(num(math.MaxFloat64*(1-1e-15)), abs(a)), abs(b)), nan()),
		when(within(lnSize(size), lnOrdinary), sqrt(add(square(a), square(b)))))
}

// roughHypot may be off in its last digit, but writes each argument only twice.
func roughHypot(a, b *expr.Expr) *expr.Expr {
	cosPlusSin := mul(num(math.Sqrt2), sin(add(expr.Unguarded(expr.OpAtan2, abs(a), abs(b)), num(math.Pi/4))))
	return div(add(abs(a), abs(b)), cosPlusSin)
}
