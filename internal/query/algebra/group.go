package algebra

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/query/expr"
)

// Grouping is an aggregation that still lacks its attributes. Its expressions are checked against it.
type Grouping struct {
	node Node
	// Outside is what an expression may read outside aggregate functions, and Inside what it may read within them.
	Outside, Inside Heading

	single map[string]bool // the attributes of the right operand with one value in a group, once that is asked
}

// Aggr groups the rows of b by the row of a that they match. With keepAll, a row of a without any stays.
func Aggr(a, b *Node, keepAll bool) (*Grouping, error) {
	on, err := match(a, b, true)
	if err != nil {
		return nil, err
	}
	if missing := b.Heading.lacks(a.Heading.Key()); len(missing) > 0 {
		return nil, fmt.Errorf("aggr needs its argument to have the whole key of the query that it aggregates for, but it lacks %s", list(missing))
	}
	inside := slices.Clone(b.Heading)
	for i := range inside {
		inside[i].Nullable = inside[i].Nullable || keepAll
	}
	return &Grouping{node: Node{Op: OpGroup, Left: a, Right: b, On: on, Outer: keepAll}, Outside: a.Heading, Inside: joined(inside, a.Heading)}, nil
}

// Universal groups the rows of b by attributes, which become the key. With none, there is one group even if b is empty.
func Universal(names []string, b *Node) (*Grouping, error) {
	var key Heading
	for _, name := range names {
		a, err := b.Heading.Find(name)
		switch {
		case err != nil:
			return nil, err
		case key.Has(name):
			return nil, fmt.Errorf("duplicate attribute %s in U", diag.Quote(name))
		case !expr.CanGroup(a.Type):
			return nil, fmt.Errorf("%s is %s, which cannot be in a key", name, a.Type)
		}
		a.Key = true
		key = append(key, a)
	}
	return &Grouping{node: Node{Op: OpGroup, Right: b}, Outside: key, Inside: b.Heading}, nil
}

// Distinct is U(names) & b: the combinations of values that b has.
func Distinct(names []string, b *Node) (*Node, error) {
	if len(names) == 0 {
		g, _ := Universal(nil, b) // fails only for a name
		counted, err := g.Project([]Item{{Kind: Compute, Name: "n", Expr: expr.CountRows()}})
		if err == nil {
			counted, err = Restrict(counted, expr.Compare(expr.OpGt, counted.Heading.Column("n"), expr.Int(0)))
		}
		if err != nil {
			return nil, err
		}
		return Project(counted, nil)
	}
	g, err := Universal(names, b)
	if err != nil {
		return nil, err
	}
	return g.Project(nil)
}

// KeepsAll reports whether rows without a match stay, each with one row of NULLs to aggregate.
func (g *Grouping) KeepsAll() bool { return g.node.Outer }

// bare reads, outside any aggregate function, an attribute that only the grouped query has.
// MySQL would pick any row's value, so this is allowed only where all rows of a group have the same.
func (g *Grouping) bare(name string) *expr.Expr {
	grouped := g.node.Right
	if g.single == nil {
		shared := slices.DeleteFunc(g.Outside.Visible().Names(), func(name string) bool { return !grouped.Heading.Has(name) })
		g.single = determined(grouped, shared)
	}
	if !g.single[name] {
		return expr.Errorf("%s has many values in a group: put it inside an aggregate function, such as %[1]s='max(%[1]s)'", name)
	}
	return expr.Only(g.Inside.Column(name))
}

// KeepBare turns each item that keeps an attribute of the grouped query alone into one that reads its only value.
func (g *Grouping) KeepBare(items []Item) {
	for i, item := range items {
		if item.Kind == Keep && !g.Outside.Has(item.Name) && g.Inside.Visible().Has(item.Name) {
			items[i].Kind, items[i].Expr = Compute, g.bare(item.Name)
		}
	}
}

// Project completes the aggregation. Its items are as for Project, and may compute aggregates.
func (g *Grouping) Project(items []Item) (*Node, error) {
	n := g.node
	n.Heading = slices.Clone(g.Outside)
	extract := func(e *expr.Expr) *expr.Expr {
		if !e.Op.IsAggregate() {
			return nil
		}
		i := slices.IndexFunc(n.Exprs, func(other *expr.Expr) bool { return expr.Equal(e, other) })
		if i < 0 {
			i = len(n.Exprs)
			n.Exprs = append(n.Exprs, e)
			n.Heading = append(n.Heading, Attr{Name: "~aggregate" + strconv.Itoa(i), Type: e.Type, Nullable: e.Nullable, Domain: e.Domain})
		}
		return n.Heading[len(g.Outside)+i].Expr()
	}
	items = slices.Clone(items)
	if err := checkItems(g.Outside, items); err != nil {
		return nil, err
	}
	for i, item := range items {
		if item.Kind == Compute && item.Expr.HasWindow() {
			return nil, diag.Faultf(item.Offset, "a window function cannot be in an aggregation: project the result")
		}
		if item.Kind == Compute {
			items[i].Expr = item.Expr.Replace(extract)
		}
	}
	for _, a := range n.Heading[len(g.Outside):] {
		items = append(items, Item{Kind: Drop, Name: a.Name})
	}
	grouped, err := n.checked()
	if err != nil {
		return nil, err
	}
	return Project(grouped, items)
}
