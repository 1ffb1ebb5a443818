package expr

import (
	"math"
	"time"

	"github.com/djgen/djgen/internal/base/value"
)

// This file compares with the values that only other programs store: MySQL's zero date, and PostgreSQL's NaN and
// infinities. No such value is ever sent. Each becomes a test of range, which every engine takes and an index serves.

// IsForeign reports whether v is such a value as it was fetched. The zero time.Time is one, although it is also a valid instant.
func IsForeign(v value.Value) bool {
	switch v.Kind() {
	case value.Float:
		return math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0)
	case value.Day:
		return v == value.OfDate(value.Date{})
	case value.DateTime:
		return v == value.OfTime(time.Time{})
	default:
		return false
	}
}

// NotNaN is e, or NULL where it is NaN.
func NotNaN(e *Expr) *Expr { return node(OpNotNaN, e.Type, e).nullable(true) }

// Finite is e, or NULL where it is infinite.
func Finite(e *Expr) *Expr { return node(OpFinite, e.Type, e).nullable(true) }

// compareForeign compares x with a literal that is a foreign value. It is nil for any other comparison.
func compareForeign(op Op, x, literal *Expr) *Expr {
	if x.Err != nil || x.IsConstant() {
		return nil
	}
	v := literal.Value
	switch {
	case dateLike(x.Type.Kind) && isZeroDate(v, x.Type.Kind):
		return compareZeroDate(op, x)
	case x.Type.Kind == value.Float && v.Kind() == value.Float && IsForeign(v) && !op.Orders():
		return equality(op, x, isFloat(x, v.Float()))
	}
	return nil
}

// isZeroDate reports whether v stands for the zero date where it meets a kind.
func isZeroDate(v value.Value, kind value.Kind) bool {
	if v.Kind() == value.String {
		parsed, err := v.To(kind)
		return value.IsZeroDate(v.Raw()) || err == nil && IsForeign(parsed)
	}
	return dateLike(v.Kind()) && IsForeign(v)
}

// compareZeroDate relies on the zero date coming before all others.
func compareZeroDate(op Op, x *Expr) *Expr {
	// The first instant is fetched as the same Go value as the zero datetime, so it counts as that too.
	isZero := compareValid(OpLe, x, Literal(value.OfTime(time.Time{})))
	if x.Type.Kind == value.Day {
		isZero = compareValid(OpLt, x, Literal(value.OfDate(value.DateOf(time.Time{}))))
	}
	switch op {
	case OpLe:
		return isZero
	case OpGt:
		return Not(isZero)
	case OpLt, OpGe:
		return compareValid(op, x, x)
	default:
		return equality(op, x, isZero)
	}
}

// isFloat says whether x is a NaN or an infinity. It is NULL only where x is.
func isFloat(x *Expr, f float64) *Expr {
	var is *Expr
	switch {
	case math.IsNaN(f):
		is = IsNull(NotNaN(x))
	case f > 0:
		is = IsTrue(compareValid(OpGt, NotNaN(x), Float(math.MaxFloat64)))
	default:
		is = compareValid(OpLt, x, Float(-math.MaxFloat64))
	}
	if x.Nullable {
		return Guard(Not(IsNull(x)), is)
	}
	return is
}

// equality turns the test of whether x is some value into OpEq, OpNe or OpSame.
func equality(op Op, x, is *Expr) *Expr {
	switch {
	case op == OpNe:
		return Not(is)
	case op == OpSame && x.Nullable:
		return IsTrue(is)
	}
	return is
}
