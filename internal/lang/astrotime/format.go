package astrotime

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/djgen/djgen/internal/base/static"

	"github.com/djgen/djgen/internal/base/value"
)

// format is a way to write a time.
type format struct {
	read  func(text string, utc bool) (*big.Rat, error)
	scale string // the default
	fixed bool   // it counts from an instant, so a scale does not change what it means
}

const (
	datePattern  = `(\d{4})-(\d\d?)-(\d\d?)`
	clockPattern = `(\d\d?):(\d\d?)(?::(\d\d?(?:\.\d*)?))?`
)

var formats = static.Lazy[map[string]format]{Make: func() map[string]format {
	return map[string]format{
		"iso":  {calendar(datePattern+`(?: `+clockPattern+`)?`, "2020-03-30 12:20:33"), "utc", false},
		"isot": {calendar(datePattern+`(?:T`+clockPattern+`)?`, "2020-03-30T12:20:33"), "utc", false},
		"fits": {calendar(`(\d{4}|[+-]\d{5})-(\d\d)-(\d\d)(?:T`+clockPattern+`)?`, "+02020-03-30T12:20:33"), "utc", false},
		"yday": {calendar(`(\d{4}):()(\d{1,3})(?::`+clockPattern+`)?`, "2020:090:12:20:33"), "utc", false},

		"mjd":         {number("", fromMJD), "tai", false},
		"jd":          {number("", fromJD), "tai", false},
		"decimalyear": {number("", fromDecimalYear), "tai", false},
		"jyear":       {number("", fromJulianYear), "tai", false},
		"byear":       {number("", fromBesselianYear), "tai", false},
		"jyear_str":   {number("J", fromJulianYear), "tai", false},
		"byear_str":   {number("B", fromBesselianYear), "tai", false},

		"unix":     {number("", since(1970, 1, 0)), "utc", true},
		"unix_tai": {number("", since(1970, 1, 0)), "tai", true},
		"cxcsec":   {number("", since(1998, 1, 0)), "tt", true},
		"gps":      {number("", since(1980, 6, 19)), "tai", true},
	}
}}

// calendar reads a format whose pattern captures the year, month, day, hour, minute and second.
// Without a month, the day is that of the year.
func calendar(pattern, example string) func(string, bool) (*big.Rat, error) {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("^" + pattern + "$") })
	return func(text string, utc bool) (*big.Rat, error) {
		fields := compiled().FindStringSubmatch(text)
		if fields == nil {
			return nil, fmt.Errorf("want a time such as %s, with minutes after an hour and no time zone", example)
		}
		field := func(i int) int {
			n, _ := strconv.Atoi(fields[i]) // 0 where it is left out
			return n
		}
		year, month := field(1), time.Month(field(2))
		date := time.Date(year, max(month, time.January), field(3), 0, 0, 0, 0, time.UTC)
		if date.Year() != year || fields[2] != "" && date.Month() != month {
			return nil, errors.New("the calendar has no such day")
		}
		return clock(date.Unix(), field(4), field(5), exactly("0"+fields[6]), utc)
	}
}

func clock(date int64, hour, minute int, second *big.Rat, utc bool) (*big.Rat, error) {
	secondsInMinute := int64(60)
	if utc && hour == 23 && minute == 59 && endsInLeapSecond(date) {
		secondsInMinute++
	}
	if hour > 23 || minute > 59 || floor(second) >= secondsInMinute {
		return nil, errors.New("that day has no such time")
	}
	return before(whole(date+day), sum(whole(date+int64(hour*3600+minute*60)), second), utc), nil
}

// before keeps a time of UTC out of the leap second that may precede end.
func before(end, t *big.Rat, utc bool) *big.Rat {
	if utc && t.Cmp(end) >= 0 {
		return difference(end, big.NewRat(1, 1e6))
	}
	return t
}

// number reads a format that is one number, after a prefix.
func number(prefix string, seconds func(*big.Rat) *big.Rat) func(string, bool) (*big.Rat, error) {
	return func(text string, utc bool) (*big.Rat, error) {
		digits, marked := strings.CutPrefix(text, prefix)
		if !marked {
			return nil, fmt.Errorf("want a year after %s, such as %[1]s2000.0", prefix)
		}
		n, err := value.ParseDecimal(digits)
		if err != nil {
			return nil, err
		}
		t := seconds(n.Rat())
		if utc && inRange(t) {
			t = stretched(t)
		}
		return t, nil
	}
}

// stretched spreads the fraction of a day over its 86,401 seconds where it ends in a leap second, as astropy does.
func stretched(t *big.Rat) *big.Rat {
	date := floor(quotient(t, whole(day))) * day
	if !endsInLeapSecond(date) {
		return t
	}
	return before(whole(date+day), sum(whole(date), product(difference(t, whole(date)), big.NewRat(day+1, day))), true)
}

func fromMJD(days *big.Rat) *big.Rat {
	return sum(midnight(1858, time.November, 17), product(days, whole(day)))
}

func fromJD(days *big.Rat) *big.Rat { return fromMJD(difference(days, exactly("2400000.5"))) }

func fromJulianYear(year *big.Rat) *big.Rat {
	return fromMJD(sum(exactly("51544.5"), product(difference(year, whole(2000)), exactly("365.25"))))
}

func fromBesselianYear(year *big.Rat) *big.Rat {
	return fromMJD(sum(exactly("15019.81352"), product(difference(year, whole(1900)), exactly("365.242198781"))))
}

func fromDecimalYear(year *big.Rat) *big.Rat {
	const pastLastYear = 10000
	if year.Sign() < 0 || year.Cmp(whole(pastLastYear)) > 0 {
		year = whole(pastLastYear)
	}
	y := floor(year)
	start, end := midnight(int(y), time.January, 1), midnight(int(y)+1, time.January, 1)
	return sum(start, product(difference(year, whole(y)), difference(end, start)))
}

// since counts seconds from a second of a day in January.
func since(year, date int, second int64) func(*big.Rat) *big.Rat {
	return func(n *big.Rat) *big.Rat { return sum(sum(midnight(year, time.January, date), whole(second)), n) }
}
