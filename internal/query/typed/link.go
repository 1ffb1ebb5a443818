package typed

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// crossName marks an opNamesakes or opAnyNamesakes between queries that are meant to have none.
const crossName = "cross"

// Namesakes records, in the place of a link, that queries match on the attributes that both have.
// With semantic, those must have one lineage. Cross says that they are meant to have none.
func Namesakes(semantic, cross bool) Ref {
	t := &term{op: opAnyNamesakes}
	if semantic {
		t.op = opNamesakes
	}
	if cross {
		t.name = crossName
	}
	return Ref{t}
}

// KeyLink records a link to a query whose key the child has.
func KeyLink(parent Ref) Ref { return Ref{&term{op: opKeyLink, more: &more{parent: parent}}} }

var errLinkKind = errors.New("only a link of the schema can be lifted to a pair; KeyLink takes the pair itself")

// childNames returns the attributes of the query that a link of the schema matches on.
func (s scope) childNames(link Ref) ([]string, error) {
	switch t := link.t; {
	case t == nil:
		return nil, errZero
	case t.op == opLink:
		if s.shape.entity == nil || slices.ContainsFunc(t.more.names, func(name string) bool { return !s.heading.Has(name) }) {
			return nil, errForeignRow
		}
		return t.more.names, nil
	case t.op == OpLeft || t.op == OpRight:
		side := s.side(t.op)
		if side == nil {
			return nil, errForeignRow
		}
		own, err := s.on(side.bound).childNames(t.first)
		names := make([]string, len(own))
		for i := range own {
			names[i] = side.name(own[i])
		}
		return names, err
	}
	return nil, errLinkKind
}

// linked returns the attributes of child that hold the key of parent.
func (b *binder) linked(link Ref, child, parent bound) ([]string, error) {
	key := parent.node.Heading.Key()
	if link.t != nil && link.t.op == opKeyLink {
		return key.Names(), algebra.CheckKeyLink(child.node, parent.node)
	}
	names, err := b.on(child).childNames(link)
	if err != nil {
		return nil, err
	}
	if e := parent.shape.entity; e == nil || e.Table == nil || e.Table.FullName() != target(link) {
		return nil, fmt.Errorf("%w: the link leads to %s", errForeignRow, target(link))
	}
	return names, nil
}

// target names the table that a link leads to, once childNames has accepted it.
func target(link Ref) string {
	for link.t.op != opLink {
		link = link.t.first
	}
	return link.t.name
}

var matching = more{bindExpr: scope.semijoin}

// Semijoin records OpWithin, OpHas or OpMatching.
func Semijoin(op Op, link, other Ref) Ref { return matching.record(op, link, other) }

// semijoin binds Matching; Within, where the row at hand is the child; and Has, where it is the parent.
func (s scope) semijoin(t *term) *expr.Expr {
	link := t.first
	other, err := s.query(t.rest[0])
	if err != nil {
		return &expr.Expr{Err: err}
	}
	if t.op == OpMatching {
		if s.strict && link.t.name != crossName && len(algebra.Namesakes(s.node, other.node)) == 0 {
			return expr.Errorf("the queries of Matching have no attribute in common, so every row would change: if that is meant, add dj.Cross")
		}
		return algebra.Matching(s.node, other.node, link.t.op == opNamesakes)
	}
	child, parent := s.bound, other
	if t.op == OpHas {
		child, parent = other, s.bound
	}
	inChild, err := s.linked(link, child, parent)
	if err != nil {
		return &expr.Expr{Err: err}
	}
	inParent := parent.node.Heading.Key().Names()
	switch {
	case link.t.op == opKeyLink: // the names are the same on both sides
		return algebra.MatchingOn(s.node, other.node, inParent, true)
	case t.op == OpHas:
		return expr.Exists(algebra.Equate(s.node, inParent, other.node, inChild))
	}
	return expr.Exists(algebra.Equate(s.node, inChild, other.node, inParent))
}

// align gives new names to attributes of right, so that its namesakes with left are just those that the link matches on.
func (b *binder) align(link Ref, left, right bound, rightIsChild bool) (map[string]string, error) {
	if link.t != nil && (link.t.op == opNamesakes || link.t.op == opAnyNamesakes) {
		return nil, nil
	}
	child, parent := left, right
	if rightIsChild {
		child, parent = right, left
	}
	to, err := b.linked(link, child, parent)
	if err != nil {
		return nil, err
	}
	from := parent.node.Heading.Key().Names()
	if rightIsChild {
		from, to = to, from
	}
	return newNames(left.node.Heading, right.node.Heading, from, to), nil
}

// newNames gives the names that attributes of right have in a join along a link, which matches
// from in right with to in left. Any other namesake gets the first free suffix of _2, _3 and so on.
func newNames(left, right algebra.Heading, from, to []string) map[string]string {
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
