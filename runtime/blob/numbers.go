package blob

import (
	"encoding/binary"
	"slices"

	"github.com/djgen/djgen/internal/base/memory"
)

// On a little-endian machine, numbers in memory are the bytes of the blob.
var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func sizeOf[T Element]() int { return memory.Size[T]() }

// fromBytes copies real numbers out of a blob.
func fromBytes[T Element](stored []byte) []T {
	numbers := memory.Numbers[T](stored)
	swapIfBigEndian(memory.Bytes(numbers), sizeOf[T]())
	return numbers
}

// appendNumbers copies real numbers into a blob.
func appendNumbers[T Element](b []byte, data []T) []byte {
	start := len(b)
	b = append(b, memory.Bytes(data)...)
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
