package blob

import (
	"fmt"
	"math"
	"slices"
	"time"
	"unicode/utf16"
)

// Element is a type of which there are plain arrays.
type Element interface {
	bool | Char | float32 | float64 | complex64 | complex128 |
		int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64
}

// Array is a NumPy or MATLAB array. With an empty Shape it is a NumPy scalar, and has one element.
type Array[T Element] struct {
	Shape []int
	Data  []T // in column-major order: the first index changes fastest
}

// NewArray returns an array of zeros. Like make, it panics if a size is negative or too large.
func NewArray[T Element](shape ...int) Array[T] {
	n, ok := elements(shape)
	if !ok {
		panic(fmt.Sprintf("blob: no array has the shape %v", shape))
	}
	return Array[T]{slices.Clone(shape), make([]T, n)}
}

// At returns the element that NumPy calls a[i, j, …]. Indexes count from 0.
// Like a slice, it panics if one is out of range, and so does every At and Set of this package.
func (a Array[T]) At(index ...int) T { return a.Data[offset(a.Shape, index)] }

// Set changes the element that At returns.
func (a Array[T]) Set(v T, index ...int) { a.Data[offset(a.Shape, index)] = v }

func offset(shape, index []int) int {
	at, ok := 0, len(index) == len(shape)
	for d := len(shape) - 1; ok && d >= 0; d-- {
		at, ok = at*shape[d]+index[d], 0 <= index[d] && index[d] < shape[d]
	}
	if !ok {
		// The copy keeps the caller's index off the heap.
		panic(fmt.Sprintf("blob: the index %v is outside the shape %v", slices.Clone(index), shape))
	}
	return at
}

// elements multiplies the sizes, unless one is negative or they overflow.
func elements(shape []int) (n int, ok bool) {
	n = 1
	for _, size := range shape {
		if size < 0 || size > 0 && n > math.MaxInt/size {
			return 0, false
		}
		n *= size
	}
	return n, true
}

// Char is an element of a MATLAB character array: a UTF-16 code unit.
type Char uint16

// Chars returns text as MATLAB holds it, in an array of one row.
// DataJoint for Python reads only ASCII from such an array.
func Chars(text string) Array[Char] {
	units := utf16.Encode([]rune(text))
	a := NewArray[Char](1, len(units))
	for i, u := range units {
		a.Data[i] = Char(u)
	}
	return a
}

// Text returns the rows of a character array, with the spaces that pad them, and with
// a newline between them. An array of one dimension is one row. Further pages follow the first.
func Text(a Array[Char]) string {
	rows, columns := 1, len(a.Data)
	if len(a.Shape) >= 2 {
		rows, columns = a.Shape[0], a.Shape[1]
	}
	var units []uint16
	for i := range a.Data {
		line, column := i/columns, i%columns
		if column == 0 && line > 0 {
			units = append(units, '\n')
		}
		units = append(units, uint16(a.Data[line/rows*rows*columns+column*rows+line%rows]))
	}
	return string(utf16.Decode(units))
}

// Cell is a MATLAB cell array.
type Cell struct {
	Shape []int
	Data  []Value // in column-major order
}

// At returns an element.
func (c Cell) At(index ...int) Value { return c.Data[offset(c.Shape, index)] }

// Objects is a NumPy array of strings or of other Python objects.
type Objects struct {
	Shape []int
	Data  []Value // in column-major order
}

// At returns an element.
func (o Objects) At(index ...int) Value { return o.Data[offset(o.Shape, index)] }

// Struct is a MATLAB struct array. A single struct has the shape 1 by 1.
type Struct struct {
	Shape  []int
	Fields []string
	Data   []Value // every field of the first element, then of the next, in column-major order
}

// At returns a field of an element, or nil if there is no such field.
// A struct array of one element needs no index.
func (s Struct) At(field string, index ...int) Value {
	at := slices.Index(s.Fields, field)
	if at < 0 {
		return nil
	}
	if len(index) > 0 || len(s.Data) != len(s.Fields) {
		at += offset(s.Shape, index) * len(s.Fields)
	}
	return s.Data[at]
}

// Records is a NumPy record array, held as an array for each field.
type Records []Field

// Field is a field of Records. Its Value is an Array, Times, Objects or Records.
type Field struct {
	Name  string
	Value Value
}

// Get returns the array of a field, or nil.
func (r Records) Get(name string) Value {
	if i := slices.IndexFunc(r, func(f Field) bool { return f.Name == name }); i >= 0 {
		return r[i].Value
	}
	return nil
}

// Times is a NumPy datetime64 array.
type Times struct {
	Shape []int
	Data  []int64 // units since 1970, in column-major order; NaT is math.MinInt64
	Unit  string  // as NumPy spells it: Y, M, W, D, h, m, s, ms, us, ns, ps, fs or as
}

type timeUnit struct {
	name                       string
	months, seconds, perSecond int64 // one of them is set
}

// timeUnits is in the order of the classes.
var timeUnits = []timeUnit{
	{name: "Y", months: 12}, {name: "M", months: 1},
	{name: "W", seconds: 7 * 86400}, {name: "D", seconds: 86400}, {name: "h", seconds: 3600}, {name: "m", seconds: 60}, {name: "s", seconds: 1},
	{name: "ms", perSecond: 1e3}, {name: "us", perSecond: 1e6}, {name: "ns", perSecond: 1e9},
	{name: "ps", perSecond: 1e12}, {name: "fs", perSecond: 1e15}, {name: "as", perSecond: 1e18},
}

func (t Times) unitIndex() int {
	return slices.IndexFunc(timeUnits, func(u timeUnit) bool { return u.name == t.Unit })
}

// At returns an element in UTC, in whole nanoseconds. It returns false for NaT,
// for an unknown unit, and for a time a billion years or more from 1970.
func (t Times) At(index ...int) (time.Time, bool) {
	const years, secondsAYear = 1e9, 31_556_952
	n, i := t.Data[offset(t.Shape, index)], t.unitIndex()
	if n == math.MinInt64 || i < 0 {
		return time.Time{}, false
	}
	switch u, size := timeUnits[i], max(n, -n); {
	case u.months > 0 && size < years*12/u.months:
		return time.Date(1970+int(n*u.months/12), time.January+time.Month(n*u.months%12), 1, 0, 0, 0, 0, time.UTC), true
	case u.seconds > 0 && size < years*secondsAYear/u.seconds:
		return time.Unix(n*u.seconds, 0).UTC(), true
	case u.perSecond > 1e9:
		return time.Unix(0, n/(u.perSecond/1e9)).UTC(), true
	case u.perSecond > 0:
		return time.Unix(n/u.perSecond, n%u.perSecond*(1e9/u.perSecond)).UTC(), true
	}
	return time.Time{}, false
}
