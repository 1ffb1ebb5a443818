// Package astrotime owns Butler's time literals: the formats and time scales of
// astronomy, and their conversion to UTC. The arithmetic is on exact fractions.
package astrotime

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
)

// ErrInvalid is wrapped by every error of Parse.
var ErrInvalid = errors.New("invalid time")

// maxLength keeps the fractions small.
const maxLength = 200

// Parse reads [format/]time[/scale], and returns the nearest microsecond of UTC.
// An instant within a leap second, which no database holds, becomes the last microsecond before it.
func Parse(literal string) (time.Time, error) {
	t, err := parse(literal)
	if err != nil {
		return time.Time{}, fmt.Errorf("%w %s: %w", ErrInvalid, diag.Quote(literal), err)
	}
	return t, nil
}

func parse(literal string) (time.Time, error) {
	if len(literal) > maxLength {
		return time.Time{}, fmt.Errorf("it is longer than the limit of %d bytes", maxLength)
	}
	formatName, text, scaleName, err := split(literal)
	if err != nil {
		return time.Time{}, err
	}
	f, known := formats.Get()[formatName]
	if !known {
		return time.Time{}, unknown("format", formatName, slices.Sorted(maps.Keys(formats.Get())))
	}
	switch {
	case scaleName == "ut1" || scaleName == "local":
		return time.Time{}, fmt.Errorf("the scale %s needs data that is not built in; use utc or tai", scaleName)
	case scaleName != "" && scales.Get()[scaleName] == nil:
		return time.Time{}, unknown("scale", scaleName, slices.Sorted(maps.Keys(scales.Get())))
	case scaleName == "" || f.fixed:
		scaleName = f.scale
	}
	seconds, err := f.read(text, scaleName == "utc")
	if err != nil {
		return time.Time{}, err
	}
	if !inRange(seconds) {
		return time.Time{}, errOutOfRange
	}
	return instant(scales.Get()[scaleName](seconds))
}

func unknown(what, name string, names []string) error {
	advice := diag.Suggest(name, names)
	if advice == "" {
		advice = fmt.Sprintf("; the %ss are %s", what, strings.Join(names, ", "))
	}
	return fmt.Errorf("the %s %s is not supported%s", what, diag.Quote(name), advice)
}

// split finds the parts of a literal, and guesses the format where none is named.
func split(literal string) (format, text, scale string, err error) {
	parts := strings.Split(literal, "/")
	for i := range parts {
		parts[i] = strings.TrimSpace(parts[i])
	}
	if len(parts) > 3 || slices.Contains(parts, "") {
		return "", "", "", errors.New("want a time, or format/time/scale, such as 2020-03-30 12:20:33 or mjd/58938.515/tai")
	}
	if len(parts) == 1 || len(parts) == 2 && guess(parts[0]) != "" {
		format = guess(parts[0])
	} else {
		format, parts = strings.ToLower(parts[0]), parts[1:]
	}
	if format == "" {
		return "", "", "", errors.New("want a time such as 2020-03-30 12:20:33, 2020:090:12:20:33 or the MJD 58938.515, or name its format, as in jyear_str/J2000")
	}
	return format, parts[0], strings.ToLower(strings.Join(parts[1:], "")), nil
}

// guess names the format that text looks like, or is empty.
func guess(text string) string {
	_, notNumber := value.ParseDecimal(text)
	switch {
	case notNumber == nil:
		return "mjd"
	case text[0] == '+':
		return "fits"
	case text[0] < '0' || text[0] > '9':
		return ""
	case strings.HasPrefix(strings.TrimLeft(text, "0123456789"), ":"):
		return "yday"
	case strings.Contains(text, "T"):
		return "isot"
	}
	return "iso"
}

var errOutOfRange = errors.New("it is not in the years 1 to 9999")

func inRange(seconds *big.Rat) bool {
	return seconds.Cmp(midnight(1, time.January, 1)) >= 0 && seconds.Cmp(midnight(10000, time.January, 1)) < 0
}

func instant(utc *big.Rat) (time.Time, error) {
	micros := floor(sum(product(utc, whole(1e6)), big.NewRat(1, 2)))
	if !inRange(big.NewRat(micros, 1e6)) {
		return time.Time{}, errOutOfRange
	}
	return time.UnixMicro(micros).UTC(), nil
}

// A time is a count of seconds since 1970-01-01 on the clock of its scale, in days of 86,400 seconds.
const day = 86400

func midnight(year int, month time.Month, date int) *big.Rat {
	return whole(time.Date(year, month, date, 0, 0, 0, 0, time.UTC).Unix())
}

func whole(n int64) *big.Rat { return big.NewRat(n, 1) }

// exactly reads a constant of this package.
func exactly(digits string) *big.Rat {
	r, _ := new(big.Rat).SetString(digits)
	return r
}

func sum(a, b *big.Rat) *big.Rat        { return new(big.Rat).Add(a, b) }
func difference(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }
func product(a, b *big.Rat) *big.Rat    { return new(big.Rat).Mul(a, b) }
func quotient(a, b *big.Rat) *big.Rat   { return new(big.Rat).Quo(a, b) }

// floor is for a number that an int64 holds.
func floor(r *big.Rat) int64 { return new(big.Int).Div(r.Num(), r.Denom()).Int64() }
