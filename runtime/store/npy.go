package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/djgen/djgen/runtime/blob"
)

// The entries of the Python dict that heads a .npy file.
var (
	npyType    = regexp.MustCompile(`'descr': *'([<>|])([a-zA-Z]\d+)'`)
	npyFortran = regexp.MustCompile(`'fortran_order': *True`)
	npyShape   = regexp.MustCompile(`'shape': *\(([\d, L]*)\)`)
)

// npyArray is a .npy file whose header has been read.
type npyArray struct {
	shape   []int
	fortran bool
	order   binary.ByteOrder
	data    []byte
}

var npyDecoders = map[string]func(npyArray) (blob.Value, error){
	"b1": elements[bool], "f4": elements[float32], "f8": elements[float64], "c8": elements[complex64], "c16": elements[complex128],
	"i1": elements[int8], "i2": elements[int16], "i4": elements[int32], "i8": elements[int64],
	"u1": elements[uint8], "u2": elements[uint16], "u4": elements[uint32], "u8": elements[uint64],
}

var errNPY = fmt.Errorf("%w: not a whole .npy file", blob.ErrInvalid)

func decodeNPY(file []byte) (blob.Value, error) {
	rest, isNPY := bytes.CutPrefix(file, []byte("\x93NUMPY"))
	if !isNPY || len(rest) < 6 {
		return nil, errNPY
	}
	// Two bytes of version, and the header's length: in two bytes for version 1, and in four after it.
	start, length := 4, uint64(binary.LittleEndian.Uint16(rest[2:]))
	if rest[0] > 1 {
		start, length = 6, uint64(binary.LittleEndian.Uint32(rest[2:]))
	}
	if rest = rest[start:]; length > uint64(len(rest)) {
		return nil, errNPY
	}
	header := string(rest[:length])
	dtype, shape := npyType.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if dtype == nil || shape == nil || npyDecoders[dtype[2]] == nil {
		return nil, fmt.Errorf("%w: only arrays of bools, integers, and floats of 32 or 64 bits are decoded; Open gives the file", blob.ErrUnsupported)
	}
	a := npyArray{shape: []int{}, fortran: npyFortran.MatchString(header), order: binary.LittleEndian, data: rest[length:]}
	if dtype[1] == ">" {
		a.order = binary.BigEndian
	}
	for _, digits := range strings.FieldsFunc(shape[1], func(r rune) bool { return !unicode.IsDigit(r) }) {
		n, err := strconv.Atoi(digits)
		if err != nil || len(a.shape) == blob.MaxRank {
			return nil, errNPY
		}
		a.shape = append(a.shape, n)
	}
	return npyDecoders[dtype[2]](a)
}

func elements[T blob.Element](a npyArray) (blob.Value, error) {
	var one T
	size := big.NewInt(int64(binary.Size(one)))
	for _, n := range a.shape {
		size.Mul(size, big.NewInt(int64(n)))
	}
	if size.Cmp(big.NewInt(int64(len(a.data)))) != 0 {
		return nil, errNPY
	}
	data := make([]T, len(a.data)/binary.Size(one))
	_, err := binary.Decode(a.data, a.order, data)
	if !a.fortran && len(a.shape) > 1 {
		data = columnMajor(data, a.shape)
	}
	return blob.Array[T]{Shape: a.shape, Data: data}, err
}

// columnMajor reorders elements whose last index changes fastest.
func columnMajor[T any](rows []T, shape []int) []T {
	columns := make([]T, len(rows))
	for from, element := range rows {
		to := 0
		for _, n := range slices.Backward(shape) {
			to, from = to*n+from%n, from/n
		}
		columns[to] = element
	}
	return columns
}
