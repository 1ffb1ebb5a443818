package pysource

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
)

// member returns an attribute as an instance of the class sees it, or nil.
func (c *class) member(name string) object {
	x := c.attribute(name)
	f, ok := x.(*function)
	if !ok || !f.isProperty() {
		return x
	}
	return f.run(map[string]object{"self": c})
}

// run returns what the function does for some arguments, or the function itself if literals do not decide that.
func (f *function) run(arguments map[string]object) object {
	r := run{scope: f.outer.inner()}
	r.scope.inFunction = true
	for name, x := range arguments {
		r.scope.bind(name, &binding{value: x})
	}
	switch at := r.scope.at(f.node.Name); {
	case !r.statements(f.node.Body):
		return f
	case r.yielded != nil:
		return r.scope.sequence(at, iterable, r.yielded)
	case r.returned != nil:
		return r.scope.eval(r.returned)
	}
	return f
}

func (f *function) isProperty() bool {
	return slices.ContainsFunc(f.node.Decorators, func(n python.Node) bool {
		return strings.HasSuffix(strings.ToLower(dotted(n)), "property")
	})
}

// run follows the body of a property, as long as literals decide each branch.
type run struct {
	scope    *scope
	returned python.Node
	yielded  []python.Node
}

func (r *run) statements(body []python.Stmt) (ok bool) {
	taken := false // of the current if
	for _, statement := range body {
		if r.returned != nil || !r.scope.spend(1) {
			return r.returned != nil
		}
		switch n := statement.(type) {
		case *python.Block:
			if taken = taken && n.Keyword != "if"; taken && (n.Keyword == "elif" || n.Keyword == "else") {
				continue
			}
			if taken, ok = r.scope.holds(n); !ok || taken && !r.statements(n.Body) {
				return false
			}
		case *python.Return:
			r.returned = n.X
		case *python.Yield:
			r.yielded = append(r.yielded, n.X)
		case *python.Assign, *python.Eval:
			r.scope.declare([]python.Stmt{n}, nil)
		default:
			return false
		}
	}
	return true
}

// holds tells whether a clause of an if runs, given that no earlier one has.
func (s *scope) holds(n *python.Block) (truth, known bool) {
	if n.Test == nil {
		return true, n.Keyword == "else"
	}
	return s.truth(n.Test)
}

func (s *scope) truth(n python.Node) (truth, known bool) {
	switch n := python.Unparen(n).(type) {
	case *python.Unary:
		if n.Op.Text == "not" {
			truth, known = s.truth(n.X)
			return !truth, known
		}
	case *python.Compare:
		x, op := s.eval(n.Operands[0]), n.Ops[0].Text
		_, isClass := x.(*class)
		known = len(n.Ops) == 1 && (op == "is" || op == "is not") && isNone(s.eval(n.Operands[1])) && (isClass || isData(x))
		return isNone(x) == (op == "is"), known
	}
	if x, ok := s.eval(n).(scalar); ok {
		return x.Kind() == value.Bool && x.Bool(), x.Kind() == value.Bool || x.IsNull()
	}
	return false, false
}
