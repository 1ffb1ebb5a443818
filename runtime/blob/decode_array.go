package blob

import (
	"bytes"
	"math"
)

// shape reads a rank and sizes, and counts the elements.
func (d *decoder) shape() ([]int, uint64) {
	rank := d.size()
	if rank > MaxRank {
		d.fail(ErrLimit, "an array has %d dimensions, and MaxRank is %d", rank, MaxRank)
		return nil, 0
	}
	if !d.spend(2*rank, sizeOf[int64]()) { // twice, as a slice grows
		return nil, 0
	}
	var shape []int
	for range rank {
		size := d.size()
		if size > math.MaxInt {
			d.fail(ErrInvalid, "an array has the size %d", size)
		}
		shape = append(shape, int(size))
	}
	n, ok := elements(shape)
	if !ok {
		d.fail(ErrInvalid, "no array has the shape %v", shape)
	}
	return shape, uint64(n)
}

func (d *decoder) array() Value {
	shape, n := d.shape()
	class, isComplex := d.uint(4), d.uint(4) != 0
	if isComplex {
		return d.complexArray(class, shape, n)
	}
	if read, ok := realArrays[class]; ok {
		return read(d, shape, n)
	}
	switch unit := class - classTimes; {
	case class == classObject:
		return Objects{shape, d.items(n, 1)}
	case unit < uint64(len(timeUnits)):
		return Times{shape, numbers[int64](d, n), timeUnits[unit].name}
	case class == classFunction:
		d.fail(ErrUnsupported, "a MATLAB function handle")
	default:
		d.fail(ErrInvalid, "no array has the class %d", class)
	}
	return nil
}

var realArrays = map[uint64]func(d *decoder, shape []int, n uint64) Value{
	classBool: boolArray, classChar: realArray[Char],
	classFloat32: realArray[float32], classFloat64: realArray[float64],
	classInt8: realArray[int8], classUint8: realArray[uint8],
	classInt16: realArray[int16], classUint16: realArray[uint16],
	classInt32: realArray[int32], classUint32: realArray[uint32],
	classInt64: realArray[int64], classUint64: realArray[uint64],
}

func numbers[T Element](d *decoder, n uint64) []T { return fromBytes[T](d.keep(n, sizeOf[T]())) }

func realArray[T Element](d *decoder, shape []int, n uint64) Value {
	return Array[T]{shape, numbers[T](d, n)}
}

// boolArray cannot copy, since a Go bool must be 0 or 1.
func boolArray(d *decoder, shape []int, n uint64) Value {
	stored := d.keep(n, 1)
	data := make([]bool, len(stored))
	for i, b := range stored {
		data[i] = b != 0
	}
	return Array[bool]{shape, data}
}

// complexArray widens MATLAB's complex integers, as DataJoint for Python does, where that is exact.
func (d *decoder) complexArray(class uint64, shape []int, n uint64) Value {
	switch class {
	case classFloat32:
		return Array[complex64]{shape, join(complexParts[float32, complex64](d, n), func(re, im float32) complex64 { return complex(re, im) })}
	case classFloat64:
		return wideComplexArray[float64](d, shape, n)
	case classInt8:
		return wideComplexArray[int8](d, shape, n)
	case classUint8:
		return wideComplexArray[uint8](d, shape, n)
	case classInt16:
		return wideComplexArray[int16](d, shape, n)
	case classUint16:
		return wideComplexArray[uint16](d, shape, n)
	case classInt32:
		return wideComplexArray[int32](d, shape, n)
	case classUint32:
		return wideComplexArray[uint32](d, shape, n)
	case classInt64, classUint64:
		d.fail(ErrUnsupported, "a MATLAB array of complex 64-bit integers")
	default:
		d.fail(ErrInvalid, "no complex array has the class %d", class)
	}
	return nil
}

// complexParts reads the real and then the imaginary parts of n numbers, if the budget has room for those numbers too.
func complexParts[Part, Whole Element](d *decoder, n uint64) []Part {
	if !d.has(n, 2*sizeOf[Part]()) || !d.spend(n, sizeOf[Whole]()) {
		return nil
	}
	return numbers[Part](d, 2*n)
}

func wideComplexArray[T float64 | int8 | uint8 | int16 | uint16 | int32 | uint32](d *decoder, shape []int, n uint64) Value {
	return Array[complex128]{shape, join(complexParts[T, complex128](d, n), func(re, im T) complex128 { return complex(float64(re), float64(im)) })}
}

func (d *decoder) names() []string {
	var names []string
	for n := d.uint(4); n > 0 && d.spend(2, itemBytes); n-- {
		length := bytes.IndexByte(d.data[d.at:], 0)
		if length <= 0 {
			d.fail(ErrInvalid, "a field's name is missing")
			return nil
		}
		names = append(names, d.text(uint64(length)))
		d.take(1, 1)
	}
	return names
}

func (d *decoder) structs() Struct {
	shape, n := d.shape()
	s := Struct{Shape: shape, Fields: d.names()}
	if len(s.Fields) > 0 {
		s.Data = d.items(n, len(s.Fields))
	}
	return s
}

func (d *decoder) records() Records {
	var r Records
	for _, name := range d.names() {
		if d.has(1, 1) && d.data[d.at] != tagArray && d.data[d.at] != tagRecords {
			d.fail(ErrInvalid, "the field %.40q of a record array is not an array", name)
		}
		if d.err != nil {
			return nil
		}
		r = append(r, Field{name, d.value()})
	}
	return r
}
