package dj

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/djgen/djgen/internal/base/value"
)

// Null is a value that may be NULL, or a row that may be missing. The zero Null is NULL.
type Null[T any] struct {
	V     T
	Valid bool // V has a value
}

// Some returns a Null that has a value.
func Some[T any](v T) Null[T] { return Null[T]{v, true} }

// MarshalJSON writes the value, or null.
func (n Null[T]) MarshalJSON() ([]byte, error) { return marshalNull(n.V, n.Valid) }

// UnmarshalJSON reads a value, or null.
func (n *Null[T]) UnmarshalJSON(text []byte) error {
	*n = Null[T]{}
	return unmarshalNull(text, &n.V, &n.Valid)
}

// String returns the value as fmt prints it, or NULL.
func (n Null[T]) String() string { return formatNull(n.V, n.Valid) }

//go:noinline
func marshalNull(v any, valid bool) ([]byte, error) {
	if !valid {
		return []byte("null"), nil
	}
	return json.Marshal(v)
}

//go:noinline
func unmarshalNull(text []byte, v any, valid *bool) error {
	if *valid = string(text) != "null"; !*valid {
		return nil
	}
	return json.Unmarshal(text, v)
}

//go:noinline
func formatNull(v any, valid bool) string {
	if !valid {
		return "NULL"
	}
	return fmt.Sprint(v)
}

// Date is a day of the calendar, with no time and no zone. It is a comparable struct with
// the fields Year, Month and Day, and the methods IsValid, String, and Time, which gives
// the start of the day in UTC. In JSON and other text it is 2024-01-05.
type Date = value.Date

// NewDate returns a date. One that does not exist is refused where it is used.
func NewDate(year int, month time.Month, day int) Date {
	return Date{Year: year, Month: month, Day: day}
}

// DateOf returns the day on which t falls, in t's own location.
func DateOf(t time.Time) Date { return value.DateOf(t) }

// ParseDate reads a date such as 2024-01-05.
func ParseDate(text string) (Date, error) { return value.ParseDate(text) }

// Decimal is an exact decimal number. Equal numbers are ==, so it works in a map key, and the zero
// Decimal is 0. Its methods are String, Compare, Float64 and Rat. In JSON it is an exact number.
type Decimal = value.Decimal

// ParseDecimal reads a number such as -12.50 or 2e3.
func ParseDecimal(text string) (Decimal, error) { return value.ParseDecimal(text) }

// NewDecimal returns digits × 10^exponent: NewDecimal(2325, -2) is 23.25.
func NewDecimal(digits int64, exponent int8) Decimal {
	d, _ := value.ParseDecimal(fmt.Sprintf("%de%d", digits, exponent)) // every int8 is a valid exponent
	return d
}

// Integer is the type of an integer attribute.
type Integer interface {
	~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// FloatOrDecimal is the type of a number that can hold a quotient. [Float] makes one of an integer.
type FloatOrDecimal interface {
	~float32 | ~float64 | Decimal
}

// Number is the type of a numeric attribute.
type Number interface {
	Integer | FloatOrDecimal
}

// DateOrTime is the type of a date or datetime attribute.
type DateOrTime interface {
	Date | time.Time
}
