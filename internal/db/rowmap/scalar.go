// Package rowmap owns the way between Go memory, a driver's values and
// value.Value. A struct's layout is found once by reflection; each row is then
// read and written through offsets, with no reflection and no generated code.
package rowmap

import (
	"encoding/json"
	"fmt"
	"math"
	"math/bits"
	"reflect"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
)

// Scalar is how Go holds a value in memory. Named types have that of their underlying type.
// Load and Store trust their caller that the Go type at the address has this Scalar.
type Scalar uint8

// The scalars. None is any other type.
const (
	None Scalar = iota
	Bool
	Int8
	Int16
	Int32
	Int64
	Uint8
	Uint16
	Uint32
	Uint64
	Float32
	Float64
	String
	Bytes
	JSON
	Decimal
	Date
	Time
	Duration
	UUID
)

// kinds gives the kind of value that each scalar holds.
var kinds = [...]value.Kind{
	Bool: value.Bool, Int8: value.Int, Int16: value.Int, Int32: value.Int, Int64: value.Int,
	Uint8: value.Int, Uint16: value.Int, Uint32: value.Int, Uint64: value.Int,
	Float32: value.Float, Float64: value.Float, String: value.String, Bytes: value.Bytes, JSON: value.JSON,
	Decimal: value.Dec, Date: value.Day, Time: value.DateTime, Duration: value.Duration, UUID: value.UUID,
}

// Kind returns the kind of value that s holds, which is Null for None.
func (s Scalar) Kind() value.Kind { return kinds[s] }

// wordRank steps from the scalar of 32 bits to that of 64, where an int has 64.
const wordRank = Scalar(bits.UintSize / 64)

// basic gives the scalar of the kinds of Go type that have only one. Its last entry makes it long enough for every kind.
var basic = [...]Scalar{
	reflect.Bool: Bool, reflect.Int8: Int8, reflect.Int16: Int16, reflect.Int32: Int32, reflect.Int: Int32 + wordRank,
	reflect.Uint8: Uint8, reflect.Uint16: Uint16, reflect.Uint32: Uint32, reflect.Uint64: Uint64, reflect.Uint: Uint32 + wordRank,
	reflect.Float32: Float32, reflect.Float64: Float64, reflect.String: String, reflect.UnsafePointer: None,
}

// ScalarOf returns how a Go type holds its value.
func ScalarOf(t reflect.Type) Scalar {
	switch kind := t.Kind(); {
	case kind == reflect.Int64 && t == reflect.TypeFor[time.Duration]():
		return Duration
	case kind == reflect.Int64:
		return Int64
	case basic[kind] != None:
		return basic[kind]
	case t == reflect.TypeFor[time.Time]():
		return Time
	case kind == reflect.Struct && t.ConvertibleTo(reflect.TypeFor[value.Date]()): // as dj.Date is
		return Date
	case kind == reflect.Struct && t.ConvertibleTo(reflect.TypeFor[value.Decimal]()):
		return Decimal
	case t == reflect.TypeFor[json.RawMessage]():
		return JSON
	case kind == reflect.Slice && t.Elem() == reflect.TypeFor[byte]():
		return Bytes
	case kind == reflect.Array && t.Elem().Kind() == reflect.Uint8 && t.Len() == len(uuid.UUID{}):
		return UUID
	}
	return None
}

// Of returns a Go value of a scalar type. It is NULL for any other type.
func Of[V any](v V) value.Value { return ScalarOf(reflect.TypeFor[V]()).Load(memory.Of(&v)) }

