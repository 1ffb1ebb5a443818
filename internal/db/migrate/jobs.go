package migrate

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/jobs"
	"github.com/djgen/djgen/internal/schema/model"
)

// storedJobs returns the job table of a stored table, or nil.
func (p *planner) storedJobs(of *catalog.StoredTable) *catalog.StoredTable {
	if !hasJobs(of.Stored) {
		return nil
	}
	return p.stored[fold(jobs.NameFor(of.TableName))]
}

// jobKey returns the columns by which DataJoint 2 keeps jobs: those of the foreign keys that lie wholly in the key.
func jobKey(t *table) []*column {
	key := model.Names(t.want.JobKey())
	return filter(t.columns, func(c *column) bool { return slices.Contains(key, c.want.Name) })
}

// contains reports whether all of some names are in a list.
func contains(names, some []string) bool {
	return !slices.ContainsFunc(some, func(name string) bool { return !slices.Contains(names, name) })
}

// keyChanges reports whether the key of a table gains, loses, renames or retypes an attribute.
func (t *table) keyChanges() bool {
	return t.rekeyed || slices.ContainsFunc(t.columns, func(c *column) bool { return c.want.Key && (c.renamed() || c.retyped) })
}

// jobsFollow reports whether a job table would have to change with a table.
func (t *table) jobsFollow() bool {
	return hasJobs(t.stored.Stored) && hasJobs(t.name.Stored) && len(jobKey(t)) > 0 && (t.keyChanges() || t.renamed())
}

// jobsOf returns how the job table of a table must change, or nil.
func (p *planner) jobsOf(of *table) *table {
	stored := p.storedJobs(of.stored)
	if stored == nil || !of.jobsFollow() {
		return nil
	}
	name := jobs.NameFor(of.name)
	want := &model.Table{
		Schema: of.want.Schema, Unprefixed: of.want.Unprefixed, DataJoint: of.want.DataJoint,
		Name: name.Stored, Comment: stored.Comment, Pos: of.want.Pos,
	}
	t := &table{want: want, name: name, stored: stored, isJobs: true}
	if of.renamed() && stored.Comment != "" {
		want.Comment = jobs.Comment(p.quoted(of.name))
		t.relabelled = want.Comment != stored.Comment
	}
	if other := p.stored[fold(name)]; other != nil && other != stored {
		p.faults.Errorf(want.Pos, "%s: cannot rename %s, since %s exists too; drop the one that is not needed", of.title(), stored, other)
	}
	for _, c := range jobKey(of) {
		t.columns = append(t.columns, p.jobColumn(t, c))
	}
	for _, c := range stored.Columns {
		switch {
		case t.heir(c.Name) != nil:
		case slices.Contains(stored.Key, c.Name):
			t.dropped = append(t.dropped, c)
		default:
			t.hidden = append(t.hidden, c)
		}
	}
	t.rekeyed = !slices.Equal(t.newNames(stored.Key), want.KeyColumns())
	return t
}

// jobColumn adds to a job table the attribute of a column of its table.
func (p *planner) jobColumn(t *table, of *column) *column {
	a := &model.Attribute{Name: of.want.Name, Type: of.want.Type, Key: true, Table: t.want, Pos: of.want.Pos}
	a.Origin = a
	t.want.Attributes = append(t.want.Attributes, a)
	c := &column{table: t, want: a, stored: t.stored.Column(a.Name), like: of}
	if c.stored == nil && of.stored != nil {
		c.stored = t.stored.Column(of.stored.Name)
	}
	if c.stored != nil {
		c.retyped = of.retyped
		c.relabelled, c.redefaulted = c.retyped, c.stored.Default.Kind == catalog.LiteralDefault
	}
	if c.stored == nil || c.stored.Nullable {
		c.fill = of.fill
		c.sources = filter(of.sources, func(s source) bool { return contains(t.stored.Key, s.via.Columns) })
	}
	return c
}

// hasJobs reports whether DataJoint may keep jobs for a table, which it does for those that it populates.
func hasJobs(stored string) bool {
	return strings.HasPrefix(stored, model.TierPrefixes[model.Imported])
}
