package pytables

import (
	"math"

	"github.com/djgen/djgen/internal/query/expr"
)

// pair is a complex number. The branch cuts are those of C and NumPy, for a zero that is +0.
type pair struct{ re, im *expr.Expr }

func (z pair) swapped() pair { return pair{z.im, z.re} }

// mirrored gives sin from sinh, tan from tanh, and likewise for their inverses, and the other way about.
func mirrored(f func(pair) pair) func(pair) pair {
	return func(z pair) pair { return f(z.swapped()).swapped() }
}

func pickPair(test *expr.Expr, then, otherwise pair) pair {
	return pair{pick(otherwise.re, when(test, then.re)), pick(otherwise.im, when(test, then.im))}
}

func (c care) addPairs(z, w pair) pair { return pair{c.add(z.re, w.re), c.add(z.im, w.im)} }
func (c care) subPairs(z, w pair) pair { return pair{c.sub(z.re, w.re), c.sub(z.im, w.im)} }

// mulPairs needs no guard on its sums, since a guarded product is below half of the greatest float.
func (c care) mulPairs(z, w pair) pair {
	return pair{sub(c.mul(z.re, w.re), c.mul(z.im, w.im)), add(c.mul(z.re, w.im), c.mul(z.im, w.re))}
}

// divPairs is Smith's division, which squares nothing.
func (c care) divPairs(z, w pair) pair {
	if is(w.im, 0) {
		return pair{c.div(z.re, w.re), c.div(z.im, w.re)}
	}
	byLargerReal := func(z, w pair) pair {
		ratio := c.div(w.im, w.re)
		scale := add(w.re, c.mul(w.im, ratio))
		return pair{c.div(add(z.re, c.mul(z.im, ratio)), scale), c.div(sub(z.im, c.mul(z.re, ratio)), scale)}
	}
	turned := byLargerReal(z.swapped(), w.swapped())
	return pickPair(less(abs(w.re), abs(w.im)), pair{turned.re, neg(turned.im)}, byLargerReal(z, w))
}

// complexPower multiplies out a small whole exponent, so that 1j ** 2 is exactly -1.
func complexPower(base, exponent operand) operand {
	const mostFactors = 8
	c, z, w := careFor(base, base), base.pair(), exponent.pair()
	n, isKnown := known(w.re)
	switch isKnown = isKnown && is(w.im, 0); {
	case isKnown && n == 0.5:
		return complexOperand(complexSqrt(z), c.products)
	case isKnown && n == math.Trunc(n) && math.Abs(n) <= mostFactors:
		product := c.repeated(z, int(math.Abs(n)))
		if n < 0 {
			product = c.divPairs(pair{one(), zero()}, product)
		}
		return complexOperand(product, c.products)
	}
	isZero := func(z pair) *expr.Expr {
		return expr.And(holds(z.re, expr.OpEq, zero()), holds(z.im, expr.OpEq, zero()))
	}
	general := complexExp(careFor(exponent, exponent).mulPairs(w, complexLog(z)))
	general = pickPair(expr.And(isZero(z), less(zero(), w.re)), pair{zero(), zero()}, general)
	return complexOperand(pickPair(isZero(w), pair{one(), zero()}, general), true)
}

func (c care) repeated(z pair, n int) pair {
	switch n {
	case 0:
		return pair{one(), zero()}
	case 1:
		return z
	}
	return c.mulPairs(c.repeated(z, n/2), c.repeated(z, n-n/2))
}

func complexExp(z pair) pair {
	size := expr.Math(expr.OpExp, z.re)
	return pair{careful.mul(size, cos(z.im)), careful.mul(size, sin(z.im))}
}

func complexExpm1(z pair) pair {
	versine := twice(square(sin(half(flush(z.im)))))
	return pair{sub(careful.mul(expm1(z.re), cos(z.im)), versine), complexExp(z).im}
}

