package butler

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// ErrConfined is wrapped by the error for an identifier that would read another table in a confined scope.
var ErrConfined = errors.New("the expression may read only the attributes of its query")

// resolver gives identifiers their meaning.
type resolver struct {
	scope    algebra.Scope
	paths    []*path // found on first need
	resolved map[string]*expr.Expr
	lookups  map[*expr.Subquery]*path
}

func newResolver(scope algebra.Scope) *resolver {
	return &resolver{scope: scope, resolved: map[string]*expr.Expr{}, lookups: map[*expr.Subquery]*path{}}
}

func (r *resolver) resolve(identifier string) *expr.Expr {
	e := r.resolved[identifier]
	if e == nil {
		if table, attribute, dotted := strings.Cut(identifier, "."); dotted {
			e = r.dotted(table, attribute)
		} else {
			e = r.plain(identifier)
		}
		r.resolved[identifier] = e
	}
	return e
}

// plain is an attribute, or else the one key attribute that a table adds.
func (r *resolver) plain(name string) *expr.Expr {
	column := r.scope.Column(name, false)
	if column.Err == nil {
		return column
	}
	paths := r.named(name)
	if len(paths) == 0 {
		if _, bound := r.scope.Params[name]; bound {
			return expr.Errorf("%w %s; the bound value is written :%s", algebra.ErrUnknownAttribute, diag.Quote(name), name)
		}
		if advice := diag.Suggest(name, r.names()); advice != "" {
			return expr.Errorf("%w %s%s", algebra.ErrUnknownAttribute, diag.Quote(name), advice)
		}
		return column
	}
	// Of the tables that share a role, the name alone means the one whose own attribute was renamed.
	if i := slices.IndexFunc(paths, addsRenamed); i > 0 && paths[i].role() == name && paths[0].leadsTo(paths[i]) {
		paths = paths[i:]
	}
	p, err := only(name, paths)
	if err != nil {
		return &expr.Expr{Err: err}
	}
	added := addedKey(p.table)
	if len(added) != 1 {
		return expr.Errorf("%s adds %d attributes to its key, so %s alone means none: write %[3]s.attribute", p.table.Name, len(added), name)
	}
	return r.read(p, added[0])
}

// addedKey lists the key attributes that t does not inherit.
func addedKey(t *model.Table) []string {
	return model.Names(slices.DeleteFunc(slices.Clone(t.Key()), func(a *model.Attribute) bool { return a.Origin != a }))
}

func addsRenamed(p *path) bool {
	for i, a := range p.table.Key() {
		if a.Origin == a && p.key[i].name != a.Name {
			return true
		}
	}
	return false
}

func (r *resolver) dotted(name, attribute string) *expr.Expr {
	if strings.Contains(attribute, ".") {
		return expr.Errorf("%s has too many dots: an identifier is a name, or table.attribute", diag.Quote(name+"."+attribute))
	}
	paths := r.named(name)
	if len(paths) == 0 {
		return expr.Errorf("%s is neither a table of this query nor an ancestor of one%s", diag.Quote(name), r.tableAdvice(name))
	}
	having := slices.DeleteFunc(slices.Clone(paths), func(p *path) bool { return p.table.Attribute(attribute) == nil })
	if len(having) == 0 {
		_, err := algebra.Table(paths[0].table).Heading.Find(attribute)
		return expr.Errorf("in %s: %w", paths[0].table.Name, err)
	}
	p, err := only(name, having)
	if err != nil {
		return &expr.Expr{Err: err}
	}
	return r.read(p, attribute)
}

// named finds the paths that go by a name. A table's name serves for a renamed foreign key only where nothing else has it.
func (r *resolver) named(name string) []*path {
	if r.paths == nil && r.scope.Query != nil {
		r.paths = findPaths(r.scope.Query)
	}
	var proper, renamed []*path
	for _, p := range r.paths {
		switch role, isTable := p.role(), slices.Contains(p.tableNames(), name); {
		case role == name || role == "" && isTable:
			proper = append(proper, p)
		case isTable:
			renamed = append(renamed, p)
		}
	}
	if len(proper) > 0 {
		return proper
	}
	return renamed
}

// only returns the one path that a name means. A role also covers the ancestors that its attributes name, and means the nearest.
func only(name string, paths []*path) (*path, error) {
	first := paths[0]
	for _, other := range paths[1:] {
		if first.role() == name && other.role() == name && other.table != first.table && first.leadsTo(other) {
			continue
		}
		advice := ""
		if a, b := first.role(), other.role(); a != b && a != "" && b != "" {
			advice = fmt.Sprintf("; write %s or %s", a, b)
		}
		return nil, fmt.Errorf("%s is ambiguous: it may be %s or %s%s", diag.Quote(name), first, other, advice)
	}
	return first, nil
}

// names lists what each path goes by.
func (r *resolver) names() []string {
	var names []string
	for _, p := range r.paths {
		name := p.role()
		if name == "" {
			name = p.tableNames()[0]
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (r *resolver) tableAdvice(name string) string {
	const most = 12
	names := r.names()
	if advice := diag.Suggest(name, names); advice != "" || len(names) == 0 || len(names) > most {
		return advice
	}
	return "; those are " + strings.Join(names, ", ")
}

// read is an attribute of the row that p leads to, and NULL where it leads to none.
func (r *resolver) read(p *path, attribute string) *expr.Expr {
	s := p.source(r.scope.Query, attribute)
	switch {
	case s.holder == p && r.scope.Confined:
		return expr.Errorf("%w, and %s is in the table %s", ErrConfined, attribute, p.table.Name)
	case s.holder == p:
		return r.lookup(p, attribute)
	case len(p.key) == 1 || !p.table.Attribute(attribute).Key:
		return r.value(s)
	}
	// A foreign key of which a part is NULL refers to no row.
	var present []*expr.Expr
	for _, other := range p.key {
		if other != s && r.nullable(other) {
			present = append(present, expr.Not(expr.IsNull(r.value(other))))
		}
	}
	if len(present) == 0 {
		return r.value(s)
	}
	return expr.Guard(expr.And(present...), r.value(s))
}

func (r *resolver) value(s source) *expr.Expr {
	if s.holder == nil {
		return r.scope.Query.Heading.Column(s.name)
	}
	return r.read(s.holder, s.name)
}

func (r *resolver) nullable(s source) bool {
	if s.holder == nil {
		return r.value(s).Nullable
	}
	return s.holder.table.Attribute(s.name).Nullable || slices.ContainsFunc(s.holder.key, r.nullable)
}

func (r *resolver) lookup(p *path, attribute string) *expr.Expr {
	table := algebra.Table(p.table)
	sub := expr.Subquery{From: table}
	for i, a := range table.Heading.Key() {
		sub.On = append(sub.On, expr.Compare(expr.OpEq, r.value(p.key[i]), a.Expr()))
	}
	e := expr.Lookup(sub, table.Heading.Column(attribute))
	if e.Err == nil {
		r.lookups[e.Sub] = p
	}
	return e
}
