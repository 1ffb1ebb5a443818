package typed

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"

	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

var errForeignRow = errors.New("the row type is not that of the query")

// shape says which attributes of a query the parts of its Go row stand for.
// The fields of at most one of the four groups below are set. With none, the row is a record.
type shape struct {
	// A pair.
	left, right *operand

	// An optional part.
	present string // not NULL exactly where the optional part is there
	inner   *operand

	// A generated row.
	entity *Entity

	// A projection.
	goType reflect.Type
	fields []boundField
}

// boundField is a field of a projection. Its Name is the attribute that fills it.
type boundField struct {
	rowmap.Field
	at    uintptr // the offset of the whole field, which for a Null is not that of its value
	label string  // the attribute that the field's own name or tag spells
}

// operand is a query as it was before it became part of another. What is said of
// its rows is checked against it alone, so the other operand cannot change the meaning.
type operand struct {
	bound
	renamed map[string]string // those of its attributes that have another name in the result
}

func (o *operand) name(own string) string { return cmp.Or(o.renamed[own], own) }

// aligned is the operand with the names that it has in the result.
func (o *operand) aligned() (*algebra.Node, error) {
	items := []algebra.Item{{Kind: algebra.KeepAll}}
	for _, a := range o.node.Heading {
		if name := o.name(a.Name); name != a.Name {
			items = append(items, algebra.Item{Kind: algebra.Rename, Name: name, From: a.Name})
		}
	}
	if len(items) == 1 {
		return o.node, nil
	}
	return algebra.Project(o.node, items)
}

// lift turns an expression on the operand into one on the result.
func (o *operand) lift(e *expr.Expr, result algebra.Heading) *expr.Expr {
	return e.Rebind(func(column *expr.Expr) *expr.Expr {
		lifted := result.Column(o.name(column.Name))
		if lifted.Type.Kind != column.Type.Kind { // a namesake of another lineage
			return expr.As(lifted, column.Type)
		}
		return lifted
	})
}

// finder gives the attribute of the whole query that has a name in one of its parts.
type finder func(name string) (algebra.Attr, error)

// lay is shape.lay for an operand, which goes in the field f of the struct at an offset.
func (o *operand) lay(find finder, f reflect.StructField, offset uintptr, part rowmap.Part) error {
	return o.shape.lay(func(own string) (algebra.Attr, error) {
		if !o.node.Heading.Has(own) {
			return o.node.Heading.Find(own)
		}
		return find(o.name(own))
	}, f.Type, offset+f.Offset, part)
}

// lay says where the attributes go in a Go value of type t, which is at an offset of the row.
func (s *shape) lay(find finder, t reflect.Type, offset uintptr, part rowmap.Part) error {
	v, valid, isNull := rowmap.NullOf(t)
	switch {
	case s.left != nil && t.Kind() == reflect.Struct && t.NumField() == 2:
		return errors.Join(s.left.lay(find, t.Field(0), offset, part), s.right.lay(find, t.Field(1), offset, part))
	case s.inner != nil && isNull:
		present, err := find(s.present)
		if err != nil {
			return err
		}
		optional := part.Optional(present, offset+valid.Offset)
		return s.inner.lay(find, v, offset, optional)
	case s.left != nil || s.inner != nil || s.goType != nil && s.goType != t:
		return errForeignRow
	case rowmap.IsRecord(t):
		return errors.New("a Record cannot be one side of a Pair: join in the text, or make records of the join")
	}
	var fields []rowmap.Field
	for _, f := range s.fields {
		fields = append(fields, f.Field)
	}
	if s.goType == nil {
		generated := rowmap.StructOf(t)
		if generated.Err != nil {
			return generated.Err
		}
		fields = generated.Fields
	}
	for _, f := range fields {
		a, err := find(f.Name)
		if err != nil {
			return fmt.Errorf("%w: %s: %w", errForeignRow, t, err)
		}
		part.Add(a, f.Moved(offset))
	}
	return nil
}
