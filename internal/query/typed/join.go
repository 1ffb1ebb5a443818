package typed

import (
	"strconv"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

var (
	joining = more{bindQuery: (*binder).join}
	uniting = more{bindQuery: (*binder).union}
	lifting = more{bindExpr: scope.lifted}
)

// Join records OpJoin or OpExtend.
func Join(op Op, left, right, link Ref) Ref { return joining.record(op, left, right, link) }

// Union records the union of two queries.
func Union(left, right Ref) Ref { return uniting.record(opUnion, left, right) }

// Lift records OpLeft, OpRight or OpOptional: an expression or a link on one part of a row.
func Lift(part Op, r Ref) Ref { return lifting.record(part, r) }

// join binds OpJoin and OpExtend. The algebra matches namesakes, so along a link the right operand is renamed first.
func (b *binder) join(t *term, left bound) (bound, error) {
	right, err := b.query(t.rest[0])
	if err != nil {
		return bound{}, err
	}
	link := t.rest[1]
	renamed, err := b.align(link, left, right, false)
	if err != nil {
		return bound{}, err
	}
	operator := algebra.Join
	if t.op == OpExtend {
		operator = algebra.Extend
		right, err = b.optional(right)
		if err != nil {
			return bound{}, err
		}
	}
	pair := &shape{left: &operand{bound: left}, right: &operand{right, renamed}}
	aligned, err := pair.right.aligned()
	if err != nil {
		return bound{}, err
	}
	checkLineage := link.t.op == opNamesakes // a link has been checked already
	node, err := operator(left.node, aligned, checkLineage)
	return bound{node, pair}, err
}

func (b *binder) union(t *term, left bound) (bound, error) {
	right, err := b.query(t.rest[0])
	if err != nil {
		return bound{}, err
	}
	left, err = b.optional(left)
	if err != nil {
		return bound{}, err
	}
	right, err = b.optional(right)
	if err != nil {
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

// side returns a part of the row, or nil if it has no such part.
func (s scope) side(op Op) *operand {
	if s.shape == nil {
		return nil
	}
	return map[Op]*operand{OpLeft: s.shape.left, OpRight: s.shape.right, OpOptional: s.shape.inner}[op]
}

// lifted binds an expression on one part of the row, and then gives it the names of the whole.
func (s scope) lifted(t *term) *expr.Expr {
	side := s.side(t.op)
	if side == nil {
		return &expr.Expr{Err: errForeignRow}
	}
	own := algebra.Anchored(side.node, s.on(side.bound).expr(t.first))
	e := side.lift(own, s.heading)
	if t.op != OpOptional {
		return e
	}
	// Not even a bare attribute will do: one that both operands have takes its value from the other.
	return expr.Guard(expr.Not(expr.IsNull(s.heading.Column(s.shape.present))), e)
}
