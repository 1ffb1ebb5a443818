package query

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// bind matches the arguments of a call to names, the first of which are required. One that is left out is nil.
func bind(callee string, call *python.Call, required int, names ...string) ([]python.Node, error) {
	signature := func() string { return callee + "(" + strings.Join(names, ", ") + ")" }
	if len(call.Args) > len(names) {
		return nil, diag.Faultf(call.Args[len(names)].Pos(), "too many arguments for %s", signature())
	}
	args := make([]python.Node, len(names))
	copy(args, call.Args)
	for _, k := range call.Keywords {
		switch i := slices.Index(names, k.Name.ID); {
		case i < 0:
			return nil, diag.Faultf(k.Name.From, "%s has no argument %s%s", signature(), diag.Quote(k.Name.ID), diag.Suggest(k.Name.ID, names))
		case args[i] != nil:
			return nil, diag.Faultf(k.Name.From, "the argument %s is given twice", diag.Quote(k.Name.ID))
		default:
			args[i] = k.Value
		}
	}
	if i := slices.Index(args[:required], nil); i >= 0 {
		return nil, diag.Faultf(call.To-1, "%s lacks its argument %s", signature(), names[i])
	}
	return args, nil
}

// flag reads True or False.
func flag(n python.Node, absent bool) (bool, error) {
	switch b := python.Unparen(n).(type) {
	case nil:
		return absent, nil
	case *python.Bool:
		return b.Value, nil
	}
	return false, expected("True or False", n)
}

// text reads a string literal.
func text(n python.Node, want string) (*python.String, error) {
	s, ok := python.Unparen(n).(*python.String)
	if !ok || s.Bytes {
		return nil, expected(want, n)
	}
	return s, nil
}

func isNone(n python.Node) bool {
	_, none := python.Unparen(n).(*python.None)
	return none
}

// collection returns the items of a list, a tuple or a set.
func collection(n python.Node) ([]python.Node, bool) {
	switch n := python.Unparen(n).(type) {
	case *python.List:
		return n.Items, true
	case *python.Tuple:
		return n.Items, true
	case *python.Set:
		return n.Items, true
	}
	return nil, false
}

// scalar reads a literal, or the name of a parameter.
func (r *reader) scalar(n python.Node) (*expr.Expr, error) {
	if name, ok := python.Unparen(n).(*python.Name); ok {
		e := r.Params.Scalar(name.ID)
		return e, diag.At(name.From, e.Err)
	}
	return literal(n)
}

func literal(n python.Node) (*expr.Expr, error) {
	var e *expr.Expr
	switch x := python.Unparen(n).(type) {
	case *python.None:
		e = expr.Null()
	case *python.Bool:
		e = expr.Bool(x.Value)
	case *python.String:
		if e = expr.Literal(value.OfBytes(x.Value)); !x.Bytes {
			e = expr.String(x.Value)
		}
	default:
		var imaginary bool
		if e, imaginary = number(x); e == nil || imaginary {
			return nil, expected("a value: a real number, a string, True, False or None", n)
		}
	}
	return e, diag.At(n.Pos(), e.Err)
}

// longestNumber is more characters than any float needs. Converting a longer integer would take long.
const longestNumber = 1100

// number reads a number with any signs, exactly. It is nil if n is anything else.
func number(n python.Node) (e *expr.Expr, imaginary bool) {
	switch n := python.Unparen(n).(type) {
	case *python.Number:
		if len(n.Text) > longestNumber {
			return expr.Errorf("the number is longer than the limit of %d characters", longestNumber), false
		}
		return expr.Number(n.Decimal()), n.Kind == python.Imaginary
	case *python.Unary:
		e, imaginary = number(n.X)
		return signed(n.Op, e), imaginary
	}
	return nil, false
}

// signed applies + or - to a number. It is nil for any other operator.
func signed(op python.Op, e *expr.Expr) *expr.Expr {
	switch {
	case e == nil || op.Text == "+":
		return e
	case op.Text == "-":
		return expr.Neg(e)
	}
	return nil
}

// bindings returns the parameters of the text, and over them the values that keywords name.
func (r *reader) bindings(keywords []python.Keyword) (params algebra.Params, err error) {
	if len(keywords) == 0 {
		return r.Params, nil
	}
	params = algebra.Params{}
	maps.Copy(params, r.Params)
	for _, k := range keywords {
		if params[k.Name.ID], err = r.binding(k.Value); err != nil {
			return nil, diag.At(k.Value.Pos(), err)
		}
	}
	return params, nil
}

// binding reads a scalar, a list of them, a complex number, or the name of a parameter of any of these kinds.
func (r *reader) binding(n python.Node) (b algebra.Binding, err error) {
	if name, ok := python.Unparen(n).(*python.Name); ok {
		return r.Params.Find(name.ID)
	}
	if re, im := complexNumber(n); im != nil {
		return algebra.Binding{Value: re, Imag: im}, cmp.Or(re.Err, im.Err)
	}
	items, ok := collection(n)
	if !ok {
		b.Value, err = literal(n)
		return b, err
	}
	b.List = make([]*expr.Expr, len(items))
	for i, item := range items {
		if b.List[i], err = r.scalar(item); err != nil {
			return b, err
		}
	}
	return b, nil
}

// complexNumber reads 2j or 1+2j. The imaginary part is nil if n is anything else.
func complexNumber(n python.Node) (re, im *expr.Expr) {
	re, sign := expr.Int(0), python.Op{Text: "+"}
	if sum, ok := python.Unparen(n).(*python.Binary); ok && len(sum.Ops) == 1 {
		var imaginary bool
		if re, imaginary = number(sum.Operands[0]); re == nil || imaginary {
			return nil, nil
		}
		n, sign = sum.Operands[1], sum.Ops[0]
	}
	if im, imaginary := number(n); imaginary {
		return re, signed(sign, im)
	}
	return nil, nil
}
