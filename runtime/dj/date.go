package dj

import (
	"database/sql/driver"
	"errors"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/rowmap"
)

// Date is a day of the calendar, with no time and no zone. In JSON and other text it is 2024-01-05.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// NewDate returns a date. One that does not exist is refused where it is used.
func NewDate(year int, month time.Month, day int) Date { return Date{year, month, day} }

// DateOf returns the day on which t falls, in t's own location.
func DateOf(t time.Time) Date { return Date(value.DateOf(t)) }

// ParseDate reads a date such as 2024-01-05.
func ParseDate(text string) (Date, error) {
	d, err := value.ParseDate(text)
	return Date(d), err
}

// IsValid reports whether d is a day of the years 1 to 9999.
func (d Date) IsValid() bool { return value.Date(d).IsValid() }

// Time returns the start of the day in UTC.
func (d Date) Time() time.Time { return value.Date(d).Time() }

// String returns the form 2024-01-05.
func (d Date) String() string { return value.Date(d).String() }

// MarshalText returns the form 2024-01-05.
func (d Date) MarshalText() ([]byte, error) { return value.Date(d).MarshalText() }

// UnmarshalText reads what MarshalText writes.
func (d *Date) UnmarshalText(text []byte) error { return (*value.Date)(d).UnmarshalText(text) }

// Scan makes Date a [database/sql.Scanner]. It refuses NULL, and a time other than midnight.
func (d *Date) Scan(src any) error {
	if src == nil {
		return errors.New("a dj.Date cannot hold NULL: use dj.Null[dj.Date]")
	}
	return rowmap.ScanInto(d, src)
}

// Value makes Date a [driver.Valuer]. It refuses a day that does not exist.
func (d Date) Value() (driver.Value, error) { return rowmap.DriverValue(d) }
