package expr

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// As converts e to a type that holds its values. A constant changes its type
// instead, so that the attribute that it meets stays bare for an index.
func As(e *Expr, t model.Type) *Expr {
	switch {
	case e.Err != nil:
		return e
	case e.Op == OpLiteral:
		v, err := t.Convert(e.Value)
		if err != nil {
			return &Expr{Err: err}
		}
		converted := Literal(v)
		if converted.Err == nil && (v.IsNull() || t.IsEnum() || t.IsFloat32()) {
			converted.Type = t
		}
		return converted
	case e.Op == OpParam && keepsOwnType(e.Type, t):
		return e
	case e.Op == OpParam:
		if e.Type.Kind == value.Int && t.Kind == value.Dec {
			t = model.Decimal(0)
		}
		return Param(e.Slot, e.Name, t)
	case e.isPath():
		typed := *e
		typed.Type = model.Widest(t.Kind)
		return &typed
	case e.Type.Kind == value.Bool && t.Kind != value.Bool && t.Kind != value.Int:
		return As(As(e, model.Int64), t)
	case e.Type.Kind == value.Int && t.Kind == value.Dec:
		return node(OpCast, model.Decimal(0), e)
	case e.Type.Kind != t.Kind, e.Type.Bits != t.Bits, t.Kind == value.Int && e.Type.Unsigned != t.Unsigned:
		return node(OpCast, t, e)
	}
	return e
}

// keepsOwnType says that an exact parameter is sent as it is, so that it is never rounded or wrapped.
func keepsOwnType(param, t model.Type) bool {
	return param.Kind == t.Kind && (t.Kind == value.Int && !t.IsUint64() || t.Kind == value.Dec)
}

func (e *Expr) isPath() bool { return e.Op == OpJSONPath && e.Type.Kind == value.JSON }

// adapts reports whether e has no type of its own yet, or is a string that may spell another type.
func (e *Expr) adapts() bool {
	return e.Type.Kind == value.Null || e.isPath() || e.IsConstant() && e.Type.Kind == value.String
}

func numberLike(k value.Kind) bool { return k == value.Bool || k.Numeric() }
func dateLike(k value.Kind) bool   { return k == value.Day || k == value.DateTime }

// commonKind finds the kind in which args meet. It returns an invalid expression where there is none.
func commonKind(args []*Expr) (value.Kind, *Expr) {
	if bad := failed(args...); bad != nil {
		return 0, bad
	}
	var lead *Expr
	for _, a := range args {
		switch k := a.Type.Kind; {
		case a.adapts():
		case lead == nil:
			lead = a
		case k == lead.Type.Kind || numberLike(k) && numberLike(lead.Type.Kind) || dateLike(k) && dateLike(lead.Type.Kind):
			if widthRank[k] > widthRank[lead.Type.Kind] {
				lead = a
			}
		default:
			return 0, mismatch(lead, a, "")
		}
	}
	kind := value.Null
	if lead != nil {
		kind = lead.Type.Kind
	}
	for _, a := range args {
		switch {
		case !a.adapts() || a.Type.Kind == value.Null:
		case a.isPath():
			if kind == value.Int || kind == value.Dec {
				kind = kindForJSON(args)
			} else if kind > value.String && kind != value.JSON {
				return 0, mismatch(lead, a, "; a JSON path gives a number, a string or a bool")
			}
		case lead == nil:
			kind = value.String
		case numberLike(lead.Type.Kind) && lead.Type.Kind != value.Dec:
			return 0, mismatch(lead, a, "; a number has no quotes")
		case kind == value.Day && a.Op == OpLiteral && spellsTime(a.Value):
			kind = value.DateTime
		}
	}
	if kind == value.Null && slices.ContainsFunc(args, (*Expr).isPath) {
		kind = value.JSON
	}
	return kind, nil
}

// kindForJSON is the kind in which exact numbers meet a JSON number, which may be a long integer or as
// small as 1e-300. A float holds both well enough unless one of args needs more digits than it has.
func kindForJSON(args []*Expr) value.Kind {
	const floatDigits = 15
	long := func(a *Expr) bool {
		switch {
		case a.Op == OpLiteral:
			return len(a.Value.String()) > floatDigits
		case a.Type.Kind == value.Dec:
			return a.Type.Size > floatDigits
		}
		return a.Type.Kind == value.Int && a.Type.Bits == 64
	}
	if slices.ContainsFunc(args, long) {
		return value.Dec
	}
	return value.Float
}

var widthRank = map[value.Kind]int{value.Int: 1, value.Dec: 2, value.Float: 3, value.DateTime: 1}

func spellsTime(v value.Value) bool {
	_, notDay := v.To(value.Day)
	_, notTime := v.To(value.DateTime)
	return notDay != nil && notTime == nil
}

func mismatch(a, b *Expr, advice string) *Expr {
	return Errorf("type mismatch: %s does not go with %s%s", a.Describe(), b.Describe(), advice)
}

