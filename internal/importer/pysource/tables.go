package pysource

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// traceClasses finds the bases of every class, so that findTables knows which classes are bases.
func (m *module) traceClasses() {
	for _, c := range m.classes {
		m.project.work = 0
		c.ancestors()
	}
}

func (m *module) findTables() {
	p := m.project
	for _, c := range m.classes {
		p.work = 0
		if c.scope.outer.class != nil && len(c.node.Decorators) == 0 {
			continue // a part is read with its master
		}
		tier, isTable := c.tier()
		switch s := c.schema(); {
		case !isTable && c.attribute("definition") == nil && (s == nil || !s.isCertain):
		case s != nil && (tier != model.Part || c.scope.outer.class == nil):
			p.addTable(c, s, tier, isTable)
		case isTable && !c.isBase && c.scope.bindings["definition"] != nil && tier != model.Part:
			p.addTable(c, &schema{name: outside(m.name()).last()}, tier, true).skip(Undecorated)
		}
	}
}

func (p *project) addTable(c *class, s *schema, tier model.Tier, knownTier bool) *Table {
	t := p.newTable(c, c, s, c.name(), tier)
	c.table = t
	for _, part := range slices.Concat(c.parts(), c.addedParts()) {
		inner := p.newTable(part, c, s, c.name()+"."+part.name(), model.Part)
		inner.master, t.parts = t, append(t.parts, inner)
	}
	switch {
	case c.scope.module.isTest:
		t.skip(Test)
	case c.scope.inFunction:
		t.fail(c.at(), InFunction, t.Stub(), "%s is defined in a function, which may never run, or may change it", t.Name)
	case !knownTier && len(c.node.Bases) > 0:
		base := cmp.Or(dotted(c.node.Bases[len(c.node.Bases)-1]), c.name())
		for _, x := range c.ancestors() {
			if name, ok := x.(outside); ok && name != "object" {
				base = string(name)
			}
		}
		mend := Mend{KeyMap, base, "dj.Manual", "dj.Lookup, dj.Imported, dj.Computed"}
		t.fail(c.at(), UnknownTier, mend, "the tier of %s is not known, because %s is not in the source", t.Name, diag.Quote(base))
	case !knownTier:
		t.fail(c.at(), UnknownTier, t.Stub(), "%s has no base class to give its tier", t.Name)
	}
	return t
}

func (p *project) newTable(c, context *class, s *schema, name string, tier model.Tier) *Table {
	t := &Table{
		Draft: definition.Draft{Schema: s.name, Name: name, Tier: tier, Pos: c.at().pos(), Lenient: true},
		class: c, context: context, schema: s,
	}
	p.Tables, p.work, c.isAccounted = append(p.Tables, t), 0, true
	switch x := c.setting("definition").(type) {
	case text:
		t.Text = diag.Text{Value: x.String(), Locate: x.locate}
	case nil:
		t.fail(c.at(), NoDefinition, t.Stub(), "%s has no definition", name)
	default:
		why := unreadable(x, placeOf(x, c.at()))
		t.fail(why.at, NoDefinition, t.Stub(), "the definition of %s is not a literal: found %s", name, why.what)
	}
	return t
}

// Stub is the mend that defines the table elsewhere. A part can only be defined with its master.
func (t *Table) Stub() Mend {
	return Mend{Section: KeyStubs, Key: t.Schema + "." + cmp.Or(t.MasterName(), t.Name)}
}

func (t *Table) family() []*Table { return append([]*Table{t}, t.parts...) }

func (t *Table) skip(cause Cause) {
	for _, member := range t.family() {
		member.Skipped, member.Fault = cause, nil
	}
}

