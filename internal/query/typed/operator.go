package typed

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Operator is an operation on values that SQL does not spell as the call of a function.
type Operator uint8

// The operators. Those from Neg on take one operand, and the others two.
const (
	Eq Operator = iota + 1
	Ne
	Lt
	Le
	Gt
	Ge
	Like
	Regexp
	Add
	Sub
	Mul
	Div
	Mod
	AddDays
	AddMicros

	Neg
	IsNull
	IsTrue
	ToFloat
	ToInt
)

// Apply records an operator on expressions.
func Apply(o Operator, first Ref, rest ...Ref) Ref {
	return Ref{&term{op: opApply, operator: o, first: first, rest: slices.Clone(rest), more: &applying}}
}

// Compare is Apply for one of Eq to Ge, an expression and a value. It is the commonest condition, so it takes only one term.
func Compare(o Operator, e Ref, v value.Value) Ref {
	return Ref{&term{op: opCompare, operator: o, first: e, value: v}}
}

// Call records a function by the name that it has in SQL strings.
func Call(name string, first Ref, rest ...Ref) Ref {
	return Ref{&term{op: opCall, name: name, first: first, rest: slices.Clone(rest), more: &calling}}
}

var (
	applying = more{bindExpr: func(s scope, t *term) *expr.Expr { return t.operator.apply(s.exprs(t.args())...) }}
	calling  = more{bindExpr: func(s scope, t *term) *expr.Expr { return expr.Call(t.name, s.exprs(t.args())...) }}
)

var comparisons = [...]expr.Op{Eq: expr.OpEq, Ne: expr.OpNe, Lt: expr.OpLt, Le: expr.OpLe, Gt: expr.OpGt, Ge: expr.OpGe}

// compare is apply for the operators from Eq to Ge.
func (o Operator) compare(a, b *expr.Expr) *expr.Expr { return expr.Compare(comparisons[o], a, b) }

func (o Operator) apply(args ...*expr.Expr) *expr.Expr {
	switch o {
	case Eq, Ne, Lt, Le, Gt, Ge:
		return o.compare(args[0], args[1])
	case Like:
		return expr.Like(args[0], args[1])
	case Regexp:
		return expr.Regexp(args[0], args[1])
	case Add:
		return expr.Add(args[0], args[1])
	case Sub:
		return expr.Sub(args[0], args[1])
	case Mul:
		return expr.Mul(args[0], args[1])
	case Div:
		return expr.Div(args[0], args[1])
	case Mod:
		return expr.Mod(args[0], args[1])
	case AddDays:
		return expr.AddInterval(args[0], args[1], "day")
	case AddMicros:
		return expr.AddInterval(args[0], args[1], "microsecond")
	case Neg:
		return expr.Neg(args[0])
	case IsNull:
		return expr.IsNull(args[0])
	case IsTrue:
		return expr.IsTrue(args[0])
	case ToFloat:
		return expr.ToFloat(args[0])
	case ToInt:
		return expr.Cast(args[0], model.Int64)
	}
	return expr.Errorf("unknown operator %d", o)
}
