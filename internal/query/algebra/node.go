// Package algebra owns DataJoint's query operators as checked trees, and the
// rules that give each its heading. The generator, the analyzer, the command
// and the runtime all build queries here.
package algebra

import (
	"errors"
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Op is a query operator.
type Op uint8

// The operators.
const (
	OpTable Op = iota
	OpRestrict
	OpProject
	OpJoin
	OpGroup
	OpUnion
	OpTop
)

// Node is an immutable, checked query. Only this package's constructors make one, so its heading has no name
// twice and the key first, and its expressions are valid and read only attributes of its operands.
type Node struct {
	Op          Op
	Heading     Heading
	Left, Right *Node

	Table *model.Table // OpTable
	Cond  *expr.Expr   // OpRestrict

	// Exprs gives each attribute of an OpProject. In an OpGroup it gives the
	// aggregates, which end the heading, and their arguments read Right before Left.
	Exprs []*expr.Expr

	// On matches Left with Right in an OpJoin or OpGroup: each term compares
	// an expression on Left with one on Right. An OpGroup without Left groups Right by the key.
	On    []*expr.Expr
	Outer bool // keeps the rows of Left that nothing matches

	// Order is that of an OpTop, with the key to break ties. It is nil where the operand's order holds.
	Order         []expr.Order
	Limit, Offset *expr.Expr // constants, or nil
	// Per makes the limit and the offset hold for each group of rows that agree on it. Any Order begins with these.
	Per []*expr.Expr

	size    int
	ordered bool
}

// Size counts the operations of the query as a tree.
func (n *Node) Size() int { return n.size }

// Ordered reports whether the rows come in a set order.
func (n *Node) Ordered() bool { return n.ordered }

// expressions lists all that the operator itself computes.
func (n *Node) expressions() []*expr.Expr {
	all := slices.Concat(n.Exprs, n.On, n.Per, []*expr.Expr{n.Cond, n.Limit, n.Offset}, expr.SortedBy(n.Order))
	return slices.DeleteFunc(all, func(e *expr.Expr) bool { return e == nil })
}

// checked measures a new node. It refuses one that is too large, or holds an invalid expression.
func (n *Node) checked() (*Node, error) {
	n.size = 1
	for _, operand := range []*Node{n.Left, n.Right} {
		if operand != nil {
			n.size += operand.size
		}
	}
	for _, e := range n.expressions() {
		switch {
		case e.Err != nil:
			return nil, e.Err
		case e.HasAggregate() && n.Op != OpGroup:
			return nil, errors.New("an aggregate function belongs in aggr")
		default:
			n.size += e.Size()
		}
	}
	if n.size > expr.MaxSize {
		return nil, fmt.Errorf("%w: the query needs more than the limit of %d operations in SQL", expr.ErrTooLarge, expr.MaxSize)
	}
	return n, nil
}

// Table is all rows of a table.
func Table(t *model.Table) *Node {
	heading := make(Heading, len(t.Attributes))
	for i, a := range t.Attributes {
		heading[i] = Attr{Name: a.Name, Type: a.Type, Key: a.Key, Nullable: a.Nullable, Lineage: a.Origin, Source: a, Domain: a.Origin}
	}
	return &Node{Op: OpTable, Heading: heading, Table: t, size: 1}
}

// Restrict keeps the rows for which cond is true. Exclusion is Restrict by expr.Complement.
func Restrict(q *Node, cond *expr.Expr) (*Node, error) {
	cond = expr.Condition(cond)
	switch {
	case cond.Is(true):
		return q, nil
	case cond.HasWindow():
		w := windows{q: q}
		plain := w.extract(cond)
		return w.around(func(q *Node) (*Node, error) { return Restrict(q, plain) })
	}
	return (&Node{Op: OpRestrict, Heading: q.Heading, Left: q, Cond: cond, ordered: q.ordered}).checked()
}

// BaseTable returns the table of which q is a subset, with its whole heading, or nil if q is anything else.
func BaseTable(q *Node) *model.Table {
	for q.Op == OpRestrict || q.Op == OpTop {
		q = q.Left
	}
	return q.Table
}

// Tables lists the tables that a query reads, also in its expressions.
func Tables(q *Node) (tables []*model.Table) {
	seen := map[*Node]bool{nil: true}
	var visit func(n *Node)
	var visitSubquery func(e *expr.Expr) bool
	visit = func(n *Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		if n.Table != nil && !slices.Contains(tables, n.Table) {
			tables = append(tables, n.Table)
		}
		visit(n.Left)
		visit(n.Right)
		for _, e := range n.expressions() {
			e.Reads(visitSubquery)
		}
	}
	visitSubquery = func(e *expr.Expr) bool {
		if e.Sub != nil {
			visit(e.Sub.From.(*Node))
		}
		return false
	}
	visit(q)
	return tables
}
