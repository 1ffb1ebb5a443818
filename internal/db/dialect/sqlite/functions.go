package sqlite

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	modernc "modernc.org/sqlite"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Queries use these functions; tables never do, so any tool can open the file.
// They are registered with the driver, so an application's own connections have them too.
func init() {
	modernc.MustRegisterCollationUtf8(decimalCollation, value.CompareDigits)
	registerDecimals()
	registerAggregates()
	scalar("dj_integer", 1, checkedInteger)
	scalar("dj_finite", 1, func(a arguments) (driver.Value, error) { return a[0], checkFinite(a.float(0)) })
	scalar("dj_parse", 2, parseAs)
	scalar("dj_round_even", 1, func(a arguments) (driver.Value, error) { return math.RoundToEven(a.float(0)), nil })
	scalar("dj_float32", 1, func(a arguments) (driver.Value, error) { return float64(float32(a.float(0))), nil })
	scalar("dj_lower", 1, func(a arguments) (driver.Value, error) { return strings.ToLower(a.text(0)), nil })
	scalar("dj_upper", 1, func(a arguments) (driver.Value, error) { return strings.ToUpper(a.text(0)), nil })
	scalar("dj_glob", 1, func(a arguments) (driver.Value, error) { return glob(a.text(0)), nil })
	scalar("dj_json", 1, canonicalJSON)
	scalar("dj_regexp", 2, matchRegexp)
	scalar("dj_uuid_text", 1, func(a arguments) (driver.Value, error) {
		u, err := uuid.FromBytes([]byte(a.text(0)))
		return u.String(), err
	})
	scalar("dj_micros", 2, func(a arguments) (driver.Value, error) {
		from, err1 := value.ParseTime(a.text(0))
		to, err2 := value.ParseTime(a.text(1))
		return to.UnixMicro() - from.UnixMicro(), errors.Join(err1, err2)
	})
	scalar("dj_add_micros", 2, shifted(1<<59, func(t time.Time, n int64) time.Time { return time.UnixMicro(t.UnixMicro() + n) }))
	scalar("dj_add_months", 2, shifted(1<<20, addMonths))
}

// arguments are those of a call, none of them NULL.
type arguments []driver.Value

func (a arguments) text(i int) string {
	switch v := a[i].(type) {
	case string:
		return v
	case []byte:
		return string(v)
	case float64:
		return value.FormatFloat(v, 64)
	}
	return fmt.Sprint(a[i])
}

func (a arguments) int(i int) int64 {
	n, _ := a[i].(int64)
	return n
}

func (a arguments) float(i int) float64 {
	if f, ok := a[i].(float64); ok {
		return f
	}
	return float64(a.int(i))
}

// scalar registers a function that is NULL where an argument is.
func scalar(name string, n int32, f func(arguments) (driver.Value, error)) {
	modernc.MustRegisterDeterministicScalarFunction(name, n, func(_ *modernc.FunctionContext, args []driver.Value) (driver.Value, error) {
		if slices.ContainsFunc(args, func(v driver.Value) bool { return v == nil }) {
			return nil, nil
		}
		return f(args)
	})
}

var errOverflow = errors.New("integer overflow: the result does not fit 64 bits")

func checkedInteger(a arguments) (driver.Value, error) {
	if _, ok := a[0].(int64); !ok {
		return nil, errOverflow
	}
	return a[0], nil
}

func checkFinite(f float64) error {
	if math.IsInf(f, 0) || math.IsNaN(f) {
		return errors.New("float overflow: the result does not fit 64 bits")
	}
	return nil
}

// parseAs reads its first argument as the kind that the second gives, and returns the stored form.
func parseAs(a arguments) (driver.Value, error) {
	v, err := value.Parse(value.Kind(a.int(1)), a.text(0))
	if err != nil {
		return nil, err
	}
	if v.Kind() == value.Dec {
		if _, decimals := value.Digits(v.Decimal()); decimals > model.MaxScale {
			v = value.OfDecimal(value.RoundRat(v.Decimal().Rat(), model.MaxScale))
		}
	}
	return Dialect{}.Encode(v), nil
}

// glob translates a pattern of LIKE.
func glob(pattern string) string {
	var b strings.Builder
	escaped := false
	for i, r := range pattern {
		switch {
		case !escaped && r == '\\' && i+1 < len(pattern):
			escaped = true
			continue
		case !escaped && r == '%':
			b.WriteByte('*')
		case !escaped && r == '_':
			b.WriteByte('?')
		case r == '*' || r == '?' || r == '[':
			b.WriteString("[" + string(r) + "]")
		default:
			b.WriteRune(r)
		}
		escaped = false
	}
	return b.String()
}

// recentRegexps spares a query from compiling its patterns again for each row.
var recentRegexps [16]atomic.Pointer[regexp.Regexp]

func matchRegexp(a arguments) (driver.Value, error) {
	pattern := a.text(1)
	recent := &recentRegexps[len(pattern)%len(recentRegexps)]
	re := recent.Load()
	if re == nil || re.String() != pattern {
		var err error
		if re, err = regexp.Compile(pattern); err != nil {
			return nil, err
		}
		recent.Store(re)
	}
	return re.MatchString(a.text(0)), nil
}

// shifted moves a datetime by at most farthest units, and gives NULL outside the years 1 to 9999.
func shifted(farthest int64, shift func(time.Time, int64) time.Time) func(arguments) (driver.Value, error) {
	return func(a arguments) (driver.Value, error) {
		t, err := value.ParseTime(a.text(0))
		if err != nil {
			return nil, err
		}
		if v := value.OfTime(shift(t, max(-farthest, min(a.int(1), farthest)))); v.Check() == nil {
			return Dialect{}.Encode(v), nil
		}
		return nil, nil
	}
}

// addMonths stays within the month that it reaches: January 31 and a month is the end of February.
func addMonths(t time.Time, n int64) time.Time {
	moved := t.AddDate(0, int(n), 0)
	if moved.Day() != t.Day() {
		return moved.AddDate(0, 0, -moved.Day())
	}
	return moved
}
