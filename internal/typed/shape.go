package typed

import (
	"errors"
	"fmt"
	"maps"
	"reflect"

	"github.com/djgen/djgen/internal/algebra"
	"github.com/djgen/djgen/internal/layout"
)

var errForeignRow = errors.New("the row type is not that of the query")

// shape says which attributes of a query the parts of its Go row stand for.
// It is a pair, an optional part, or a leaf: a generated row, a projection or a record.
type shape struct {
	left, right *shape

	present string // not NULL exactly where the optional part is there
	inner   *shape

	names  map[string]string // the leaf's own names to the query's
	entity *Entity
	goType reflect.Type // of a projection
	fields []boundField
}

type boundField struct {
	layout.Field // its Name is the leaf's own
	at           uintptr
}

func leaf(h algebra.Heading) *shape {
	names := make(map[string]string, len(h))
	for _, a := range h {
		names[a.Name] = a.Name
	}
	return &shape{names: names}
}

// renamed follows the renaming of some of the query's attributes.
func (s *shape) renamed(names map[string]string) *shape {
	if s == nil || len(names) == 0 {
		return s
	}
	rename := func(name string) string {
		if to, ok := names[name]; ok {
			return to
		}
		return name
	}
	r := *s
	r.left, r.right, r.inner = s.left.renamed(names), s.right.renamed(names), s.inner.renamed(names)
	r.present, r.names = rename(s.present), maps.Clone(s.names)
	for own, name := range r.names {
		r.names[own] = rename(name)
	}
	return &r
}

// lay says where the attributes go in a Go value of type t, which is at an offset of the row.
func (s *shape) lay(h algebra.Heading, t reflect.Type, offset uintptr, part layout.Part) error {
	switch v, valid, isNull := layout.NullOf(t); {
	case s.left != nil && t.Kind() == reflect.Struct && t.NumField() == 2:
		left, right := t.Field(0), t.Field(1)
		return errors.Join(s.left.lay(h, left.Type, offset+left.Offset, part), s.right.lay(h, right.Type, offset+right.Offset, part))
	case s.inner != nil && isNull:
		return s.inner.lay(h, v.Type, offset+v.Offset, part.Optional(h[h.Index(s.present)], offset+valid.Offset))
	case s.names == nil || s.goType != nil && s.goType != t:
		return errForeignRow
	case layout.IsRecord(t):
		return errors.New("a Record cannot be one side of a Pair: join in the text, or make records of the join")
	}
	var fields []layout.Field
	for _, f := range s.fields {
		fields = append(fields, f.Field)
	}
	if s.goType == nil {
		generated := layout.StructOf(t)
		if fields = generated.Fields; generated.Err != nil {
			return generated.Err
		}
	}
	for _, f := range fields {
		i := h.Index(s.names[f.Name])
		if i < 0 {
			return fmt.Errorf("%w: %s has no attribute %s", errForeignRow, t, f.Name)
		}
		part.Add(h[i], f.Moved(offset))
	}
	return nil
}
