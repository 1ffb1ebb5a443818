package expr

import (
	"math"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

const (
	leapYear  = `([0-9][0-9](0[48]|[2468][048]|[13579][26])|(0[48]|[2468][048]|[13579][26])00)`
	anyYear   = `([1-9][0-9]{3}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])`
	monthDay  = `((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)`
	validDate = `(` + anyYear + `-` + monthDay + `|` + leapYear + `-02-29)`
	validTime = `([ T]([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]{1,6})?)?)?`
	validDec  = `[+-]?([0-9]{1,35}([.][0-9]{0,30})?|[.][0-9]{1,30})`
)

// spellings match the strings that every engine converts alike and without an error.
var spellings = map[value.Kind]string{
	value.Dec:      validDec,
	value.Float:    validDec + `([eE][+-]?[0-9]{1,2})?`,
	value.DateTime: validDate + validTime,
}

// Cast is an explicit conversion to text, or to an integer, float, decimal, date or
// datetime type. A number is rounded. The result is NULL where the type cannot hold the value.
func Cast(e *Expr, t model.Type) *Expr {
	from := e.Type.Kind
	switch {
	case e.Err != nil:
		return e
	case from == value.Null:
		return As(e, t)
	case t.Kind == value.String:
		return Text(e)
	case e.isPath() && t.Kind == value.Float:
		return As(e, t)
	case e.isPath() && t.Kind.Numeric():
		return Cast(As(e, model.Widest(value.Dec)), t)
	case e.isPath() && t.Kind == value.Bool:
		return As(e, t)
	case e.isPath():
		return Cast(Text(e), t)
	case from == value.String && (t.Kind.Numeric() || dateLike(t.Kind)):
		return parsed(e, t)
	case dateLike(from) && t.Kind == value.Day:
		return dateOf(OpCast, e)
	case dateLike(from) && t.Kind == value.DateTime:
		return truncated(e, t)
	case numberLike(from) && t.Kind == value.Float:
		return As(e, model.Float64)
	case numberLike(from) && t.Kind == value.Dec:
		return toDecimal(e, t)
	case numberLike(from) && t.Kind == value.Int:
		return toInteger(e, t.Unsigned)
	case from == t.Kind:
		return e
	}
	return Errorf("cannot cast %s to %s", e.Describe(), t)
}

// parsed casts a string. As in MySQL, spaces around it do not count, and an integer drops its decimals.
func parsed(s *Expr, t model.Type) *Expr {
	kind := t.Kind
	switch kind {
	case value.Int:
		kind = value.Dec
	case value.Day:
		kind = value.DateTime
	default:
	}
	finish := func(e *Expr) *Expr {
		if t.Kind == value.Int {
			e = Sub(e, Mod(e, Int(1)))
		}
		return Cast(e, t)
	}
	if s.Value.Kind() == value.String {
		return finish(As(String(strings.Trim(s.Value.Raw(), " ")), model.Widest(kind)))
	}
	s = node("trim", model.Text, s)
	// The semicolon is there because MySQL's $ also matches before a last line break.
	// The pattern means the same in every syntax, so it skips Regexp, whose parser a plain program would link.
	pattern := "^" + spellings[kind] + ";$"
	valid := searching(concat(s, String(";")), String(pattern), pattern)
	return Guard(valid, finish(node(OpCast, model.Widest(kind), s)))
}

func toDecimal(e *Expr, t model.Type) *Expr {
	if e.Type.Kind == value.Float {
		widest := model.Decimal(model.MaxScale)
		e = As(e, model.Float64)
		e = Guard(Compare(OpLt, Abs(e), Float(math.Pow10(widest.Size-widest.Scale))), node(OpCast, widest, e))
	}
	e = Round(As(e, model.Decimal(model.MaxScale)), t.Scale)
	if t.Size < model.MaxPrecision {
		e = Guard(Compare(OpLt, Abs(e), Number("1"+strings.Repeat("0", t.Size-t.Scale))), e)
	}
	if e.Err != nil || e.Type.Scale == t.Scale {
		return e
	}
	return rounded(e, t.Scale)
}

func toInteger(e *Expr, unsigned bool) *Expr {
	switch {
	case unsigned:
		// A decimal holds every uint64, and does arithmetic the same way on every engine.
		whole := toDecimal(Round(e, 0), model.Decimal(0))
		return Guard(Between(whole, Int(0), Literal(value.OfUint(math.MaxUint64))), whole)
	case e.Type.Kind <= value.Int && !e.Type.IsUint64():
		return As(e, model.Int64)
	case e.Type.Kind == value.Float:
		e = Round(e, 0)
		return Guard(Compare(OpLt, Abs(e), Float(1<<63)), node(OpCast, model.Int64, e))
	}
	e = Round(As(e, model.Decimal(model.MaxScale)), 0)
	return Guard(Between(e, Int(math.MinInt64), Int(math.MaxInt64)), node(OpCast, model.Int64, e))
}

// JSONPath reads inside a JSON attribute. The path is a run of .name and [index] steps.
// The result takes the type that it meets, and is NULL where the value there is of another.
func JSONPath(e *Expr, path string) *Expr {
	if e.Err != nil {
		return e
	}
	if e.isPath() {
		e, path = e.Args[0], e.Name+path
	}
	if e.Type.Kind != value.JSON {
		return Errorf("%s is not JSON, so it has no path %s", e.Describe(), diag.Quote(path))
	}
	if _, ok := PathSteps(path); !ok {
		return Errorf("%s is not a JSON path such as .rate or .taps[0]", diag.Quote(path))
	}
	at := node(OpJSONPath, model.JSON, e, String("$"+path)).nullable(true)
	if at.Err == nil {
		at.Name = path
	}
	return at
}

// PathSteps splits a JSON path into its names and indexes.
func PathSteps(path string) (steps []string, ok bool) {
	for path != "" {
		end := 1 + strings.IndexAny(path[1:]+".", ".[")
		step := path[1:end]
		if path[0] == '[' {
			index, closed := strings.CutSuffix(step, "]")
			if n, err := strconv.ParseUint(index, 10, 31); err != nil || !closed || strconv.FormatUint(n, 10) != index {
				return nil, false
			}
		} else if path[0] != '.' || !IsName(step) {
			return nil, false
		}
		steps, path = append(steps, strings.TrimSuffix(step, "]")), path[end:]
	}
	return steps, len(steps) > 0
}

// IsName reports whether s is letters, digits and underscores, and does not begin with a digit.
func IsName(s string) bool {
	for i := range len(s) {
		if c := s[i]; c != '_' && (c|0x20)-'a' > 25 && (i == 0 || c-'0' > 9) {
			return false
		}
	}
	return s != ""
}
