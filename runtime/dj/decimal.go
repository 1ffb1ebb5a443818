package dj

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"math/big"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/rowmap"
)

// Decimal is an exact decimal number. Equal numbers are ==, so it works in a map key. The zero Decimal is 0.
type Decimal value.Decimal

// ParseDecimal reads a number such as -12.50 or 2e3.
func ParseDecimal(text string) (Decimal, error) {
	d, err := value.ParseDecimal(text)
	return Decimal(d), err
}

// NewDecimal returns digits × 10^exponent: NewDecimal(2325, -2) is 23.25.
func NewDecimal(digits int64, exponent int8) Decimal {
	d, _ := ParseDecimal(fmt.Sprintf("%de%d", digits, exponent)) // every int8 is a valid exponent
	return d
}

// MustDecimal is [ParseDecimal] for a constant. It panics if the text is not a number.
func MustDecimal(text string) Decimal {
	d, err := ParseDecimal(text)
	if err != nil {
		panic("dj.MustDecimal: " + err.Error())
	}
	return d
}

// Add returns d + e, exactly.
func (d Decimal) Add(e Decimal) Decimal {
	return rounded(new(big.Rat).Add(d.Rat(), e.Rat()), max(d.scale(), e.scale()))
}

// Sub returns d - e, exactly.
func (d Decimal) Sub(e Decimal) Decimal {
	return rounded(new(big.Rat).Sub(d.Rat(), e.Rat()), max(d.scale(), e.scale()))
}

// Mul returns d × e, exactly. To store it where there are fewer decimals, use [Decimal.Round].
func (d Decimal) Mul(e Decimal) Decimal {
	return rounded(new(big.Rat).Mul(d.Rat(), e.Rat()), d.scale()+e.scale())
}

// Round rounds half away from zero, as the function [Round] does in a query. With -2 decimals it rounds to hundreds.
func (d Decimal) Round(decimals int) Decimal {
	// Beyond these bounds the result is the same, and the work would have no limit.
	whole, fraction := value.Digits(value.Decimal(d))
	return rounded(d.Rat(), max(-whole-1, min(decimals, fraction)))
}

func (d Decimal) scale() int {
	_, fraction := value.Digits(value.Decimal(d))
	return fraction
}

func rounded(r *big.Rat, decimals int) Decimal { return Decimal(value.RoundRat(r, decimals)) }

// String returns the digits, with no exponent and no trailing zero.
func (d Decimal) String() string { return value.Decimal(d).String() }

// Rat returns d as an exact fraction.
func (d Decimal) Rat() *big.Rat { return value.Decimal(d).Rat() }

// Float64 returns the nearest float.
func (d Decimal) Float64() float64 { return value.Decimal(d).Float64() }

// Compare returns -1, 0 or 1 as d is less than, equal to or greater than e.
func (d Decimal) Compare(e Decimal) int { return value.Decimal(d).Compare(value.Decimal(e)) }

// MarshalText returns the digits.
func (d Decimal) MarshalText() ([]byte, error) { return value.Decimal(d).MarshalText() }

// UnmarshalText reads a number.
func (d *Decimal) UnmarshalText(text []byte) error { return (*value.Decimal)(d).UnmarshalText(text) }

// MarshalJSON writes an exact JSON number.
func (d Decimal) MarshalJSON() ([]byte, error) { return value.Decimal(d).MarshalJSON() }

// UnmarshalJSON reads a JSON number, or a string that holds one.
func (d *Decimal) UnmarshalJSON(text []byte) error { return (*value.Decimal)(d).UnmarshalJSON(text) }

// Scan makes Decimal a [database/sql.Scanner]. It refuses NULL, and takes a float by its shortest digits.
func (d *Decimal) Scan(src any) error {
	if src == nil {
		return errors.New("a dj.Decimal cannot hold NULL: use dj.Null[dj.Decimal]")
	}
	return rowmap.ScanInto(d, src)
}

// Value makes Decimal a [driver.Valuer], which sends its digits as text.
func (d Decimal) Value() (driver.Value, error) { return d.String(), nil }
