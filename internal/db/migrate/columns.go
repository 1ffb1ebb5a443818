package migrate

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/model"
)

// matchColumns finds the stored column of each attribute, and accounts for the rest. The stored parents have been matched.
func (p *planner) matchColumns(t *table) {
	for _, c := range t.columns {
		c.stored = t.stored.Column(c.want.Name)
		if old, renamed := p.oldNames[c.want]; renamed {
			p.matchRenamed(c, old)
		}
	}
	var unknown []*catalog.StoredColumn
	for _, stored := range t.stored.Columns {
		switch {
		case t.heir(stored.Name) != nil:
		case slices.Contains(p.drops[t.want], stored.Name), stored.Name == model.Singleton:
			t.dropped = append(t.dropped, stored)
		case stored.Hidden():
			t.hidden = append(t.hidden, stored)
		default:
			if explained := p.followParents(t, stored); !explained {
				unknown = append(unknown, stored)
			}
		}
	}
	for _, stored := range unknown {
		p.askAbout(t, stored.Name)
	}
}

func (p *planner) matchRenamed(c *column, old string) {
	switch stored := c.table.stored.Column(old); {
	case stored == nil && c.stored == nil:
		names := columnNames(c.table.stored.Columns)
		p.faults.Errorf(c.want.Pos, "%s: there is no attribute %s to rename%s", c.title(), diag.Quote(old), diag.Suggest(old, names))
	case stored != nil && c.stored != nil:
		p.faults.Errorf(c.want.Pos, "%s: cannot rename %s, since the table has both", c.title(), diag.Quote(old))
	case stored != nil:
		c.stored = stored
	}
}

// followParents renames or drops a column as a parent does with the one that it was inherited from.
// It reports whether a parent explains the column, or has a fault of its own that does.
func (p *planner) followParents(t *table, stored *catalog.StoredColumn) bool {
	dropped, unexplained := false, false
	for _, fk := range t.stored.ForeignKeys {
		parent, i := p.parentOf(fk), slices.Index(fk.Columns, stored.Name)
		if parent == nil || i < 0 || !catalog.SameSet(fk.ParentColumns, parent.stored.Key) {
			continue
		}
		from := parent.heir(fk.ParentColumns[i])
		switch {
		case parent.drops(fk.ParentColumns[i]):
			dropped = true
		case from == nil:
			unexplained = true
		case from.renamed() && from.stored.Name == stored.Name:
			if c := t.column(from.want.Name); c != nil && c.stored == nil && inherits(c.want, from.want) {
				c.stored = stored
				return true
			}
		}
	}
	if dropped {
		t.dropped = append(t.dropped, stored)
	}
	return dropped || unexplained && p.faults.Err() != nil
}

// inherits reports whether a foreign key takes an attribute from one of a parent's.
func inherits(a, from *model.Attribute) bool {
	i := slices.Index(from.Table.Key(), from)
	return i >= 0 && slices.ContainsFunc(a.Table.ForeignKeys, func(fk *model.ForeignKey) bool {
		return fk.Parent == from.Table && fk.Attributes[i] == a.Name
	})
}

// askAbout refuses to guess what becomes of a stored column.
func (p *planner) askAbout(t *table, name string) {
	var fresh []string
	for _, c := range t.columns {
		if c.stored == nil && c.want.Name != model.Singleton {
			fresh = append(fresh, c.want.Name)
		}
	}
	target := "NEW_NAME"
	if nearest, ok := diag.Nearest(name, fresh); ok {
		target = nearest
	} else if len(fresh) == 1 {
		target = fresh[0]
	}
	p.faults.Errorf(t.want.Pos, "%s.%s: the definition lacks this attribute; give --rename %[1]s.%[2]s=%[3]s to keep its values, or --drop %[1]s.%[2]s to lose them",
		t.title(), name, target)
}

// compareColumns finds how each stored table's columns, key and comment differ. An attribute comes after its origin.
func (p *planner) compareColumns() {
	for _, t := range p.tables {
		if t.stored == nil {
			continue
		}
		for _, c := range t.columns {
			if c.stored != nil {
				p.compareColumn(c)
			}
		}
		t.rekeyed = !slices.Equal(t.newNames(t.stored.Key), t.want.KeyColumns())
		t.relabelled = !p.sameText(t.stored.Comment, t.want.Comment)
		if p.backend.traits().ordersColumns {
			findMoves(t)
		}
	}
}

func (p *planner) sameText(stored, want string) bool {
	return stored == want || stored == p.backend.storedText(want)
}

func (p *planner) holds(c *column) bool {
	return p.db.Dialect().(catalog.Inspector).Holds(c.stored, c.want)
}

