package typed

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// Into records that a field of the caller's struct receives an expression.
func Into(field memory.Addr, t reflect.Type, e Ref, rename bool) Ref {
	binding := &term{op: opInto, first: e, more: &more{field: field, goType: t}}
	if rename {
		binding.op = opRename
	}
	return Ref{binding}
}

// Template is the caller's struct, which only shows where its fields are. It is never read or written.
type Template struct {
	Type reflect.Type
	At   memory.Addr
}

// offset finds a field in the struct.
func (s Template) offset(field memory.Addr, t reflect.Type) (uintptr, error) {
	offset := field.Since(s.At)
	if s.At.IsNil() || s.Type.Kind() != reflect.Struct || offset >= s.Type.Size() || fieldOfType(s.Type, offset, t).Type != t {
		return 0, fmt.Errorf("a pointer to a %s does not point to a field of the %s given with it", t, s.Type)
	}
	return offset, nil
}

// Field records the attribute that a projection binds to a field.
func (s Template) Field(field memory.Addr, t reflect.Type) Ref {
	offset, err := s.offset(field, t)
	if err != nil {
		return Invalid(err)
	}
	return Ref{&term{op: opField, more: &more{id: typeID(s.Type), goType: s.Type, offset: offset}}}
}

// Project records a projection.
func (s Template) Project(q Ref, bindings []Ref) Ref {
	return s.record(opProject, (*binder).project, q, nil, bindings)
}

// Group records the grouping of q by some bindings. Without aggregates it is q's distinct values.
func (s Template) Group(q Ref, by, aggregates []Ref) Ref {
	return s.record(opGroup, (*binder).group, q, nil, by, aggregates)
}

// Aggr records the aggregation of b for each row of a.
func (s Template) Aggr(a, b, link Ref, keep, aggregates []Ref) Ref {
	return s.record(opAggr, (*binder).aggr, a, []Ref{b, link}, keep, aggregates)
}

// record ends the operands with a term for each list of bindings, which then hold offsets and no pointers.
func (s Template) record(op Op, bind queryBinder, q Ref, operands []Ref, lists ...[]Ref) Ref {
	for _, bindings := range lists {
		list := &term{op: opBindings}
		for _, binding := range bindings {
			if binding.t == nil || binding.t.op != opInto && binding.t.op != opRename {
				return Invalid(errZero)
			}
			placed, t := *binding.t, binding.t.more.goType
			offset, err := s.offset(placed.more.field, t)
			if err != nil {
				return Invalid(err)
			}
			placed.more = &more{id: typeID(t), goType: t, offset: offset}
			list.rest = append(list.rest, Ref{&placed})
		}
		operands = append(operands, Ref{list})
	}
	return Ref{&term{op: op, first: q, rest: operands, more: &more{id: typeID(s.Type), goType: s.Type, bindQuery: bind}}}
}

// fieldOfType finds the field of a type at an offset, also within nested structs. Any scalar will do for a nil type.
func fieldOfType(outer reflect.Type, offset uintptr, t reflect.Type) reflect.StructField {
	for f := range outer.Fields() {
		switch {
		case offset < f.Offset || offset >= f.Offset+f.Type.Size():
		case rowmap.FieldOf(f.Type, 0).Scalar != rowmap.None:
			if offset == f.Offset && (t == nil || t == f.Type) {
				return f
			}
		case f.Type.Kind() == reflect.Struct:
			return fieldOfType(f.Type, offset-f.Offset, t)
		}
	}
	return reflect.StructField{}
}

func fieldAt(outer reflect.Type, offset uintptr) reflect.StructField {
	return fieldOfType(outer, offset, nil)
}

// FieldName is the attribute that a field stands for: its JSON tag, else its name in snake case.
func FieldName(name, tag string) string {
	if tag != "" && tag != "-" && !strings.HasPrefix(tag, "~") {
		return tag
	}
	var b strings.Builder
	letters := []rune(name)
	for i, r := range letters {
		startsWord := i > 0 && (!unicode.IsUpper(letters[i-1]) || i+1 < len(letters) && unicode.IsLower(letters[i+1]))
		if unicode.IsUpper(r) && startsWord && letters[i-1] != '_' {
			b.WriteByte('_')
		}
		b.WriteRune(unicode.ToLower(r))
	}
	return b.String()
}

// projection gathers the items of a projection, and the shape of its row. The slices items, own and
// shape.fields have an entry for each binding, in the same order.
type projection struct {
	items []algebra.Item
	shape shape
	own   []string // the name that a bare attribute had before any join renamed it
}