func complexLog(z pair) pair {
	return pair{expr.Math(expr.OpLn, hypot(z.re, z.im)), expr.Atan2(z.im, z.re)}
}

func complexLog10(z pair) pair {
	return pair{expr.Math(expr.OpLog10, hypot(z.re, z.im)), careful.div(expr.Atan2(z.im, z.re), num(math.Ln10))}
}

func complexLog1p(z pair) pair {
	w := complexLog(pair{add(one(), z.re), z.im})
	small := half(log1p(add(twice(z.re), add(square(z.re), square(z.im)))))
	w.re = pick(w.re, when(expr.And(within(z.re, 0.5), within(z.im, 0.5)), small))
	return w
}

func complexSqrt(z pair) pair {
	const offZero = 1e-300 // far below any root but 0
	larger := sqrt(half(add(abs(z.re), hypot(z.re, z.im))))
	smaller := careful.div(z.im, add(twice(larger), num(offZero)))
	return pickPair(less(z.re, zero()), pair{abs(smaller), mul(sign(z.im), larger)}, pair{larger, smaller})
}

func complexSinh(z pair) pair {
	return pair{careful.mul(sinh(z.re), cos(z.im)), careful.mul(cosh(z.re), sin(z.im))}
}

func complexCosh(z pair) pair {
	return pair{careful.mul(cosh(z.re), cos(z.im)), careful.mul(sinh(z.re), sin(z.im))}
}

func complexCos(z pair) pair { return complexCosh(pair{neg(z.im), z.re}) }

// complexTanh divides by sinh² + cos², which unlike cosh 2a + cos 2b does not cancel near a pole.
func complexTanh(z pair) pair {
	const vanishing = 370
	a, b := z.re, z.im
	scale, turn := add(square(sinh(a)), square(cos(b))), mul(sin(b), cos(b))
	near := pair{div(mul(sinh(a), cosh(a)), scale), careful.div(turn, scale)}
	decay := pick(mul(a, zero()), when(within(a, vanishing), mul(num(4), exp(mul(abs(a), num(-2))))))
	far := pair{add(div(a, abs(a)), mul(b, zero())), careful.mul(turn, decay)}
	return pickPair(within(a, saturated), near, far)
}

// arcsineParts writes Kahan's formulas for the inverse sine and cosine in polar form, which repeats z least.
// It returns the real part of sqrt(1 - z²), and the imaginary part of the inverse sine.
func arcsineParts(z pair) (root, im *expr.Expr) {
	right, left := sub(one(), z.re), add(one(), z.re)
	size := mul(sqrt(roughHypot(right, z.im)), sqrt(roughHypot(left, z.im)))
	alpha, beta := expr.Atan2(z.im, right), expr.Atan2(z.im, left)
	root = mul(size, sin(half(sub(num(math.Pi), abs(sub(alpha, beta))))))
	return root, arcsinh(mul(size, sin(half(add(alpha, beta)))))
}

func complexArcsin(z pair) pair {
	root, im := arcsineParts(z)
	return pair{expr.Atan2(z.re, root), im}
}

func complexArccos(z pair) pair {
	root, im := arcsineParts(z)
	return pair{expr.Atan2(root, z.re), neg(im)}
}

func complexArccosh(z pair) pair {
	root, im := arcsineParts(z)
	return pair{abs(im), mul(sign(z.im), expr.Atan2(root, z.re))}
}

// complexArctanh has ln(|1 + z| / |1 - z|) / 2 as its real part, in a form that does not cancel.
func complexArctanh(z pair) pair {
	a, b := z.re, z.im
	far, near := roughHypot(add(one(), abs(a)), b), roughHypot(sub(one(), abs(a)), b)
	re := half(arcsinh(twice(careful.div(careful.div(a, far), near))))
	return pair{re, half(add(expr.Atan2(b, sub(one(), a)), expr.Atan2(b, add(one(), a))))}
}
