package migrate

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/jobs"
	"github.com/djgen/djgen/internal/schema/model"
)

// matchTables finds the stored table of each definition, and those to drop.
func (p *planner) matchTables() {
	for _, want := range p.pipeline.Tables() {
		t := &table{want: want, name: catalog.NameOf(p.db, want)}
		for _, a := range want.Columns() {
			t.columns = append(t.columns, &column{table: t, want: a})
		}
		p.tables, p.byModel[want] = append(p.tables, t), t
		p.adopt(t, p.stored[fold(t.name)])
	}
	for _, t := range p.tables {
		p.matchOldName(t)
	}
	for _, c := range p.tableDrops {
		p.doom(c)
	}
	for _, s := range p.pipeline.Schemas {
		p.checkVersion(s)
	}
	p.warnOfLeftovers()
	p.warnOfStrayParts()
}

func (p *planner) adopt(t *table, stored *catalog.StoredTable) {
	if stored == nil {
		return
	}
	if stored.View {
		p.faults.Errorf(t.want.Pos, "%s: %s is a view in the database", t.title(), stored)
	}
	t.stored, p.byStored[stored] = stored, t
}

// oldClass returns the name that a table had, if it or its master is renamed.
func (p *planner) oldClass(t *model.Table) (old className, renamed bool) {
	if old, renamed = p.oldTables[t]; renamed || t.Master == nil {
		return old, renamed
	}
	old, renamed = p.oldTables[t.Master]
	old.name += t.Name[len(t.Master.Name):]
	return old, renamed
}

// matchOldName looks for a table under the name that a flag gives, and under those of the other tiers.
func (p *planner) matchOldName(t *table) {
	var found []*catalog.StoredTable
	old, renamed := p.oldClass(t.want)
	if renamed {
		found = p.unclaimed(old)
	}
	if t.stored != nil {
		if len(found) > 0 {
			p.faults.Errorf(t.want.Pos, "%s: cannot rename %s, since %s exists too; drop the one that is not needed", t.title(), found[0], t.stored)
		}
		return
	}
	found = append(found, p.unclaimed(className{t.want.Schema, t.want.Name})...)
	_, flagged := p.oldTables[t.want]
	switch {
	case len(found) > 1:
		p.faults.Errorf(t.want.Pos, "%s: it could be %s or %s; drop the one that is not needed", t.title(), found[0], found[1])
	case len(found) == 1:
		p.adopt(t, found[0])
	case flagged && len(p.stored) > 0: // an empty database may be given the same command as the others
		p.faults.Errorf(t.want.Pos, "%s: there is no table %s to rename", t.title(), old)
	}
}

// unclaimed returns the stored tables of a class, of any tier, that no definition has.
func (p *planner) unclaimed(c className) (found []*catalog.StoredTable) {
	schemas := p.schemas()
	if c.schema != "" {
		schemas = []*model.Schema{p.schema(c.schema)}
	}
	for _, s := range schemas {
		stem := strings.Join(each(strings.Split(c.name, "."), s.DataJoint.Snake), "__")
		for _, prefix := range model.TierPrefixes {
			stored := p.lookUp(p.databaseOf(s), prefix+stem)
			if stored != nil && !stored.View && p.byStored[stored] == nil && !slices.Contains(found, stored) {
				found = append(found, stored)
			}
		}
	}
	return found
}

func (p *planner) doom(c className) {
	switch found := p.unclaimed(c); len(found) {
	case 0:
		p.faults.Warnf(diag.Pos{}, "--drop-table %s: there is no such table", c)
	case 1:
		// The job table goes first, since a second run could not find it without its table.
		for _, stored := range []*catalog.StoredTable{p.storedJobs(found[0]), found[0]} {
			if stored != nil && !slices.Contains(p.doomed, stored) {
				p.doomed = append(p.doomed, stored)
			}
		}
	default:
		p.faults.Errorf(diag.Pos{}, "--drop-table %s: it could be %s or %s", c, found[0], found[1])
	}
}

// checkVersion keeps the marks of DataJoint 2 out of a schema that only 0.14 has used, which could no longer open it.
func (p *planner) checkVersion(s *model.Schema) {
	has := func(stored string) bool { return p.lookUp(p.databaseOf(s), stored) != nil }
	if s.DataJoint == model.Unstated && len(s.Tables) > 0 && (has("~log") || has(jobs.SharedName)) && !has(lineageTable) {
		p.faults.Errorf(s.Tables[0].Pos, `DataJoint 0.14 uses the schema %s; give it the key datajoint: "0.14", or "2" to write the type marks that 0.14 cannot read`, s.Name)
	}
}

// warnOfLeftovers names the tables that are left alone in a schema that gets a new one, which may have been meant as a rename.
func (p *planner) warnOfLeftovers() {
	fresh := map[string]*table{}
	for _, t := range slices.Backward(p.tables) {
		if t.stored == nil {
			fresh[fold(t.name).Database] = t
		}
	}
	left := map[*table][]string{}
	for name, stored := range p.stored {
		if t := fresh[name.Database]; t != nil && p.isLeftAlone(stored) && !stored.View && !stored.Hidden() {
			left[t] = append(left[t], stored.String())
		}
	}
	for _, t := range slices.SortedFunc(maps.Keys(left), func(a, b *table) int { return cmp.Compare(a.title(), b.title()) }) {
		slices.Sort(left[t])
		p.faults.Warnf(t.want.Pos, "%s starts empty, and what the definitions lack is left alone: %s; --rename-table Old=New would keep the rows",
			t.title(), abridged(left[t]))
	}
}

// warnOfStrayParts names the parts that are left alone while their master is renamed, since only its name ties them to it.
func (p *planner) warnOfStrayParts() {
	for _, t := range filter(p.tables, (*table).renamed) {
		var parts []string
		for _, stored := range p.stored {
			if p.isLeftAlone(stored) && strings.HasPrefix(stored.String(), t.stored.String()+"__") {
				parts = append(parts, stored.String())
			}
		}
		if len(parts) > 0 {
			slices.Sort(parts)
			p.faults.Warnf(t.want.Pos, "%s: the parts that the definitions lack keep their master's old name: %s", t.title(), abridged(parts))
		}
	}
}

func (p *planner) isLeftAlone(stored *catalog.StoredTable) bool {
	return p.byStored[stored] == nil && !slices.Contains(p.doomed, stored)
}

// abridged joins the first few names.
func abridged(names []string) string {
	if len(names) > examples {
		names = append(names[:examples:examples], "…")
	}
	return strings.Join(names, ", ")
}
