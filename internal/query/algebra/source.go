package algebra

import (
	"fmt"

	"github.com/djgen/djgen/internal/schema/model"
)

// DefaultSource is the keys for which a table is populated unless it says otherwise:
// the join of the parents in its primary key, each cut to its key under the table's names.
func DefaultSource(t *model.Table) (*Node, error) {
	var source *Node
	for _, fk := range t.KeyParents() {
		var renames []Item
		for i, theirs := range fk.Parent.Key() {
			if name := fk.Attributes[i]; name != theirs.Name {
				renames = append(renames, Item{Kind: Rename, Name: name, From: theirs.Name})
			}
		}
		keys, err := Project(Table(fk.Parent), renames)
		if err == nil && source != nil {
			keys, err = Join(source, keys, false) // foreign keys may overlap whatever their lineages
		}
		if err != nil {
			return nil, err
		}
		source = keys
	}
	if source == nil {
		return nil, fmt.Errorf("%s has no foreign key in its primary key, and so no default source", t.FullName())
	}
	return source, nil
}

// CheckSource says why the keys of a query cannot be those for which a table is populated.
func CheckSource(t *model.Table, source *Node) error {
	if !t.IsPopulated() {
		return fmt.Errorf("%s is a %s table; only an imported or a computed one is populated", t.FullName(), t.Tier)
	}
	key := source.Heading.Key()
	if len(key) == 0 {
		return fmt.Errorf("the source of %s has no key", t.FullName())
	}
	for _, from := range key {
		a := t.Attribute(from.Name)
		switch {
		case a == nil:
			return fmt.Errorf("the key of the source has %s, which %s lacks", from.Name, t.FullName())
		case from.Nullable:
			return fmt.Errorf("%s can be NULL in the key of the source, and would then match no row of %s", from.Name, t.FullName())
		case a.Origin != a && from.Lineage != nil && !inherits(a, from.Lineage):
			return fmt.Errorf("%s.%s has the lineage %s, but the source's has %s", t.FullName(), a.Name, a.Lineage(), from.LineageName())
		case a.Type.Kind != from.Type.Kind:
			return fmt.Errorf("%s.%s is %s, but the source's is %s", t.FullName(), a.Name, a.Type, from.Type)
		}
	}
	return nil
}

// inherits reports whether any foreign key gives an attribute that origin. Where two overlap, Origin is only the first one's.
func inherits(a, origin *model.Attribute) bool {
	for _, fk := range a.Table.ForeignKeys {
		for i, name := range fk.Attributes {
			if name == a.Name && fk.Parent.Key()[i].Origin == origin {
				return true
			}
		}
	}
	return false
}
