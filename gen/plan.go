package gen

import (
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/schemaparse"
)

// plan is what will be generated, with every Go name settled.
type plan struct {
	packages  []*goPackage
	bySchema  map[string]*goPackage
	tables    map[*model.Table]*entity
	queries   map[*model.NamedQuery]*entity
	types     map[*model.Attribute]*namedType // by the attribute that defines each
	overrides overrides
	faults    diag.List
}

type goPackage struct {
	schema     *model.Schema
	name, path string
	entities   []*entity
}

// entity is a table or a named query.
type entity struct {
	pkg       *goPackage
	table     *model.Table
	query     *model.NamedQuery
	node      *algebra.Node
	uses      []*entity       // parents and the master, or what the query names
	languages query.Languages // those that the query needs

	name, row, key, holder   string // the value, and its three types
	linksType, secondaryType string // of the fields To and Secondary, where it has them
	file                     string
	fields                   []string // for each attribute
	links                    []link
	types                    []*namedType
	source                   *entity // the default source of a table that has one
}

type link struct {
	algebra.Reference
	name, keyMethod string
}

// namedType is the Go type of a key attribute's lineage, or of an enum.
type namedType struct {
	owner     *entity
	attribute *model.Attribute
	name      string
	members   []string
}

func newPlan(config *schemaparse.Config, pipeline *model.Pipeline) *plan {
	p := &plan{
		bySchema: map[string]*goPackage{}, tables: map[*model.Table]*entity{},
		queries: map[*model.NamedQuery]*entity{}, types: map[*model.Attribute]*namedType{},
	}
	p.overrides = newOverrides(config.Names, &p.faults)
	for _, s := range pipeline.Schemas {
		pkg := &goPackage{schema: s}
		p.packages, p.bySchema[s.Name] = append(p.packages, pkg), pkg
		for _, t := range s.Tables {
			p.tables[t] = &entity{pkg: pkg, table: t, node: algebra.Table(t)}
			pkg.entities = append(pkg.entities, p.tables[t])
		}
		for _, q := range s.Queries {
			p.queries[q] = &entity{pkg: pkg, query: q}
			pkg.entities = append(pkg.entities, p.queries[q])
		}
	}
	catalog := query.NewCatalog(pipeline.Schemas...)
	for e := range p.entities {
		p.connect(e, catalog)
	}
	if p.faults.Err() == nil {
		p.checkImports()
		p.name(pipeline)
		p.locate(config)
	}
	return p
}

func (p *plan) entities(yield func(*entity) bool) {
	for _, pkg := range p.packages {
		for _, e := range pkg.entities {
			if !yield(e) {
				return
			}
		}
	}
}

// connect finds what an entity uses, and its links.
func (p *plan) connect(e *entity, catalog *query.Catalog) {
	var tables []*model.Table
	var queries []*model.NamedQuery
	if t := e.table; t != nil {
		tables = append(tables, t.Master)
		for _, fk := range t.ForeignKeys {
			tables = append(tables, fk.Parent)
		}
	} else {
		var err error
		if tables, queries, err = catalog.Uses(e.query); err == nil {
			e.node, err = catalog.Evaluate(e.query, query.Slots(e.query))
		}
		if err != nil {
			p.faults = append(p.faults, e.query.Query.Place(err))
			return
		}
		e.languages = catalog.LanguagesOf(e.query)
	}
	for _, t := range tables {
		if t != nil && !slices.Contains(e.uses, p.tables[t]) {
			e.uses = append(e.uses, p.tables[t])
		}
	}
	for _, q := range queries {
		e.uses = append(e.uses, p.queries[q])
	}
	for _, r := range algebra.References(e.node) {
		if (r.Distance > 0 || e.query != nil) && e.holdsKey(r) {
			e.links = append(e.links, link{Reference: r})
		}
	}
}

// holdsKey reports whether a reference has the parent's own types. An overlap of two lineages has not.
func (e *entity) holdsKey(r algebra.Reference) bool {
	for i, theirs := range r.Table.Key() {
		if mine := e.attribute(r.Attributes[i]); mine.Type.Kind != theirs.Type.Kind {
			return false
		}
	}
	return true
}

func (e *entity) attribute(name string) algebra.Attr {
	return e.node.Heading[e.node.Heading.Index(name)]
}

func (e *entity) field(name string) string { return e.fields[e.node.Heading.Index(name)] }

// ownName is Session.Note or FastTrials.
func (e *entity) ownName() string {
	if e.table != nil {
		return e.table.Name
	}
	return e.query.Name
}

func (e *entity) fullName() string { return e.pkg.schema.Name + "." + e.ownName() }

func (e *entity) pos() diag.Pos {
	if e.table != nil {
		return e.table.Pos
	}
	return e.query.Pos
}
