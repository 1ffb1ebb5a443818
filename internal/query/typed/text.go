package typed

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// textError is the form of dj.TextError, which is declared there so that its fields show in an editor.
type textError = struct {
	Line, Column int
	Err          error
}

type errorOf[E any] interface {
	*E
	error
}

// Placed makes an E of an error of a parser, with its line and column in text. It returns nil for nil.
func Placed[E ~textError, P errorOf[E]](text string, err error) error {
	fault, ok := errors.AsType[*diag.Fault](err)
	if !ok {
		return err
	}
	pos := diag.PosAt("", text, fault.Offset)
	return P(&E{Line: pos.Line, Column: pos.Column, Err: fault.Err})
}

// Parser reads a condition in some language.
type Parser func(text string, scope algebra.Scope) (*expr.Expr, error)

// Text records a condition in a language. The name of the language must stand for that one parser.
func Text[E ~textError, P errorOf[E]](language string, parse Parser, text string, params []Ref) Ref {
	return Condition(language+"\x00"+text, params, func(scope algebra.Scope) (*expr.Expr, error) {
		e, err := parse(text, scope)
		return e, Placed[E, P](text, err)
	})
}

// Calc records an expression in a language, whose values are read into a Go type.
func Calc[E ~textError, P errorOf[E]](language string, parse Parser, text string, params []Ref, t reflect.Type) Ref {
	kind := rowmap.ScalarOf(t).Kind()
	if kind == value.Null {
		return Invalid(fmt.Errorf("no attribute has the Go type %s: give Calc the plain type of the value", t))
	}
	return Expression(language+" "+kind.String()+"\x00"+text, params, func(scope algebra.Scope) (*expr.Expr, error) {
		e, err := parse(text, scope)
		if err != nil {
			return nil, Placed[E, P](text, err)
		}
		return expr.Expect(e, kind), nil
	})
}

// Expression is Condition for a value of any type, which may have window functions.
func Expression(key string, params []Ref, build func(algebra.Scope) (*expr.Expr, error)) Ref {
	return Ref{&term{op: opCalc, name: key, rest: params, more: &more{expression: build, bindExpr: scope.calc}}}
}

// Condition records a condition that build makes for the query at hand. Plans are
// cached by key, so the key must determine all that build does, but for the values of params.
func Condition(key string, params []Ref, build func(algebra.Scope) (*expr.Expr, error)) Ref {
	return Ref{&term{op: opText, name: key, rest: params, more: &more{expression: build, bindExpr: scope.textCondition}}}
}

// Restriction is Condition for what gives the restricted query itself, which may have an order and a limit.
func Restriction(key string, params []Ref, build func(algebra.Scope) (*algebra.Node, error)) Ref {
	return Ref{&term{op: opText, name: key, rest: params, more: &more{restrict: build, bindExpr: scope.textCondition}}}
}

// Derive records a query of records that build makes from q, which may be the zero Ref. The key is as for Condition.
func Derive(key string, q Ref, params []Ref, build func(*algebra.Node, algebra.Params) (*algebra.Node, error)) Ref {
	return DeriveText(key, q, params, func(s algebra.Scope) (*algebra.Node, error) { return build(s.Query, s.Params) })
}

// DeriveText is Derive for text that may hold a mapping, which is strict in a write.
func DeriveText(key string, q Ref, params []Ref, build func(algebra.Scope) (*algebra.Node, error)) Ref {
	return Ref{&term{op: opDerive, name: key, first: q, rest: params, more: &more{derive: build, bindQuery: (*binder).derive}}}
}

// Params records the values of named parameters: scalars, nil, complex numbers, slices and expressions.
func Params[M ~map[string]any](sets []M) []Ref {
	var params []Ref
	for _, set := range sets {
		for _, name := range slices.Sorted(maps.Keys(set)) {
			params = append(params, Param(name, set[name]))
		}
	}
	return params
}

// Param records one named parameter.
func Param(name string, arg any) Ref {
	bound, err := argument(reflect.ValueOf(arg))
	if err != nil {
		bound = Invalid(fmt.Errorf("the parameter %s: %w", diag.Quote(name), err))
	}
	return Ref{&term{op: opParam, name: name, first: bound}}
}

func argument(arg reflect.Value) (Ref, error) {
	refType := reflect.TypeFor[Ref]()
	switch {
	case !arg.IsValid():
	case arg.CanComplex():
		return New(opComplex, Value(value.OfFloat(real(arg.Complex()))), Value(value.OfFloat(imag(arg.Complex())))), nil
	case arg.Kind() == reflect.Struct && arg.Type().ConvertibleTo(refType):
		return arg.Convert(refType).Interface().(Ref), nil
	case arg.Kind() == reflect.Slice && rowmap.ScalarOf(arg.Type()) == rowmap.None:
		values := make([]value.Value, arg.Len())
		for i := range values {
			v, err := rowmap.Dynamic(arg.Index(i))
			if err != nil {
				return Ref{}, err
			}
			values[i] = v
		}
		return Ref{&term{op: opParamList, more: &more{values: values}}}, nil
	}
	v, err := rowmap.Dynamic(arg)
	if v.IsNull() {
		return Literal(v), err
	}
	return Value(v), err
}

func (s scope) params(list []Ref) algebra.Params {
	params := make(algebra.Params, len(list))
	for _, p := range list {
		name, arg := p.t.name, p.t.first
		named := func(r Ref) *expr.Expr {
			e := s.expr(r)
			if e.Op == expr.OpParam {
				return expr.Param(e.Slot, name, e.Type)
			}
			return e
		}
		switch {
		case arg.t != nil && arg.t.op == opComplex:
			params[name] = algebra.Binding{Value: named(arg.t.first), Imag: named(arg.t.rest[0])}
		case arg.t != nil && arg.t.op == opParamList:
			items := make([]*expr.Expr, len(arg.t.more.values))
			for i, v := range arg.t.more.values {
				items[i] = expr.Literal(v)
			}
			params[name] = algebra.Binding{List: items}
		case arg.t != nil && arg.t.op == opValue:
			note := func(q *model.NamedQuery, p model.Param) {
				s.arguments = append(s.arguments, passed{int(arg.t.slot), q, p})
			}
			params[name] = algebra.Binding{Value: named(arg), Passed: note}
		default:
			params[name] = algebra.Binding{Value: named(arg)}
		}
	}
	return params
}

// textWith is what a text may refer to: the rows at hand, and its parameters.
func (s scope) textWith(params []Ref) algebra.Scope {
	return algebra.Scope{Query: s.node, Strict: s.strict, Params: s.params(params)}
}

// textCondition binds a text that stands within another condition, where it cannot sort the rows.
func (s scope) textCondition(t *term) *expr.Expr {
	if t.more.restrict != nil {
		subset, err := t.more.restrict(s.textWith(t.rest))
		if err != nil {
			return &expr.Expr{Err: err}
		}
		return algebra.Subset(s.node, subset)
	}
	e, err := t.more.expression(s.textWith(t.rest))
	if err != nil {
		return &expr.Expr{Err: err}
	}
	return expr.Condition(e)
}

func (s scope) calc(t *term) *expr.Expr {
	if s.node == nil {
		return &expr.Expr{Err: errForeignRow}
	}
	text := s.textWith(t.rest)
	text.Windows = true
	e, err := t.more.expression(text)
	if err != nil {
		return &expr.Expr{Err: err}
	}
	return e
}