// settleDuplicates gives each full name to one class: that of the file most likely in use.
func (p *project) settleDuplicates() {
	masters := slices.DeleteFunc(slices.Clone(p.Tables), func(t *Table) bool { return t.master != nil || t.Skipped != "" })
	imported := p.importCounts()
	ranks := map[*Table][]int{} // within a file the first wins, as the one that Python declares
	for _, t := range masters {
		m := t.class.scope.module
		p.work = 0
		ranks[t] = []int{count(t.Fault != nil || t.isPlaceholder()), count(m.looksStale()), -imported[m], len(m.relative)}
	}
	slices.SortStableFunc(masters, func(a, b *Table) int {
		return slices.Compare(ranks[a], ranks[b])
	})
	for _, t := range masters {
		p.work = 0
		switch first := p.byFullName[t.FullName()]; {
		case p.stubs[t.FullName()]:
			if !slices.ContainsFunc(t.family(), func(t *Table) bool { return t.Fault != nil }) {
				p.Warnings.Warnf(t.Pos, "%s is also defined in YAML, which is used instead", t.FullName())
			}
			t.skip(Stubbed)
		case first == nil:
			for _, member := range t.family() {
				p.byFullName[member.FullName()] = member
			}
		case t.isPlaceholder():
			t.extend(first)
		case slices.EqualFunc(first.family(), t.family(), sameWords):
			t.skip(Copy)
		default:
			t.yield(first)
		}
	}
}

func (p *project) importCounts() map[*module]int {
	counts := map[*module]int{}
	for _, m := range p.files {
		for _, n := range m.imports {
			if from, ok := m.find(n.Dots, n.Module).(*module); ok && !m.isTest {
				counts[from]++
				counts[p.modules[filepath.Join(from.key, n.Name)]] += count(n.Name != "")
			}
		}
	}
	return counts
}

func sameWords(a, b *Table) bool {
	return a.Name == b.Name && a.Tier == b.Tier && a.Fault == nil && b.Fault == nil &&
		slices.Equal(strings.Fields(a.Text.Value), strings.Fields(b.Text.Value))
}

// isPlaceholder reports whether the class only stands for a table that is defined elsewhere.
func (t *Table) isPlaceholder() bool {
	x := t.class.setting("definition")
	u, _ := x.(unknown)
	return x == nil || isNone(x) || u.what == python.Describe(&python.Ellipsis{}) || same(x, text{{}})
}

// extend gives the parts of a placeholder to the table that it stands for.
func (t *Table) extend(master *Table) {
	t.Skipped, t.Fault = Copy, nil
	byFullName := t.class.scope.module.project.byFullName
	for _, part := range t.parts {
		switch first := byFullName[part.FullName()]; {
		case first == nil:
			part.master, byFullName[part.FullName()] = master, part
		case part.isPlaceholder() || sameWords(first, part):
			part.Skipped, part.Fault = Copy, nil
		default:
			part.yield(first)
		}
	}
}

// yield leaves a table out for another of its name.
func (t *Table) yield(first *Table) {
	m := t.class.scope.module
	mend := m.project.exclusion(m.location)
	switch other := first.class.scope.module; {
	case m == other:
		mend = t.Stub()
	case t.schema != first.schema && t.schema.isGuessed && !m.looksStale() && m.name() != other.name():
		// The two may well be different schemas.
		mend = Mend{Section: KeySchemas, Key: m.name(), Value: notInName.ReplaceAllString(m.name(), "_")}
	}
	for _, member := range t.family() {
		member.fail(member.class.at(), Duplicate, mend, "%s is also defined at %s", t.FullName(), first.Pos)
	}
}

// linkTables finds the parents of each table, and excludes what the config names, with its descendants.
func (p *project) linkTables() {
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(p.byFullName)), p.options.Stubs) {
		_, own, _ := strings.Cut(name, ".")
		p.byName[own] = append(p.byName[own], name)
	}
	children := map[*Table][]*Table{}
	var excluded []*Table
	for _, t := range p.Tables {
		if t.Skipped != "" {
			continue
		}
		t.findParents()
		for _, parent := range t.Parents {
			children[parent] = append(children[parent], t)
		}
		if p.exclude.matches(func(pattern string) bool { return strings.Contains(pattern, ".") && matches(pattern, t.FullName()) }) {
			excluded = append(excluded, t)
		}
	}
	for ; len(excluded) > 0; excluded = excluded[1:] {
		if t := excluded[0]; t.Skipped == "" {
			t.Skipped, t.Fault, excluded = Excluded, nil, append(excluded, children[t]...)
		}
	}
}

func (t *Table) findParents() {
	if t.master != nil {
		t.Parents = append(t.Parents, t.master)
	}
	def, _ := definition.Parse(t.Text) // whoever resolves the draft reports its faults
	for _, reference := range def.Parents() {
		name, _ := t.Parent(reference.Text)
		if parent := t.class.scope.module.project.byFullName[name]; parent != nil {
			t.Parents = append(t.Parents, parent)
		}
	}
}