// bind adds a list of bindings, whose expressions value checks.
func (p *projection) bind(list Ref, value func(Ref) *expr.Expr) error {
	for _, binding := range list.t.rest {
		t := binding.t
		field := fieldAt(p.shape.goType, t.more.offset)
		label := FieldName(field.Name, rowmap.TagName(field))
		placed := boundField{Field: rowmap.FieldOf(field.Type, t.more.offset), at: t.more.offset, label: label}
		item := algebra.Item{Kind: algebra.Compute, Name: label, Expr: value(t.first)}
		bare, own := item.Expr.Op == expr.OpColumn, ""
		switch {
		case slices.ContainsFunc(p.shape.fields, func(f boundField) bool { return f.at == t.more.offset }):
			return fmt.Errorf("the field %s of %s is bound twice", field.Name, p.shape.goType)
		case bare && t.op == opRename:
			item.Kind, item.From = algebra.Rename, item.Expr.Name
		case bare:
			item.Kind, item.Name, own = algebra.Keep, item.Expr.Name, ownName(t.first)
		case placed.Scalar == rowmap.Float32:
			item.Expr = expr.ToFloat32(item.Expr) // or the fetched value would not find its row
		}
		placed.Name = item.Name
		p.items = append(p.items, item)
		p.shape.fields = append(p.shape.fields, placed)
		p.own = append(p.own, own)
	}
	return nil
}

// ownName is the name that an attribute has in its own table, or "" if e is no attribute.
func ownName(e Ref) string {
	for e.t.op == OpLeft || e.t.op == OpRight || e.t.op == OpNotNull {
		e = e.t.first
	}
	if e.t.op == opAttr {
		return e.t.name
	}
	return ""
}

// restoreNames gives a bare attribute its own name back where that is free, so that it matches as it did before a join.
func (p *projection) restoreNames(key algebra.Heading) {
	for i, own := range p.own {
		taken := key.Has(own) || slices.ContainsFunc(p.items, func(item algebra.Item) bool { return item.Name == own })
		if own != "" && !taken {
			p.items[i] = algebra.Item{Kind: algebra.Copy, Name: own, From: p.items[i].Name}
			p.shape.fields[i].Name = own
		}
	}
}

// finish applies the items with project, to a query that has the given key.
func (p *projection) finish(key algebra.Heading, project func([]algebra.Item) (*algebra.Node, error)) (bound, error) {
	p.restoreNames(key)
	node, err := project(p.items)
	return bound{node, &p.shape}, err
}

func newProjection(t *term) *projection { return &projection{shape: shape{goType: t.more.goType}} }

func (b *binder) project(t *term, q bound) (bound, error) {
	p := newProjection(t)
	if err := p.bind(t.rest[0], b.on(q).expr); err != nil {
		return bound{}, err
	}
	project := func(items []algebra.Item) (*algebra.Node, error) { return algebra.Project(q.node, items) }
	return p.finish(q.node.Heading.Key(), project)
}

func (b *binder) group(t *term, q bound) (bound, error) {
	by, aggregates := t.rest[0], t.rest[1]
	p := newProjection(t)
	if err := p.bind(by, b.on(q).expr); err != nil {
		return bound{}, err
	}
	key, computed := p.extractKey()
	rows, err := algebra.Project(q.node, append([]algebra.Item{{Kind: algebra.KeepAll}}, computed...))
	if err != nil {
		return bound{}, err
	}
	if len(by.t.rest) == 0 && len(aggregates.t.rest) == 0 {
		node, err := algebra.Distinct(nil, rows)
		return bound{node, &p.shape}, err
	}
	g, err := algebra.Universal(key, rows)
	if err != nil {
		return bound{}, err
	}
	if err := p.bind(aggregates, b.on(bound{rows, q.shape}).expr); err != nil {
		return bound{}, err
	}
	return p.finish(g.Outside, g.Project)
}

// extractKey takes the items so far as what to group by. The algebra groups only by attributes, so an item that
// computes must be applied first, under a hidden name that no attribute can have. In p it becomes the renaming of that.
func (p *projection) extractKey() (key []string, computed []algebra.Item) {
	for i, item := range p.items {
		if item.Kind == algebra.Compute {
			hidden := "~by " + item.Name
			computed = append(computed, algebra.Item{Kind: algebra.Compute, Name: hidden, Expr: item.Expr})
			p.items[i] = algebra.Item{Kind: algebra.Rename, Name: item.Name, From: hidden}
		}
		name := cmp.Or(p.items[i].From, item.Name)
		if !slices.Contains(key, name) {
			key = append(key, name)
		}
	}
	return key, computed
}

func (b *binder) aggr(t *term, parents bound) (bound, error) {
	link, keep, aggregates := t.rest[1], t.rest[2], t.rest[3]
	right, err := b.query(t.rest[0])
	if err != nil {
		return bound{}, err
	}
	renamed, err := b.align(link, parents, right, true)
	if err != nil {
		return bound{}, err
	}
	marked, err := b.optional(right)
	if err != nil {
		return bound{}, err
	}
	children := &operand{bound{marked.node, right.shape}, renamed}
	node, err := children.aligned()
	if err != nil {
		return bound{}, err
	}
	g, err := algebra.Aggr(parents.node, node, true)
	if err != nil {
		return bound{}, err
	}

	// An aggregate is checked on the children alone, and then given the names that they have in the group.
	inside := b.on(children.bound)
	inside.present = inside.heading.Column(marked.shape.present)
	aggregate := func(r Ref) *expr.Expr { return children.lift(inside.expr(r), g.Inside) }

	p := newProjection(t)
	if err := p.bind(keep, b.on(parents).expr); err != nil {
		return bound{}, err
	}
	if err := p.bind(aggregates, aggregate); err != nil {
		return bound{}, err
	}
	return p.finish(g.Outside.Key(), g.Project)
}
