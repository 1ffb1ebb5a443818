package typed

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/djgen/djgen/internal/algebra"
	"github.com/djgen/djgen/internal/expr"
)

var errLinkKind = errors.New("only a link of the schema can be lifted to a pair; KeyLink takes the pair itself")

// childNames returns the attributes of the query that a link of the schema matches on.
func (s scope) childNames(link Ref) ([]string, error) {
	switch t := link.t; {
	case t == nil:
		return nil, errZero
	case t.op == opLink:
		names := make([]string, len(t.more.names))
		for i, own := range t.more.names {
			if names[i] = s.shape.names[own]; names[i] == "" {
				return nil, errForeignRow
			}
		}
		return names, nil
	case t.op == OpLeft || t.op == OpRight:
		side, err := s.side(t.op)
		if err != nil {
			return nil, err
		}
		return side.childNames(t.first)
	}
	return nil, errLinkKind
}

// linked returns the attributes of child that hold the key of parent.
func (b *binder) linked(link Ref, child, parent bound) ([]string, error) {
	key := parent.node.Heading.Key()
	if link.t != nil && link.t.op == OpKeyLink {
		return key.Names(), algebra.CheckKeyLink(child.node, parent.node)
	}
	names, err := b.on(child).childNames(link)
	if err != nil {
		return nil, err
	}
	for link.t.op != opLink {
		link = link.t.first
	}
	if e := parent.shape.entity; e == nil || e.Table == nil || e.Table.FullName() != link.t.name {
		err = fmt.Errorf("%w: the link leads to %s", errForeignRow, link.t.name)
	}
	return names, err
}

// semijoin binds Within, where the row at hand is the child, and Has, where it is the parent.
func (s scope) semijoin(t *term) *expr.Expr {
	other, err := s.query(t.rest[0])
	if err != nil {
		return &expr.Expr{Err: err}
	}
	if t.op == OpMatching {
		return algebra.Matching(s.node, other.node, t.first.t.op == OpNamesakes)
	}
	child, parent := s.bound, other
	if t.op == OpHas {
		child, parent = other, s.bound
	}
	theirs, err := s.linked(t.first, child, parent)
	mine := parent.node.Heading.Key().Names()
	if t.op == OpWithin {
		mine, theirs = theirs, mine
	}
	if err != nil {
		return &expr.Expr{Err: err}
	}
	return expr.Exists(algebra.Equate(s.node, mine, other.node, theirs))
}

// align renames the attributes of right so that its namesakes with left are just those that
// the link matches on. It also says whether the algebra has yet to check their lineage.
func (b *binder) align(link Ref, left, right bound, rightIsChild bool) (_ bound, semantic bool, _ error) {
	if link.t != nil && (link.t.op == OpNamesakes || link.t.op == OpAnyNamesakes) {
		return right, link.t.op == OpNamesakes, nil
	}
	child, parent := left, right
	if rightIsChild {
		child, parent = right, left
	}
	to, err := b.linked(link, child, parent)
	if err != nil {
		return right, false, err
	}
	from := parent.node.Heading.Key().Names()
	if rightIsChild {
		from, to = to, from
	}
	names := Aligned(left.node.Heading, right.node.Heading, from, to)
	items := []algebra.Item{{Kind: algebra.KeepAll}}
	for _, a := range right.node.Heading {
		if name, ok := names[a.Name]; ok && name != a.Name {
			items = append(items, algebra.Item{Kind: algebra.Rename, Name: name, From: a.Name})
		}
	}
	if len(items) == 1 {
		return right, false, nil
	}
	node, err := algebra.Project(right.node, items)
	return bound{node, right.shape.renamed(names)}, false, err
}

// Aligned gives the names that attributes of right have in a join along a link, which matches
// from in right with to in left. Any other namesake gets the first free suffix of _2, _3 and so on.
func Aligned(left, right algebra.Heading, from, to []string) map[string]string {
	names, taken := map[string]string{}, map[string]bool{}
	for i := range from {
		names[from[i]] = to[i]
	}
	for _, a := range right {
		if _, matched := names[a.Name]; matched || !left.Has(a.Name) {
			continue
		}
		name := a.Name
		for n := 2; left.Has(name) || right.Has(name) || taken[name]; n++ {
			name = a.Name + "_" + strconv.Itoa(n)
		}
		names[a.Name], taken[name] = name, true
	}
	return names
}
