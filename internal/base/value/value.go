// Package value owns the scalars that pass between text, Go and a database,
// and their exact text forms.
package value

import (
	"encoding/hex"
	"math"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"
)

// Kind is the class of a value, and of the types that hold it.
type Kind uint8

// The kinds. An enum member is a String.
const (
	Null Kind = iota
	Bool
	Int
	Float
	Dec
	String
	Bytes
	Day
	DateTime
	Duration
	UUID
	JSON
)

var kindNames = [...]string{"null", "bool", "integer", "float", "decimal", "string", "bytes", "date", "datetime", "time", "uuid", "json"}

func (k Kind) String() string { return kindNames[k] }

// Widens reports whether every value of kind k means the same in another.
func (k Kind) Widens(to Kind) bool {
	return k == Int && to == Dec || k.Numeric() && to == Float || k == Day && to == DateTime
}

// Numeric reports whether k is Int, Float or Dec.
func (k Kind) Numeric() bool { return k == Int || k == Float || k == Dec }

// Value is one immutable scalar. The zero Value is NULL. Equal values of one kind are ==.
type Value struct {
	s    string
	n    uint64
	kind Kind
	high bool // an Int above math.MaxInt64
}

// OfBool returns a Bool.
func OfBool(b bool) Value {
	if b {
		return Value{kind: Bool, n: 1}
	}
	return Value{kind: Bool}
}

// OfInt returns an Int.
func OfInt(n int64) Value { return Value{kind: Int, n: uint64(n)} }

// OfUint returns an Int.
func OfUint(n uint64) Value { return Value{kind: Int, n: n, high: n > math.MaxInt64} }

// OfFloat returns a Float. A float32 is held widened.
func OfFloat(f float64) Value { return Value{kind: Float, n: math.Float64bits(f)} }

// OfDecimal returns a Dec.
func OfDecimal(d Decimal) Value { return Value{kind: Dec, s: d.digits} }

// OfString returns a String.
func OfString(s string) Value { return Value{kind: String, s: s} }

// OfBytes returns Bytes that hold the bytes of s.
func OfBytes(s string) Value { return Value{kind: Bytes, s: s} }

// OfJSON returns a JSON document.
func OfJSON(text string) Value { return Value{kind: JSON, s: text} }

// OfUUID returns a UUID.
func OfUUID(u uuid.UUID) Value { return Value{kind: UUID, s: string(u[:])} }

// OfDate returns a Day. An invalid date stays invalid, for Check to refuse.
func OfDate(d Date) Value {
	if !d.IsValid() {
		return Value{kind: Day, s: d.String()}
	}
	return Value{kind: Day, n: uint64(d.Year)<<16 | uint64(d.Month)<<8 | uint64(d.Day)}
}

// OfTime returns a DateTime. No engine knows instants finer than a microsecond, so neither does it.
func OfTime(t time.Time) Value {
	const farthest = 1 << 40 // seconds; keeps UnixMicro from wrapping into the valid years
	if s := t.Unix(); s < -farthest || s > farthest {
		t = time.Unix(max(-farthest, min(s, farthest)), 0)
	}
	return Value{kind: DateTime, n: uint64(t.UnixMicro())}
}

// OfDuration returns a Duration, in whole microseconds.
func OfDuration(d time.Duration) Value {
	return Value{kind: Duration, n: uint64(d.Truncate(time.Microsecond))}
}

// Kind returns the kind of v. Each accessor below is for the kinds that it names.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.kind == Null }

// Bool returns a Bool.
func (v Value) Bool() bool { return v.n != 0 }

// Int returns an Int, and whether an int64 holds it.
func (v Value) Int() (int64, bool) { return int64(v.n), !v.high }

// Uint returns an Int, and whether a uint64 holds it.
func (v Value) Uint() (uint64, bool) { return v.n, v.high || int64(v.n) >= 0 }

// Float returns a Float.
func (v Value) Float() float64 { return math.Float64frombits(v.n) }

// Decimal returns a Dec.
func (v Value) Decimal() Decimal { return Decimal{v.s} }

// Raw returns the bytes of a String, Bytes, JSON or UUID.
func (v Value) Raw() string { return v.s }

// BeyondASCII reports whether v is a String that character sets write in different ways.
func (v Value) BeyondASCII() bool {
	return v.kind == String && utf8.RuneCountInString(v.s) != len(v.s)
}

// UUID returns a UUID.
func (v Value) UUID() (u uuid.UUID) {
	copy(u[:], v.s)
	return u
}

// Date returns a Day.
func (v Value) Date() Date { return Date{int(v.n >> 16), time.Month(v.n >> 8 & 0xff), int(v.n & 0xff)} }

// Time returns a DateTime, in UTC.
func (v Value) Time() time.Time { return time.UnixMicro(int64(v.n)).UTC() }

// Duration returns a Duration.
func (v Value) Duration() time.Duration { return time.Duration(v.n) }

// String returns the text form, which Parse reads back.
func (v Value) String() string {
	switch v.kind {
	case Null:
		return "NULL"
	case Bool:
		return strconv.FormatBool(v.Bool())
	case Int:
		if v.high {
			return strconv.FormatUint(v.n, 10)
		}
		return strconv.FormatInt(int64(v.n), 10)
	case Float:
		return FormatFloat(v.Float(), 64)
	case Dec:
		return v.Decimal().String()
	case Bytes:
		return "0x" + hex.EncodeToString([]byte(v.s))
	case Day:
		if v.s == "" {
			return v.Date().String()
		}
	case DateTime:
		return formatTime(v.Time())
	case Duration:
		return formatDuration(v.Duration())
	case UUID:
		return v.UUID().String()
	case String, JSON:
	}
	return v.s
}

// FormatFloat writes the shortest digits that read back as f, with an exponent only for extremes.
func FormatFloat(f float64, bits int) string {
	if a := math.Abs(f); a != 0 && (a < 1e-15 || a >= 1e15) {
		return strconv.FormatFloat(f, 'e', -1, bits)
	}
	return strconv.FormatFloat(f, 'f', -1, bits)
}
