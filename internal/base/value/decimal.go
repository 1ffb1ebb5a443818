package value

import (
	"cmp"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
)

// maxExponent keeps a short text such as 1e999999999 from becoming a long number.
const maxExponent = 400

// Decimal is an exact decimal number. Equal numbers are ==, so it works in a
// map key. The zero Decimal is 0.
type Decimal struct {
	digits string // no needless zero and no exponent; "" is zero
}

// ParseDecimal reads a number such as -12.50 or 2e3.
func ParseDecimal(text string) (Decimal, error) {
	s, negative := strings.CutPrefix(text, "-")
	if !negative {
		s = strings.TrimPrefix(s, "+")
	}
	exponent, ok := 0, true
	if i := strings.IndexAny(s, "eE"); i >= 0 {
		var err error
		exponent, err = strconv.Atoi(s[i+1:])
		s, ok = s[:i], err == nil && -maxExponent <= exponent && exponent <= maxExponent
	}
	whole, fraction, _ := strings.Cut(s, ".")
	if !ok || len(whole)+len(fraction) == 0 || !allDigits(whole) || !allDigits(fraction) {
		return Decimal{}, fmt.Errorf("%s is not a number", diag.Quote(text))
	}
	if exponent != 0 {
		pad := strings.Repeat("0", max(exponent, -exponent))
		all, point := pad+whole+fraction+pad, len(pad)+len(whole)+exponent
		whole, fraction = all[:point], all[point:]
	}
	whole, fraction = strings.TrimLeft(whole, "0"), strings.TrimRight(fraction, "0")
	sign := ""
	if negative {
		sign = "-"
	}
	switch {
	case fraction != "":
		return Decimal{sign + cmp.Or(whole, "0") + "." + fraction}, nil
	case whole != "":
		return Decimal{sign + whole}, nil
	}
	return Decimal{}, nil
}

func allDigits(s string) bool {
	for i := range len(s) {
		if s[i]-'0' > 9 {
			return false
		}
	}
	return true
}

// RoundRat rounds r half away from zero, to a number of decimals that may be negative.
func RoundRat(r *big.Rat, decimals int) Decimal {
	text := r.FloatString(max(decimals, 0))
	if decimals < 0 {
		unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(-decimals)), nil)
		text = new(big.Rat).Quo(r, new(big.Rat).SetInt(unit)).FloatString(0) + strings.Repeat("0", -decimals)
	}
	d, _ := ParseDecimal(text) // FloatString writes only digits
	return d
}

// Digits counts the digits of d before and after the point, without needless zeros.
func Digits(d Decimal) (whole, fraction int) {
	w, f, _ := strings.Cut(strings.TrimLeft(d.digits, "-0"), ".")
	return len(w), len(f)
}

// Fixed writes d with at least the given number of decimals.
func Fixed(d Decimal, decimals int) string {
	_, have := Digits(d)
	switch {
	case have >= decimals:
		return d.String()
	case have == 0:
		return d.String() + "." + strings.Repeat("0", decimals)
	}
	return d.digits + strings.Repeat("0", decimals-have)
}

// String returns the digits, with no exponent and no trailing zero.
func (d Decimal) String() string { return cmp.Or(d.digits, "0") }

// Rat returns d as an exact fraction, for arithmetic.
func (d Decimal) Rat() *big.Rat {
	r, _ := new(big.Rat).SetString(d.String())
	return r
}

// Float64 returns the nearest float.
func (d Decimal) Float64() float64 {
	f, _ := strconv.ParseFloat(d.String(), 64) // out of range gives an infinity
	return f
}

// Compare returns -1, 0 or 1 as d is less than, equal to or greater than e.
func (d Decimal) Compare(e Decimal) int { return CompareDigits(d.String(), e.String()) }

// CompareDigits compares two results of Decimal.String as numbers.
func CompareDigits(a, b string) int {
	a, aNegative := strings.CutPrefix(a, "-")
	b, bNegative := strings.CutPrefix(b, "-")
	aWhole, _, _ := strings.Cut(a, ".")
	bWhole, _, _ := strings.Cut(b, ".")
	order := cmp.Or(cmp.Compare(len(aWhole), len(bWhole)), strings.Compare(a, b))
	switch {
	case aNegative && bNegative:
		return -order
	case aNegative:
		return -1
	case bNegative:
		return 1
	}
	return order
}

// MarshalText returns the digits.
func (d Decimal) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads a number.
func (d *Decimal) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDecimal(string(text))
	return err
}

// MarshalJSON writes an exact JSON number.
func (d Decimal) MarshalJSON() ([]byte, error) { return d.MarshalText() }

// UnmarshalJSON reads a JSON number, or a string that holds one.
func (d *Decimal) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	return d.UnmarshalText([]byte(strings.Trim(string(text), `"`)))
}
