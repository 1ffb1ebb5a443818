package pysource

import (
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/collation"
	"github.com/djgen/djgen/internal/schema/model"
)

// asStored returns what MySQL stores, without an error, for a value that does not fit a type exactly.
func asStored(t model.Type, v value.Value) (stored value.Value, changed bool) {
	if _, err := t.Fit(v); err == nil {
		return v, false
	}
	stored, err := t.Fit(adjust(t, v))
	if err != nil {
		return v, false
	}
	return stored, true
}

// adjust rounds or trims a value for a type, or returns it as it is.
func adjust(t model.Type, v value.Value) value.Value {
	switch {
	case t.Kind.Numeric():
		if d, err := v.To(value.Dec); err == nil {
			return value.OfDecimal(value.RoundRat(d.Decimal().Rat(), t.Scale))
		}
	case t.Kind == value.Day, t.Kind == value.DateTime:
		if moment, err := v.To(value.DateTime); err == nil && t.Kind == value.Day {
			return value.OfDate(value.DateOf(moment.Time()))
		} else if err == nil {
			return value.OfTime(moment.Time().Round(secondUnit(t)))
		}
	case t.Kind == value.Duration:
		if d, err := v.To(value.Duration); err == nil {
			return value.OfDuration(d.Duration().Round(secondUnit(t)))
		}
	case t.Kind == value.String && v.Kind() == value.Bool:
		number, _ := v.To(value.Int) // a bool always is one
		return value.OfString(number.String())
	case t.Kind == value.String && v.Kind() == value.String:
		return value.OfString(trimForType(t, v.Raw()))
	}
	return v
}

func secondUnit(t model.Type) time.Duration { return time.Duration(math.Pow10(9 - t.Scale)) }

// trimForType drops the trailing spaces that MySQL drops: those that do not fit a varchar, and all in any other type.
func trimForType(t model.Type, s string) string {
	trimmed := strings.TrimRight(s, " ")
	if t.Base == "varchar" {
		return trimmed + strings.Repeat(" ", max(0, t.Size-utf8.RuneCountInString(trimmed)))
	}
	for _, member := range t.Members {
		if collation.Same(member, trimmed) {
			return member
		}
	}
	return trimmed
}
