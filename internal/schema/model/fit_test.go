package model

import (
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
)

func typeOf(t *testing.T, declared string) Type {
	t.Helper()
	typ, _, err := ParseType(declared)
	if err != nil {
		t.Fatal(err)
	}
	return typ
}

func TestFitTakesTheLastValueAndRefusesTheNext(t *testing.T) {
	for _, test := range []struct{ declared, fits, misfits, want string }{
		{"int8", "-128", "-129", "the range is -128 to 127"},
		{"mediumint unsigned", "16777215", "16777216", "the range is 0 to 16777215"},
		{"int64", "9223372036854775807", "9223372036854775808", "the range is"},
		{"uint64", "18446744073709551615", "-1", "the range is 0 to"},
		{"year", "1901", "1900", "the range is 1901 to 2155"},
		{"float32", "3.4e38", "3.5e38", "too large"},
		{"double unsigned", "0", "-1e-9", "negative"},
		{"float(5,2)", "0.1", "0.125", "more than 2 decimals"},
		{"decimal(5,2)", "-999.99", "1000", "more than 3 digits before the point"},
		{"decimal(2,2)", "0.990", "0.001", "more than 2 decimals"},
		{"decimal(5,2) unsigned", "0", "-0.01", "negative"},
		{"varchar(2)", "üü", "üüü", "it has 3 characters"},
		{"char(4)", " a", "a ", "trailing spaces"},
		{"tinytext", strings.Repeat("a", 255), strings.Repeat("ü", 128), "256 bytes, and 255 fit"},
		{"enum('mouse','rat')", "rat", "mose", `did you mean "mouse"?`},
		{"datetime", "2024-01-05 13:45:00", "2024-01-05 13:45:00.5", "not a multiple of 1s"},
		{"datetime(3)", "2024-01-05 13:45:00.001", "2024-01-05 13:45:00.0001", "not a multiple of 1ms"},
		{"timestamp", "2038-01-19 03:14:07", "2038-01-19 03:14:08", "the range is"},
		{"time", "-838:59:59", "839:00:00", "±838:59:59"},
	} {
		typ := typeOf(t, test.declared)
		if _, err := typ.Fit(value.OfString(test.fits)); err != nil {
			t.Errorf("%s: %v", test.declared, err)
		}
		if _, err := typ.Fit(value.OfString(test.misfits)); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s in %s: got %v, want %s", test.misfits, test.declared, err, test.want)
		}
	}
}

func TestConvertGivesTheValueToCompareWith(t *testing.T) {
	for _, test := range []struct {
		declared   string
		from, want value.Value
	}{
		{"float32", value.OfFloat(0.1), value.OfFloat(float64(float32(0.1)))},
		{"float32", value.OfFloat(1e300), value.OfFloat(1e300)},
		{"int8", value.OfFloat(300), value.OfInt(300)},
		{"varchar(1)", value.OfString("long"), value.OfString("long")},
		{"enum('a')", value.Value{}, value.Value{}},
	} {
		if got, err := typeOf(t, test.declared).Convert(test.from); err != nil || got != test.want {
			t.Errorf("%s for %s is %s (%v), want %s", test.from, test.declared, got, err, test.want)
		}
	}
}
