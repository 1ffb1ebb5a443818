package model

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
)

// Singleton is the hidden key by which DataJoint keeps a table with no key to one row.
const Singleton = "_singleton"

// Columns returns the stored columns of a table: its attributes, after the hidden key if it has none.
func (t *Table) Columns() []*Attribute {
	if len(t.Key()) > 0 {
		return t.Attributes
	}
	hidden := &Attribute{
		Name: Singleton, Key: true, Default: value.OfBool(true), Comment: "singleton primary key", Table: t,
		Type: Type{Kind: value.Bool, Base: "tinyint", Declared: "bool", Marked: true}.For(t.DataJoint),
	}
	hidden.Origin = hidden
	return append([]*Attribute{hidden}, t.Attributes...)
}

// KeyColumns returns the names of the columns of the primary key.
func (t *Table) KeyColumns() []string {
	if key := t.Key(); len(key) > 0 {
		return Names(key)
	}
	return []string{Singleton}
}

// AutoIncrement returns the attribute that the database numbers, or nil.
func (t *Table) AutoIncrement() *Attribute {
	if i := slices.IndexFunc(t.Attributes, func(a *Attribute) bool { return a.AutoIncrement }); i >= 0 {
		return t.Attributes[i]
	}
	return nil
}

// ColumnComment returns a column's comment as DataJoint writes it. Of the marks of a type,
// a child repeats only that of a UUID.
func (a *Attribute) ColumnComment() string {
	if a.Type.Marked && (a.Origin == a || a.Type.Kind == value.UUID) {
		return ":" + a.Type.Mark() + ":" + a.Comment
	}
	return a.Comment
}

// DeclaredIndexes returns the indexes that a definition asks for, by an index line or a unique foreign key.
func (t *Table) DeclaredIndexes() []Index {
	var indexes []Index
	for _, fk := range t.ForeignKeys {
		if fk.Unique && len(fk.Attributes) > 0 {
			indexes = append(indexes, Index{Attributes: fk.Attributes, Unique: true})
		}
	}
	var distinct []Index
	for _, index := range append(indexes, t.Indexes...) {
		if !slices.ContainsFunc(distinct, func(other Index) bool {
			return other.Unique == index.Unique && slices.Equal(other.Attributes, index.Attributes)
		}) {
			distinct = append(distinct, index)
		}
	}
	return distinct
}

// AllIndexes adds an index for each foreign key that no other index begins with.
func (t *Table) AllIndexes() []Index {
	indexes := append([]Index{{Attributes: t.KeyColumns()}}, t.DeclaredIndexes()...)
	keys := slices.Clone(t.ForeignKeys)
	slices.SortStableFunc(keys, func(a, b *ForeignKey) int { return len(b.Attributes) - len(a.Attributes) })
	for _, fk := range keys {
		n := len(fk.Attributes)
		if !slices.ContainsFunc(indexes, func(other Index) bool {
			return len(other.Attributes) >= n && slices.Equal(other.Attributes[:n], fk.Attributes)
		}) {
			indexes = append(indexes, Index{Attributes: fk.Attributes})
		}
	}
	return indexes[1:]
}
