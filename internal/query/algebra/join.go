package algebra

import (
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/query/expr"
)

// Namesakes returns the attributes that two queries match on.
func Namesakes(a, b *Node) []string {
	return slices.DeleteFunc(a.Heading.Visible().Names(), func(name string) bool { return !b.Heading.Has(name) })
}

// match equates the namesakes of a and b. With semantic, they must be homologous.
func match(a, b *Node, semantic bool) ([]*expr.Expr, error) {
	return matchOn(a, b, Namesakes(a, b), semantic)
}

func matchOn(a, b *Node, names []string, semantic bool) ([]*expr.Expr, error) {
	var on []*expr.Expr
	for _, name := range names {
		left, right := a.Heading[a.Heading.Index(name)], b.Heading[b.Heading.Index(name)]
		if semantic && !homologous(left, right) {
			return nil, lineageClash(left, right)
		}
		op := expr.OpEq
		if left.Source != nil && left.Source == right.Source && left.Nullable && right.Nullable {
			op = expr.OpSame
		}
		term := expr.Compare(op, left.Expr(), right.Expr())
		if term.Err != nil {
			return nil, fmt.Errorf("cannot match on %s: %w", name, term.Err)
		}
		on = append(on, term)
	}
	return on, nil
}

func lineageClash(left, right Attr) error {
	lineage := func(a Attr) string {
		if a.Lineage == nil {
			return "none (it is computed)"
		}
		return a.LineageName()
	}
	remedy := "rename one, as in .proj(..., other_%[1]s='%[1]s') or with dj.Rename"
	if left.Lineage == nil || right.Lineage == nil {
		// A rename alone would pair every row with every other.
		remedy = "rename the computed one and compare them, as in A.aggr(B, last='max(%[1]s)') * B & '%[1]s = last', or match by name with semantic_check=False"
	}
	return fmt.Errorf("cannot match on %s: its lineage is %s on the left and %s on the right; "+remedy, left.Name, lineage(left), lineage(right))
}

// Matching is the condition that a row of a has a match in b.
func Matching(a, b *Node, semantic bool) *expr.Expr {
	return MatchingOn(a, b, Namesakes(a, b), semantic)
}

// MatchingOn is Matching on only some of the namesakes.
func MatchingOn(a, b *Node, names []string, semantic bool) *expr.Expr {
	on, err := matchOn(a, b, names, semantic)
	if err != nil {
		return &expr.Expr{Err: err}
	}
	return expr.Exists(expr.Subquery{From: b, On: on})
}

// Equate pairs attributes of a with attributes of b, as a foreign key does: NULL matches nothing.
func Equate(a *Node, aNames []string, b *Node, bNames []string) expr.Subquery {
	sub := expr.Subquery{From: b}
	for i := range aNames {
		sub.On = append(sub.On, expr.Compare(expr.OpEq, a.Heading.Column(aNames[i]), b.Heading.Column(bNames[i])))
	}
	return sub
}

// Join pairs the rows of a and b that match.
func Join(a, b *Node, semantic bool) (*Node, error) {
	on, err := match(a, b, semantic)
	if err != nil {
		return nil, err
	}
	first, second := a.Heading, b.Heading
	aDetermines, bDetermines := len(first.lacks(second.Key())) == 0, len(second.lacks(first.Key())) == 0
	if bDetermines && !aDetermines {
		first, second = second, first
	}
	heading := joined(first, second)
	for i := range heading {
		attr := &heading[i]
		j := second.Index(attr.Name)
		if !aDetermines && !bDetermines && j >= 0 && second[j].Key {
			attr.Key = true
		}
		// The values of a namesake are read from a. After matching by equality they are not NULL.
		if k := a.Heading.Index(attr.Name); k >= 0 && b.Heading.Has(attr.Name) {
			left, right := a.Heading[k], b.Heading[b.Heading.Index(attr.Name)]
			left.Key, left.Nullable = attr.Key, left.Nullable && right.Nullable && left.Source != nil && left.Source == right.Source
			*attr = left
		}
	}
	if !aDetermines && !bDetermines {
		order := slices.Concat(first.Key().Names(), first.Key().lacks(second.Key()))
		heading = heading.keyFirst()
		slices.SortStableFunc(heading.Key(), func(x, y Attr) int { return slices.Index(order, x.Name) - slices.Index(order, y.Name) })
	}
	return (&Node{Op: OpJoin, Heading: heading, Left: a, Right: b, On: on}).checked()
}

