package typed

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

var errZero = errors.New("it holds a zero value of a dj type, which is not a query, condition, attribute or link")

// binder turns numbered terms into checked trees.
type binder struct {
	strict bool // for a write: a mapping may not ignore a key
	marks  int
}

// bound is a checked query and the form of its Go row.
type bound struct {
	node  *algebra.Node
	shape *shape
}

func (b *binder) query(r Ref) (bound, error) {
	t := r.t
	switch {
	case t == nil:
		return bound{}, errZero
	case t.op == opInvalid:
		return bound{}, t.more.err
	case t.op == opTable || t.op == opNamed:
		return t.more.entity.bind(b, t.rest)
	case t.op == opDerive && t.first.t == nil:
		return b.derive(t, bound{})
	}
	q, err := b.query(t.first)
	if err != nil {
		return q, err
	}
	switch t.op {
	case opWhere:
		q.node, err = b.where(q, t.rest)
	case opExcept:
		q.node, err = algebra.Restrict(q.node, expr.Complement(expr.Or(b.on(q).exprs(t.rest)...)))
	case opOrderBy:
		q.node, err = b.orderBy(q, t.rest)
	case opLimit:
		counts := append(b.on(q).exprs(t.rest), nil)
		q.node, err = algebra.Top(q.node, nil, counts[0], counts[1])
	case opDerive:
		return b.derive(t, q)
	case opProject:
		return b.project(t, q)
	case opGroup:
		return b.group(t, q)
	default:
		return b.binary(t, q)
	}
	return q, err
}

// where applies conditions in turn, since one that is text may end in a Top.
func (b *binder) where(q bound, conditions []Ref) (*algebra.Node, error) {
	var pending []*expr.Expr
	for _, c := range conditions {
		if c.t == nil || c.t.op != opText || c.t.more.restrict == nil {
			pending = append(pending, b.on(q).expr(c))
			continue
		}
		var err error
		if q.node, err = algebra.Restrict(q.node, expr.And(pending...)); err == nil {
			q.node, err = c.t.more.restrict(b.on(q).textWith(c.t.rest))
		}
		if pending = nil; err != nil {
			return nil, err
		}
	}
	return algebra.Restrict(q.node, expr.And(pending...))
}

func (b *binder) orderBy(q bound, keys []Ref) (*algebra.Node, error) {
	order := b.on(q).order(keys)
	if len(keys) == 0 {
		order = algebra.KeyOrder(q.node, false)
	}
	return algebra.Top(q.node, order, nil, nil)
}

func (b *binder) derive(t *term, q bound) (bound, error) {
	node, err := t.more.derive(b.on(q).textWith(t.rest))
	if err != nil {
		return bound{}, err
	}
	return bound{node, &shape{}}, nil
}

// binary binds an operator whose operands are a query, another, and a link.
func (b *binder) binary(t *term, left bound) (bound, error) {
	if len(t.rest) == 0 {
		return bound{}, fmt.Errorf("%w: it is not a query", errForeignRow)
	}
	right, err := b.query(t.rest[0])
	if err != nil {
		return bound{}, err
	}
	switch t.op {
	case OpUnion:
		return b.union(left, right)
	case opAggr:
		return b.aggr(t, left, right)
	default:
	}
	renamed, err := b.align(t.rest[1], left, right, false)
	operator := algebra.Join
	if t.op == OpExtend && err == nil {
		operator = algebra.Extend
		right, err = b.optional(right)
	}
	if err != nil {
		return bound{}, err
	}
	pair := &shape{left: &operand{bound: left}, right: &operand{right, renamed}}
	node, err := pair.right.aligned()
	if err == nil {
		// A link has been checked already.
		node, err = operator(left.node, node, t.rest[1].t.op == opNamesakes)
	}
	return bound{node, pair}, err
}

func (b *binder) union(left, right bound) (bound, error) {
	left, err1 := b.optional(left)
	right, err2 := b.optional(right)
	if err := errors.Join(err1, err2); err != nil {
		return bound{}, err
	}
	node, err := algebra.Union(left.node, right.node)
	return bound{node, &shape{left: &operand{bound: left}, right: &operand{bound: right}}}, err
}

// optional adds a hidden attribute that is never NULL, which shows whether an outer join found a row.
func (b *binder) optional(q bound) (bound, error) {
	b.marks++
	mark := algebra.Item{Kind: algebra.Compute, Name: "~present" + strconv.Itoa(b.marks), Expr: expr.Bool(true)}
	for _, a := range q.node.Heading.Key() {
		if !a.Nullable {
			mark.Expr = a.Expr()
			break
		}
	}
	node, err := algebra.Project(q.node, []algebra.Item{{Kind: algebra.KeepAll}, mark})
	return bound{node, &shape{present: mark.Name, inner: &operand{bound: q}}}, err
}
