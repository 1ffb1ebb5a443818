package astrotime_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/lang/astrotime"
)

const layout = "2006-01-02 15:04:05.000000"

func TestVectors(t *testing.T) {
	data, err := os.ReadFile("../../../testdata/vectors/time-literals.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(data) {
		var v struct {
			Literal, UTC string
			Refused      bool
		}
		if err := json.Unmarshal(line, &v); err != nil {
			t.Fatal(err)
		}
		got, err := astrotime.Parse(v.Literal)
		if v.Refused != (err != nil) {
			t.Errorf("%q: got %v, %v; refused should be %v", v.Literal, got, err, v.Refused)
		}
		if err != nil {
			continue
		}
		tolerance := time.Microsecond
		if strings.HasSuffix(v.Literal, "/tdb") || strings.HasSuffix(v.Literal, "/tcb") {
			tolerance *= 50
		}
		if want, err := time.Parse(layout, v.UTC); err != nil || got.Sub(want).Abs() > tolerance {
			t.Errorf("%q is %s, want %s (%v)", v.Literal, got.Format(layout), v.UTC, err)
		}
	}
}

func TestInstants(t *testing.T) {
	for _, c := range []struct{ name, literal, want string }{
		{"the second before a leap second", "2017-01-01 00:00:35.5/tai", "2016-12-31 23:59:59.500000"},
		{"the start of a leap second", "2017-01-01 00:00:36/tai", "2016-12-31 23:59:59.999999"},
		{"a leap second in UTC", "2016-12-31 23:59:60.5", "2016-12-31 23:59:59.999999"},
		{"half of a day of 86401 seconds", "57753.5/utc", "2016-12-31 12:00:00.500000"},
		{"the first whole offset", "1972-01-01 00:00:10/tai", "1972-01-01 00:00:00.000000"},
		{"a drifting offset", "unix_tai/0", "1969-12-31 23:59:51.999918"},
		{"before UTC", "1950-01-01/tai", "1950-01-01 00:00:00.000000"},
		{"the epoch of GPS", "gps/0", "1980-01-06 00:00:00.000000"},
		{"a count from an instant ignores the scale", "unix/1585570833/tai", "2020-03-30 12:20:33.000000"},
		{"more digits than a float has", "jd/2458939.00000000001157407/utc", "2020-03-30 12:00:00.000001"},
		{"rounding carries", "2020-12-31 23:59:59.9999996", "2021-01-01 00:00:00.000000"},
		{"a negative day", "-0.25/utc", "1858-11-16 18:00:00.000000"},
		{"an exponent", "5.8938e4/utc", "2020-03-30 00:00:00.000000"},
		{"names in any case", "MJD/58938/UTC", "2020-03-30 00:00:00.000000"},
		{"fits with a short year", "fits/2020-03-30T12:20:33", "2020-03-30 12:20:33.000000"},
		{"a point without decimals", "2020-03-30 12:20:33.", "2020-03-30 12:20:33.000000"},
		{"the first day", "0001-01-01", "0001-01-01 00:00:00.000000"},
	} {
		if got, err := astrotime.Parse(c.literal); err != nil || got.Format(layout) != c.want {
			t.Errorf("%s: %q is %s, %v; want %s", c.name, c.literal, got.Format(layout), err, c.want)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for literal, want := range map[string]string{
		"58938.5/ut1":             "the scale ut1 needs data",
		"58938.5/local":           "the scale local needs data",
		"58938.5/tia":             `did you mean "tai"`,
		"plot_date/730120":        `the format "plot_date" is not supported`,
		"2020-03-30T12:20:33Z":    "no time zone",
		"2021:366":                "no such day",
		"2021:000":                "no such day",
		"2020-00-10":              "no such day",
		"2020-13-01":              "no such day",
		"2020-03-30 24:00":        "no such time",
		"2020-03-30 23:59:60":     "no such time",
		"2016-12-31 23:59:60/tai": "no such time",
		"J2000":                   "name its format",
		"jyear_str/2000":          "such as J2000.0",
		"1e300":                   "years 1 to 9999",
		"decimalyear/-1e30":       "years 1 to 9999",
		"0000-01-01":              "years 1 to 9999",
		"mjd/1/tai/tt":            "format/time/scale",
		"mjd/nan":                 "not a number",
		strings.Repeat("1", 201):  "limit of 200",
	} {
		if _, err := astrotime.Parse(literal); !errors.Is(err, astrotime.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", literal, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"58938.515/tcb", "+02020-03-30T12:20:33", "2020:090:12:20:33.5", "byear_str/B1990.5", "decimalyear/2016.999/utc"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, literal string) {
		got, err := astrotime.Parse(literal)
		if err != nil {
			return
		}
		if again, err := astrotime.Parse(got.Format(layout)); err != nil || !again.Equal(got) {
			t.Errorf("%q is %v, which reads back as %v, %v", literal, got, again, err)
		}
	})
}
