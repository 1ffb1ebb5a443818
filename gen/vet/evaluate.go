package vet

import (
	"go/ast"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/dj"
)

// operand is what is known of the value of a node.
type operand struct {
	*node
	// site is the use, in this package, of the helper or variable that the node is in. It is nil outside any.
	site  ast.Expr
	ref   typed.Ref // what the runtime would record, or zero
	items []operand // the values of Args
}

func (o operand) known() bool { return o.ref != typed.Ref{} }

// frame is one call of a helper.
type frame struct {
	site       ast.Expr
	parameters map[string]operand
	done       map[*node]operand
	calls      *int // so far, from site
}

func newFrame() *frame { return &frame{parameters: map[string]operand{}, done: map[*node]operand{}} }

// mostCalls ends recursion, and bounds the work for one use of a helper.
const mostCalls = 200

// enter returns the frame for a use of a helper, or nil past the limit.
func (f *frame) enter(use *node) *frame {
	inner := &frame{f.site, maps.Clone(f.parameters), map[*node]operand{}, f.calls}
	if f.site == nil {
		inner.site, inner.calls = use.syntax, new(int)
	}
	if *inner.calls++; *inner.calls > mostCalls {
		return nil
	}
	return inner
}

func (c *checker) evaluate(n *node, f *frame) operand {
	o, ok := f.done[n]
	if !ok {
		if o = c.follow(n, f); !o.known() {
			o.ref = c.byType(n.Type)
		}
		f.done[n] = o
	}
	return o
}

func (c *checker) follow(n *node, f *frame) operand {
	o := operand{node: n, site: f.site}
	if n.Kind == functionNode {
		return o
	}
	for _, arg := range n.Args {
		o.items = append(o.items, c.evaluate(arg, f))
	}
	switch n.Kind {
	case parameterNode:
		if arg, ok := f.parameters[n.Name]; ok {
			return arg
		}
	case globalNode:
		if target, inner := c.packages[n.Package].Globals[n.Name], f.enter(n); target != nil && inner != nil {
			return c.evaluate(target, inner)
		}
	case applyNode:
		return c.apply(o, f)
	case memberNode:
		o.ref = c.member(n)
	case narrowedNode:
		o.ref = someRows(o.items[0].ref)
	case operationNode:
		if n.Name == "dj.Fields" {
			return o.items[0]
		}
		o.ref = c.operate(o)
	default:
	}
	return o
}

func (c *checker) apply(o operand, f *frame) operand {
	function, args := o.items[0], o.items[1:]
	if function.Kind == globalNode {
		c.checkNamedQuery(o)
	}
	inner := f.enter(o.node)
	if function.Kind != functionNode || len(function.Args) != len(o.items) || inner == nil {
		return o
	}
	// A closure that came from elsewhere must not see another call's parameters as its own.
	if o.Args[0].Kind != functionNode {
		clear(inner.parameters)
	}
	for i, arg := range args {
		inner.parameters[function.Args[i+1].Name] = arg
	}
	return c.evaluate(function.Args[0], inner)
}

func (c *checker) member(n *node) typed.Ref {
	tag, e := reflect.StructTag(n.Name), c.entityOf(n.Type.Row)
	switch {
	case e != nil && tag.Get("attr") != "":
		return e.Attribute(tag.Get("attr"))
	case e != nil && tag.Get("link") != "":
		return typed.Link(tag.Get("link"))
	}
	return typed.Ref{}
}

// byType stands in for a value that cannot be followed.
func (c *checker) byType(t static) typed.Ref {
	switch t.Class {
	case tableClass:
		return c.allRows(t.Row)
	case queryClass:
		return someRows(c.allRows(t.Row))
	case conditionClass:
		return inspect(nil, func(algebra.Scope) {})
	default:
		return typed.Ref{}
	}
}

// inspect is a condition of which nothing is known, and which shows check each query that it is put on.
func inspect(params []typed.Ref, check func(algebra.Scope)) typed.Ref {
	return typed.Condition("", params, func(scope algebra.Scope) (*expr.Expr, error) {
		check(scope)
		return expr.Param(0, "", model.Widest(value.Bool)), nil
	})
}

func where(q, condition typed.Ref) typed.Ref {
	if q == (typed.Ref{}) {
		return q
	}
	return (*typed.Query)((*dj.Query[row])(q.Query()).Where(dj.Cond[row](condition))).Ref()
}

func someRows(q typed.Ref) typed.Ref { return where(q, inspect(nil, func(algebra.Scope) {})) }

// headingOf returns the checked form of a query, or nil if it is unknown or faulty.
func headingOf(q typed.Ref) *algebra.Node {
	bound, err := typed.Bind(q, false)
	if err != nil {
		return nil
	}
	return bound.Node
}

// isText reports whether the operand is a constant string, which is then its Name.
func (o operand) isText() bool { return o.Kind == constantNode && o.Type.Kind == value.String }

// allConstant reports whether the operand is a list of constants.
func (o operand) allConstant() bool {
	return o.Kind == listNode && !slices.ContainsFunc(o.items, func(item operand) bool { return item.Kind != constantNode })
}

// scalar returns a constant, or else a sample of the operand's type.
func (o operand) scalar() (any, bool) {
	if o.Type.Class != scalarClass {
		return nil, o.Kind == nilNode
	}
	if o.Kind == constantNode {
		n, notInt := strconv.ParseInt(o.Name, 10, 64)
		switch o.Type.Kind {
		case value.String:
			return o.Name, true
		case value.Bool:
			return o.Name == "true", true
		case value.Duration:
			return time.Duration(n), true
		case value.Float:
			f, err := strconv.ParseFloat(o.Name, 64)
			return f, err == nil
		default:
			if u, err := strconv.ParseUint(o.Name, 10, 64); notInt != nil {
				return u, err == nil
			}
			return n, true
		}
	}
	return samples[o.Type.Kind], true
}

// value is scalar for the runtime's own form. It is NULL where nothing is known.
func (o operand) value() value.Value {
	scalar, _ := o.scalar()
	v, _ := rowmap.Dynamic(reflect.ValueOf(scalar)) // every constant and sample is of a type that it takes
	return v
}