// joined lists first, and then as secondary attributes those that only second has.
func joined(first, second Heading) Heading {
	heading := slices.Clone(first)
	for _, attr := range second {
		if !first.Has(attr.Name) {
			attr.Key = false
			heading = append(heading, attr)
		}
	}
	return heading
}

// Extend adds the attributes of b to each row of a, as NULL where no row of b matches.
func Extend(a, b *Node, semantic bool) (*Node, error) {
	on, err := match(a, b, semantic)
	if err != nil {
		return nil, err
	}
	if missing := a.Heading.lacks(b.Heading.Key()); len(missing) > 0 {
		return nil, fmt.Errorf("a left join or extension needs the left operand to determine the right, but it lacks the key attributes %s; swap the operands, or use aggr", list(missing))
	}
	heading := joined(a.Heading, b.Heading)
	for i := len(a.Heading); i < len(heading); i++ {
		heading[i].Nullable = true
	}
	return (&Node{Op: OpJoin, Heading: heading, Left: a, Right: b, On: on, Outer: true}).checked()
}

// Union has each key of a or b, with the secondary attributes of whichever has it.
func Union(a, b *Node) (*Node, error) {
	aKey, bKey := a.Heading.Key(), b.Heading.Key()
	if len(aKey) != len(bKey) || len(aKey.lacks(bKey)) > 0 {
		return nil, fmt.Errorf("a union needs the same primary key on both sides, not %s and %s", list(aKey.Names()), list(bKey.Names()))
	}
	heading := joined(a.Heading, b.Heading)
	for i := range heading {
		attr := &heading[i]
		j := b.Heading.Index(attr.Name)
		switch {
		case !attr.Key && i < len(a.Heading) && j >= 0:
			return nil, fmt.Errorf("both sides of the union have the secondary attribute %s: rename it, or leave it out with proj", attr.Name)
		case !attr.Key:
			attr.Nullable = true
		case !attr.Type.Same(b.Heading[j].Type):
			return nil, fmt.Errorf("a union needs the same key types, but %s is %s on the left and %s on the right", attr.Name, attr.Type, b.Heading[j].Type)
		default:
			attr.unite(b.Heading[j])
		}
	}
	return (&Node{Op: OpUnion, Heading: heading, Left: a, Right: b}).checked()
}

// unite keeps of a key attribute what both sides of a union agree on.
func (a *Attr) unite(b Attr) {
	a.Nullable = a.Nullable || b.Nullable
	if a.Lineage != b.Lineage {
		a.Lineage = nil
	}
	if a.Source != b.Source {
		a.Source = nil
	}
	if a.Domain != b.Domain {
		a.Domain = nil
	}
}

// CheckKeyLink says why child does not carry the key of parent, with the same names and lineages.
func CheckKeyLink(child, parent *Node) error {
	key := parent.Heading.Key()
	if missing := child.Heading.lacks(key); len(missing) > 0 {
		return fmt.Errorf("KeyLink needs its first query to have the whole key of the second, but it lacks %s", list(missing))
	}
	for _, theirs := range key {
		if mine := child.Heading[child.Heading.Index(theirs.Name)]; !homologous(mine, theirs) {
			return lineageClash(mine, theirs)
		}
	}
	return nil
}

func homologous(a, b Attr) bool { return a.Lineage != nil && a.Lineage == b.Lineage }
