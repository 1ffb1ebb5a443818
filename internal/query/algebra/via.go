package algebra

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
)

// Parent is the way from each row of a query to at most one row of another.
type Parent struct {
	rows *Node
	sub  expr.Subquery
}

// ParentByKey leads to the row of parent whose key the child has, under the same names.
func ParentByKey(child, parent *Node) (Parent, error) {
	if err := CheckKeyLink(child, parent); err != nil {
		return Parent{}, err
	}
	key := parent.Heading.Key().Names()
	on, err := matchOn(child, parent, key, true)
	certain := parent.Op == OpTable && alwaysRefers(child, Reference{Table: parent.Table, Attributes: key})
	return Parent{parent, expr.Subquery{From: parent, On: on, Certain: certain}}, err
}

// ParentOf leads along one of the References of child.
func ParentOf(child *Node, r Reference) Parent {
	table := Table(r.Table)
	sub := r.Subquery(child, table)
	sub.Certain = alwaysRefers(child, r)
	return Parent{table, sub}
}

// alwaysRefers reports whether the foreign keys prove that each row of q has the row that r names.
func alwaysRefers(q *Node, r Reference) bool {
	nullable := slices.ContainsFunc(r.Attributes, func(name string) bool { return q.Heading.Column(name).Nullable })
	return !nullable && slices.ContainsFunc(References(q), func(known Reference) bool { return known.same(r) && !known.Optional })
}

// Rows returns the query that p leads to.
func (p Parent) Rows() *Node { return p.rows }

// Key returns what the child holds the parent's key in.
func (p Parent) Key() []*expr.Expr {
	key := make([]*expr.Expr, len(p.sub.On))
	for i, term := range p.sub.On {
		key[i] = term.Args[0]
	}
	return key
}

// Certain reports whether every child has a parent.
func (p Parent) Certain() bool { return p.sub.Certain }

// Read turns an expression on the parent into one on the child, which is NULL where the child has no parent.
func (p Parent) Read(e *expr.Expr) *expr.Expr {
	// Each attribute is looked up by itself, so that a server can use its index, and all share one join.
	lookUp := func(column *expr.Expr) *expr.Expr { return expr.Lookup(p.sub, column) }
	witness := slices.IndexFunc(p.rows.Heading, func(a Attr) bool { return !a.Nullable })
	switch {
	case e.Err != nil:
		return e
	case witness < 0 || e.HasWindow():
		return p.readComputed(e)
	case e.Op == expr.OpColumn || p.sub.Certain:
		return e.Rebind(lookUp)
	}
	found := expr.Not(expr.IsNull(lookUp(p.rows.Heading[witness].Expr())))
	return expr.Guard(found, e.Rebind(lookUp))
}

// readComputed is Read for what must be computed among the parents, before they are matched.
func (p Parent) readComputed(e *expr.Expr) *expr.Expr {
	const name = "~via"
	computed, err := Project(p.rows, []Item{{Kind: Compute, Name: name, Expr: e}})
	if err != nil {
		return &expr.Expr{Err: err}
	}
	p.sub.From = computed
	return expr.Lookup(p.sub, computed.Heading.Column(name))
}

// SpellParentKey returns child with attributes that hold the key of its parent exactly as the parent has it, and their names.
// The given attributes hold that key too, but where a collation ignores case, 'ABC' in them may refer to 'abc'.
func SpellParentKey(child *Node, names []string, parents *Node) (*Node, []string, error) {
	if table := BaseTable(parents); table != nil {
		parents = Table(table)
	}
	key := parents.Heading.Key()
	sub := expr.Subquery{From: parents}
	for i, a := range key {
		op := expr.OpEq
		if a.Nullable {
			op = expr.OpSame
		}
		sub.On = append(sub.On, expr.Compare(op, child.Heading.Column(names[i]), a.Expr()))
	}
	names, items := slices.Clone(names), []Item{{Kind: KeepAll}}
	for i, a := range key {
		if a.Type.Kind == value.String && !a.Type.IsEnum() {
			names[i] = "~parent " + a.Name
			items = append(items, Item{Kind: Compute, Name: names[i], Expr: expr.Lookup(sub, a.Expr())})
		}
	}
	if len(items) == 1 {
		return child, names, nil
	}
	child, err := Project(child, items)
	return child, names, err
}
