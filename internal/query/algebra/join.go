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
		if nullMatches(left, right) {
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
	heading := joinedHeading(a.Heading, b.Heading)
	for i, attr := range heading {
		if a.Heading.Has(attr.Name) && b.Heading.Has(attr.Name) {
			heading[i] = matchedAttr(a.Heading[a.Heading.Index(attr.Name)], b.Heading[b.Heading.Index(attr.Name)])
			heading[i].Key = attr.Key
		}
	}
	return (&Node{Op: OpJoin, Heading: heading, Left: a, Right: b, On: on}).checked()
}

// joinedHeading has the key of an operand that determines the other, since it has that one's whole key. Otherwise it has both keys.
func joinedHeading(a, b Heading) Heading {
	switch {
	case len(a.lacks(b.Key())) == 0:
		return joined(a, b)
	case len(b.lacks(a.Key())) == 0:
		return joined(b, a)
	}
	key := slices.Concat(a.Key().Names(), a.Key().lacks(b.Key()))
	heading := joined(a, b)
	for i := range heading {
		heading[i].Key = slices.Contains(key, heading[i].Name)
	}
	heading = heading.keyFirst()
	slices.SortStableFunc(heading.Key(), func(x, y Attr) int { return slices.Index(key, x.Name) - slices.Index(key, y.Name) })
	return heading
}

// matchedAttr is what a join makes of two namesakes. The values are read from the left, and are NULL only if that matches NULL.
func matchedAttr(left, right Attr) Attr {
	left.Nullable = nullMatches(left, right)
	return left
}

// nullMatches reports whether NULL matches NULL, as it does where both sides take an attribute from the same column.
func nullMatches(left, right Attr) bool {
	return left.Nullable && right.Nullable && left.Source != nil && left.Source == right.Source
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
