package query

import (
	"fmt"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/lang/sqltext"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// selection is a query with the conditions that have yet to be applied to it.
// They wait, so that a long chain of them makes one restriction in linear time.
type selection struct {
	base     *algebra.Node
	terms    []*expr.Expr
	semantic bool
	steps    int // operators that have replaced base
	// outer, if set, selects the rows that base stands for. Only a Top needs them.
	outer *selection
}

func (s *selection) add(term *expr.Expr, err error) error {
	s.terms = append(s.terms, term)
	return err
}

// step returns the rows for an operator that builds on them, and bounds how many such follow each other.
func (s *selection) step() (*algebra.Node, error) {
	if s.steps++; s.steps > expr.MaxDepth {
		return nil, tooDeep()
	}
	return s.rows()
}

func tooDeep() error {
	return fmt.Errorf("%w: its operators are chained deeper than the limit of %d", expr.ErrTooLarge, expr.MaxDepth)
}

// rows applies the conditions.
func (s *selection) rows() (q *algebra.Node, err error) {
	if q = s.base; s.outer != nil {
		if q, err = s.outer.rows(); err != nil {
			return nil, err
		}
	}
	if q, err = algebra.Restrict(q, expr.And(s.terms...)); err != nil {
		return nil, err
	}
	s.base, s.terms, s.outer = q, nil, nil
	return q, nil
}

func (r *reader) restricted(q *algebra.Node, n python.Node, semantic bool) (*algebra.Node, error) {
	s := &selection{base: q, semantic: semantic}
	if err := r.restrict(s, n); err != nil {
		return nil, err
	}
	q, err := s.rows()
	return q, diag.At(n.Pos(), err)
}

// restrict narrows s by a condition. Here alone a Top also orders the rows.
func (r *reader) restrict(s *selection, n python.Node) error {
	switch name, call := r.builtin(n); name {
	case "Top":
		return diag.At(n.Pos(), r.top(s, call))
	case "AndList":
		return r.andList(s, call)
	}
	return s.add(r.condition(s, n))
}

func (r *reader) andList(s *selection, call *python.Call) error {
	args, err := bind("AndList", call, 0, "conditions")
	if err != nil || args[0] == nil {
		return err
	}
	items, ok := collection(args[0])
	if !ok {
		return expected("a list of conditions", args[0])
	}
	for _, item := range items {
		if err := r.restrict(s, item); err != nil {
			return err
		}
	}
	return nil
}

// condition returns what says, of each row of s, whether restriction by n keeps it.
func (r *reader) condition(s *selection, n python.Node) (*expr.Expr, error) {
	e, err := r.uncheckedCondition(s, python.Unparen(n))
	if err == nil {
		e = expr.Condition(e)
		err = e.Err
	}
	return e, diag.At(python.Unparen(n).Pos(), err)
}

func (r *reader) complement(s *selection, n python.Node) (*expr.Expr, error) {
	e, err := r.condition(s, n)
	if err != nil {
		return nil, err
	}
	return expr.Complement(e), nil
}

func (r *reader) uncheckedCondition(s *selection, n python.Node) (*expr.Expr, error) {
	if name, call := r.builtin(n); name != "" {
		return r.builtinCondition(s, name, call)
	}
	n, err := r.spelledOut(n)
	if err != nil {
		return nil, err
	}
	if items, ok := collection(n); ok {
		return r.anyOf(s, items)
	}
	switch n := n.(type) {
	case *python.Bool:
		return expr.Bool(n.Value), nil
	case *python.Dict:
		return r.mapping(s.base.Heading, n)
	case *python.String:
		if !n.Bytes {
			return within(r, n, r.scope(s.base), sqltext.Parse)
		}
	case *python.Name, *python.Attribute, *python.Call, *python.Binary, *python.Unary, *python.Logical, *python.Compare:
		b, err := r.query(n)
		if err != nil {
			return nil, err
		}
		return algebra.Matching(s.base, b, s.semantic), nil
	}
	return nil, expected("a condition, such as a string, a mapping or a list", n)
}

func (r *reader) anyOf(s *selection, items []python.Node) (e *expr.Expr, err error) {
	terms := make([]*expr.Expr, len(items))
	for i, item := range items {
		if terms[i], err = r.condition(s, item); err != nil {
			return nil, err
		}
	}
	return expr.Or(terms...), nil
}

func (r *reader) builtinCondition(s *selection, name string, call *python.Call) (*expr.Expr, error) {
	switch name {
	case "Not":
		args, err := bind(name, call, 1, "restriction")
		if err != nil {
			return nil, err
		}
		return r.complement(s, args[0])
	case "U": // it has every combination of values
		_, err := universal(call, s.base)
		return expr.Bool(true), err
	case "Top", "AndList":
		return r.subset(s, call)
	}
	return r.otherLanguage(s.base, name, call)
}

// subset is the condition for a Top, or for an AndList, which may hold one.
func (r *reader) subset(s *selection, n python.Node) (*expr.Expr, error) {
	inner := &selection{base: s.base, semantic: s.semantic, outer: s}
	if err := r.restrict(inner, n); err != nil {
		return nil, err
	}
	if inner.outer != nil {
		return expr.And(inner.terms...), nil
	}
	q, err := inner.rows()
	if err != nil {
		return nil, err
	}
	return algebra.Among(q), nil
}