// Load reads the scalar at p.
func (s Scalar) Load(p memory.Addr) value.Value {
	switch s {
	case Bool:
		return value.OfBool(*memory.At[bool](p))
	case Int8:
		return value.OfInt(int64(*memory.At[int8](p)))
	case Int16:
		return value.OfInt(int64(*memory.At[int16](p)))
	case Int32:
		return value.OfInt(int64(*memory.At[int32](p)))
	case Int64:
		return value.OfInt(*memory.At[int64](p))
	case Uint8:
		return value.OfInt(int64(*memory.At[uint8](p)))
	case Uint16:
		return value.OfInt(int64(*memory.At[uint16](p)))
	case Uint32:
		return value.OfInt(int64(*memory.At[uint32](p)))
	case Uint64:
		return value.OfUint(*memory.At[uint64](p))
	case Float32:
		return value.OfFloat(float64(*memory.At[float32](p)))
	case Float64:
		return value.OfFloat(*memory.At[float64](p))
	case String:
		return value.OfString(*memory.At[string](p))
	case Bytes:
		return value.OfBytes(string(*memory.At[[]byte](p)))
	case JSON:
		return value.OfJSON(string(*memory.At[[]byte](p)))
	case Decimal:
		return value.OfDecimal(*memory.At[value.Decimal](p))
	case Date:
		return value.OfDate(*memory.At[value.Date](p))
	case Time:
		return value.OfTime(*memory.At[time.Time](p))
	case Duration:
		return value.OfDuration(*memory.At[time.Duration](p))
	case UUID:
		return value.OfUUID(*memory.At[uuid.UUID](p))
	default:
		return value.Value{}
	}
}

// Store writes a value that is not NULL at p, or says why it does not fit.
func (s Scalar) Store(p memory.Addr, v value.Value) error {
	if v.Kind() == value.JSON && s == Bytes {
		v = value.OfBytes(v.Raw())
	}
	v, err := v.To(kinds[s])
	if err != nil {
		return err
	}
	switch s {
	case Bool:
		*memory.At[bool](p) = v.Bool()
	case Float32:
		if f := v.Float(); math.IsInf(float64(float32(f)), 0) && !math.IsInf(f, 0) {
			return fmt.Errorf("%s does not fit a float32", v)
		}
		*memory.At[float32](p) = float32(v.Float())
	case Float64:
		*memory.At[float64](p) = v.Float()
	case String:
		*memory.At[string](p) = v.Raw()
	case Bytes, JSON:
		*memory.At[[]byte](p) = []byte(v.Raw())
	case Decimal:
		*memory.At[value.Decimal](p) = v.Decimal()
	case Date:
		*memory.At[value.Date](p) = v.Date()
	case Time:
		*memory.At[time.Time](p) = v.Time()
	case Duration:
		*memory.At[time.Duration](p) = v.Duration()
	case UUID:
		*memory.At[uuid.UUID](p) = v.UUID()
	default:
		return s.storeInteger(p, v)
	}
	return nil
}

func (s Scalar) storeInteger(p memory.Addr, v value.Value) error {
	if u, ok := v.Uint(); ok && s == Uint64 {
		*memory.At[uint64](p) = u
		return nil
	}
	if n, ok := v.Int(); ok && s.storeInt(p, n) {
		return nil
	}
	return fmt.Errorf("%s does not fit the Go type %s", v, strings.Fields("int8 int16 int32 int64 uint8 uint16 uint32 uint64")[s-Int8])
}

// storeInt writes n if s is an integer, and reports whether that holds it.
func (s Scalar) storeInt(p memory.Addr, n int64) bool {
	switch s {
	case Int8:
		return narrow(memory.At[int8](p), n)
	case Int16:
		return narrow(memory.At[int16](p), n)
	case Int32:
		return narrow(memory.At[int32](p), n)
	case Int64:
		return narrow(memory.At[int64](p), n)
	case Uint8:
		return narrow(memory.At[uint8](p), n)
	case Uint16:
		return narrow(memory.At[uint16](p), n)
	case Uint32:
		return narrow(memory.At[uint32](p), n)
	case Uint64:
		return n >= 0 && narrow(memory.At[uint64](p), n)
	default:
		return false
	}
}

func narrow[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](p *T, n int64) bool {
	*p = T(n)
	return int64(*p) == n
}
