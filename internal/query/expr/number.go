package expr

import (
	"math"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// quotientScale is the least number of decimals in a quotient of decimals.
const quotientScale = 20

// numbers converts the operands of arithmetic to int64, to float64 or to
// decimals. A uint64 counts as a decimal, since no engine has a wider integer.
func numbers(what Op, args ...*Expr) ([]*Expr, model.Type, *Expr) {
	if bad := failed(args...); bad != nil {
		return nil, model.Type{}, bad
	}
	t, decimal := model.Int64, false
	for _, a := range args {
		decimal = decimal || a.Type.Kind == value.Dec
	}
	for _, a := range args {
		switch {
		case a.Type.Kind == value.Float || a.isPath():
			t = model.Float64
		case a.Type.Kind == value.Dec || a.Type.IsUint64():
			if t.Kind != value.Float {
				t = model.Decimal(model.MaxScale)
			}
		case numberLike(a.Type.Kind) || a.Type.Kind == value.Null || decimal && a.adapts():
		case dateLike(a.Type.Kind):
			return nil, t, Errorf("%s needs numbers, not %s; use INTERVAL, datediff or timestampdiff", what, a.Describe())
		default:
			return nil, t, Errorf("%s needs numbers, not %s", what, a.Describe())
		}
	}
	return allAs(args, t)
}

// ToFloat converts a number to float64.
func ToFloat(e *Expr) *Expr { return floatArg("arithmetic", e) }

// ToFloat32 rounds a number to single precision. It is NULL where that is too large, which a server would clamp or refuse.
func ToFloat32(e *Expr) *Expr {
	if e.Type.IsFloat32() {
		return e
	}
	e = ToFloat(e)
	fits := Case([]When{
		{Compare(OpLe, Abs(e), Float(math.SmallestNonzeroFloat32/2)), Float(0)},
		{Compare(OpLe, Abs(e), Float(math.MaxFloat32)), e},
	}, Null())
	return node(OpCast, model.Type{Kind: value.Float, Bits: 32}, fits)
}

func floatArg(what Op, e *Expr) *Expr {
	if _, _, bad := numbers(what, e); bad != nil {
		return bad
	}
	return As(e, model.Float64)
}

func arithmetic(op Op, args ...*Expr) *Expr {
	args, t, bad := numbers(op, args...)
	if bad != nil {
		return bad
	}
	return node(op, t, args...)
}

// Add is a + b. An integer result that passes 64 bits is an error on every engine.
func Add(a, b *Expr) *Expr { return arithmetic(OpAdd, a, b) }

// Sub is a - b.
func Sub(a, b *Expr) *Expr { return arithmetic(OpSub, a, b) }

// Mul is a * b. A product of decimals is rounded only past model.MaxScale.
func Mul(a, b *Expr) *Expr {
	e := arithmetic(OpMul, a, b)
	if e.Type.Kind != value.Dec {
		return e
	}
	scale := e.Args[0].Type.Scale + e.Args[1].Type.Scale
	if e.Type = model.Decimal(scale); scale > model.MaxScale {
		return rounded(e, model.MaxScale)
	}
	return e
}

// Neg is -e.
func Neg(e *Expr) *Expr {
	if e.Op == OpLiteral && e.Type.Kind.Numeric() && !e.Value.IsNull() {
		return negated(e.Value)
	}
	if _, _, bad := numbers(OpSub, e); bad != nil {
		return bad
	}
	return arithmetic(OpNeg, e)
}

func negated(v value.Value) *Expr {
	if v.Kind() == value.Float {
		return Float(-v.Float())
	}
	text := "-" + v.String()
	if text[1] == '-' {
		text = text[2:]
	}
	if same, err := value.Parse(v.Kind(), text); err == nil {
		return Literal(same)
	}
	return Number(text)
}

// Abs is the absolute value.
func Abs(e *Expr) *Expr { return arithmetic(OpAbs, e) }

// Div is true division: a float, unless it divides decimals. It is NULL for a divisor of 0.
func Div(a, b *Expr) *Expr {
	args, t, bad := numbers(OpDiv, a, b)
	switch {
	case bad != nil:
		return bad
	case t.Kind == value.Dec && (a.Type.Kind == value.Dec || b.Type.Kind == value.Dec):
		return divided(OpDiv, model.Decimal(max(t.Scale, quotientScale)), args[0], args[1])
	}
	return divided(OpDiv, model.Float64, As(a, model.Float64), As(b, model.Float64))
}

func divided(op Op, t model.Type, a, b *Expr) *Expr {
	return node(op, t, a, b).nullable(a.Nullable || b.MayBeZero())
}

// MayBeZero is false only for a literal number that is neither 0 nor NULL.
func (e *Expr) MayBeZero() bool {
	f, known := e.known()
	return !known || f == 0
}

// known returns the value of a literal number.
func (e *Expr) known() (float64, bool) {
	if e.Op != OpLiteral || e.Value.IsNull() || !numberLike(e.Type.Kind) {
		return 0, false
	}
	f, err := e.Value.To(value.Float)
	return f.Float(), err == nil
}

// Mod is the remainder, with the sign of a. It is NULL for a divisor of 0.
func Mod(a, b *Expr) *Expr {
	args, t, bad := numbers(OpMod, a, b)
	if bad != nil {
		return bad
	}
	return divided(OpMod, t, args[0], args[1])
}

// IntDiv is the quotient, cut towards zero.
func IntDiv(a, b *Expr) *Expr {
	args, t, bad := numbers(OpIntDiv, a, b)
	switch {
	case bad != nil:
		return bad
	case t.Kind == value.Int:
		return divided(OpIntDiv, t, args[0], args[1])
	case t.Kind == value.Float:
		// As MySQL does: 1e0 DIV 0.1e0 is 10.
		args = []*Expr{Cast(args[0], model.Decimal(model.MaxScale)), Cast(args[1], model.Decimal(model.MaxScale))}
	}
	whole := Round(Div(Sub(args[0], Mod(args[0], args[1])), args[1]), 0)
	if a.Type.IsUint64() {
		return whole
	}
	return Cast(whole, model.Int64)
}

// Round rounds to a number of decimals, which may be negative: an exact
// number half away from zero and a float half to even, as MySQL does.
func Round(e *Expr, digits int) *Expr {
	args, t, bad := numbers(OpRound, e)
	switch {
	case bad != nil:
		return bad
	case digits < -model.MaxScale || digits > model.MaxScale:
		return Errorf("round takes from -%d to %d digits", model.MaxScale, model.MaxScale)
	case t.Kind == value.Float:
		return roundFloat(args[0], digits)
	case digits >= t.Scale:
		return e
	case t.Kind == value.Int:
		return Cast(rounded(As(e, model.Decimal(0)), digits), model.Int64)
	}
	return rounded(args[0], digits)
}

func rounded(e *Expr, digits int) *Expr {
	r := node(OpRound, model.Decimal(max(digits, 0)), e)
	if r.Err == nil {
		r.Digits = digits
	}
	return r
}

func roundFloat(e *Expr, digits int) *Expr {
	unit := Float(math.Pow10(max(digits, -digits)))
	switch {
	case digits > 0:
		// A float this large has no decimals, and scaling it could overflow.
		large := Compare(OpGe, Abs(e), Float(1<<53))
		return If(large, e, Div(roundFloat(Mul(e, unit), 0), unit))
	case digits < 0:
		return Mul(roundFloat(Div(e, unit), 0), unit)
	}
	return node(OpRound, model.Float64, e)
}

// Floor rounds down, and keeps the kind of its argument.
func Floor(e *Expr) *Expr { return whole(OpFloor, e) }

// Ceil rounds up, and keeps the kind of its argument.
func Ceil(e *Expr) *Expr { return whole(OpCeil, e) }

func whole(op Op, e *Expr) *Expr {
	args, t, bad := numbers(op, e)
	switch {
	case bad != nil:
		return bad
	case t.Kind == value.Int:
		return args[0]
	case t.Kind == value.Dec:
		t = model.Decimal(0)
	}
	return node(op, t, args...)
}

// Sign is -1, 0 or 1.
func Sign(e *Expr) *Expr {
	args, _, bad := numbers("sign", e)
	if bad != nil {
		return bad
	}
	return Sub(Compare(OpGt, args[0], Int(0)), Compare(OpLt, args[0], Int(0)))
}
