package dbsource

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/model"
)

// foreignKeys returns those that a definition can have, each once.
func (b *builder) foreignKeys() (keys []*model.ForeignKey) {
	for _, stored := range b.from.ForeignKeys {
		if stored.Parent.Hidden() && strings.HasPrefix(stored.Parent.Stored, "~external") {
			continue // the type of the attribute says so
		}
		fk, err := b.foreignKey(stored)
		if err != nil {
			b.warnf("the foreign key (%s) -> %s is left out, and with it the lineage of its attributes: %v",
				printable(strings.Join(stored.Columns, ", ")), printable(stored.Parent.String()), err)
		} else if !slices.ContainsFunc(keys, func(other *model.ForeignKey) bool {
			return other.Parent == fk.Parent && slices.Equal(other.Attributes, fk.Attributes)
		}) {
			keys = append(keys, fk)
		}
	}
	return keys
}

func (b *builder) foreignKey(stored *catalog.StoredForeignKey) (*model.ForeignKey, error) {
	parent := b.byName[stored.Parent]
	switch {
	case stored.Parent.Hidden(), parent != nil && parent.failed:
		return nil, errors.New("that table is left out")
	case parent == nil:
		return nil, errors.New("that table is missing, or this user may not see it")
	case parent.model == nil:
		return nil, errors.New("it closes a cycle")
	}
	key := parent.model.Key()
	fk := &model.ForeignKey{Parent: parent.model, Attributes: stored.ByKey(model.Names(key))}
	if fk.Attributes == nil {
		return nil, errors.New("it refers to other attributes than the primary key")
	}
	for i, name := range fk.Attributes {
		switch a := b.table.Attribute(name); {
		case a == nil:
			return nil, fmt.Errorf("%s is left out", diag.Quote(name))
		case !b.holds(a, key[i]) && !differInLength(a.Type, key[i].Type):
			return nil, fmt.Errorf("%s is %s here, but %s there", name, a.Type, key[i].Type)
		case b.holds(a, key[i]): // the child's column may lack the mark
			a.Type = key[i].Type
		}
	}
	return fk, nil
}

func (b *builder) holds(a, from *model.Attribute) bool {
	return b.db.Dialect().(catalog.Inspector).Holds(b.from.Column(a.Name), from)
}

func differInLength(child, parent model.Type) bool {
	child.Size = parent.Size
	return (child.Kind == value.String || child.Kind == value.Bytes) && child.Same(parent)
}

// inherit decides which foreign key adds which attributes, and puts the keys in the order of a definition.
// Each attribute goes to the first key that can add it there, and is the table's own if none can.
func (b *builder) inherit(pending []*model.ForeignKey) {
	t := b.table
	for at := 0; at < len(t.Attributes); {
		i := slices.IndexFunc(pending, func(fk *model.ForeignKey) bool { return b.canAdd(fk, at) })
		if i < 0 {
			at++
			continue
		}
		fk := pending[i]
		var waiting []*model.ForeignKey
		for _, earlier := range pending[:i] {
			if b.lacking(earlier, at) == nil {
				t.ForeignKeys = append(t.ForeignKeys, earlier)
			} else {
				waiting = append(waiting, earlier)
			}
		}
		t.ForeignKeys, pending = append(t.ForeignKeys, fk), append(waiting, pending[i+1:]...)
		for _, a := range b.lacking(fk, at) {
			a.Origin, fk.Nullable = source(fk, a).Origin, a.Nullable
			t.Attributes[at] = a // in the parent's order, whatever an ALTER has made of it
			at++
		}
	}
	t.ForeignKeys = append(t.ForeignKeys, pending...)
}

// lacking returns the attributes of a foreign key that are not among the table's first n.
func (b *builder) lacking(fk *model.ForeignKey, n int) (lacking []*model.Attribute) {
	for _, name := range fk.Attributes {
		if i := b.place(name); i >= n {
			lacking = append(lacking, b.table.Attributes[i])
		}
	}
	return lacking
}

func source(fk *model.ForeignKey, a *model.Attribute) *model.Attribute {
	return fk.Parent.Key()[slices.Index(fk.Attributes, a.Name)]
}

// canAdd reports whether a foreign key that stood before an attribute would add just that one and the next.
func (b *builder) canAdd(fk *model.ForeignKey, at int) bool {
	lacking, first := b.lacking(fk, at), b.table.Attributes[at]
	return lacking != nil && !slices.ContainsFunc(lacking, func(a *model.Attribute) bool {
		return b.place(a.Name) >= at+len(lacking) || a.Key != first.Key || a.Nullable != first.Nullable || !b.inheritable(a, source(fk, a))
	})
}

// inheritable reports whether an attribute has nothing that only a line of its own could give it.
func (b *builder) inheritable(a, from *model.Attribute) bool {
	noDefault := !a.DefaultNow && a.Default.IsNull() || a.DefaultNow == from.DefaultNow && a.Default == from.Default ||
		a.Type.Base == "timestamp" // older servers give it one unasked
	return noDefault && !a.AutoIncrement && b.holds(a, from)
}
