package typed

import (
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/schema/model"
)

// Entity is a table or a named query of a generated package: exactly one of Table and Query is set,
// unless Err is. It is completed while its package starts, and never changes after that.
type Entity struct {
	Name  string // schema.Name
	Table *model.Table

	Query *model.NamedQuery
	// Uses holds what the text of Query names.
	Uses *query.Catalog
	// Evaluate reads Query. It is a field so that a program without named queries links no parser.
	Evaluate func(algebra.Params) (*algebra.Node, error)

	// Err says why the definition could not be read. Every query that uses the entity reports it.
	Err error

	id uint64
}

// Schema is a generated package.
type Schema struct {
	model    model.Schema
	entities []*Entity
	err      error
	id       uint64
}

// ids numbers entities, attributes, links and schemas, so that a key can name one in a few bytes.
var ids atomic.Uint64

// NewSchema gathers the entities of a package.
func NewSchema(name string, entities []*Entity) *Schema {
	s := &Schema{model: model.Schema{Name: name}, entities: entities, id: ids.Add(1)}
	for _, e := range entities {
		switch {
		case e.Err != nil:
			s.err = e.Err
		case e.Table != nil:
			s.model.Tables, s.model.DataJoint = append(s.model.Tables, e.Table), e.Table.DataJoint
		}
	}
	slices.SortFunc(s.model.Tables, func(a, b *model.Table) int { return strings.Compare(a.Name, b.Name) })
	return s
}

// Model returns the tables and collections, without the named queries. A table of
// another schema in a step of a chain is only a name, so compare those by FullName.
func (s *Schema) Model() *model.Schema { return &s.model }

// Entities returns the tables and named queries.
func (s *Schema) Entities() []*Entity { return s.entities }

// Check says why the schema cannot be used. It takes a nil one.
func (s *Schema) Check() error {
	if s == nil {
		return errZero
	}
	return s.err
}

// ID tells the schema from all others in the key of a Condition or a Derive.
func (s *Schema) ID() uint64 { return s.id }

// AddTo lets the text that a catalog reads name the entity.
func (e *Entity) AddTo(c *query.Catalog) {
	if e.Table != nil {
		c.AddTable(e.Table)
	} else if e.Query != nil {
		c.AddQuery(e.Query, e.Uses)
	}
}

// is reports whether other stands for the same rows. A link knows only the table that it leads to.
func (e *Entity) is(other *Entity) bool {
	return e == other || other != nil && e.Table != nil && e.Table == other.Table
}

func (e *Entity) bind(b *binder, params []Ref) (bound, error) {
	if e.Err != nil {
		return bound{}, e.Err
	}
	if e.Table != nil {
		return bound{algebra.Table(e.Table), &shape{entity: e}}, nil
	}
	node, err := e.Evaluate(b.on(bound{}).params(params))
	return bound{node, &shape{entity: e}}, err
}

// Ref returns the query of all the entity's rows.
func (e *Entity) Ref() Ref {
	if e.Query == nil {
		return Ref{&term{op: opTable, more: &more{id: e.id, entity: e}}}
	}
	return Ref{&term{op: opNamed, more: &more{id: e.id, entity: e}}}
}

// Stored is the value that generated code has for a table.
type Stored interface{ isTable() *Entity }

// IsTable marks the value of a table.
type IsTable struct{ e *Entity }

func (m *IsTable) isTable() *Entity { return m.e }

// TableOf returns the entity of a table.
func TableOf(t Stored) *Entity {
	if t == nil || t.isTable() == nil {
		return &Entity{Err: errZero}
	}
	return t.isTable()
}

// Fill sets every field of the struct that p points to: the query, the mark, and
// each attribute and link, which their tags describe. That is cheaper to compile than code that would.
func (e *Entity) Fill(p any) {
	e.id = ids.Add(1)
	v := reflect.ValueOf(p)
	e.fill(v.Type().Elem(), memory.OfPointer(v), map[string]Ref{})
}

// fill gives an attribute one term, in the struct and in its field Secondary alike.
func (e *Entity) fill(t reflect.Type, p memory.Addr, attributes map[string]Ref) {
	for field := range t.Fields() {
		at := p.Plus(field.Offset)
		name, link := field.Tag.Get("attr"), field.Tag.Get("link")
		switch {
		case field.Type == reflect.TypeFor[IsTable]():
			memory.At[IsTable](at).e = e
		case field.Type.Kind() != reflect.Struct:
		case field.Anonymous && field.Type.ConvertibleTo(reflect.TypeFor[Query]()):
			*memory.At[Query](at) = *e.Ref().Query()
		case !field.Type.ConvertibleTo(reflect.TypeFor[Ref]()): // To or Secondary
			e.fill(field.Type, at, attributes)
		case name != "":
			if attributes[name].t == nil {
				attributes[name] = e.Attribute(name)
			}
			*memory.At[Ref](at) = attributes[name]
		case link != "":
			*memory.At[Ref](at) = Link(link)
		}
	}
}

// Attribute records an attribute of the entity.
func (e *Entity) Attribute(name string) Ref {
	return Ref{&term{op: opAttr, name: name, more: &more{id: ids.Add(1), entity: e}}}
}

// Link records the link that a tag describes.
func Link(tag string) Ref {
	parent, names := ParseLink(tag)
	return Ref{&term{op: opLink, name: parent, more: &more{id: ids.Add(1), names: names}}}
}

// LinkTag describes a link: the parent's full name, then the attributes that hold its key.
func LinkTag(r algebra.Reference) string {
	return r.Table.FullName() + "(" + strings.Join(r.Attributes, ",") + ")"
}

// ParseLink reads what LinkTag writes.
func ParseLink(tag string) (parent string, attributes []string) {
	parent, list, _ := strings.Cut(tag, "(")
	return parent, strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ')' })
}

// WithArgs returns a copy of the value that p points to, a named query's, for some values of its parameters.
func WithArgs(p any, args []any) any {
	original := reflect.ValueOf(p).Elem()
	called := reflect.New(original.Type())
	called.Elem().Set(original)
	q := memory.At[Query](memory.OfPointer(called)) // generated code embeds it first
	if q.op == opNamed && len(args) == len(q.more.entity.Query.Params) {
		for i, param := range q.more.entity.Query.Params {
			q.rest = append(q.rest, Param(param.Name, args[i]))
		}
	}
	return called.Interface()
}
