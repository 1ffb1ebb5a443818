package blob

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"slices"
	"time"
	"unicode/utf8"
)

// Encode returns the blob of a value. Like DataJoint, it compresses one of more
// than 1,000 bytes where that makes it shorter. MATLAB can read the result if
// it holds only Cell, Struct, and Array of at least one dimension.
func Encode(v Value) (Blob, error) {
	b, err := EncodeUncompressed(v)
	return compress(b), err
}

// EncodeUncompressed is Encode without compression, which is much faster for data that hardly shrinks.
func EncodeUncompressed(v Value) (Blob, error) {
	e := encoder{data: []byte(headerMATLAB)}
	e.value(v)
	if !e.fits(0) {
		return nil, e.err
	}
	if e.python {
		copy(e.data, headerPython)
	}
	return e.data, nil
}

// errUnreadable marks the values that the format can hold, but DataJoint for Python cannot read back.
var errUnreadable = fmt.Errorf("%w for Python", ErrInvalid)

// encoder writes a blob. After its first error it takes no more values.
type encoder struct {
	data   []byte
	python bool // some value is beyond MATLAB
	depth  int
	err    error
}

func (e *encoder) fail(kind error, format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf("%w: %s", kind, fmt.Sprintf(format, args...))
	}
}

// fits reports whether n more bytes may be written.
func (e *encoder) fits(n int) bool {
	if size := uint64(len(e.data)) + uint64(n); size > MaxSize && e.err == nil {
		e.err = tooLarge(size)
	}
	return e.err == nil
}

func (e *encoder) uint(n uint64, size int) {
	e.data = binary.LittleEndian.AppendUint64(e.data, n)[:len(e.data)+size]
}

func (e *encoder) size(n int)      { e.uint(uint64(n), 8) }
func (e *encoder) float(f float64) { e.uint(math.Float64bits(f), 8) }

func (e *encoder) flag(b bool, size int) {
	if b {
		e.uint(1, size)
	} else {
		e.uint(0, size)
	}
}

// tag begins a value.
func (e *encoder) tag(tag byte) {
	e.data = append(e.data, tag)
	e.python = e.python || tag != tagArray && tag != tagCell && tag != tagStruct
}

func (e *encoder) value(v Value) {
	switch {
	case v == nil:
		e.fail(ErrInvalid, "a Value is nil; Python's None is None{}")
	case reflect.TypeOf(v).Kind() == reflect.Pointer:
		e.fail(ErrInvalid, "%s is a pointer; pass what it points to", typeName(reflect.TypeOf(v)))
	case e.depth == MaxDepth:
		e.fail(ErrLimit, "values are nested deeper than MaxDepth, %d", MaxDepth)
	case e.fits(0):
		e.depth++
		v.encode(e)
		e.depth--
	}
}

// items writes each value after its length.
func (e *encoder) items(values ...Value) {
	for _, v := range values {
		e.size(0)
		start := len(e.data)
		if e.value(v); e.err != nil {
			return
		}
		binary.LittleEndian.PutUint64(e.data[start-8:], uint64(len(e.data)-start))
	}
}

func (e *encoder) collection(tag byte, values []Value) {
	e.tag(tag)
	e.size(len(values))
	e.items(values...)
}

func (t Tuple) encode(e *encoder) { e.collection(tagTuple, t) }
func (l List) encode(e *encoder)  { e.collection(tagList, l) }

func (s Set) encode(e *encoder) {
	e.collection(tagSet, s)
	e.checkKeys(s...)
}

func (d Dict) encode(e *encoder) {
	e.tag(tagDict)
	e.size(len(d))
	for _, entry := range d {
		e.items(entry.Key, entry.Value)
		e.checkKeys(entry.Key)
	}
}

