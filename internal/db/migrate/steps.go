package migrate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// finish puts the steps in order, after the guards of a script.
func (p *planner) finish(guards []string) (*Plan, error) {
	companions, err := p.companions()
	if err != nil {
		return nil, err
	}
	steps := []Step{{"lock the tables that change", p.backend.lock()}, {"check that nothing would be lost", guards}}
	steps = slices.Concat(steps, companions, p.lineageSteps(), p.oldJobsSteps())
	add := func(title string, statements []string) { steps = append(steps, Step{title, statements}) }
	for _, t := range p.altered {
		add("fill the new attributes of "+t.title(), p.backend.prefill(t))
	}
	for _, stored := range p.doomed {
		add("drop the foreign keys of "+stored.String(), p.backend.detach(stored))
	}
	for _, t := range p.altered {
		add("alter "+t.title()+": "+strings.Join(p.describe(t), ", "), p.backend.alter(t))
	}
	if renamed := filter(p.altered, (*table).renamed); len(renamed) > 0 {
		titles := each(renamed, func(t *table) string { return t.stored.String() + " to " + t.name.String() })
		add("rename "+strings.Join(titles, ", "), p.backend.rename(renamed))
	}
	for _, t := range p.tables {
		if t.stored == nil {
			statements, err := p.backend.create(t.want, false)
			if err != nil {
				return nil, err
			}
			add("create "+t.title(), statements)
		} else {
			add("index and link "+t.title(), p.backend.link(t))
		}
		steps = append(steps, p.insertContents(t))
	}
	// What cannot be undone comes when all else has worked.
	for _, stored := range p.doomed {
		add("drop "+stored.String(), []string{"DROP TABLE " + stored.Quoted})
	}
	steps = filter(steps, func(s Step) bool { return len(s.SQL) > 0 })
	if len(steps) > 0 {
		steps = append(steps, p.backend.tidy()...)
	}
	return &Plan{Steps: steps, Warnings: p.faults, session: p.backend.session()}, nil
}

// describe says what alter does to a table.
func (p *planner) describe(t *table) (changes []string) {
	say := func(applies bool, format string, args ...any) {
		if applies {
			changes = append(changes, fmt.Sprintf(format, args...))
		}
	}
	for _, c := range t.dropped {
		say(true, "drop %s", c.Name)
	}
	for _, c := range t.columns {
		a := c.want
		if c.stored == nil {
			say(true, "add %s", a.Name)
		} else {
			say(c.renamed(), "rename %s to %s", c.stored.Name, a.Name)
			say(c.retyped, "make %s %s", a.Name, a.Type)
			say(c.renullified() && a.Nullable, "make %s nullable", a.Name)
			say(c.renullified() && !a.Nullable, "make %s required", a.Name)
			say(c.redefaulted, "change the default of %s", a.Name)
			say(c.relabelled && !c.retyped, "change the comment of %s", a.Name)
			say(c.renumbered, "change the auto_increment of %s", a.Name)
			say(c.moved, "move %s", a.Name)
		}
		say(!c.fill.IsNull(), "fill %s with %s", a.Name, c.fill.Show())
		if len(c.sources) > 0 {
			say(true, "fill %s from %s", a.Name, c.sources[0].parent.table.title())
		}
	}
	say(t.rekeyed, "make the key %s", listed(t.want.KeyColumns()))
	say(t.relabelled, "change the comment")
	for _, fk := range t.dropLinks {
		stays := slices.ContainsFunc(t.links, func(l *link) bool { return l.stored == fk })
		say(!stays, "drop the foreign key %s -> %s", listed(fk.Columns), fk.Parent)
	}
	for _, l := range t.newLinks() {
		say(l.stored == nil, "add the foreign key %s -> %s", listed(l.columns), l.parent)
		say(l.stored != nil, "renew the foreign key to %s", l.parent)
	}
	for _, index := range t.dropIndexes {
		say(true, "drop the index %s", listed(index.Columns))
	}
	for _, index := range t.addIndexes {
		say(true, "add the index %s", listed(index.Attributes))
	}
	return changes
}

func (p *planner) list(names []string) string { return sqlgen.List(p.db.Dialect(), names) }

// references writes a foreign key as declare does.
func (p *planner) references(columns []string, parent catalog.TableName, parentColumns []string) string {
	clause := "FOREIGN KEY " + p.list(columns) + " REFERENCES " + p.quoted(parent) + " " + p.list(parentColumns)
	if parent.Hidden() {
		return clause
	}
	return clause + linkRules
}

const linkRules = " ON UPDATE CASCADE ON DELETE RESTRICT"

// refuseToLose refuses a change for the sake of something that no definition can say.
func (p *planner) refuseToLose(t *table, pos diag.Pos, what string) {
	p.faults.Errorf(pos, "%s: the change would lose %s, which no definition can say; alter the table by hand, or remove that first", t.title(), what)
}

// refuseColumn refuses to write a column anew from its attribute, where it has more than that.
func (p *planner) refuseColumn(c *column) {
	switch {
	case c.stored == nil:
	case c.stored.Computed:
		p.refuseToLose(c.table, c.want.Pos, "how the server computes "+c.stored.Name)
	case c.stored.Default.Kind == catalog.ExpressionDefault && !c.redefaulted:
		p.refuseToLose(c.table, c.want.Pos, "the default of "+c.stored.Name)
	case c.opaque:
		p.faults.Errorf(c.want.Pos, "%s: the codec %s is stored as %s; write the type %[2]s as %[3]s", c.title(), c.want.Type, c.stored.Spelling())
	}
}
