// Package memory owns every use of package unsafe.
//
// Rows are read and written through offsets, because reflection for each value is several times slower,
// and generated code for each table is slow to compile. That is safe as long as these hold:
//
//  1. An Addr is made from a Go pointer, and stays a pointer. So the collector keeps its object alive, and a stack may move.
//  2. An offset comes from reflect, for the type that the Addr was made from. Plus therefore never leaves the object.
//  3. The T of At has the same underlying type as what lies there. rowmap.ScalarOf decides that, once for each Go type.
//
// The race detector turns on the compiler's checks of these conversions (checkptr).
package memory

import (
	"bytes"
	"reflect"
	"unsafe"
)

// Addr points to a Go value whose type the holder knows. The zero Addr points to nothing.
type Addr struct{ p unsafe.Pointer }

// Of returns the address that p holds.
func Of[T any](p *T) Addr { return Addr{unsafe.Pointer(p)} }

// OfPointer is Of for a pointer that reflect holds.
func OfPointer(p reflect.Value) Addr { return Addr{p.UnsafePointer()} }

// OfSlice returns the address of the first element, which may be read only if there is one.
func OfSlice[T any](list []T) Addr { return Of(unsafe.SliceData(list)) }

// At returns the T that lies at a.
func At[T any](a Addr) *T { return (*T)(a.p) }

// Pointer is At for a type that reflect holds.
func Pointer(t reflect.Type, a Addr) reflect.Value { return reflect.NewAt(t, a.p) }

// IsNil reports whether a points to nothing.
func (a Addr) IsNil() bool { return a.p == nil }

// Plus returns the address of a field or an element, within the same object.
func (a Addr) Plus(offset uintptr) Addr { return Addr{unsafe.Add(a.p, offset)} }

// Since returns the offset of a from start. It is past the end of start's object if a lies outside that.
func (a Addr) Since(start Addr) uintptr { return uintptr(a.p) - uintptr(start.p) }

// Slice returns the n elements that begin at first, which must all be of one slice.
func Slice[T any](first *T, n int) []T { return unsafe.Slice(first, n) }

// String views bytes as a string, without a copy. They must not change for as long as the string is used.
func String(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Size returns the bytes that a T takes.
func Size[T any]() int {
	var zero T
	return int(unsafe.Sizeof(zero))
}

// Bytes views numbers as their bytes, without a copy. T must hold no pointer.
func Bytes[T any](numbers []T) []byte {
	return unsafe.Slice(At[byte](OfSlice(numbers)), len(numbers)*Size[T]())
}

// Numbers copies bytes into new numbers. T must hold no pointer, and take any pattern of bits.
func Numbers[T any](b []byte) []T {
	n := len(b) / Size[T]()
	if n == 0 {
		return []T{}
	}
	// Unlike make, Clone does not clear the memory first. A new allocation of whole numbers is aligned for them.
	fresh := bytes.Clone(b[:n*Size[T]()])
	return unsafe.Slice(At[T](OfSlice(fresh)), n)
}
