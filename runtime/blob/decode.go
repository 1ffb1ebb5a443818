package blob

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// Decode returns the value that a blob holds, which shares no memory with it.
// It recognizes compressed blobs, and those of 32-bit MATLAB.
func Decode(b Blob) (Value, error) { return decode(b, math.MaxInt64) }

// decode allocates at most about budget bytes.
func decode(b Blob, budget int64) (Value, error) {
	if rest, ok := bytes.CutPrefix(b, []byte(headerCompressed)); ok {
		var err error
		b, err = decompress(rest, budget)
		if err != nil {
			return nil, err
		}
		budget -= int64(len(b))
	}
	if len(b) > MaxSize {
		return nil, tooLarge(uint64(len(b)))
	}
	switch header := string(b[:min(len(b), len(headerMATLAB))]); header {
	case headerPython:
		return decodeBody(b, false, budget)
	case headerMATLAB:
		return decodeMATLAB(b, budget)
	case "":
		return nil, fmt.Errorf("%w: it is empty", ErrInvalid)
	default:
		return nil, fmt.Errorf("%w: it begins with %q, so DataJoint did not pack it", ErrInvalid, header)
	}
}

// DecodeAs is Decode for a caller who knows the type. It converts nothing: any other type is ErrType.
func DecodeAs[T Value](b Blob) (T, error) { return DecodeWithin[T](b, math.MaxInt64) }

// DecodeWithin is DecodeAs for a blob that is not trusted, since a small one can hold a huge value. Where decoding
// would take more than about limit bytes of memory, it returns ErrLimit before it takes them. T may be [Value].
func DecodeWithin[T Value](b Blob, limit int64) (T, error) {
	v, err := decode(b, max(limit, 0))
	typed, ok := v.(T)
	if err == nil && !ok {
		err = fmt.Errorf("%w: it holds %s, not %s", ErrType, typeName(reflect.TypeOf(v)), typeName(reflect.TypeFor[T]()))
	}
	return typed, err
}

func typeName(t reflect.Type) string {
	return strings.ReplaceAll(t.String(), reflect.TypeFor[Char]().PkgPath(), "blob")
}

// decodeMATLAB finds out how wide the sizes are. The value begins with a rank and sizes. With
// 64 bits their upper halves are 0, and with 32 bits other numbers stand in those places.
func decodeMATLAB(b []byte, budget int64) (Value, error) {
	const emptyCell32 = headerMATLAB + "C\x02\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"
	upperHalf := func(n int) bool {
		at := len(headerMATLAB) + 1 + 8*n + 4
		return len(b) >= at+4 && binary.LittleEndian.Uint32(b[at:]) != 0
	}
	if upperHalf(0) || string(b) == emptyCell32 {
		return decodeBody(b, true, budget)
	}
	// A 32-bit array of no rows gets here, but so does a 64-bit one that was cut short.
	v, err := decodeBody(b, false, budget)
	if err != nil && upperHalf(1) {
		if empty, narrowErr := decodeBody(b, true, budget); narrowErr == nil {
			return empty, nil
		}
	}
	return v, err
}

func decodeBody(b []byte, narrow bool, budget int64) (Value, error) {
	d := decoder{data: b, at: len(headerMATLAB), narrow: narrow, budget: budget}
	if v := d.valueOf(uint64(d.left())); d.err == nil {
		return v, nil
	}
	return nil, d.err
}

// itemBytes is the most that a value or a name takes besides its contents: its place in a slice, and its own struct.
const itemBytes = 112

// decoder reads a blob. After its first error it reads only zeros, and allocates nothing more.
type decoder struct {
	data   []byte // up to the end of the current item
	at     int
	narrow bool // sizes have 32 bits
	depth  int
	budget int64 // the bytes that it may still allocate
	err    error
}

func (d *decoder) fail(kind error, format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf("%w: at byte %d: %s", kind, d.at, fmt.Sprintf(format, args...))
	}
}

func (d *decoder) left() int { return len(d.data) - d.at }

// has reports whether n things of a size are left.
func (d *decoder) has(n uint64, size int) bool {
	if n > uint64(d.left()/size) {
		d.fail(ErrInvalid, "it is cut short: %.0f bytes should follow, and %d do", float64(n)*float64(size), d.left())
	}
	return d.err == nil
}

// take returns the bytes of n things of a size, or nil.
func (d *decoder) take(n uint64, size int) []byte {
	if !d.has(n, size) {
		return nil
	}
	start := d.at
	d.at += int(n) * size
	return d.data[start:d.at]
}

// spend reports whether n things of a size fit in the budget, and takes them from it.
func (d *decoder) spend(n uint64, size int) bool {
	if n > uint64(d.budget)/uint64(size) {
		d.fail(ErrLimit, "its value needs more memory than the caller allows")
	}
	if d.err == nil {
		d.budget -= int64(n) * int64(size)
	}
	return d.err == nil
}

// keep is take for bytes that the value gets a copy of.
func (d *decoder) keep(n uint64, size int) []byte {
	if !d.has(n, size) || !d.spend(n, size) {
		return nil
	}
	return d.take(n, size)
}

func (d *decoder) uint(size int) uint64 {
	var b [8]byte
	copy(b[:], d.take(1, size))
	return binary.LittleEndian.Uint64(b[:])
}

