package expr

import (
	"strings"
	"time"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// dateFormat writes a date or a datetime by a literal format, as MySQL's DATE_FORMAT does in English.
func dateFormat(e, format *Expr) *Expr {
	e = dateArg("date_format", e)
	if format.Value.Kind() != value.String || format.Value.Raw() == "" {
		return Errorf("the format of date_format is a literal such as '%%Y-%%m', not %s", format.Describe())
	}
	var parts []*Expr
	for rest := format.Value.Raw(); rest != "" && len(parts) <= many; {
		plain, after, found := strings.Cut(rest, "%")
		if plain != "" {
			parts = append(parts, String(plain))
		}
		if !found {
			break
		}
		letter, size := utf8.DecodeRuneInString(after)
		part := formatted(e, letter)
		if part == nil {
			return Errorf("date_format has no specifier %s", diag.Quote("%"+after[:size]))
		}
		parts, rest = append(parts, part), after[size:]
	}
	if len(parts) > many {
		return Errorf("the format of date_format has more than the limit of %d parts", many)
	}
	if e.Nullable || e.Err != nil {
		return Guard(Not(IsNull(e)), concat(parts...))
	}
	return concat(parts...)
}

// formatted is what one specifier writes, or nil if there is no such specifier.
func formatted(e *Expr, letter rune) *Expr {
	switch letter {
	case '%':
		return String("%")
	case 'Y':
		return padded(datePart(OpYear, e), 4)
	case 'y':
		return padded(datePart(OpYear, e), 2)
	case 'm':
		return padded(datePart(OpMonth, e), 2)
	case 'c':
		return datePart(OpMonth, e)
	case 'M':
		return nameAt(Sub(datePart(OpMonth, e), Int(1)), 12, func(i int) string { return time.Month(i + 1).String() })
	case 'd':
		return padded(datePart(OpDay, e), 2)
	case 'e':
		return datePart(OpDay, e)
	case 'j':
		return padded(dayOfYear(e), 3)
	case 'w':
		return sinceSunday(e)
	case 'W':
		return nameAt(sinceSunday(e), 7, func(i int) string { return time.Weekday(i).String() })
	case 'a':
		return substring(formatted(e, 'W'), Int(1), Int(3))
	case 'b':
		return substring(formatted(e, 'M'), Int(1), Int(3))
	case 'U', 'u', 'V', 'v':
		return padded(weekMode(strings.IndexRune("UuVv", letter)).week(e), 2)
	case 'X':
		return formatted(weekMode(2).anchor(e), 'Y')
	case 'x':
		return formatted(weekMode(3).anchor(e), 'Y')
	}
	return formattedClock(e, letter)
}

// formattedClock is formatted for the specifiers that read the time of day.
func formattedClock(e *Expr, letter rune) *Expr {
	const what = "date_format"
	hour := clockPart(time.Hour)(what, e)
	switch letter {
	case 'H':
		return padded(hour, 2)
	case 'k':
		return hour
	case 'l':
		return Add(Mod(Add(hour, Int(11)), Int(12)), Int(1))
	case 'h', 'I':
		return padded(formattedClock(e, 'l'), 2)
	case 'p':
		return If(Compare(OpLt, hour, Int(12)), String("AM"), String("PM"))
	case 'i':
		return padded(clockPart(time.Minute)(what, e), 2)
	case 's', 'S':
		return padded(clockPart(time.Second)(what, e), 2)
	case 'f':
		return padded(sinceMidnight(what, e), 6)
	case 'T':
		return dateFormat(e, String("%H:%i:%s"))
	case 'r':
		return dateFormat(e, String("%h:%i:%s %p"))
	}
	return nil
}

// padded writes the last digits of a number that is not negative, with zeros before a short one.
func padded(n *Expr, digits int) *Expr {
	unit := int64(1)
	for range digits {
		unit *= 10
	}
	return substring(Add(Mod(n, Int(unit)), Int(unit)), Int(2), Int(int64(digits)))
}

// nameAt gives the name for an index from 0 to count-1.
func nameAt(index *Expr, count int, name func(int) string) *Expr {
	arms := make([]When, count-1)
	for i := range arms {
		arms[i] = When{Compare(OpLe, index, Int(int64(i))), String(name(i))}
	}
	return Case(arms, String(name(count-1)))
}

// timeText writes a time as MySQL does, with the decimals that its type has.
func timeText(t *Expr) *Expr {
	sign := If(Compare(OpLt, signedMicros(t), Int(0)), String("-"), String(""))
	hour, minute, second := clockPart(time.Hour)(OpCast, t), clockPart(time.Minute)(OpCast, t), clockPart(time.Second)(OpCast, t)
	zero := If(Compare(OpLt, hour, Int(10)), String("0"), String(""))
	parts := []*Expr{sign, zero, hour, String(":"), padded(minute, 2), String(":"), padded(second, 2)}
	if t.Type.Scale > 0 {
		parts = append(parts, String("."), substring(padded(sinceMidnight(OpCast, t), 6), Int(1), Int(int64(t.Type.Scale))))
	}
	return concat(parts...)
}

// spelledInstant reads a concat, such as concat(d, ' ', t), as a datetime. It returns any other expression as it is.
func spelledInstant(e *Expr) *Expr {
	if e.Op != OpConcat {
		return e
	}
	return Cast(e, model.DateTime)
}
