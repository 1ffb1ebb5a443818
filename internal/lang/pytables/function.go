package pytables

import (
	"strings"

	"github.com/djgen/djgen/internal/base/static"

	"github.com/djgen/djgen/internal/query/expr"
)

// param is what an argument must be, as the documentation of PyTables spells it.
type param string

const (
	boolParam   param = "bool"
	floatParam  param = "float"
	numberParam param = "number"
)

func (p param) takes(o operand) bool {
	if p == boolParam {
		return o.kind == boolKind
	}
	return o.isNumber() && (p == numberParam || o.kind != complexKind)
}

type function struct {
	params []param
	apply  func(args []operand) operand
}

func (f function) signature(name string) string {
	names := make([]string, len(f.params))
	for i, p := range f.params {
		names[i] = string(p)
	}
	return name + "(" + strings.Join(names, ", ") + ")"
}

// spread says for which arguments a function is wide, besides those that are wide themselves.
type spread uint8

const (
	mild spread = iota
	wideIfComplex
	wide
)

func ofNumber(apply func(operand) operand) function {
	return function{[]param{numberParam}, func(args []operand) operand { return apply(args[0]) }}
}

func elementary(ofReal func(*expr.Expr) *expr.Expr, ofComplex func(pair) pair, s spread) function {
	return ofNumber(func(x operand) operand {
		if x.kind == complexKind {
			return complexOperand(ofComplex(x.pair()), x.wide || s != mild)
		}
		return floatOperand(ofReal(x.float()), x.wide || s == wide)
	})
}

// exponential knows that a phase such as exp(1j * x) is on the unit circle, and so needs no guards.
func exponential(x operand) operand {
	switch {
	case x.kind != complexKind:
		return floatOperand(expr.Math(expr.OpExp, x.float()), true)
	case vanishes(x.re):
		return complexOperand(pair{add(cos(x.im), x.re), add(sin(x.im), x.re)}, x.wide)
	}
	return complexOperand(complexExp(x.pair()), true)
}

var functions = static.Lazy[map[string]function]{Make: func() map[string]function {
	return map[string]function{
		"sin":     elementary(sin, mirrored(complexSinh), wideIfComplex),
		"cos":     elementary(cos, complexCos, wideIfComplex),
		"tan":     elementary(tan, mirrored(complexTanh), wideIfComplex),
		"arcsin":  elementary(guarded(expr.OpAsin), complexArcsin, mild),
		"arccos":  elementary(guarded(expr.OpAcos), complexArccos, mild),
		"arctan":  elementary(atan, mirrored(complexArctanh), mild),
		"sinh":    elementary(sinh, complexSinh, wide),
		"cosh":    elementary(cosh, complexCosh, wide),
		"tanh":    elementary(tanh, complexTanh, wideIfComplex),
		"arcsinh": elementary(arcsinh, mirrored(complexArcsin), mild),
		"arccosh": elementary(arccosh, complexArccosh, mild),
		"arctanh": elementary(arctanh, complexArctanh, mild),
		"log":     elementary(guarded(expr.OpLn), complexLog, mild),
		"log10":   elementary(guarded(expr.OpLog10), complexLog10, mild),
		"log1p":   elementary(log1p, complexLog1p, mild),
		"exp":     ofNumber(exponential),
		"expm1":   elementary(expm1, complexExpm1, wide),
		"sqrt":    elementary(guarded(expr.OpSqrt), complexSqrt, mild),

		"abs": ofNumber(func(x operand) operand {
			if x.kind == complexKind {
				return floatOperand(hypot(x.re, x.im), x.wide)
			}
			return x.mapped(abs)
		}),
		"real": ofNumber(func(x operand) operand { return floatOperand(x.pair().re, x.wide) }),
		"imag": ofNumber(func(x operand) operand { return floatOperand(x.pair().im, x.wide) }),

		"arctan2": {[]param{floatParam, floatParam}, func(a []operand) operand {
			return floatOperand(expr.Atan2(a[0].float(), a[1].float()), a[0].wide || a[1].wide)
		}},
		"complex": {[]param{floatParam, floatParam}, func(a []operand) operand {
			return complexOperand(pair{a[0].float(), a[1].float()}, a[0].wide || a[1].wide)
		}},
		"where": {[]param{boolParam, numberParam, numberParam}, func(a []operand) operand { return choose(a[0].re, a[1], a[2]) }},
	}
}}
