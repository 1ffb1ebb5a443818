package pytables

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
)

// kind is a type of the language. Two numbers meet in the greater of their kinds.
type kind uint8

const (
	boolKind    kind = iota
	orderedKind      // a string, or whatever else only compares: a date, a time, a UUID
	integerKind      // held as an integer or, where 64 bits may not do, as a decimal
	decimalKind
	floatKind
	complexKind
)

// operand is a checked value. NULL in it stands for NaN.
type operand struct {
	kind   kind
	re, im *expr.Expr // im only of a complex number
	// exact is set for an integer that may outgrow every exact type, such as a power.
	// It is NULL where that happens, and re is the nearest float.
	exact *expr.Expr
	// wide says that ordinary input can take the value to the ends of the range of floats, as exp does.
	wide bool
	// decided says of a bool that NULL is false, where in an attribute it is NaN.
	decided bool
}

func operandOf(e *expr.Expr) operand {
	switch e.Type.Kind {
	case value.Bool:
		return operand{kind: boolKind, re: e}
	case value.Int:
		return operand{kind: integerKind, re: e}
	case value.Dec:
		return operand{kind: decimalKind, re: e}
	case value.Float, value.Null:
		return floatOperand(e, false)
	case value.Bytes:
		// Bytes that are text adapt to what they meet, as a string does.
		if text := expr.String(e.Value.Raw()); e.Op == expr.OpLiteral && text.Err == nil {
			e = text
		}
	default:
	}
	return operand{kind: orderedKind, re: e}
}

func floatOperand(e *expr.Expr, wide bool) operand {
	return operand{kind: floatKind, re: e, wide: wide || isExtreme(e)}
}

func complexOperand(z pair, wide bool) operand {
	return operand{kind: complexKind, re: z.re, im: z.im, wide: wide || isExtreme(z.re) || isExtreme(z.im)}
}

func condition(e *expr.Expr) operand { return operand{kind: boolKind, re: e, decided: true} }

// asInteger marks a whole decimal as an integer.
func (o operand) asInteger() operand {
	if o.kind == decimalKind {
		o.kind = integerKind
	}
	return o
}

func (o operand) isNumber() bool { return o.kind >= integerKind }

func (o operand) float() *expr.Expr { return expr.ToFloat(o.re) }

func (o operand) pair() pair {
	if o.kind == complexKind {
		return pair{o.re, o.im}
	}
	return pair{o.float(), zero()}
}

func (o operand) typeName() string {
	switch o.kind {
	case integerKind:
		return "an integer"
	case complexKind:
		return "complex"
	case floatKind:
		return "a float"
	default:
		return "a " + o.re.Type.Kind.String()
	}
}

func (o operand) comparesWith(p operand) bool {
	return o.kind == p.kind || o.isNumber() && p.isNumber() || o.re.Type.Kind == value.Null || p.re.Type.Kind == value.Null
}

// compare is NULL where either side is NaN, except that != is true there.
func compare(op expr.Op, a, b operand) *expr.Expr {
	switch {
	case op == expr.OpNe:
		return expr.Complement(compare(expr.OpEq, a, b))
	case max(a.kind, b.kind) == complexKind:
		z, w := a.pair(), b.pair()
		return expr.And(holds(z.re, op, w.re), holds(z.im, op, w.im))
	case a.exact != nil || b.exact != nil:
		return expr.Coalesce(expr.Compare(op, a.exactly(), b.exactly()), expr.Compare(op, a.re, b.re))
	}
	return compareReal(op, a.comparand(), b.comparand())
}

// withoutNaN makes NULL of a NaN that PostgreSQL stores or computes, since it takes that for the greatest number.
func withoutNaN(e *expr.Expr) *expr.Expr {
	if kind := e.Type.Kind; e.IsConstant() || e.Op == expr.OpNotNaN || kind != value.Float && kind != value.Dec {
		return e
	}
	return expr.NotNaN(e)
}

// compareReal is never true of a NaN. An attribute is compared bare, for its index, and tested for NaN beside that.
func compareReal(op expr.Op, a, b *expr.Expr) *expr.Expr {
	sides := []*expr.Expr{a, b}
	// A NaN can make the comparison true only on its greater side, or by equalling another.
	suspect := -1
	switch {
	case op == expr.OpGt || op == expr.OpGe || op == expr.OpEq && !a.IsConstant() && !b.IsConstant():
		suspect = 0
	case op == expr.OpLt || op == expr.OpLe:
		suspect = 1
	}
	isNumber := expr.Bool(true)
	for i, side := range sides {
		switch {
		case side.Op == expr.OpNotNaN && i == suspect:
			sides[i], isNumber = side.Args[0], expr.Not(expr.IsNull(side))
		case side.Op == expr.OpNotNaN:
			sides[i] = side.Args[0]
		case i == suspect:
			sides[i] = withoutNaN(side)
		}
	}
	return expr.And(expr.Compare(op, sides[0], sides[1]), isNumber)
}

func (o operand) comparand() *expr.Expr {
	if o.decided {
		return expr.IsTrue(o.re)
	}
	return o.re
}

// neverNull makes c false where it is NULL. A test of a bare attribute stays in sight, so that an index serves it.
func neverNull(c *expr.Expr) *expr.Expr {
	if !c.Nullable {
		return c
	}
	var terms []*expr.Expr
	for _, term := range expr.Conjuncts(c) {
		if !isPlainTest(term) {
			terms = append(terms, expr.IsTrue(term))
			continue
		}
		terms = append(terms, term)
		for _, a := range term.Args {
			if a.Nullable {
				terms = append(terms, expr.Not(expr.IsNull(a)))
			}
		}
	}
	decided := *expr.And(terms...)
	decided.Nullable = false
	return &decided
}

func isPlainTest(c *expr.Expr) bool {
	computed := func(e *expr.Expr) bool { return e.Op != expr.OpColumn && !e.IsConstant() }
	isTest := c.Op == expr.OpEq || c.Op.Orders() || c.Op == expr.OpIn && len(c.Args) == 1
	return isTest && !slices.ContainsFunc(c.Args, computed)
}
