package engine

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/internal/value"
)

// Singleton is the hidden key by which DataJoint keeps a table with no key to one row.
const Singleton = "_singleton"

// Columns returns the stored columns of a table: its attributes, after the hidden key if it has none.
func Columns(t *model.Table) []*model.Attribute {
	if len(t.Key()) > 0 {
		return t.Attributes
	}
	hidden := &model.Attribute{
		Name: Singleton, Key: true, Default: value.OfBool(true), Comment: "singleton primary key", Table: t,
		Type: model.Type{Kind: value.Bool, Base: "tinyint", Declared: "bool", Marked: true},
	}
	hidden.Origin = hidden
	return append([]*model.Attribute{hidden}, t.Attributes...)
}

// KeyColumns returns the names of the columns of the primary key.
func KeyColumns(t *model.Table) []string {
	if key := t.Key(); len(key) > 0 {
		return model.Names(key)
	}
	return []string{Singleton}
}

// AutoIncrement returns the attribute that the database numbers, or nil.
func AutoIncrement(t *model.Table) *model.Attribute {
	if i := slices.IndexFunc(t.Attributes, func(a *model.Attribute) bool { return a.AutoIncrement }); i >= 0 {
		return t.Attributes[i]
	}
	return nil
}

// ColumnComment returns a column's comment as DataJoint writes it. Of the marks of a type,
// a child repeats only that of a UUID.
func ColumnComment(a *model.Attribute) string {
	if a.Type.Marked && (a.Origin == a || a.Type.Kind == value.UUID) {
		return ":" + a.Type.Declared + ":" + a.Comment
	}
	return a.Comment
}

// DeclaredIndexes returns the indexes that a definition asks for, by an index line or a unique foreign key.
func DeclaredIndexes(t *model.Table) []model.Index {
	var indexes []model.Index
	for _, fk := range t.ForeignKeys {
		if fk.Unique && len(fk.Attributes) > 0 {
			indexes = append(indexes, model.Index{Attributes: fk.Attributes, Unique: true})
		}
	}
	var distinct []model.Index
	for _, index := range append(indexes, t.Indexes...) {
		if !slices.ContainsFunc(distinct, func(other model.Index) bool {
			return other.Unique == index.Unique && slices.Equal(other.Attributes, index.Attributes)
		}) {
			distinct = append(distinct, index)
		}
	}
	return distinct
}

// AllIndexes adds an index for each foreign key that no other index begins with.
func AllIndexes(t *model.Table) []model.Index {
	indexes := append([]model.Index{{Attributes: KeyColumns(t)}}, DeclaredIndexes(t)...)
	keys := slices.Clone(t.ForeignKeys)
	slices.SortStableFunc(keys, func(a, b *model.ForeignKey) int { return len(b.Attributes) - len(a.Attributes) })
	for _, fk := range keys {
		n := len(fk.Attributes)
		if !slices.ContainsFunc(indexes, func(other model.Index) bool {
			return len(other.Attributes) >= n && slices.Equal(other.Attributes[:n], fk.Attributes)
		}) {
			indexes = append(indexes, model.Index{Attributes: fk.Attributes})
		}
	}
	return indexes[1:]
}

// KeyClauses returns the PRIMARY KEY clause of a table, and then its FOREIGN KEY clauses.
func KeyClauses(db *DB, t *model.Table) (primary string, foreign []string) {
	for _, fk := range t.ForeignKeys {
		if len(fk.Attributes) > 0 { // a parent with no key gives nothing to refer by
			foreign = append(foreign, "FOREIGN KEY "+List(db.dialect, fk.Attributes)+" REFERENCES "+db.Table(fk.Parent)+
				" "+List(db.dialect, KeyColumns(fk.Parent))+" ON UPDATE CASCADE ON DELETE RESTRICT")
		}
	}
	return "PRIMARY KEY " + List(db.dialect, KeyColumns(t)), foreign
}

// Quoter quotes names.
type Quoter interface{ Quote(name string) string }

// List returns quoted names in brackets.
func List(q Quoter, names []string) string { return "(" + Join(names, q.Quote) + ")" }

// Join spells each item, with commas between them.
func Join(items []string, spell func(string) string) string {
	spelt := make([]string, len(items))
	for i, item := range items {
		spelt[i] = spell(item)
	}
	return strings.Join(spelt, ", ")
}
