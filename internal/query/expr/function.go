package expr

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// ErrUnknownFunction is wrapped by the error for a function that is neither built in nor registered.
var ErrUnknownFunction = errors.New("unknown function")

type builtin struct {
	least, most int
	apply       func(a []*Expr) *Expr
}

const many = 100

func nullary(f func() *Expr) builtin {
	return builtin{0, 0, func([]*Expr) *Expr { return f() }}
}

func unary(f func(*Expr) *Expr) builtin {
	return builtin{1, 1, func(a []*Expr) *Expr { return f(a[0]) }}
}

func binary(f func(a, b *Expr) *Expr) builtin {
	return builtin{2, 2, func(a []*Expr) *Expr { return f(a[0], a[1]) }}
}

func now() *Expr { return node(OpNow, model.DateTime) }

var builtins = sync.OnceValue(func() map[string]builtin {
	all := map[string]builtin{
		"coalesce": {1, many, func(a []*Expr) *Expr { return Coalesce(a...) }},
		"ifnull":   {2, 2, func(a []*Expr) *Expr { return Coalesce(a...) }},
		"nullif":   binary(func(a, b *Expr) *Expr { return If(Compare(OpEq, a, b), Null(), a) }),
		"if":       {3, 3, func(a []*Expr) *Expr { return If(a[0], a[1], a[2]) }},
		"greatest": {2, many, func(a []*Expr) *Expr { return choice(OpGreatest, a) }},
		"least":    {2, many, func(a []*Expr) *Expr { return choice(OpLeast, a) }},

		"abs":     unary(Abs),
		"sign":    unary(Sign),
		"round":   {1, 2, callRound},
		"floor":   unary(Floor),
		"ceil":    unary(Ceil),
		"mod":     binary(Mod),
		"pow":     binary(Pow),
		"log":     {1, 2, callLog},
		"log2":    unary(log2),
		"pi":      nullary(func() *Expr { return Float(math.Pi) }),
		"atan":    {1, 2, callAtan},
		"atan2":   binary(Atan2),
		"cot":     unary(func(x *Expr) *Expr { return Div(Float(1), Math(OpTan, x)) }),
		"degrees": unary(func(x *Expr) *Expr { return Mul(x, Float(180/math.Pi)) }),
		"radians": unary(func(x *Expr) *Expr { return Mul(x, Float(math.Pi/180)) }),

		"concat":      {1, many, func(a []*Expr) *Expr { return concat(a...) }},
		"length":      unary(byteLength),
		"char_length": unary(charLength),
		"substring":   {2, 3, func(a []*Expr) *Expr { return substring(a[0], a[1], append(a[2:len(a):len(a)], Int(longest))[0]) }},
		"left":        binary(func(s, n *Expr) *Expr { return substring(s, Int(1), n) }),
		"right":       binary(right),
		"replace":     {3, 3, func(a []*Expr) *Expr { return replace(a[0], a[1], a[2]) }},

		"date":     unary(func(e *Expr) *Expr { return dateOf("date", e) }),
		"datediff": binary(func(a, b *Expr) *Expr { return TimestampDiff("day", dateOf("datediff", b), dateOf("datediff", a)) }),
		"now":      nullary(now),
		"curdate":  nullary(func() *Expr { return dateOf("curdate", now()) }),
	}
	for _, op := range []Op{OpSqrt, OpExp, OpLn, OpLog10, OpSin, OpCos, OpTan, OpAsin, OpAcos} {
		all[string(op)] = unary(func(x *Expr) *Expr { return Math(op, x) })
	}
	for _, op := range []Op{OpLower, OpUpper, OpTrim} {
		all[string(op)] = unary(func(s *Expr) *Expr { return node(op, model.Text, Text(s)) })
	}
	for _, op := range []Op{OpYear, OpMonth, OpDay} {
		all[string(op)] = unary(func(e *Expr) *Expr { return datePart(op, e) })
	}
	for name, size := range map[string]time.Duration{"hour": time.Hour, "minute": time.Minute, "second": time.Second} {
		all[name] = unary(func(e *Expr) *Expr { return clockPart(Op(name), size, e) })
	}
	for alias, name := range map[string]string{"ceiling": "ceil", "power": "pow", "substr": "substring"} {
		all[alias] = all[name]
	}
	return all
})

func callRound(a []*Expr) *Expr {
	if len(a) == 1 {
		return Round(a[0], 0)
	}
	digits, known := a[1].known()
	if !known || a[1].Type.Kind != value.Int {
		return Errorf("the digits of round are a literal integer, not %s", a[1].Describe())
	}
	return Round(a[0], int(max(-many, min(digits, many))))
}

func callLog(a []*Expr) *Expr {
	if len(a) == 1 {
		return Math(OpLn, a[0])
	}
	return logarithm(a[0], a[1])
}

func callAtan(a []*Expr) *Expr {
	if len(a) == 1 {
		return Math(OpAtan, a[0])
	}
	return Atan2(a[0], a[1])
}

// Call applies the built-in or registered function of that name, in any case.
func Call(name string, args ...*Expr) *Expr {
	if bad := failed(args...); bad != nil {
		return bad
	}
	lower := strings.ToLower(name)
	f, ok := builtins()[lower]
	if custom := registered(lower); custom != nil {
		f, ok = builtin{len(custom.Params), len(custom.Params), custom.apply}, true
	}
	switch {
	case !ok:
		names := append(slices.Collect(maps.Keys(builtins())), AggregateNames()...)
		return Errorf("%w %s%s", ErrUnknownFunction, diag.Quote(name), diag.Suggest(lower, names))
	case len(args) < f.least || len(args) > f.most:
		want := strconv.Itoa(f.least)
		if f.most != f.least {
			want += " to " + strconv.Itoa(f.most)
		}
		return Errorf("%s takes %s arguments, not %d", lower, want, len(args))
	}
	return f.apply(args)
}

// Function is a function that an application adds. Its result may always be NULL.
type Function struct {
	Name   string
	Params []model.Type
	Result model.Type
	SQL    map[string]string // by dialect, with {0}, {1} and so on for the arguments
}

var registry struct {
	sync.RWMutex
	functions map[string]*Function
}

// Register adds a function for all later expressions. A name is taken once, so compiled SQL never goes stale.
func Register(f Function) error {
	name := strings.ToLower(f.Name)
	registry.Lock()
	defer registry.Unlock()
	if _, builtIn := builtins()[name]; builtIn || IsAggregateName(name) || registry.functions[name] != nil {
		return fmt.Errorf("the function %s exists already", diag.Quote(f.Name))
	}
	if !IsName(name) {
		return fmt.Errorf("%s is not a name for a function", diag.Quote(f.Name))
	}
	if registry.functions == nil {
		registry.functions = map[string]*Function{}
	}
	registry.functions[name] = &f
	return nil
}

func registered(name string) *Function {
	registry.RLock()
	defer registry.RUnlock()
	return registry.functions[name]
}

func (f *Function) apply(args []*Expr) *Expr {
	converted := make([]*Expr, len(args))
	for i, a := range args {
		t := model.Widest(f.Params[i].Kind)
		if kind, bad := commonKind([]*Expr{Column("", t, false, nil), a}); bad != nil || kind != t.Kind {
			return Errorf("argument %d of %s is a %s, not %s", i+1, f.Name, t.Kind, a.Describe())
		}
		converted[i] = As(a, t)
	}
	e := node(OpCustom, f.Result, converted...).nullable(true)
	if e.Err == nil {
		e.Function = f
	}
	return e
}
