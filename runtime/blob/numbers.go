package blob

import (
	"bytes"
	"encoding/binary"
	"slices"
	"unsafe"
)

// On a little-endian machine, numbers in memory are the bytes of the blob.
var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func sizeOf[T Element]() int {
	var zero T
	return int(unsafe.Sizeof(zero))
}

// fromBytes copies real numbers out of a blob.
func fromBytes[T Element](stored []byte) []T {
	if len(stored) == 0 {
		return []T{}
	}
	// Unlike make, Clone does not clear the memory first. A new allocation is aligned for any number.
	fresh := bytes.Clone(stored)
	swapIfBigEndian(fresh, sizeOf[T]())
	return unsafe.Slice((*T)(unsafe.Pointer(&fresh[0])), len(fresh)/sizeOf[T]())
}

// appendNumbers copies real numbers into a blob.
func appendNumbers[T Element](b []byte, data []T) []byte {
	start := len(b)
	b = append(b, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(data))), len(data)*sizeOf[T]())...)
	swapIfBigEndian(b[start:], sizeOf[T]())
	return b
}

func swapIfBigEndian(b []byte, size int) {
	if littleEndian {
		return
	}
	for number := range slices.Chunk(b, size) {
		slices.Reverse(number)
	}
}

// split returns the real parts of complex numbers, followed by the imaginary ones.
func split[C, F Element](data []C, parts func(C) (F, F)) []F {
	all := make([]F, 2*len(data))
	for i, c := range data {
		all[i], all[len(data)+i] = parts(c)
	}
	return all
}

// join undoes split.
func join[F, C Element](all []F, whole func(re, im F) C) []C {
	data := make([]C, len(all)/2)
	for i := range data {
		data[i] = whole(all[i], all[len(data)+i])
	}
	return data
}
