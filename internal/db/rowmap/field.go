package rowmap

import (
	"fmt"
	"reflect"
	"strings"
	"sync"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
)

// Field is the place of one value in a struct. Its offsets count from the start of the outermost struct,
// and hold only for the Go type that they were found in.
type Field struct {
	Name     string // of the attribute, in a generated struct
	Scalar   Scalar
	Offset   uintptr
	Nullable bool
	Valid    uintptr // the offset of the flag, if Nullable
}

// NullOf reports whether t is a dj.Null, or has its form, and returns the fields.
func NullOf(t reflect.Type) (v, valid reflect.StructField, ok bool) {
	if t.Kind() != reflect.Struct || t.NumField() != 2 {
		return v, valid, false
	}
	v, valid = t.Field(0), t.Field(1)
	return v, valid, v.Name == "V" && valid.Name == "Valid" && valid.Type.Kind() == reflect.Bool
}

// FieldOf describes a scalar, or a nullable one, at an offset. Its Scalar is None for any other type.
func FieldOf(t reflect.Type, offset uintptr) Field {
	if v, valid, ok := NullOf(t); ok {
		return Field{Scalar: ScalarOf(v.Type), Offset: offset + v.Offset, Nullable: true, Valid: offset + valid.Offset}
	}
	return Field{Scalar: ScalarOf(t), Offset: offset}
}

// Moved returns the field of a struct that is itself at an offset.
func (f Field) Moved(offset uintptr) Field {
	f.Offset, f.Valid = f.Offset+offset, f.Valid+offset
	return f
}

// Load reads the field of the struct at row.
func (f *Field) Load(row memory.Addr) value.Value {
	if f.Nullable && !*memory.At[bool](row.Plus(f.Valid)) {
		return value.Value{}
	}
	return f.Scalar.Load(row.Plus(f.Offset))
}

// Store writes the field of the struct at row.
func (f *Field) Store(row memory.Addr, v value.Value) error {
	if f.Nullable {
		*memory.At[bool](row.Plus(f.Valid)) = !v.IsNull()
	}
	switch {
	case !v.IsNull():
		return f.Scalar.Store(row.Plus(f.Offset), v)
	case !f.Nullable:
		return errNull
	}
	return nil
}

// Struct is the layout of a generated row or key. It never changes, and its Fields may be used only if Err is nil.
type Struct struct {
	Type   reflect.Type
	Fields []Field
	Err    error
}

// Append appends the fields of the struct at p.
func (s *Struct) Append(values []value.Value, p memory.Addr) []value.Value {
	for i := range s.Fields {
		values = append(values, s.Fields[i].Load(p))
	}
	return values
}

var structs sync.Map // reflect.Type to *Struct

// StructOf returns the layout of a generated struct, whose JSON tags are the names of attributes.
func StructOf(t reflect.Type) *Struct {
	known, ok := structs.Load(t)
	if !ok {
		known, _ = structs.LoadOrStore(t, newStruct(t))
	}
	return known.(*Struct)
}

func newStruct(t reflect.Type) *Struct {
	s := &Struct{Type: t}
	if t.Kind() != reflect.Struct {
		s.Err = fmt.Errorf("%s is not a generated row or key", t)
		return s
	}
	for field := range t.Fields() {
		f := FieldOf(field.Type, field.Offset)
		f.Name = TagName(field)
		if f.Name == "" || f.Scalar == None {
			s.Err = fmt.Errorf("%s is not a generated row or key: its field %s is not an attribute", t, field.Name)
		}
		s.Fields = append(s.Fields, f)
	}
	return s
}

// TagName returns the name in a field's JSON tag, or "".
func TagName(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return name
}

// Dynamic returns a Go value of any scalar type, a nullable one or a pointer to one. Nil is NULL.
func Dynamic(v reflect.Value) (value.Value, error) {
	for v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() {
		return value.Value{}, nil
	}
	f := FieldOf(v.Type(), 0)
	if f.Scalar == None {
		return value.Value{}, fmt.Errorf("a %s is not a value that an attribute can have", v.Type())
	}
	addressable := reflect.New(v.Type())
	addressable.Elem().Set(v)
	return f.Load(memory.OfPointer(addressable)), nil
}
