package algebra

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Reference says that some attributes of a query hold the key of a row of a table.
type Reference struct {
	Table      *model.Table
	Attributes []string // the query's names, in the order of the table's key
	Distance   int      // foreign keys from an operand to Table; 0 for an operand itself
	Optional   bool     // comes from the right of an outer join, so the row may not exist
}

// Role names a renamed reference after its renamed attributes, less any _id: operator, pre_neuron.
// It is empty where the attributes have the table's own names.
func (r Reference) Role() string {
	var renamed []string
	for i, a := range r.Table.Key() {
		if name := r.Attributes[i]; name != a.Name {
			renamed = append(renamed, strings.TrimSuffix(name, "_id"))
		}
	}
	return strings.Join(renamed, "_")
}

// Subquery ties each row of q to the row of target that it refers to. The target has the table's key.
func (r Reference) Subquery(q, target *Node) expr.Subquery {
	return Equate(q, r.Attributes, target, model.Names(r.Table.Key()))
}

func (r Reference) same(other Reference) bool {
	return r.Table == other.Table && slices.Equal(r.Attributes, other.Attributes)
}

// References lists the tables whose key q carries: its operands, their parents, and the ancestors
// of those, the nearest first. Paths that end in the same attributes count once.
func References(q *Node) []Reference {
	var refs []Reference
	switch q.Op {
	case OpTable:
		return tableReferences(q.Table)
	case OpRestrict, OpTop:
		for q.Op == OpRestrict || q.Op == OpTop {
			q = q.Left
		}
		return References(q)
	case OpProject:
		refs = renamed(References(q.Left), projectedNames(q))
	case OpJoin:
		refs = References(q.Left)
		for _, r := range References(q.Right) {
			r.Optional = r.Optional || q.Outer
			refs = addReference(refs, r)
		}
	case OpGroup:
		if q.Left != nil {
			return References(q.Left)
		}
		refs = slices.DeleteFunc(References(q.Right), func(r Reference) bool { return !hasAll(q.Heading, r.Attributes) })
	case OpUnion:
		refs = unitedReferences(q)
	}
	slices.SortStableFunc(refs, func(a, b Reference) int { return a.Distance - b.Distance })
	return refs
}

func hasAll(h Heading, names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !h.Has(name) })
}

func addReference(refs []Reference, r Reference) []Reference {
	if i := slices.IndexFunc(refs, r.same); i >= 0 {
		refs[i].Distance = min(refs[i].Distance, r.Distance)
		refs[i].Optional = refs[i].Optional && r.Optional
		return refs
	}
	return append(refs, r)
}

func tableReferences(t *model.Table) []Reference {
	refs := []Reference{{Table: t, Attributes: model.Names(t.Key())}}
	seen := map[*model.Table][]Reference{}
	for i := 0; i < len(refs); i++ {
		from := refs[i]
		names := map[string]string{}
		for j, a := range from.Table.Attributes {
			if j < len(from.Attributes) {
				names[a.Name] = from.Attributes[j]
			} else if i == 0 {
				names[a.Name] = a.Name
			}
		}
		for _, fk := range from.Table.ForeignKeys {
			for _, r := range renamed([]Reference{{Table: fk.Parent, Attributes: fk.Attributes, Distance: from.Distance + 1}}, names) {
				if !slices.ContainsFunc(seen[r.Table], r.same) {
					seen[r.Table], refs = append(seen[r.Table], r), append(refs, r)
				}
			}
		}
	}
	return refs
}

// projectedNames maps each attribute that a projection carries to its new name, or its own if it keeps that too.
func projectedNames(q *Node) map[string]string {
	names := map[string]string{}
	for i, e := range q.Exprs {
		if a := q.Heading[i]; e.Op == expr.OpColumn && a.Lineage != nil && (names[e.Name] == "" || a.Name == e.Name) {
			names[e.Name] = a.Name
		}
	}
	return names
}

// renamed translates references, and drops those with an attribute that names lacks.
func renamed(refs []Reference, names map[string]string) []Reference {
	var kept []Reference
	for _, r := range refs {
		attributes := make([]string, len(r.Attributes))
		for i, name := range r.Attributes {
			attributes[i] = names[name]
		}
		if !slices.Contains(attributes, "") {
			r.Attributes = attributes
			kept = append(kept, r)
		}
	}
	return kept
}

// unitedReferences keeps what both sides refer to by their key, and what either does through a secondary attribute.
func unitedReferences(q *Node) []Reference {
	left, right := References(q.Left), References(q.Right)
	both := slices.Concat(left, right)
	var refs []Reference
	for _, r := range both {
		r.Optional = slices.ContainsFunc(both, func(other Reference) bool { return other.same(r) && other.Optional })
		if !hasAll(q.Heading.Key(), r.Attributes) || slices.ContainsFunc(left, r.same) && slices.ContainsFunc(right, r.same) {
			refs = addReference(refs, r)
		}
	}
	return refs
}
