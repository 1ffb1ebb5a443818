package migrate

import (
	"slices"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/model"
)

// linksOf returns the foreign keys that declare gives a table.
func (p *planner) linksOf(t *model.Table) (links []*link) {
	for _, fk := range t.ForeignKeys {
		links = append(links, &link{parent: catalog.NameOf(p.db, fk.Parent), of: p.byModel[fk.Parent], columns: fk.Attributes, parentColumns: fk.Parent.KeyColumns()})
	}
	for _, a := range t.Attributes {
		if a.Type.Store != "" && p.backend.traits().tracksStores {
			store := catalog.TableName{Database: p.db.DatabaseOf(t), Stored: "~external_" + a.Type.Store}
			links = append(links, &link{parent: store, columns: []string{a.Name}, parentColumns: []string{"hash"}})
		}
	}
	return links
}

// indexesOf returns the indexes that a table has once it is declared.
func indexesOf(t *model.Table, links []*link) []model.Index {
	indexes := t.AllIndexes()
	for _, l := range links {
		covered := begins(t.KeyColumns(), l.columns) || slices.ContainsFunc(indexes, func(index model.Index) bool { return begins(index.Attributes, l.columns) })
		if !covered {
			indexes = append(indexes, model.Index{Attributes: l.columns})
		}
	}
	return indexes
}

func begins(names, start []string) bool {
	return len(names) >= len(start) && slices.Equal(names[:len(start)], start)
}

// pairs counts the pairs of columns of a stored foreign key that a link has too, and those that contradict it.
func (p *planner) pairs(t *table, l *link, fk *catalog.StoredForeignKey) (shared, contrary int) {
	parentColumns := fk.ParentColumns
	switch {
	case l.of != nil && p.parentOf(fk) == l.of:
		parentColumns = l.of.newNames(parentColumns)
	case l.of != nil || fold(fk.Parent) != fold(l.parent):
		return 0, 1
	}
	for i, name := range t.newNames(fk.Columns) {
		switch j := slices.Index(l.parentColumns, parentColumns[i]); {
		case j < 0: // it has left the parent's key
		case l.columns[j] == name:
			shared++
		default:
			contrary++
		}
	}
	return shared, contrary
}

// matchLinks finds the stored foreign key of each link: the same one, or else the only one that it can have grown from.
func (p *planner) matchLinks(t *table) {
	t.links = p.linksOf(t.want)
	free := slices.Clone(t.stored.ForeignKeys)
	for _, l := range t.links {
		l.stored = find(free, func(fk *catalog.StoredForeignKey) bool {
			shared, _ := p.pairs(t, l, fk)
			return shared == len(l.columns) && shared == len(fk.Columns)
		})
		l.add = l.stored == nil
		free = filter(free, func(fk *catalog.StoredForeignKey) bool { return fk != l.stored })
	}
	fits := func(l *link, fk *catalog.StoredForeignKey) bool {
		_, contrary := p.pairs(t, l, fk)
		return contrary == 0 && l.of != nil && catalog.SameSet(fk.ParentColumns, l.of.stored.Key)
	}
	open := t.newLinks()
	for _, l := range open {
		candidates := filter(free, func(fk *catalog.StoredForeignKey) bool { return fits(l, fk) })
		if len(candidates) == 1 && len(filter(open, func(rival *link) bool { return fits(rival, candidates[0]) })) == 1 {
			l.stored = candidates[0]
		}
	}
}

// unsettles reports whether a foreign key on some stored columns cannot stay while the table is altered.
func (p *planner) unsettles(t *table, names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		c := t.heir(name)
		if c == nil {
			return t.drops(name)
		}
		return c.retyped || c.filled() || !p.backend.traits().followsRenames && (c.renamed() || c.renullified() || c.renumbered)
	})
}

