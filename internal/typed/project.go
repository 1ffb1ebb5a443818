package typed

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unsafe"

	"github.com/djgen/djgen/internal/algebra"
	"github.com/djgen/djgen/internal/expr"
	"github.com/djgen/djgen/internal/layout"
)

// Into records that a field of the caller's struct receives an expression.
func Into(field unsafe.Pointer, t reflect.Type, e Ref, rename bool) Ref {
	binding := &term{op: opInto, first: e, more: &more{field: field, goType: t}}
	if rename {
		binding.op = opRename
	}
	return Ref{binding}
}

// Template is the caller's struct, which only shows where its fields are.
type Template struct {
	Type reflect.Type
	At   unsafe.Pointer
}

// offset finds a field in the struct.
func (s Template) offset(field unsafe.Pointer, t reflect.Type) (uintptr, error) {
	offset := uintptr(field) - uintptr(s.At)
	if s.At == nil || s.Type.Kind() != reflect.Struct || offset >= s.Type.Size() || fieldOfType(s.Type, offset, t).Type != t {
		return 0, fmt.Errorf("a pointer to a %s does not point to a field of the %s given with it", t, s.Type)
	}
	return offset, nil
}

// Field records the attribute that a projection binds to a field.
func (s Template) Field(field unsafe.Pointer, t reflect.Type) Ref {
	offset, err := s.offset(field, t)
	if err != nil {
		return Invalid(err)
	}
	return Ref{&term{op: opField, more: &more{id: typeID(s.Type), goType: s.Type, offset: offset}}}
}

// Project records a projection.
func (s Template) Project(q Ref, bindings []Ref) Ref { return s.record(opProject, q, nil, bindings) }

// Group records the grouping of q by some bindings. Without aggregates it is q's distinct values.
func (s Template) Group(q Ref, by, aggregates []Ref) Ref {
	return s.record(opGroup, q, nil, by, aggregates)
}

// Aggr records the aggregation of b for each row of a.
func (s Template) Aggr(a, b, link Ref, keep, aggregates []Ref) Ref {
	return s.record(opAggr, a, []Ref{b, link}, keep, aggregates)
}

// record ends the operands with a term for each list of bindings, which then hold offsets and no pointers.
func (s Template) record(op Op, q Ref, operands []Ref, lists ...[]Ref) Ref {
	for _, bindings := range lists {
		list := &term{op: OpAnd}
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
	return Ref{&term{op: op, first: q, rest: operands, more: &more{id: typeID(s.Type), goType: s.Type}}}
}

// fieldOfType finds the field of a type at an offset, also within nested structs. Any scalar will do for a nil type.
func fieldOfType(outer reflect.Type, offset uintptr, t reflect.Type) reflect.StructField {
	for f := range outer.Fields() {
		switch {
		case offset < f.Offset || offset >= f.Offset+f.Type.Size():
		case layout.FieldOf(f.Type, 0).Scalar != layout.None:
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

// projection gathers the items of a projection, and the shape of its row.
type projection struct {
	items []algebra.Item
	shape shape
}

// bind adds a list of bindings. A bare attribute keeps its name, so that it matches as before.
func (p *projection) bind(s scope, list Ref) error {
	for _, binding := range list.t.rest {
		t := binding.t
		field := fieldAt(p.shape.goType, t.more.offset)
		item := algebra.Item{Kind: algebra.Compute, Name: FieldName(field.Name, layout.TagName(field)), Expr: s.expr(t.first)}
		switch bare := item.Expr.Op == expr.OpColumn; {
		case slices.ContainsFunc(p.shape.fields, func(f boundField) bool { return f.at == t.more.offset }):
			return fmt.Errorf("the field %s of %s is bound twice", field.Name, p.shape.goType)
		case bare && t.op == opRename:
			item.Kind, item.From = algebra.Rename, item.Expr.Name
		case bare:
			item.Kind, item.Name = algebra.Keep, item.Expr.Name
		}
		placed := boundField{layout.FieldOf(field.Type, t.more.offset), t.more.offset}
		placed.Name = item.Name
		p.items, p.shape.fields = append(p.items, item), append(p.shape.fields, placed)
	}
	return nil
}

func (p *projection) finish(project func([]algebra.Item) (*algebra.Node, error), errs ...error) (bound, error) {
	if err := cmp.Or(errs...); err != nil {
		return bound{}, err
	}
	node, err := project(p.items)
	if err != nil {
		return bound{}, err
	}
	p.shape.names = leaf(node.Heading).names
	return bound{node, &p.shape}, nil
}

func (b *binder) project(t *term, q bound) (bound, error) {
	p := projection{shape: shape{goType: t.more.goType}}
	return p.finish(func(items []algebra.Item) (*algebra.Node, error) { return algebra.Project(q.node, items) }, p.bind(b.on(q), t.rest[0]))
}

// group first computes what it groups by, under hidden names that no attribute of q can have.
func (b *binder) group(t *term, q bound) (bound, error) {
	p := projection{shape: shape{goType: t.more.goType}}
	if err := p.bind(b.on(q), t.rest[0]); err != nil {
		return bound{}, err
	}
	var key []string
	prepare := []algebra.Item{{Kind: algebra.KeepAll}}
	for i, item := range p.items {
		if item.Kind == algebra.Compute {
			p.items[i] = algebra.Item{Kind: algebra.Rename, Name: item.Name, From: "~by " + item.Name}
			item.Name = p.items[i].From
			prepare = append(prepare, item)
		}
		if name := cmp.Or(p.items[i].From, item.Name); !slices.Contains(key, name) {
			key = append(key, name)
		}
	}
	var err error
	if q.node, err = algebra.Project(q.node, prepare); err != nil {
		return bound{}, err
	}
	if len(p.items) == 0 && len(t.rest[1].t.rest) == 0 {
		return p.finish(func([]algebra.Item) (*algebra.Node, error) { return algebra.Distinct(nil, q.node) })
	}
	g, err := algebra.Universal(key, q.node)
	return p.finish(g.Project, err, p.bind(b.on(q), t.rest[1]))
}

func (b *binder) aggr(t *term, left, right bound) (bound, error) {
	right, _, err := b.align(t.rest[1], left, right, true)
	if err == nil {
		right, err = b.optional(right)
	}
	if err != nil {
		return bound{}, err
	}
	g, err := algebra.Aggr(left.node, right.node, true)
	if err != nil {
		return bound{}, err
	}
	inside := scope{binder: b, bound: bound{right.node, right.shape.inner}, heading: g.Inside, present: g.Inside.Column(right.shape.present)}
	p := projection{shape: shape{goType: t.more.goType}}
	return p.finish(g.Project, p.bind(b.on(left), t.rest[2]), p.bind(inside, t.rest[3]))
}
