package dj

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"reflect"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/internal/db/rowmap"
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

// Scan makes Null a [sql.Scanner], for an application's own SQL.
func (n *Null[T]) Scan(src any) error { return scanNull(src, &n.V, &n.Valid) }

// Value makes Null a [driver.Valuer], for an application's own SQL.
// A UUID is sent as its 16 bytes, and a time.Duration as text such as 26:30:00.
func (n Null[T]) Value() (driver.Value, error) { return nullValue(n.V, n.Valid) }

// Go compiles the methods above again for each type, so their work is done by these functions.

//go:noinline
func scanNull(src, v any, valid *bool) error {
	reflect.ValueOf(v).Elem().SetZero()
	*valid = false
	if src == nil {
		return nil
	}
	var err error
	if scanner, ok := v.(sql.Scanner); ok {
		err = scanner.Scan(src)
	} else {
		err = rowmap.ScanInto(v, src)
	}
	*valid = err == nil
	return err
}

//go:noinline
func nullValue(v any, valid bool) (driver.Value, error) {
	if !valid {
		return nil, nil
	}
	// A uuid.UUID would send its text, which only PostgreSQL reads as a UUID.
	_, isUUID := v.(uuid.UUID)
	if valuer, ok := v.(driver.Valuer); ok && !isUUID {
		return valuer.Value()
	}
	return rowmap.DriverValue(v)
}

//go:noinline
func marshalNull(v any, valid bool) ([]byte, error) {
	if !valid {
		return []byte("null"), nil
	}
	return json.Marshal(v)
}

//go:noinline
func unmarshalNull(text []byte, v any, valid *bool) error {
	*valid = string(text) != "null"
	if !*valid {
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