func (d *decoder) size() uint64 {
	if d.narrow {
		return d.uint(4)
	}
	return d.uint(8)
}

func (d *decoder) float() float64 { return math.Float64frombits(d.uint(8)) }

// valueOf reads a value that has exactly the given length.
func (d *decoder) valueOf(length uint64) Value {
	if !d.has(length, 1) {
		return nil
	}
	outer := d.data
	d.data = d.data[:d.at+int(length)]
	v := d.value()
	if d.left() > 0 {
		d.fail(ErrInvalid, "%d bytes are left over after a value", d.left())
	}
	d.data = outer
	return v
}

// items reads n groups of values that each have a length. It first walks the
// lengths, so that it allocates only for items that are there.
func (d *decoder) items(n uint64, group int) []Value {
	if !d.has(n, group) {
		return nil
	}
	start, count := d.at, int(n)*group
	for range count {
		if len(d.take(d.size(), 1)) == 0 {
			d.fail(ErrInvalid, "an item is empty")
			return nil
		}
	}
	d.at = start
	if !d.spend(uint64(count), itemBytes) {
		return nil
	}
	values := make([]Value, count)
	for i := range values {
		values[i] = d.valueOf(d.size())
	}
	return values
}

func (d *decoder) value() Value {
	if d.depth == MaxDepth {
		d.fail(ErrLimit, "values are nested deeper than MaxDepth, %d", MaxDepth)
		return nil
	}
	d.depth++
	defer func() { d.depth-- }()
	switch tag := byte(d.uint(1)); tag {
	case tagArray:
		return d.array()
	case tagCell:
		shape, n := d.shape()
		return Cell{shape, d.items(n, 1)}
	case tagStruct:
		return d.structs()
	case tagRecords:
		return d.records()
	case tagTuple:
		return Tuple(d.items(d.size(), 1))
	case tagList:
		return List(d.items(d.size(), 1))
	case tagSet:
		return Set(d.items(d.size(), 1))
	case tagDict:
		return d.dict()
	default:
		return d.scalar(tag)
	}
}

func (d *decoder) scalar(tag byte) Value {
	switch tag {
	case tagNone:
		return None{}
	case tagBool:
		return Bool(d.uint(1) != 0)
	case tagInt:
		return integer(d.keep(d.uint(2), 1))
	case tagFloat:
		return Float(d.float())
	case tagComplex:
		return Complex(complex(d.float(), d.float()))
	case tagString:
		return String(d.text(d.size()))
	case tagBytes:
		return Bytes(bytes.Clone(d.keep(d.size(), 1)))
	case tagDecimal:
		v := Decimal(d.text(d.size()))
		if !v.isNumber() {
			d.fail(ErrInvalid, "%.40q is not a decimal", v)
		}
		return v
	case tagUUID:
		var u UUID
		copy(u[:], d.take(1, len(u)))
		return u
	case tagTime:
		return d.moment()
	case tagSparse:
		d.fail(ErrUnsupported, "a MATLAB sparse array; store full(x) instead")
	default:
		d.fail(ErrInvalid, "no value has the tag 0x%02x", tag)
	}
	return nil
}

func (d *decoder) text(length uint64) string {
	b := d.keep(length, 1)
	if !utf8.Valid(b) {
		d.fail(ErrInvalid, "text is not valid UTF-8")
	}
	return string(b)
}

func (d *decoder) dict() Dict {
	items := d.items(d.size(), 2)
	dict := make(Dict, len(items)/2)
	for i := range dict {
		dict[i] = Entry{items[2*i], items[2*i+1]}
	}
	return dict
}

// integer reads two's complement of any length.
func integer(b []byte) Value {
	if len(b) <= 8 {
		var word [8]byte
		copy(word[8-len(b):], b)
		return Int(int64(binary.LittleEndian.Uint64(word[:])) >> (64 - 8*len(b)))
	}
	b = bytes.Clone(b)
	slices.Reverse(b)
	n := new(big.Int).SetBytes(b)
	if b[0] >= 0x80 {
		n.Sub(n, powerOf256(len(b)))
	}
	if n.IsInt64() {
		return Int(n.Int64())
	}
	return BigInt{n}
}

func powerOf256(n int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), 8*uint(n)) }

// moment reads YYYYMMDD and HHMMSSffffff, either of which may be absent.
func (d *decoder) moment() Value {
	ymd, hms := int(int32(d.uint(4))), int64(d.uint(8))
	date := Date{ymd / 1e4, time.Month(ymd / 100 % 100), ymd % 100}
	hours, minutes, micros := time.Duration(hms/1e10), time.Duration(hms/1e8%100), time.Duration(hms%1e8)
	clock := hours*time.Hour + minutes*time.Minute + micros*time.Microsecond
	switch {
	case ymd < 0 && hms < 0, ymd >= 0 && !date.isDay(), hours > 23, minutes > 59, micros >= 60e6:
		d.fail(ErrInvalid, "there is no date %d with the time %d", ymd, hms)
		return nil
	case hms < 0:
		return date
	case ymd < 0:
		return TimeOfDay(clock)
	}
	return DateTime{date.start().Add(clock)}
}
