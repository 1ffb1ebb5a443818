package migrate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/schema/model"
)

// keyChecks looks for rows that would break a key, a unique index or a foreign key.
func (p *planner) keyChecks() (checks []check) {
	for _, t := range slices.Backward(p.altered) {
		for _, names := range p.uniqueSets(t) {
			checks = append(checks, p.duplicates(t, names))
		}
		for _, l := range t.newLinks() {
			if l.of != nil && !isImplied(t, l) {
				values := each(l.columns, func(name string) string { return p.value(t.column(name)) })
				checks = append(checks, check{t.want.Pos, orphanProblem(t, l), "row", "", p.rowsWhere(t, p.isOrphan(l, values))})
			}
		}
	}
	for _, t := range p.tables {
		checks = append(checks, p.contentsChecks(t)...)
	}
	return checks
}

// uniqueSets returns the sets of attributes that must be unique, and are not known to be.
func (p *planner) uniqueSets(t *table) (sets [][]string) {
	known, wanted := [][]string{t.newNames(t.stored.Key)}, [][]string{t.want.KeyColumns()}
	for _, index := range t.addIndexes {
		if index.Unique {
			wanted = append(wanted, index.Attributes)
		}
	}
	isAttribute := func(name string) bool { return t.column(name) != nil }
	for _, index := range t.stored.Indexes {
		names := t.newNames(index.Columns)
		switch {
		case !index.Unique || index.Special || len(filter(names, isAttribute)) < len(names):
		case slices.ContainsFunc(names, func(name string) bool { return t.column(name).filled() }):
			if !slices.Contains(t.dropIndexes, index) {
				wanted = append(wanted, names)
			}
		default:
			known = append(known, names)
		}
	}
	return filter(wanted, func(names []string) bool {
		return !slices.ContainsFunc(known, func(set []string) bool { return len(set) > 0 && contains(names, set) })
	})
}

func (p *planner) duplicates(t *table, names []string) check {
	var aliases, selected, present []string
	var types []model.Type
	for i, name := range names {
		c, alias := t.column(name), fmt.Sprint("v", i)
		aliases, types = append(aliases, alias), append(types, c.want.Type)
		selected, present = append(selected, p.value(c)+" AS "+alias), append(present, alias+" IS NOT NULL")
	}
	query := "SELECT " + p.tuple(names, aliases, types) + " AS found FROM (SELECT " + strings.Join(selected, ", ") + " FROM " + t.stored.Quoted + ") AS altered" +
		" WHERE " + allOf(present) + " GROUP BY " + strings.Join(aliases, ", ") + " HAVING count(*) > 1"
	return check{t.want.Pos, fmt.Sprintf("%s: %s must be unique, but rows share it", t.title(), listed(names)), "value", "", query}
}

// isImplied reports whether rows that keep the stored foreign key keep the link too.
func isImplied(t *table, l *link) bool {
	if l.stored == nil {
		return false
	}
	for i, name := range l.columns {
		c, from := t.column(name), l.of.column(l.parentColumns[i])
		carried := c.stored != nil && slices.Contains(l.stored.Columns, c.stored.Name) && !c.filled()
		lookedUp := c.stored == nil && len(c.sources) == 1 && c.sources[0].via == l.stored
		shared := c.stored == nil && from.stored == nil && len(c.sources)+len(from.sources) == 0 && c.fill == from.fill
		if !carried && !lookedUp && !shared {
			return false
		}
	}
	// A NULL in a column that leaves the foreign key exempted its row.
	return !slices.ContainsFunc(l.stored.Columns, func(name string) bool {
		return t.stored.Column(name).Nullable && !slices.Contains(l.columns, t.newNames([]string{name})[0])
	})
}

func orphanProblem(t *table, l *link) string {
	return fmt.Sprintf("%s: the foreign key %s finds no parent in %s", t.title(), listed(l.columns), l.of.title())
}

// isOrphan is the condition that some values will be no key of a link's parent, counting the contents that it will get.
func (p *planner) isOrphan(l *link, values []string) string {
	conditions := each(values, func(x string) string { return x + " IS NOT NULL" })
	key := each(l.parentColumns, l.of.column)
	matches := func(parentValue func(*column) string) string {
		pairs := make([]string, len(key))
		for i, c := range key {
			pairs[i] = parentValue(c) + " = " + values[i]
		}
		return allOf(pairs)
	}
	if l.of.stored != nil {
		conditions = append(conditions, "NOT EXISTS (SELECT 1 FROM "+l.of.stored.Quoted+" WHERE "+matches(p.value)+")")
	}
	for chunk := range slices.Chunk(l.of.contents, chunkSize) {
		choices := each(chunk, func(r row) string {
			return matches(func(c *column) string { return p.backend.literal(cell(r, c.want), c.want.Type) })
		})
		// A key that the server numbers is unknown here, and gives NULL: the foreign key itself then decides.
		conditions = append(conditions, "NOT ("+strings.Join(choices, " OR ")+")")
	}
	return allOf(conditions)
}

// contentsChecks looks for new contents whose parent is neither stored nor among contents.
func (p *planner) contentsChecks(t *table) (checks []check) {
	if len(t.contents) == 0 {
		return nil
	}
	for _, l := range filter(p.linksOf(t.want), func(l *link) bool { return l.of != nil }) {
		columns := each(l.columns, t.column)
		types := each(columns, func(c *column) model.Type { return c.want.Type })
		var queries []string
		for _, r := range t.contents {
			inContents := slices.ContainsFunc(l.of.want.Contents, func(parent row) bool {
				return slices.Equal(each(columns, func(c *column) string { return cell(r, c.want).String() }),
					each(l.of.want.Key(), func(a *model.Attribute) string { return cell(parent, a).String() }))
			})
			if !inContents {
				values := each(columns, func(c *column) string { return p.backend.literal(cell(r, c.want), c.want.Type) })
				queries = append(queries, "SELECT "+p.tuple(l.columns, values, types)+" AS found FROM (SELECT 1) AS one WHERE "+p.isOrphan(l, values))
			}
		}
		for chunk := range slices.Chunk(queries, chunkSize) {
			checks = append(checks, check{t.want.Pos, orphanProblem(t, l) + " for its contents", "row", "", strings.Join(chunk, " UNION ALL ")})
		}
	}
	return checks
}

// orphansOnceAltered looks for rows that break a link when both tables have their new form.
func (p *planner) orphansOnceAltered(t *table, l *link) check {
	child, parent := p.quoted(t.name), p.quoted(l.parent)
	var values, present, pairs []string
	var types []model.Type
	for i, name := range l.columns {
		x := child + "." + p.quote(name)
		values, types, present = append(values, x), append(types, t.column(name).want.Type), append(present, x+" IS NOT NULL")
		pairs = append(pairs, parent+"."+p.quote(l.parentColumns[i])+" = "+x)
	}
	query := "SELECT " + p.tuple(l.columns, values, types) + " AS found FROM " + child +
		" WHERE " + allOf(present) + " AND NOT EXISTS (SELECT 1 FROM " + parent + " WHERE " + allOf(pairs) + ")"
	return check{problem: t.title() + ": a row has no parent in " + l.parent.String(), query: query}
}
