package typed

import (
	"errors"
	"fmt"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

var errZero = errors.New("it holds a zero value of a dj type, which is not a query, condition, attribute or link")

// binder turns numbered terms into checked trees. One binder serves one statement.
type binder struct {
	strict    bool      // for a write: a mapping may not ignore a key
	lock      *term     // the one opLock that the statement may have
	arguments arguments // those met so far
	taps      taps      // what the reader needs besides the Go row
	marks     int       // how many attributes optional has added, so that each has a name of its own
}

// bound is a checked query and the form of its Go row. Every attribute that shape names is in the heading of node.
type bound struct {
	node  *algebra.Node
	shape *shape
}

// query binds a query. The result means nothing if there is an error.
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
		return b.apply(t, bound{})
	}
	q, err := b.query(t.first)
	if err != nil {
		return bound{}, err
	}
	return b.apply(t, q)
}

// apply binds an operator, whose first operand is q.
func (b *binder) apply(t *term, q bound) (bound, error) {
	switch t.op {
	case opWhere:
		return q.narrowed(b.where(q, t.rest))
	case opExcept:
		return q.narrowed(b.except(q, t.rest))
	case opOrderBy:
		return q.narrowed(b.orderBy(q, t.rest))
	case opLimit:
		return q.narrowed(b.limit(q, t.rest))
	case opLock:
		if t != b.lock {
			return bound{}, errInnerLock
		}
		return q, nil
	default:
		if t.more == nil || t.more.bindQuery == nil {
			return bound{}, fmt.Errorf("%w: it is not a query", errForeignRow)
		}
		return t.more.bindQuery(b, t, q)
	}
}

// narrowed is the result of an operator that keeps the heading of q, and so its Go row.
func (q bound) narrowed(node *algebra.Node, err error) (bound, error) {
	return bound{node, q.shape}, err
}

// where joins conditions with AND. One that may end in a Top must see just the rows that those before it have left.
func (b *binder) where(q bound, conditions []Ref) (*algebra.Node, error) {
	given := q
	var pending []*expr.Expr
	for _, c := range conditions {
		mayLimit := c.t != nil && c.t.op == opText && c.t.more.restrict != nil
		if !mayLimit {
			e := b.on(given).expr(c)
			if q.node != given.node { // a window sees the rows that Where was given
				e = algebra.Anchored(given.node, e)
			}
			pending = append(pending, e)
			continue
		}
		before, err := algebra.Restrict(q.node, expr.And(pending...))
		if err != nil {
			return nil, err
		}
		after, err := c.t.more.restrict(b.on(bound{before, q.shape}).textWith(c.t.rest))
		if err != nil {
			return nil, err
		}
		q.node, pending = after, nil
	}
	return algebra.Restrict(q.node, expr.And(pending...))
}

func (b *binder) except(q bound, conditions []Ref) (*algebra.Node, error) {
	anyMet := expr.Or(b.on(q).exprs(conditions)...)
	return algebra.Restrict(q.node, expr.Complement(anyMet))
}

func (b *binder) orderBy(q bound, keys []Ref) (*algebra.Node, error) {
	order := b.on(q).order(keys)
	if len(keys) == 0 {
		order = algebra.KeyOrder(q.node, false)
	}
	return algebra.Top(q.node, order, nil, nil)
}

func (b *binder) limit(q bound, limitAndOffset []Ref) (*algebra.Node, error) {
	counts := b.on(q).exprs(limitAndOffset)
	if len(counts) == 1 {
		return algebra.Top(q.node, nil, counts[0], nil)
	}
	return algebra.Top(q.node, nil, counts[0], counts[1])
}

// derive binds a query of records, whose heading the term's own function decides.
func (b *binder) derive(t *term, q bound) (bound, error) {
	node, err := t.more.derive(b.on(q).textWith(t.rest))
	return bound{node, &shape{}}, err
}
