package pytables

import (
	"math/big"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// The bits that an int64 and the widest decimal are sure to hold.
const (
	integerBits = 62
	decimalBits = 215
)

// exactOperand is the result of exact arithmetic, unless that was a literal too long for any decimal.
func exactOperand(k kind, e *expr.Expr) operand {
	if e.Type.Kind == value.Float {
		return floatOperand(e, false)
	}
	return operand{kind: k, re: e}
}

func (o operand) exactly() *expr.Expr {
	if o.exact != nil {
		return o.exact
	}
	return o.re
}

// meeting reads a literal such as 0.1 as a decimal where it meets one, so that the result stays exact.
func (o operand) meeting(other operand) operand {
	if o.kind == floatKind && other.kind == decimalKind && o.re.Op == expr.OpLiteral {
		if exact := expr.As(o.re, model.Widest(value.Dec)); exact.Err == nil {
			return operandOf(exact)
		}
	}
	return o
}

func knownInteger(e *expr.Expr) (*big.Int, bool) {
	if e.Op != expr.OpLiteral || e.Type.Kind != value.Int && e.Type.Kind != value.Dec {
		return nil, false
	}
	return new(big.Int).SetString(e.Value.String(), 10)
}

// folded computes with two integer literals here, where nothing overflows, and leaves others to the server.
func folded(here func(z, x, y *big.Int) *big.Int, server func(a, b *expr.Expr) *expr.Expr, a, b *expr.Expr) *expr.Expr {
	if x, ok := knownInteger(a); ok {
		if y, ok := knownInteger(b); ok {
			return expr.Number(here(x, x, y).String())
		}
	}
	return server(a, b)
}

func exactAdd(a, b *expr.Expr) *expr.Expr { return folded((*big.Int).Add, expr.Add, a, b) }
func exactSub(a, b *expr.Expr) *expr.Expr { return folded((*big.Int).Sub, expr.Sub, a, b) }
func exactMul(a, b *expr.Expr) *expr.Expr { return folded((*big.Int).Mul, widenedMul, a, b) }

// widenedMul multiplies as decimals where the product could pass 64 bits.
func widenedMul(a, b *expr.Expr) *expr.Expr {
	product := expr.Mul(a, b)
	if product.Type.Kind == value.Int && product.Magnitude() > integerBits {
		return expr.Mul(expr.As(a, model.Decimal(0)), b)
	}
	return product
}

// exactMod has the sign of the divisor.
func exactMod(a, b *expr.Expr) *expr.Expr {
	r := expr.Mod(a, b)
	if r.Type.Kind == value.Int && b.Magnitude() >= integerBits {
		return towardsDivisor(r, b)
	}
	return expr.Mod(expr.Add(r, b), b)
}

// towardsDivisor turns a remainder with the sign of the dividend into one with the sign of the divisor b.
func towardsDivisor(r, b *expr.Expr) *expr.Expr {
	none := expr.Int(0)
	opposed := expr.Or(
		expr.And(holds(b, expr.OpGt, none), holds(r, expr.OpLt, none)),
		expr.And(holds(b, expr.OpLt, none), holds(r, expr.OpGt, none)))
	return expr.If(opposed, expr.Add(r, b), r)
}

// exactPower writes a power with a literal exponent as a product. It is nil where no exact type is sure to hold that.
func exactPower(base, exponent *expr.Expr) *expr.Expr {
	e, ok := knownInteger(exponent)
	if !ok || e.Sign() < 0 || e.Cmp(big.NewInt(decimalBits)) > 0 {
		return nil
	}
	n, t := int(e.Int64()), base.Type
	if x, ok := knownInteger(base); ok && x.BitLen()*n <= 2*decimalBits {
		return expr.Number(x.Exp(x, e, nil).String())
	}
	if t.Kind == value.Int && base.Magnitude()*n > decimalBits ||
		t.Kind == value.Dec && n > 1 && (t.Size*n > model.MaxPrecision || t.Scale*n > model.MaxScale) {
		return nil
	}
	if n == 0 {
		return expr.Int(1)
	}
	product := base
	for range n - 1 {
		product = widenedMul(product, base)
	}
	return product
}

// boundedPower is the exact power of integers where that is an integer below about 1e30, and NULL elsewhere.
// The square root of such a power is below 2**53, so a float holds it exactly.
func boundedPower(base, exponent *expr.Expr) *expr.Expr {
	const lnBound, offZero = 69.1, 1e-9
	x, n := expr.ToFloat(base), expr.ToFloat(exponent)
	fits := expr.And(holds(n, expr.OpGe, zero()), less(mul(n, ln(add(abs(x), num(offZero)))), num(lnBound)))
	root := expr.Cast(expr.Unguarded(expr.OpPow, x, expr.Floor(half(n))), model.Int64)
	odd := expr.If(expr.Compare(expr.OpEq, expr.Mod(exponent, expr.Int(2)), expr.Int(1)), base, expr.Int(1))
	return expr.Guard(fits, expr.Mul(widenedMul(root, root), odd))
}