// forComparison converts args so that they compare exactly. With members, a
// string that meets an enum must be a member of it.
func forComparison(members bool, args ...*Expr) ([]*Expr, *Expr) {
	args = slices.Clone(args)
	if slices.ContainsFunc(args, func(a *Expr) bool { return dateLike(a.Type.Kind) }) {
		for i, a := range args {
			args[i] = spelledInstant(a)
		}
	}
	subject := args[max(0, slices.IndexFunc(args, func(a *Expr) bool { return !a.IsConstant() }))]
	for i, a := range args {
		args[i] = narrowed(a, subject.Type.Kind)
	}
	kind, bad := commonKind(args)
	if bad != nil {
		return nil, bad
	}
	t := model.Widest(max(kind, value.Bool))
	for i, a := range args {
		switch {
		case a.IsConstant() && subject.Type.Kind == kind && (subject.Type.IsFloat32() || members && subject.Type.IsEnum()):
			args[i] = As(a, subject.Type)
		case a.Type.Kind != t.Kind:
			args[i] = As(a, t)
		}
		if err := args[i].Err; err != nil {
			return nil, Errorf("%w (compared with %s)", err, subject.Describe())
		}
		if args[i].Op == OpParam && args[i].Name == "" && subject.Op == OpColumn {
			args[i] = Param(args[i].Slot, subject.Name, args[i].Type)
		}
	}
	return args, nil
}

// narrowed gives a number the exact kind that it meets, if that holds it: 1 for a bool, 2.0 for an integer.
func narrowed(e *Expr, kind value.Kind) *Expr {
	if e.Op != OpLiteral || !e.Type.Kind.Numeric() || !numberLike(kind) || kind == value.Float {
		return e
	}
	if v, err := e.Value.To(kind); err == nil {
		if exact := Literal(v); exact.Err == nil {
			return exact
		}
	}
	return e
}

// merged converts args to the one type that a choice between them has.
func merged(args []*Expr) ([]*Expr, model.Type, *Expr) {
	kind, bad := commonKind(args)
	if bad != nil || kind == value.Null {
		return args, model.Type{}, bad
	}
	t := mergedType(kind, args)
	return allAs(args, t)
}

// allAs converts expressions to one type, and returns that with the scale of the widest decimal.
func allAs(args []*Expr, t model.Type) ([]*Expr, model.Type, *Expr) {
	converted := make([]*Expr, len(args))
	for i, a := range args {
		converted[i] = As(a, t)
	}
	if bad := failed(converted...); bad != nil {
		return nil, t, bad
	}
	if t.Kind == value.Dec {
		t = model.Decimal(maxScale(converted))
	}
	return converted, t, nil
}

func maxScale(args []*Expr) (scale int) {
	for _, a := range args {
		if a.Op != OpLiteral || !a.Value.IsNull() {
			scale = max(scale, a.Type.Scale)
		}
	}
	return scale
}

func mergedType(kind value.Kind, args []*Expr) model.Type {
	if i := slices.IndexFunc(args, func(a *Expr) bool { return a.Type.IsEnum() }); i >= 0 {
		enum := args[i].Type
		if !slices.ContainsFunc(args, func(a *Expr) bool { return !a.Type.Same(enum) && !a.literalOf(enum) }) {
			return enum
		}
	}
	if kind == value.Int && slices.ContainsFunc(args, func(a *Expr) bool { return a.Type.IsUint64() }) {
		return model.Decimal(0)
	}
	return model.Widest(kind)
}

func (e *Expr) literalOf(t model.Type) bool { return e.Op == OpLiteral && As(e, t).Err == nil }

// sharedDomain returns the domain of args if all but the constants have the same one, and t still is its type.
func sharedDomain(t model.Type, args []*Expr) (domain *model.Attribute) {
	for _, a := range args {
		switch {
		case a.IsConstant():
		case a.Domain == nil || domain != nil && a.Domain != domain || !a.Domain.Type.Same(t):
			return nil
		default:
			domain = a.Domain
		}
	}
	return domain
}

// Typed gives a type to an expression that is only NULL, so that it can be an attribute.
func Typed(e *Expr) *Expr {
	if e.Err == nil && e.Type.Kind == value.Null {
		return As(Null(), model.Text)
	}
	return e
}

// Expect converts e for a caller that will read values of a kind. It refuses a conversion that changes their meaning.
func Expect(e *Expr, kind value.Kind) *Expr {
	have := e.Type.Kind
	switch {
	case e.Err != nil || have == kind:
		return e
	case have == value.Dec && e.Type.Scale == 0 && kind == value.Int: // as arithmetic on a uint64 gives
		return e
	case e.isPath() && kind == value.Int:
		return As(e, model.Widest(value.Dec)) // so that a fraction is an error when it is read, and is not rounded
	case have == value.Null, have.Widens(kind), e.isPath() && kind <= value.String:
		return As(e, model.Widest(kind))
	}
	return Errorf("the text gives %s, which cannot be read as %s: change the Go type, or use CAST", e.Describe(), kind)
}
