package value

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
)

// Date is a day of the calendar, with no time and no zone.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// DateOf returns the day on which t falls, in t's own location.
func DateOf(t time.Time) Date {
	y, m, d := t.Date()
	return Date{y, m, d}
}

// ParseDate reads a date such as 2024-01-05.
func ParseDate(text string) (Date, error) {
	if d, rest, ok := scanDate(text); ok && rest == "" {
		return d, nil
	}
	return Date{}, fmt.Errorf("%s is not a date such as 2024-01-05", diag.Quote(text))
}

// IsValid reports whether d is a day of the years 1 to 9999.
func (d Date) IsValid() bool {
	return d.Year >= 1 && d.Year <= 9999 && d.Month >= 1 && d.Month <= 12 && d.Day >= 1 &&
		(d.Day <= 28 || DateOf(d.Time()) == d)
}

// Time returns the start of the day in UTC.
func (d Date) Time() time.Time { return time.Date(d.Year, d.Month, d.Day, 0, 0, 0, 0, time.UTC) }

// String returns the form 2024-01-05.
func (d Date) String() string {
	if d.IsValid() {
		return d.Time().Format(time.DateOnly)
	}
	return fmt.Sprintf("%04d-%02d-%02d", d.Year, d.Month, d.Day)
}

// MarshalText returns the form 2024-01-05.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (d *Date) UnmarshalText(text []byte) (err error) {
	if string(text) == "0000-00-00" {
		*d = Date{}
		return nil
	}
	*d, err = ParseDate(string(text))
	return err
}

// IsZeroDate reports whether text is MySQL's 0000-00-00, with or without a time of zeros.
func IsZeroDate(text string) bool {
	clock, ok := strings.CutPrefix(text, "0000-00-00")
	return ok && strings.Trim(clock, "0:. ") == ""
}

// scanNumber reads between least and most digits, and then the separator unless it is 0.
func scanNumber(s string, least, most int, separator byte) (n int, rest string, ok bool) {
	i := 0
	for ; i < len(s) && i < most && s[i]-'0' <= 9; i++ {
		n = n*10 + int(s[i]-'0')
	}
	if separator == 0 {
		return n, s[i:], i >= least
	}
	if i < least || i == len(s) || s[i] != separator {
		return 0, s, false
	}
	return n, s[i+1:], true
}

func scanDate(s string) (Date, string, bool) {
	y, s, ok1 := scanNumber(s, 4, 4, '-')
	m, s, ok2 := scanNumber(s, 1, 2, '-')
	day, s, ok3 := scanNumber(s, 1, 2, 0)
	d := Date{y, time.Month(m), day}
	return d, s, ok1 && ok2 && ok3 && d.IsValid()
}

// scanClock reads H:MM[:SS[.ffffff]]. Further digits must be zeros, so that nothing is lost.
func scanClock(s string, hourDigits int) (time.Duration, string, bool) {
	h, s, ok1 := scanNumber(s, 1, hourDigits, ':')
	m, s, ok2 := scanNumber(s, 2, 2, 0)
	d := time.Duration(h)*time.Hour + time.Duration(m)*time.Minute
	if !ok1 || !ok2 || m > 59 {
		return 0, s, false
	}
	if s == "" || s[0] != ':' {
		return d, s, true
	}
	sec, s, ok := scanNumber(s[1:], 2, 2, 0)
	d += time.Duration(sec) * time.Second
	if !ok || sec > 59 {
		return 0, s, false
	}
	if s == "" || s[0] != '.' {
		return d, s, true
	}
	micros, rest, ok := scanNumber(s[1:], 1, 6, 0)
	for range 7 - (len(s) - len(rest)) {
		micros *= 10
	}
	return d + time.Duration(micros)*time.Microsecond, strings.TrimLeft(rest, "0"), ok
}

// ParseTime reads a date, with a time of day after a space or T. It is in UTC unless it has an offset.
func ParseTime(text string) (time.Time, error) {
	if t, ok := scanTime(text); ok {
		return t, nil
	}
	return time.Time{}, fmt.Errorf("%s is not a time such as 2024-01-05 13:45:00, with at most 6 decimals", diag.Quote(text))
}

func scanTime(s string) (time.Time, bool) {
	d, s, ok := scanDate(s)
	if !ok || s == "" {
		return d.Time(), ok
	}
	clock, zone, ok := scanClock(s[1:], 2)
	if !ok || clock >= 24*time.Hour || s[0] != ' ' && s[0] != 'T' {
		return time.Time{}, false
	}
	t := d.Time().Add(clock)
	if zone == "" || zone == "Z" {
		return t, true
	}
	for _, layout := range [...]string{"-07:00", "-0700", "-07"} {
		if z, err := time.Parse(layout, zone); err == nil {
			_, offset := z.Zone()
			return t.Add(-time.Duration(offset) * time.Second), true
		}
	}
	return time.Time{}, false
}

// formatTime writes a time in UTC. It goes through RFC 3339, which the library writes several times faster than any other layout.
func formatTime(t time.Time) string {
	text := t.AppendFormat(make([]byte, 0, 40), time.RFC3339Nano)
	text[bytes.IndexByte(text, 'T')] = ' '
	return string(text[:len(text)-len("Z")])
}

// ParseDuration reads [-]H:MM[:SS[.ffffff]], where the hours may pass 24.
func ParseDuration(text string) (time.Duration, error) {
	s, negative := strings.CutPrefix(text, "-")
	d, rest, ok := scanClock(s, 6)
	if !ok || rest != "" {
		return 0, fmt.Errorf("%s is not a time such as 26:30:00", diag.Quote(text))
	}
	if negative {
		d = -d
	}
	return d, nil
}

func formatDuration(d time.Duration) string {
	sign := ""
	if d < 0 {
		sign, d = "-", -d
	}
	clock := time.Time{}.Add(d % time.Hour).Format("04:05.999999")
	return fmt.Sprintf("%s%02d:%s", sign, int64(d/time.Hour), clock)
}

// MaxDuration is the longest value of the type time, which MySQL sets.
const MaxDuration = 839*time.Hour - time.Second
