package gen

import (
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/tool/goname"
)

const (
	fileSuffix = ".dj.go"
	schemaFile = "schema" + fileSuffix
	schemaVar  = "Schema"
)

// reservedFields are the fields and methods that a table's value or its row has besides attributes.
var reservedFields = []string{"Query", "IsTable", "Where", "Except", "OrderBy", "Limit", "To", "Secondary", "Key"}

// name settles every Go name. Where two things would have one, the first here keeps it.
func (p *plan) name(pipeline *model.Pipeline) {
	var packages []request
	for _, pkg := range p.packages {
		packages = append(packages, request{pkg.schema.Name, []string{goname.Package(pkg.schema.Name)}, &pkg.name})
	}
	p.overrides.settle(goname.Scope{}, goname.IsPackage, "a package name in lower case that Go does not reserve", packages)
	// Parents come first, since a child takes its attributes' names from them.
	for _, t := range pipeline.Tables() {
		p.nameFields(p.tables[t])
	}
	for _, pkg := range p.packages {
		p.namePackage(pkg)
	}
	for e := range p.entities {
		if e.query != nil {
			p.nameFields(e)
		}
		p.nameLinks(e)
	}
	p.overrides.reportUnused()
}

func (p *plan) namePackage(pkg *goPackage) {
	scope, files := goname.Scope{schemaVar: true}, goname.Scope{strings.TrimSuffix(schemaFile, fileSuffix): true}
	var values []request
	for _, e := range pkg.entities {
		name := goname.Exported(e.ownName())
		values = append(values, request{e.fullName(), []string{name}, &e.name})
		// An underscore could make a file one for a single platform.
		stem := strings.ToLower(name)
		for n := 2; files[stem] || !goname.IsPackage(stem) && len(stem) <= len("lpt1"); n++ {
			stem = strings.ToLower(name) + "-" + strconv.Itoa(n)
		}
		e.file = files.Take(stem) + fileSuffix
	}
	p.overrides.settleExported(scope, values)
	var types, members []request
	for _, e := range pkg.entities {
		e.row, e.key = scope.Take(e.name+"Row"), scope.Take(e.name+"Key")
		if e.table == nil {
			e.holder = scope.Take(e.name + "Query")
			continue
		}
		e.holder = scope.Take(e.name + "Table")
		for _, a := range e.table.Attributes {
			if a.Origin == a && hasNamedType(a) {
				t := &namedType{owner: e, attribute: a, members: make([]string, len(a.Type.Members))}
				e.types, p.types[a] = append(e.types, t), t
				types = append(types, request{a.Lineage() + ":type", []string{t.stem(), t.stem() + "Value"}, &t.name})
			}
		}
	}
	p.overrides.settleExported(scope, types)
	for _, e := range pkg.entities {
		for _, t := range e.types {
			members = append(members, p.memberRequests(t)...)
		}
	}
	p.overrides.settleExported(scope, members)
	for _, e := range pkg.entities {
		if len(e.links) > 0 {
			e.linksType = scope.Take(e.name + "Links")
		}
		if h := e.node.Heading; e.table != nil && len(h.Key()) < len(h) {
			e.secondaryType = scope.Take(e.name + "Secondary")
		}
	}
	p.nameSources(pkg, scope)
}

func hasNamedType(a *model.Attribute) bool {
	kind := a.Type.Kind
	return a.Type.IsEnum() || a.Key && (kind == value.Int || kind == value.String || kind == value.UUID)
}

// stem is the attribute's name, after as much of the table's as it does not begin with.
func (t *namedType) stem() string {
	field, table := t.owner.field(t.attribute.Name), t.owner.name
	if plain := goname.Exported(t.attribute.Name); strings.HasPrefix(field, plain+"Attr") {
		field = plain
	}
	if goname.HasPrefix(field, table) {
		return field
	}
	if _, part, ok := strings.Cut(t.owner.table.Name, "."); ok && strings.HasSuffix(table, part) && goname.HasPrefix(field, part) {
		return strings.TrimSuffix(table, part) + field
	}
	return table + field
}

func (p *plan) memberRequests(t *namedType) (requests []request) {
	prefix := t.stem()
	if p.overrides.byKey[t.attribute.Lineage()+":type"] != nil {
		prefix = t.name
	}
	members := t.attribute.Type.Members
	for i, name := range goname.Distinct(members, goname.Member) {
		requests = append(requests, request{t.attribute.Lineage() + "=" + members[i], []string{prefix + name}, &t.members[i]})
	}
	return requests
}

func (p *plan) nameFields(e *entity) {
	scope := goname.Scope{}
	for _, name := range reservedFields {
		scope[name] = true
	}
	e.fields = make([]string, len(e.node.Heading))
	var requests []request
	for i, name := range goname.Distinct(e.node.Heading.Names(), goname.Exported) {
		a := e.node.Heading[i]
		if from := a.Lineage; from != nil && from.Name == a.Name && p.overrides.byKey[from.Lineage()] != nil && from.Table != e.table {
			name = p.tables[from.Table].field(from.Name)
		}
		requests = append(requests, request{e.fullName() + "." + a.Name, []string{name, name + "Attr"}, &e.fields[i]})
	}
	p.overrides.settleExported(scope, requests)
}

func (p *plan) nameLinks(e *entity) {
	scope := goname.Scope{}
	var requests []request
	for i := range e.links {
		l := &e.links[i]
		parent := p.tables[l.Table]
		choices := []string{parent.name, goname.Exported(l.Table.Schema) + parent.name}
		if role := l.Role(); role != "" {
			choices = []string{goname.Exported(role), goname.Exported(role) + choices[0], goname.Exported(role) + choices[1]}
		}
		// The config calls a link by the name that it would have.
		name := scope.Take(choices...)
		requests = append(requests, request{e.fullName() + "->" + name, []string{name}, &l.name})
	}
	p.overrides.settleExported(goname.Scope{}, requests)
	methods := goname.Scope{"Key": true}
	for _, field := range e.fields {
		methods[field] = true
	}
	for i := range e.links {
		if l := &e.links[i]; l.Distance <= 1 {
			l.keyMethod = methods.Take(l.name+"Key", "KeyOf"+l.name)
		}
	}
}
