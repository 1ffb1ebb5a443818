package blob

import (
	"math/big"
	"strings"
	"time"
)

// Value is what a blob holds. Only the types of this package implement it:
//
//   - arrays: [Array], [Times], [Objects], [Records], [Cell], [Struct]
//   - collections: [Tuple], [List], [Set], [Dict]
//   - scalars: [None], [Bool], [Int], [BigInt], [Float], [Complex], [String], [Bytes],
//     [Decimal], [UUID], [Date], [TimeOfDay], [DateTime]
type Value interface {
	encode(e *encoder)
}

type (
	// None is Python's None.
	None struct{}
	// Bool is a Python bool.
	Bool bool
	// Int is a Python int that fits 64 bits.
	Int int64
	// BigInt is a Python int. Decode gives one only where an Int is too small.
	BigInt struct{ *big.Int }
	// Float is a Python float. A NumPy scalar is an Array of no dimensions instead.
	Float float64
	// Complex is a Python complex.
	Complex complex128
	// String is a Python str. MATLAB's text is an Array of Char instead.
	String string
	// Bytes is Python's bytes.
	Bytes []byte
	// Decimal is the text of a Python Decimal, such as -12.50, 1E+3 or NaN.
	Decimal string
	// UUID is a Python UUID. It converts to and from uuid.UUID.
	UUID [16]byte

	// Date is a Python date. It converts to and from dj.Date.
	Date struct {
		Year  int
		Month time.Month
		Day   int
	}
	// TimeOfDay is a Python time, counted from midnight. A blob keeps whole microseconds.
	TimeOfDay time.Duration
	// DateTime is a Python datetime. A blob keeps whole microseconds and no zone:
	// Encode writes the time in UTC, and Decode takes it to be in UTC.
	DateTime struct{ time.Time }

	// Tuple is a Python tuple.
	Tuple []Value
	// List is a Python list.
	List []Value
	// Set is a Python set, in stored order.
	Set []Value
	// Dict is a Python dict, in order.
	Dict []Entry
	// Entry is a key of a Dict, and its value.
	Entry struct{ Key, Value Value }
)

// Get returns the value whose key is the given String, or nil. As in Python, the last of equal keys counts.
func (d Dict) Get(key string) Value {
	for i := len(d) - 1; i >= 0; i-- {
		if s, ok := d[i].Key.(String); ok && string(s) == key {
			return d[i].Value
		}
	}
	return nil
}

// isDay reports whether Python's calendar has the date.
func (d Date) isDay() bool {
	year, month, day := d.start().Date()
	return d == Date{year, month, day} && 1 <= year && year <= 9999
}

func (d Date) start() time.Time { return time.Date(d.Year, d.Month, d.Day, 0, 0, 0, 0, time.UTC) }

// isNumber reports whether Python's Decimal reads the text.
func (d Decimal) isNumber() bool {
	const digits = "0123456789"
	s := unsigned(strings.ToLower(string(d)))
	if s == "inf" || s == "infinity" || strings.TrimRight(strings.TrimPrefix(s, "s"), digits) == "nan" {
		return true
	}
	mantissa, exponent, scaled := strings.Cut(s, "e")
	mantissa, exponent = strings.Replace(mantissa, ".", "", 1), unsigned(exponent)
	return mantissa != "" && scaled == (exponent != "") && strings.Trim(mantissa+exponent, digits) == ""
}

func unsigned(number string) string {
	if rest, ok := strings.CutPrefix(number, "-"); ok {
		return rest
	}
	return strings.TrimPrefix(number, "+")
}