func (p *planner) compareColumn(c *column) {
	a, stored := c.want, c.stored
	mark, comment := p.backend.comment(a)
	sameMark := p.sameText(stored.Mark, mark) || mark != "" && stored.Mark != "" && cmp.Or(stored.Type.Mark(), stored.Type.Declared) == mark
	// Types that are stored alike may still differ in what they hold, which only the origin's mark tells. A UUID is any 16 bytes.
	otherKind := stored.Type.Kind != a.Type.Kind && stored.Type.Kind != value.UUID && a.Type.Kind != value.UUID
	c.retyped = !p.holds(c) || !p.backend.sameType(c) || a.Origin == a && (otherKind || stored.Type.Store != a.Type.Store)
	c.relabelled = !sameMark || !p.sameText(stored.Comment, comment)
	c.redefaulted = !p.sameDefault(stored, a)
	c.renumbered = stored.AutoIncrement != a.AutoIncrement && (p.backend.traits().numbersAnyKey || stored.AutoIncrement || len(a.Table.Key()) == 1 && a.Key)
	// A codec chooses how it is stored, and only its Python code knows.
	if c.retyped && a.Type.IsCodec() && a.Type.Codec == "" && stored.Mark == a.Type.Declared && stored.Plain.Kind != a.Type.Kind {
		c.retyped = false
		c.opaque = true
	}
}

// origin returns the column where an attribute is first defined.
func (p *planner) origin(c *column) *column {
	if a := c.want.Origin; a != c.want {
		return p.byModel[a.Table].column(a.Name)
	}
	return c
}

func (p *planner) sameDefault(stored *catalog.StoredColumn, a *model.Attribute) bool {
	switch d := stored.Default; {
	case d.Kind == catalog.NowDefault || a.DefaultNow:
		return d.Kind == catalog.NowDefault && a.DefaultNow
	case a.Default.IsNull(): // no definition can spell an expression, so it stays
		return d.Kind != catalog.LiteralDefault
	case d.Kind != catalog.LiteralDefault:
		return false
	case p.live != nil && p.backend.traits().blursDefaults && blursTo(a, stored):
		return true
	case a.Type.Kind == value.JSON:
		return reflect.DeepEqual(document(stored.Default.Text), document(a.Default.Raw()))
	}
	text, kind := stored.Default.Text, a.Type.Kind
	if kind == value.UUID && strings.HasPrefix(text, "0x") {
		kind = value.Bytes
	}
	v, err := value.Parse(kind, text)
	if err == nil {
		v, err = a.Type.Convert(v)
	}
	return err == nil && v == a.Default
}

// document reads valid JSON, which a server may have spaced and ordered anew.
func document(text string) (v any) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	_ = decoder.Decode(&v)
	return v
}

// findMoves marks the columns that must move, so that those which stay are in the definition's order.
func findMoves(t *table) {
	last := -1
	for _, c := range t.columns {
		if c.stored != nil {
			place := slices.Index(t.stored.Columns, c.stored)
			c.moved, last = place < last, max(place, last)
		}
	}
}

// findValues decides what the rows get where they lack a value. The stored parents have decided.
func (p *planner) findValues(t *table) {
	for _, c := range t.columns {
		if c.stored != nil && !c.stored.Nullable {
			continue
		}
		if fill, given := p.fills[c.want]; given {
			c.fill = fill
			continue
		}
		if !c.retyped {
			c.sources = p.sourcesOf(c)
		}
		if c.stored != nil {
			continue
		}
		if len(c.sources) == 0 {
			c.fill = c.want.Default
			continue
		}
		// Where every row of the parent gets one value, there is nothing to look up.
		if from := c.sources[0].parent; !c.want.Nullable && len(c.sources) == 1 && from.stored == nil && len(from.sources) == 0 {
			c.sources, c.fill = nil, from.fill
		}
	}
}

// sourcesOf returns the parents whose key gains an attribute that a column inherits.
func (p *planner) sourcesOf(c *column) (sources []source) {
	for _, l := range c.table.links {
		i := slices.Index(l.columns, c.want.Name)
		if i < 0 || l.stored == nil || l.of == nil {
			continue
		}
		from := l.of.column(l.parentColumns[i])
		if from.stored == nil || !slices.Contains(l.stored.ParentColumns, from.stored.Name) {
			sources = append(sources, source{l.stored, from})
		}
	}
	return sources
}

// takesNow reports whether the rows get the time of the migration. A key does not, since its descendants would get another.
func (c *column) takesNow() bool {
	return c.stored == nil && c.want.DefaultNow && !c.want.Key && !c.filled()
}
