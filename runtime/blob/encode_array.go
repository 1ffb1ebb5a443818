package blob

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// shaped is a value that may be a field of Records.
type shaped interface{ shape() []int }

func (a Array[T]) shape() []int { return a.Shape }
func (t Times) shape() []int    { return t.Shape }
func (o Objects) shape() []int  { return o.Shape }

// The shape of Records is that of any field.
func (r Records) shape() []int {
	if len(r) > 0 {
		if first, ok := r[0].Value.(shaped); ok {
			return first.shape()
		}
	}
	return nil
}

// shape begins an array that has length values, in groups of one element each.
func (e *encoder) shape(tag byte, shape []int, length, group int) {
	if len(shape) > MaxRank {
		e.fail(ErrLimit, "an array has %d dimensions, and MaxRank is %d", len(shape), MaxRank)
		return
	}
	n, ok := elements(shape)
	if want, fits := elements([]int{n, group}); !ok || !fits {
		e.fail(ErrInvalid, "no array has the shape %v", shape)
	} else if want != length {
		e.fail(ErrInvalid, "the shape %v needs %d values, and Data has %d", shape, want, length)
	}
	e.tag(tag)
	e.size(len(shape))
	for _, size := range shape {
		e.size(size)
	}
}

func (e *encoder) array(shape []int, length int, class uint64, isComplex bool) {
	e.shape(tagArray, shape, length, 1)
	e.uint(class, 4)
	e.flag(isComplex, 4)
	e.python = e.python || class == classObject || class >= classTimes || len(shape) == 0 && class != classChar
}

func putNumbers[T Element](e *encoder, data []T) {
	if e.fits(len(data) * sizeOf[T]()) {
		e.data = appendNumbers(e.data, data)
	}
}

func (a Array[T]) encode(e *encoder) {
	switch data := any(a.Data).(type) {
	case []complex64:
		e.array(a.Shape, len(data), classFloat32, true)
		putNumbers(e, split(data, func(c complex64) (float32, float32) { return real(c), imag(c) }))
	case []complex128:
		e.array(a.Shape, len(data), classFloat64, true)
		putNumbers(e, split(data, func(c complex128) (float64, float64) { return real(c), imag(c) }))
	default:
		e.array(a.Shape, len(a.Data), realClass[T](), false)
		putNumbers(e, a.Data)
	}
}

func realClass[T Element]() uint64 {
	switch any(*new(T)).(type) {
	case bool:
		return classBool
	case Char:
		return classChar
	case float32:
		return classFloat32
	case int8:
		return classInt8
	case uint8:
		return classUint8
	case int16:
		return classInt16
	case uint16:
		return classUint16
	case int32:
		return classInt32
	case uint32:
		return classUint32
	case int64:
		return classInt64
	case uint64:
		return classUint64
	}
	return classFloat64
}

func (t Times) encode(e *encoder) {
	unit := t.unitIndex()
	if unit < 0 {
		e.fail(ErrInvalid, "%.40q is not a unit of datetime64, such as D, s or ns", t.Unit)
	}
	e.array(t.Shape, len(t.Data), uint64(classTimes+unit), false)
	putNumbers(e, t.Data)
}

func (o Objects) encode(e *encoder) {
	e.array(o.Shape, len(o.Data), classObject, false)
	e.items(o.Data...)
}

func (c Cell) encode(e *encoder) {
	e.shape(tagCell, c.Shape, len(c.Data), 1)
	e.items(c.Data...)
}

func (s Struct) encode(e *encoder) {
	e.shape(tagStruct, s.Shape, len(s.Data), len(s.Fields))
	e.names(s.Fields)
	e.items(s.Data...)
}

func (r Records) encode(e *encoder) {
	names := make([]string, len(r))
	for i, f := range r {
		names[i] = f.Name
	}
	e.tag(tagRecords)
	e.names(names)
	for _, f := range r {
		if e.value(f.Value); e.err != nil {
			return
		}
		if array, ok := f.Value.(shaped); !ok {
			e.fail(ErrInvalid, "the field %.40q of Records is not an Array, Times, Objects or Records", f.Name)
		} else if !slices.Equal(array.shape(), r.shape()) {
			e.fail(errUnreadable, "the field %.40q of Records has the shape %v, and the first has %v", f.Name, array.shape(), r.shape())
		}
	}
}

func (e *encoder) names(names []string) {
	e.uint(uint64(len(names)), 4)
	seen := map[string]bool{}
	for _, name := range names {
		if name == "" || strings.Contains(name, "\x00") || !utf8.ValidString(name) {
			e.fail(ErrInvalid, "%.40q cannot name a field", name)
		} else if seen[name] {
			e.fail(errUnreadable, "two fields have the name %.40q", name)
		}
		seen[name] = true
		e.data = append(append(e.data, name...), 0)
	}
}