// compareLinks decides which foreign keys are dropped, and which are added again.
func (p *planner) compareLinks(t *table) {
	for _, fk := range t.stored.ForeignKeys {
		parent := p.parentOf(fk)
		unsettled := p.unsettles(t, fk.Columns) || parent != nil && (parent.rekeyed || p.unsettles(parent, fk.ParentColumns))
		// MySQL may be using the primary key as the foreign key's index.
		unsettled = unsettled || t.rekeyed && !p.backend.traits().followsRenames && begins(t.stored.Key, fk.Columns)
		l := find(t.links, func(l *link) bool { return l.stored == fk })
		switch {
		case l != nil:
			l.add = l.add || unsettled
			if l.add {
				t.dropLinks = append(t.dropLinks, fk)
			}
		case p.wasRemoved(t, fk):
			t.dropLinks = append(t.dropLinks, fk)
		case unsettled:
			p.faults.Errorf(t.want.Pos, "%s: the foreign key %s -> %s is not in the definition, and its attributes would change; drop it first",
				t.title(), listed(fk.Columns), fk.Parent)
		default:
			t.otherLinks = append(t.otherLinks, fk)
			if !fk.Parent.Hidden() {
				p.faults.Warnf(t.want.Pos, "%s: the foreign key %s -> %s is not in the definition, and is left alone", t.title(), listed(fk.Columns), fk.Parent)
			}
		}
	}
}

// wasRemoved reports whether a foreign key that the definition lacks is one that it could have, or cannot outlive a drop.
func (p *planner) wasRemoved(t *table, fk *catalog.StoredForeignKey) bool {
	if slices.ContainsFunc(fk.Columns, t.drops) || slices.Contains(p.doomed, p.stored[fold(fk.Parent)]) {
		return true
	}
	parent := p.parentOf(fk)
	if parent == nil {
		// One to the tracking table of a store goes with the attribute's type.
		c := t.heir(fk.Columns[0])
		return fk.Parent.Hidden() && c != nil && c.retyped
	}
	isAttribute := func(name string) bool { return t.heir(name) != nil }
	return !p.descends(parent, t, map[*table]bool{}) && catalog.SameSet(fk.ParentColumns, parent.stored.Key) && len(filter(fk.Columns, isAttribute)) == len(fk.Columns)
}

// descends reports whether stored foreign keys lead from a table to another. One that closes such a cycle is from no definition.
func (p *planner) descends(t, ancestor *table, seen map[*table]bool) bool {
	if t == nil || seen[t] {
		return false
	}
	seen[t] = true
	return t == ancestor || slices.ContainsFunc(t.stored.ForeignKeys, func(fk *catalog.StoredForeignKey) bool { return p.descends(p.parentOf(fk), ancestor, seen) })
}

// ours reports whether a stored index is one that a definition asked for, which only its name tells.
func (p *planner) ours(t *table, index *catalog.StoredIndex) bool {
	return !index.Special && (index.Name == "" || p.backend.owns(t.stored, index))
}

// compareIndexes decides which indexes are dropped and added. One of ours is made anew where its name would no longer tell that it is.
func (p *planner) compareIndexes(t *table) {
	missing := indexesOf(t.want, t.links)
	// Ours go first, so that a copy by someone else does not displace one.
	ours := func(index *catalog.StoredIndex) bool { return p.ours(t, index) }
	others := func(index *catalog.StoredIndex) bool { return !ours(index) }
	for _, stored := range slices.Concat(filter(t.stored.Indexes, ours), filter(t.stored.Indexes, others)) {
		names := t.newNames(stored.Columns)
		i := slices.IndexFunc(missing, func(index model.Index) bool {
			return !stored.Special && index.Unique == stored.Unique && slices.Equal(index.Attributes, names)
		})
		serves := slices.ContainsFunc(t.otherLinks, func(fk *catalog.StoredForeignKey) bool { return begins(stored.Columns, fk.Columns) })
		switch {
		case i >= 0 && (others(stored) || !p.backend.outdates(t, stored)):
			missing = slices.Delete(missing, i, i+1)
		case others(stored):
			if stored.Unique && !stored.Special {
				p.faults.Warnf(t.want.Pos, "%s: the unique index %s is not in the definition, and is left alone", t.title(), stored.Name)
			}
		case serves && !stored.Unique && !slices.Contains(names, "") && i < 0: // a foreign key that stays needs it
		default:
			t.dropIndexes = append(t.dropIndexes, stored)
		}
	}
	t.addIndexes = missing
}

// ruledLinks returns the foreign keys that a table loses and that may have rules of someone's own, such as ON DELETE CASCADE.
func (p *planner) ruledLinks(t *table) []*catalog.StoredForeignKey {
	return filter(t.dropLinks, func(fk *catalog.StoredForeignKey) bool {
		return p.parentOf(fk) != nil && !slices.ContainsFunc(fk.Columns, t.drops)
	})
}
