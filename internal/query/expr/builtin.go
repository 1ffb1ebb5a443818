package expr

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/djgen/djgen/internal/base/static"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// builtins holds the functions that text may call, by their names in lower case. An entry is either
// native, and left to the server, or built from other operations, and then right on every engine at once.
// Each needs a line in a file of testdata. A new function goes in laterBuiltins.
var builtins = static.Lazy[map[string]builtin]{Make: func() map[string]builtin {
	return map[string]builtin{
		"coalesce": variadic(1, many, Coalesce),
		"ifnull":   variadic(2, 2, Coalesce),
		"nullif":   binary(func(a, b *Expr) *Expr { return If(Compare(OpEq, a, b), Null(), a) }),
		"if":       ternary(If),
		"greatest": variadic(2, many, func(args ...*Expr) *Expr { return choice(OpGreatest, args) }),
		"least":    variadic(2, many, func(args ...*Expr) *Expr { return choice(OpLeast, args) }),

		"abs":     unary(Abs),
		"sign":    unary(Sign),
		"round":   variadic(1, 2, callRound),
		"floor":   unary(Floor),
		"ceil":    unary(Ceil),
		"ceiling": unary(Ceil),
		"mod":     binary(Mod),
		"pow":     binary(Pow),
		"power":   binary(Pow),
		"sqrt":    named(Math),
		"exp":     named(Math),
		"ln":      named(Math),
		"log":     variadic(1, 2, callLog),
		"log2":    unary(log2),
		"log10":   named(Math),
		"pi":      nullary(func() *Expr { return Float(math.Pi) }),
		"sin":     named(Math),
		"cos":     named(Math),
		"tan":     named(Math),
		"asin":    named(Math),
		"acos":    named(Math),
		"atan":    variadic(1, 2, callAtan),
		"atan2":   binary(Atan2),
		"cot":     unary(func(x *Expr) *Expr { return Div(Float(1), Math(OpTan, x)) }),
		"degrees": unary(func(x *Expr) *Expr { return Mul(x, Float(180/math.Pi)) }),
		"radians": unary(func(x *Expr) *Expr { return Mul(x, Float(math.Pi/180)) }),

		"concat":      variadic(1, many, concat),
		"lower":       native(model.Text, textArg),
		"upper":       native(model.Text, textArg),
		"trim":        native(model.Text, textArg),
		"length":      unary(byteLength),
		"char_length": unary(charLength),
		"substring":   variadic(2, 3, callSubstring),
		"substr":      variadic(2, 3, callSubstring),
		"left":        binary(func(s, n *Expr) *Expr { return substring(s, Int(1), n) }),
		"right":       binary(right),
		"replace":     ternary(replace),

		"year":     native(model.Int64, dateArg),
		"month":    native(model.Int64, dateArg),
		"day":      native(model.Int64, dateArg),
		"hour":     named(clockPart(time.Hour)),
		"minute":   named(clockPart(time.Minute)),
		"second":   named(clockPart(time.Second)),
		"date":     named(dateOf),
		"datediff": binary(func(a, b *Expr) *Expr { return TimestampDiff("day", dateOf("datediff", b), dateOf("datediff", a)) }),
		"now":      nullary(now),
		"curdate":  nullary(func() *Expr { return dateOf("curdate", now()) }),
	}
}}

// laterBuiltins holds functions whose names an application may have registered before
// they were built in. Register still takes these names, and the registered function wins.
var laterBuiltins = static.Lazy[map[string]builtin]{Make: func() map[string]builtin {
	return map[string]builtin{
		"timestamp":      variadic(1, 2, callTimestamp),
		"addtime":        binary(func(a, b *Expr) *Expr { return addTime("addtime", a, b) }),
		"time":           named(timeOfDay),
		"utc_timestamp":  nullary(utcNow),
		"unix_timestamp": variadic(0, 1, callUnixTimestamp),
		"weekday":        unary(weekday),
		"dayofweek":      unary(func(e *Expr) *Expr { return Add(sinceSunday(dateArg("dayofweek", e)), Int(1)) }),
		"dayofyear":      unary(dayOfYear),
		"week":           variadic(1, 2, callWeek),
		"quarter":        unary(func(e *Expr) *Expr { return IntDiv(Add(datePart(OpMonth, dateArg("quarter", e)), Int(2)), Int(3)) }),
		"date_format":    binary(dateFormat),
	}
}}

// FunctionNames lists the built-in functions and aggregates.
func FunctionNames() []string {
	return slices.Concat(slices.Sorted(maps.Keys(builtins.Get())), slices.Sorted(maps.Keys(laterBuiltins.Get())), AggregateNames())
}

// builtin is how a function is checked and built. Call gives apply from least to most arguments, all valid.
type builtin struct {
	least, most int
	apply       func(name Op, args []*Expr) *Expr
}

// many is the most arguments that a call may have.
const many = 100

// conversion gives an argument the type that a function needs, or refuses it in the function's name.
// There are textArg, stringArg, intArg, floatArg, dateArg and instant.
type conversion func(function Op, arg *Expr) *Expr

// native is a function that the server computes. Its Op is its name, and its SQL is NAME(arguments)
// unless a dialect has a line for it. It must be NULL exactly where an argument is, and never fail:
// a function with a narrower domain puts a Guard around it, as Math does.
func native(result model.Type, params ...conversion) builtin {
	apply := func(name Op, args []*Expr) *Expr {
		converted := make([]*Expr, len(args))
		for i, convert := range params {
			converted[i] = convert(name, args[i])
		}
		return node(name, result, converted...)
	}
	return builtin{len(params), len(params), apply}
}

// named is unary for a function that is told its name.
func named(f func(name Op, arg *Expr) *Expr) builtin {
	return builtin{1, 1, func(name Op, args []*Expr) *Expr { return f(name, args[0]) }}
}

func variadic(least, most int, f func(args ...*Expr) *Expr) builtin {
	return builtin{least, most, func(_ Op, args []*Expr) *Expr { return f(args...) }}
}

func nullary(f func() *Expr) builtin {
	return variadic(0, 0, func(...*Expr) *Expr { return f() })
}

func unary(f func(*Expr) *Expr) builtin {
	return variadic(1, 1, func(args ...*Expr) *Expr { return f(args[0]) })
}

func binary(f func(a, b *Expr) *Expr) builtin {
	return variadic(2, 2, func(args ...*Expr) *Expr { return f(args[0], args[1]) })
}

func ternary(f func(a, b, c *Expr) *Expr) builtin {
	return variadic(3, 3, func(args ...*Expr) *Expr { return f(args[0], args[1], args[2]) })
}

func now() *Expr { return node(OpNow, model.DateTime) }

func callRound(args ...*Expr) *Expr {
	if len(args) == 1 {
		return Round(args[0], 0)
	}
	digits, known := args[1].known()
	if !known || args[1].Type.Kind != value.Int {
		return Errorf("the digits of round are a literal integer, not %s", args[1].Describe())
	}
	return Round(args[0], int(max(-many, min(digits, many))))
}

func callLog(args ...*Expr) *Expr {
	if len(args) == 1 {
		return Math(OpLn, args[0])
	}
	return logarithm(args[0], args[1])
}

func callAtan(args ...*Expr) *Expr {
	if len(args) == 1 {
		return Math(OpAtan, args[0])
	}
	return Atan2(args[0], args[1])
}

func callSubstring(args ...*Expr) *Expr {
	if len(args) == 2 {
		return substring(args[0], args[1], Int(longest))
	}
	return substring(args[0], args[1], args[2])
}
