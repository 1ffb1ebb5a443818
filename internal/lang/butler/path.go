package butler

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// path leads from a row of the query to at most one row of a table.
type path struct {
	table *model.Table
	via   *path    // the child whose foreign key is the last step, or nil where the query holds the key
	on    []string // the attributes, of via's table or of the query, that hold the key
	key   []source // where the values of the key come from in the end
}

// source is an attribute of the query, or a secondary attribute at the end of a path.
type source struct {
	holder *path
	name   string
}

func (p *path) sourceNames() []string {
	names := make([]string, len(p.key))
	for i, s := range p.key {
		names[i] = s.name
	}
	return names
}

// role is the name that a renamed foreign key goes by, or empty.
func (p *path) role() string {
	return algebra.Reference{Table: p.table, Attributes: p.sourceNames()}.Role()
}

// tableNames spells the table in snake case. A part goes with or without its master.
func (p *path) tableNames() []string {
	master, part, isPart := strings.Cut(p.table.Name, ".")
	if master, part = model.Snake(master), model.Snake(part); isPart {
		return []string{master + "_" + part, master + "__" + part, part}
	}
	return []string{master}
}

func (p *path) String() string {
	steps := make([]string, len(p.key))
	for i, s := range p.key {
		if steps[i] = s.name; s.holder != nil {
			steps[i] = s.holder.table.Name + "." + s.name
		}
	}
	return p.table.FullName() + " by (" + strings.Join(steps, ", ") + ")"
}

// leadsTo reports whether other is p, or an ancestor whose key is a part of p's.
func (p *path) leadsTo(other *path) bool {
	return slices.Contains(model.WithAncestors([]*model.Table{p.table}), other.table) &&
		!slices.ContainsFunc(other.key, func(s source) bool { return !slices.Contains(p.key, s) })
}

// findPaths lists the tables that q refers to, and all their ancestors, the nearest first.
func findPaths(q *algebra.Node) []*path {
	var paths []*path
	alike := map[string][]*path{}
	add := func(p *path) {
		// A third path of the same names adds nothing to an ambiguity, and there can be exponentially many.
		name := p.table.FullName() + " " + strings.Join(p.sourceNames(), " ")
		same := func(other *path) bool { return slices.Equal(p.key, other.key) }
		if len(alike[name]) < 2 && !slices.ContainsFunc(alike[name], same) {
			alike[name], paths = append(alike[name], p), append(paths, p)
		}
	}
	for _, r := range algebra.References(q) {
		p := &path{table: r.Table, on: r.Attributes}
		for _, name := range r.Attributes {
			p.key = append(p.key, source{name: name})
		}
		add(p)
	}
	for i := 0; i < len(paths); i++ {
		for _, fk := range paths[i].table.ForeignKeys {
			if parent := paths[i].follow(q, fk); parent.via == nil || !slices.ContainsFunc(paths, parent.shownBy(q)) {
				add(parent)
			}
		}
	}
	return paths
}

func (p *path) follow(q *algebra.Node, fk *model.ForeignKey) *path {
	parent := &path{table: fk.Parent}
	for _, name := range fk.Attributes {
		s := p.source(q, name)
		if parent.key = append(parent.key, s); s.holder != nil {
			parent.via, parent.on = p, fk.Attributes
		}
	}
	if parent.via == nil {
		parent.on = parent.sourceNames()
	}
	return parent
}

// source finds where an attribute of p's table is first to be had.
func (p *path) source(q *algebra.Node, name string) source {
	if i := slices.Index(model.Names(p.table.Key()), name); i >= 0 {
		return p.key[i]
	}
	if p.via == nil {
		if own := carried(q, p.table, p.on, name); own != "" {
			return source{name: own}
		}
	}
	return source{p, name}
}

// shownBy tests whether a path is p's last foreign key as q itself shows it, through an outer join or a union.
func (p *path) shownBy(q *algebra.Node) func(*path) bool {
	return func(shown *path) bool {
		return shown.via == nil && shown.table == p.table && slices.EqualFunc(p.key, shown.key, func(s, t source) bool {
			return s == t || s.holder != nil && s.name == t.name && q.Heading[q.Heading.Index(t.name)].Source == s.holder.table.Attribute(s.name)
		})
	}
}

// carried returns q's name for an attribute of the row of t whose key is in the given attributes.
// It is empty unless every row of q is sure to hold that value.
func carried(q *algebra.Node, t *model.Table, key []string, attribute string) string {
	if slices.ContainsFunc(key, func(name string) bool { return !q.Heading.Has(name) }) {
		return ""
	}
	switch q.Op {
	case algebra.OpTable:
		if q.Table == t && slices.Equal(key, model.Names(t.Key())) {
			return attribute
		}
	case algebra.OpProject:
		return carriedThroughProjection(q, t, key, attribute)
	case algebra.OpJoin:
		if name := carried(q.Left, t, key, attribute); name != "" || q.Outer {
			return name
		}
		return carried(q.Right, t, key, attribute)
	case algebra.OpRestrict, algebra.OpTop, algebra.OpGroup:
		if q.Left != nil {
			return carried(q.Left, t, key, attribute)
		}
	case algebra.OpUnion:
	}
	return ""
}

func carriedThroughProjection(q *algebra.Node, t *model.Table, key []string, attribute string) string {
	inner := make([]string, len(key))
	for i, name := range key {
		if e := q.Exprs[q.Heading.Index(name)]; e.Op == expr.OpColumn {
			inner[i] = e.Name
		}
	}
	name := carried(q.Left, t, inner, attribute)
	if i := slices.IndexFunc(q.Exprs, func(e *expr.Expr) bool { return e.Op == expr.OpColumn && e.Name == name }); i >= 0 {
		return q.Heading[i].Name
	}
	return ""
}
