package definition

import (
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

func (r *resolver) foreignKey(line Line) {
	written, pos := line.ForeignKey, r.pos(line.Offset)
	parent, err := r.parent(written.Parent.Text)
	r.unsoundParent = err != nil
	if parent == nil {
		r.report(r.pos(written.Parent.Offset), err)
		r.lose(line)
		return
	}
	key := parent.Key()
	if len(key) == 0 {
		r.faults.Errorf(r.pos(written.Parent.Offset), "%s has no key for a foreign key to refer to", parent.Name)
		return
	}
	names := model.Names(key)
	for _, proj := range written.projections {
		var ok bool
		if names, ok = r.project(parent, names, proj); !ok {
			r.lose(line)
			return
		}
	}
	for i, from := range key {
		if have := r.table.Attribute(names[i]); have != nil {
			r.checkOverlap(pos, have, from)
			continue
		}
		r.table.Attributes = append(r.table.Attributes, &model.Attribute{
			Name: names[i], Type: from.Type, Key: line.Key, Nullable: written.Nullable,
			Comment: from.Comment, Table: r.table, Origin: from.Origin, Pos: pos,
		})
	}
	r.addForeignKey(&model.ForeignKey{Parent: parent, Attributes: names, Nullable: written.Nullable, Unique: written.Unique, Pos: pos})
}

func (r *resolver) addForeignKey(fk *model.ForeignKey) {
	for _, first := range r.table.ForeignKeys {
		if first.Parent == fk.Parent && slices.Equal(first.Attributes, fk.Attributes) {
			first.Unique = first.Unique || fk.Unique
			r.repeated(fk.Pos, true, "duplicate foreign key to "+fk.Parent.Name+firstAt(first.Pos))
			return
		}
	}
	r.table.ForeignKeys = append(r.table.ForeignKeys, fk)
}

// project renames the names of a parent's key, all at once, so that two may swap.
func (r *resolver) project(parent *model.Table, names []string, proj projection) (renamed []string, ok bool) {
	for _, kept := range proj.kept {
		if !slices.Contains(names, kept.Text) && parent.Attribute(kept.Text) == nil && !r.unsoundParent {
			r.report(r.pos(kept.Offset), noAttribute(parent, kept.Text, model.Names(parent.Attributes)))
		}
	}
	renamed, ok = slices.Clone(names), true
	by := make([]*rename, len(names))
	for _, one := range proj.renames {
		i, sound := r.renamedIndex(parent, names, one)
		switch {
		case i < 0:
			ok = ok && sound
		case by[i] != nil:
			r.faults.Errorf(r.pos(one.from.Offset), "%s is renamed twice", diag.Quote(names[i]))
			ok = false
		default:
			renamed[i], by[i] = one.to.Text, &one
		}
	}
	for i, one := range by {
		if one != nil && ok && (slices.Contains(renamed[:i], renamed[i]) || slices.Contains(renamed[i+1:], renamed[i])) {
			r.faults.Errorf(r.pos(one.to.Offset), "two key attributes of %s would be called %s", parent.Name, diag.Quote(renamed[i]))
			ok = false
		}
	}
	return renamed, ok
}

// renamedIndex returns which of the key's names a rename means, or -1 for none.
func (r *resolver) renamedIndex(parent *model.Table, names []string, one rename) (i int, ok bool) {
	if one.from.Offset == implied {
		lacking := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
			return len(names) > 1 && r.table.Attribute(name) != nil
		})
		if len(lacking) == 1 {
			return slices.Index(names, lacking[0]), true
		}
		if !r.lost {
			r.faults.Errorf(r.pos(one.to.Offset), "cannot tell which key attribute of %s to rename; write -> %[1]s.proj(%s='…')", parent.Name, one.to.Text)
		}
		return -1, false
	}
	if i := slices.Index(names, one.from.Text); i >= 0 {
		return i, true
	}
	if a := parent.Attribute(one.from.Text); a != nil && !a.Key {
		r.faults.Warnf(r.pos(one.from.Offset), "%s is not in the key of %s, so renaming it has no effect", diag.Quote(a.Name), parent.Name)
		return -1, true
	}
	if _, misspelt := diag.Nearest(one.from.Text, names); misspelt || !r.unsoundParent {
		r.report(r.pos(one.from.Offset), noAttribute(parent, one.from.Text, names))
	}
	return -1, false
}

// checkOverlap checks an attribute that a foreign key shares with an earlier line.
func (r *resolver) checkOverlap(pos diag.Pos, have, from *model.Attribute) {
	switch {
	case have.Origin == from.Origin, have.Type.Kind == value.Null, from.Type.Kind == value.Null:
	case !canRefer(have.Type, from.Type):
		r.faults.Errorf(pos, "%s is %s here, but %s in %s", diag.Quote(have.Name), have.Type, from.Type, from.Table.Name)
	default:
		r.faults.Warnf(pos, "%s comes from %s, but this foreign key takes it from %s; rename one if they are different things",
			diag.Quote(have.Name), have.Lineage(), from.Lineage())
	}
}

// canRefer reports whether every engine lets a foreign key join two types. Only lengths may differ.
func canRefer(child, parent model.Type) bool {
	if child.Kind == value.String || child.Kind == value.Bytes {
		child.Size = parent.Size
	}
	return isIndexable(child) && child.Same(parent)
}
