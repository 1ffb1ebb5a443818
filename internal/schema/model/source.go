package model

import "slices"

// IsPopulated reports whether a function fills the table, a key at a time.
func (t *Table) IsPopulated() bool { return t.Tier == Imported || t.Tier == Computed }

// KeyParents returns the foreign keys that lie wholly in the primary key.
func (t *Table) KeyParents() []*ForeignKey {
	return slices.DeleteFunc(slices.Clone(t.ForeignKeys), func(fk *ForeignKey) bool {
		return len(fk.Attributes) == 0 || slices.ContainsFunc(fk.Attributes, func(name string) bool { return !t.Attribute(name).Key })
	})
}

// JobKey returns the attributes that KeyParents give. They are the key of the default source, and of DataJoint 2's jobs.
func (t *Table) JobKey() []*Attribute {
	parents := t.KeyParents()
	return slices.DeleteFunc(slices.Clone(t.Key()), func(a *Attribute) bool {
		return !slices.ContainsFunc(parents, func(fk *ForeignKey) bool { return slices.Contains(fk.Attributes, a.Name) })
	})
}
