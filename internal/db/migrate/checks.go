package migrate

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/model"
)

// examples is how many findings a message shows.
const examples = 3

// check looks for what stands in the way of a migration.
type check struct {
	pos     diag.Pos
	problem string // with its subject
	noun    string // what is counted
	remedy  string
	query   string // gives a row for each finding, with one column of text called found
}

// runChecks refuses a migration that would lose something. Each round may rely on those before it.
func (p *planner) runChecks(ctx context.Context) error {
	if err := p.run(ctx, append(p.objectChecks(), p.allValueChecks()...)); err != nil {
		return err
	}
	for _, t := range p.tables {
		if err := p.findContents(ctx, t); err != nil {
			return fmt.Errorf("looking for the contents of %s: %w", t.title(), err)
		}
	}
	return p.run(ctx, p.keyChecks())
}

// guards returns the checks as statements that fail.
func (p *planner) guards() []string {
	for _, t := range p.tables {
		p.assumeContents(t)
	}
	for _, t := range p.altered {
		for _, c := range t.columns {
			if c.stored == nil && !c.want.Nullable && !c.filled() && !c.takesNow() && p.origin(c) == c {
				p.faults.Warnf(c.want.Pos, "%s: the script will fail unless the table is empty; %s", c.title(), p.fillHint(c))
			}
		}
	}
	return p.guardsOf(slices.Concat(p.objectChecks(), p.blindChecks(), p.allValueChecks(), p.keyChecks()))
}

func (p *planner) guardsOf(checks []check) []string {
	return slices.Concat(each(checks, p.backend.guard)...)
}

func (p *planner) run(ctx context.Context, checks []check) error {
	for _, c := range checks {
		from, n := " FROM ("+c.query+") AS findings", 0
		err := p.live.ReadText(ctx, "SELECT count(*)"+from, nil, 1, func(row []string) { n, _ = strconv.Atoi(row[0]) })
		var found []string
		if err == nil && n > 0 {
			err = p.live.ReadText(ctx, fmt.Sprint("SELECT found", from, " LIMIT ", examples), nil, 1, func(row []string) {
				found = append(found, printable(row[0]))
			})
		}
		if err != nil {
			return fmt.Errorf("checking whether %s: %w", c.problem, err)
		}
		if n == 0 {
			continue
		}
		slices.Sort(found)
		if n > examples {
			found = append(found, "…")
		}
		p.faults.Errorf(c.pos, "%s; %s: %s%s", c.problem, count(n, c.noun), strings.Join(found, ", "), strings.TrimSuffix("; "+c.remedy, "; "))
	}
	if p.faults.Err() != nil {
		return p.faults
	}
	return nil
}

// printable escapes what a terminal would act on.
func printable(text string) string {
	quoted := strconv.QuoteToGraphic(text)
	return strings.NewReplacer(`\"`, `"`, `\\`, `\`).Replace(quoted[1 : len(quoted)-1])
}

// message gives the text with which a guard fails, for a row of a check's query.
func (p *planner) message(c check) string {
	return p.backend.concat(p.text("djgen: "+c.problem+": "), "coalesce(found, '')")
}

// tuple gives some values as text: (a=1, b=x).
func (p *planner) tuple(names, values []string, types []model.Type) string {
	var parts []string
	for i, name := range names {
		lead := ", "
		if i == 0 {
			lead = "("
		}
		parts = append(parts, p.text(lead+name+"="), "coalesce("+p.backend.show(values[i], types[i])+", 'NULL')")
	}
	return p.backend.concat(append(parts, p.text(")"))...)
}

// rowsWhere is the query for the keys of the stored rows that meet a condition.
func (p *planner) rowsWhere(t *table, condition string) string {
	key := t.stored.Key
	values := each(key, func(name string) string { return p.ref(t, name) })
	types := each(key, func(name string) model.Type { return storedType(t.stored.Column(name)) })
	return "SELECT " + p.tuple(key, values, types) + " AS found FROM " + t.stored.Quoted + " WHERE " + condition
}

func (p *planner) allValueChecks() (checks []check) {
	for _, t := range slices.Backward(p.altered) {
		checks = append(checks, p.valueChecks(t, true)...)
	}
	return checks
}

// valueChecks looks at each value by itself. A server may round a value or make one up where these find something, so they
// are repeated once the table is locked. By then the parents have been asked for theirs, and are left out.
func (p *planner) valueChecks(t *table, askParents bool) (checks []check) {
	for _, c := range t.columns {
		add := func(problem, remedy, condition string) {
			checks = append(checks, check{c.want.Pos, c.title() + ": " + problem, "row", remedy, p.rowsWhere(t, condition)})
		}
		if c.retyped {
			x, from, to := p.ref(t, c.stored.Name), storedType(c.stored), c.want.Type
			switch {
			case !convertible(from, to):
				add(fmt.Sprintf("values of %s cannot be converted to %s", c.stored.Spelling(), to),
					"add an attribute of the new type, copy the values, and then drop this one", x+" IS NOT NULL")
			case !widens(from, to):
				add(fmt.Sprintf("values do not fit %s", to), "", x+" IS NOT NULL AND ("+p.backend.misfit(x, from, to)+")")
			}
		}
		if c.want.Nullable || c.stored != nil && !c.stored.Nullable || !c.fill.IsNull() || c.takesNow() {
			continue
		}
		switch {
		case len(c.sources) > 0:
			if askParents {
				add("there is no parent to take a value from", p.fillHint(c), p.missingValue(c))
			}
		case c.stored != nil:
			add("it is no longer nullable, but holds NULL", p.fillHint(c), p.ref(t, c.stored.Name)+" IS NULL")
		case !askParents || !p.lacksWithParent(c):
			add("it is new, and has no value for the rows", p.fillHint(c), "1 = 1")
		}
	}
	return checks
}

// missingValue is the condition that a column's sources give nothing. It converts no value, since their checks may not have passed.
func (p *planner) missingValue(c *column) string {
	var conditions []string
	if c.stored != nil {
		conditions = append(conditions, p.ref(c.table, c.stored.Name)+" IS NULL")
	}
	for _, s := range c.sources {
		conditions = append(conditions, "NOT EXISTS (SELECT 1 FROM "+s.parent.table.stored.Quoted+" WHERE "+p.joined(c.table, s)+")")
	}
	return allOf(conditions)
}

// lacksWithParent reports whether a column has no value only because its parent has none, which is reported there.
func (p *planner) lacksWithParent(c *column) bool {
	return !c.want.Nullable && len(p.sourcesOf(c)) > 0
}

func (p *planner) fillHint(c *column) string {
	switch {
	case c.table.isJobs && len(c.sources) == 0:
		return "give the attribute a --fill, which these jobs take too, or delete them"
	case c.table.isJobs:
		return "delete these jobs"
	case c.want.AutoIncrement:
		return "add it without auto_increment, and number the rows first"
	}
	return "give --fill " + c.title() + "=VALUE"
}