// checkKeys refuses what Python cannot hash. The keys are written already, so their depth is known to be finite.
func (e *encoder) checkKeys(keys ...Value) {
	for _, key := range keys {
		if e.err != nil {
			return
		}
		hashable := true
		switch key := key.(type) {
		case Tuple:
			e.checkKeys(key...)
		case List, Set, Dict, Cell, Struct, Records:
			hashable = false
		case shaped:
			hashable = len(key.shape()) == 0
		}
		if !hashable {
			e.fail(errUnreadable, "%s cannot be in a Set, or the key of a Dict", typeName(reflect.TypeOf(key)))
		}
	}
}

func (None) encode(e *encoder) { e.tag(tagNone) }

func (b Bool) encode(e *encoder) {
	e.tag(tagBool)
	e.flag(bool(b), 1)
}

func (n Int) encode(e *encoder) { BigInt{big.NewInt(int64(n))}.encode(e) }

func (n BigInt) encode(e *encoder) {
	if n.Int == nil {
		e.fail(ErrInvalid, "a BigInt is nil")
		return
	}
	length := n.BitLen()/8 + 1 // as Python does, though -128 would fit in one
	if length > math.MaxUint16 {
		e.fail(ErrInvalid, "an integer has %d bytes, and the format holds %d", length, math.MaxUint16)
		return
	}
	complement := n.Int
	if n.Sign() < 0 {
		complement = new(big.Int).Add(n.Int, powerOf256(length))
	}
	digits := complement.FillBytes(make([]byte, length))
	slices.Reverse(digits)
	e.tag(tagInt)
	e.uint(uint64(length), 2)
	e.data = append(e.data, digits...)
}

func (f Float) encode(e *encoder) {
	e.tag(tagFloat)
	e.float(float64(f))
}

func (c Complex) encode(e *encoder) {
	e.tag(tagComplex)
	e.float(real(c))
	e.float(imag(c))
}

func sized[T ~string | ~[]byte](e *encoder, tag byte, content T) {
	e.tag(tag)
	e.size(len(content))
	if e.fits(len(content)) {
		e.data = append(e.data, content...)
	}
}

func (b Bytes) encode(e *encoder) { sized(e, tagBytes, b) }

func (s String) encode(e *encoder) {
	if !utf8.ValidString(string(s)) {
		e.fail(ErrInvalid, "the String %.40q is not valid UTF-8; use Bytes", s)
	}
	sized(e, tagString, s)
}

func (d Decimal) encode(e *encoder) {
	if !d.isNumber() {
		e.fail(ErrInvalid, "%.40q is not a decimal", d)
	}
	sized(e, tagDecimal, d)
}

func (u UUID) encode(e *encoder) {
	e.tag(tagUUID)
	e.data = append(e.data, u[:]...)
}

// absent stands for a missing date or time.
const absent = math.MaxUint64

func (e *encoder) moment(ymd, hms uint64) {
	e.tag(tagTime)
	e.uint(ymd, 4)
	e.uint(hms, 8)
}

func (d Date) encode(e *encoder)      { e.moment(d.digits(e), absent) }
func (t TimeOfDay) encode(e *encoder) { e.moment(absent, t.digits(e)) }

func (t DateTime) encode(e *encoder) {
	year, month, day := t.UTC().Date()
	date := Date{year, month, day}
	e.moment(date.digits(e), TimeOfDay(t.Sub(date.start())).digits(e))
}

func (d Date) digits(e *encoder) uint64 {
	if !d.isDay() {
		e.fail(ErrInvalid, "%04d-%02d-%02d is not a date of the years 1 to 9999", d.Year, d.Month, d.Day)
	}
	return uint64(d.Year*1e4 + int(d.Month)*100 + d.Day)
}

func (t TimeOfDay) digits(e *encoder) uint64 {
	d := time.Duration(t)
	if d < 0 || d >= 24*time.Hour {
		e.fail(ErrInvalid, "%s is not a time of day", d)
	}
	return uint64(d/time.Hour*1e10 + d%time.Hour/time.Minute*1e8 + d%time.Minute/time.Microsecond)
}
