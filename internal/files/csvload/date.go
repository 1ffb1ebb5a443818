package csvload

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
)

var (
	// Three parts after any weekday, and then the time of day.
	datePattern = regexp.MustCompile(`(?is)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?` +
		`(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,4})(?:st|nd|rd|th)?\.?(?:(?:T|,? +)(.+))?$`)
	compactPattern = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T ](.+))?$`)
	clockPattern   = regexp.MustCompile(`(?i)^(\d{1,2})(:\d\d(?::\d\d(?:[.,]\d+)?)?)? *(?:([ap])\.?m\.?)? *(?:(z|utc|gmt)|(?:utc|gmt)?([-+]\d\d(?::?\d\d)?))?$`)

	spaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ")
)

// writtenDate is a date as a cell has it.
type writtenDate struct {
	readings  readings[value.Date] // with the day first, and with the month first
	ordered   bool                 // it is all numbers, and ends with the year
	separator byte                 // the first, if it is ordered
	shortYear bool
	clock     string
}

func scanDate(text string) writtenDate {
	if len(text) >= len(time.DateOnly) {
		// The usual form, without the cost of a pattern.
		day, clock := text[:len(time.DateOnly)], text[len(time.DateOnly):]
		if day[4] == '-' && day[7] == '-' && (clock == "" || clock[0] == ' ' || clock[0] == 'T') {
			if d, err := value.ParseDate(day); err == nil {
				return writtenDate{readings: readings[value.Date]{d, d}, clock: trim(clock[min(1, len(clock)):])}
			}
		}
	}
	m := datePattern.FindStringSubmatch(spaces.Replace(text))
	if m == nil {
		if m = compactPattern.FindStringSubmatch(text); m == nil {
			return writtenDate{}
		}
	}
	a, b, c := m[1], m[2], m[3]
	w := writtenDate{clock: m[4]}
	switch {
	case len(a) == 4 && isDigits(a):
		w.readings[0] = dateOf(a, b, c)
	case len(c) != 4:
		w.shortYear = len(c) == 2
	default:
		w.readings, w.ordered = readings[value.Date]{dateOf(c, b, a), dateOf(c, a, b)}, isDigits(a+b)
		w.separator = m[0][strings.Index(m[0], a)+len(a)]
	}
	return w
}

// dateOf returns the zero Date where there is no such day. The month may be an English name.
func dateOf(year, month, day string) value.Date {
	number := func(s string) int { n, _ := strconv.Atoi(s); return n }
	d := value.Date{Year: number(year), Month: time.Month(number(month)), Day: number(day)}
	for m := time.January; m <= time.December; m++ {
		if name := m.String(); len(month) <= len(name) && strings.EqualFold(name[:len(month)], month) {
			d.Month = m
		}
	}
	if !d.IsValid() {
		return value.Date{}
	}
	return d
}

// date chooses between the readings of a date.
func (r *Reader) date(text string, w writtenDate) (value.Date, error) {
	d, sure := w.readings.only()
	switch order := r.options.DateOrder; {
	case w.shortYear:
		return d, fmt.Errorf("%s has a year of two digits, which leaves the century open; write all four", diag.Quote(text))
	case d == value.Date{} && len(text) <= len("45296.5729166667") && isDigits(strings.Replace(text, ".", "", 1)):
		return d, fmt.Errorf("%s is a number, not a date; a spreadsheet counts days from 1900 or from 1904, so format the column as a date there", diag.Quote(text))
	case d == value.Date{}:
		return d, fmt.Errorf("%s is not a date such as 2024-01-05", diag.Quote(text))
	case !w.ordered || sure && order == "":
		return d, nil
	case order == dayFirst || order == "" && r.survey().order[w.separator] == proof{true, false}:
		d = w.readings[0]
	case order == monthFirst || r.survey().order[w.separator] == proof{false, true}:
		d = w.readings[1]
	default:
		return d, ambiguous(text, "it is %s with --date-order dmy, and %s with --date-order mdy", w.readings[0], w.readings[1])
	}
	if d == (value.Date{}) {
		return d, fmt.Errorf("%s is not a date with --date-order %s", diag.Quote(text), r.options.DateOrder)
	}
	return d, nil
}

// moment reads a date or a datetime, which is in UTC unless it has an offset.
func (r *Reader) moment(kind value.Kind, text string) (value.Value, error) {
	if kind == value.DateTime {
		if t, err := value.ParseTime(text); err == nil { // the usual form, which has one reading
			return value.OfTime(t), nil
		}
	}
	w := scanDate(text)
	d, err := r.date(text, w)
	if err != nil || w.clock == "" {
		return value.OfDate(d), err
	}
	clock, offset := scanClock(w.clock)
	if kind == value.Day {
		if since, err := value.ParseDuration(clock); err != nil || since != 0 {
			return value.Value{}, fmt.Errorf("%s has a time of day, which a date would lose", diag.Quote(text))
		}
		return value.OfDate(d), nil
	}
	t, err := value.ParseTime(d.String() + " " + clock + offset)
	if err != nil {
		return value.Value{}, fmt.Errorf("%s is not a time such as 2024-01-05 13:45:00, with at most 6 decimals and any zone as an offset such as +01:00", diag.Quote(text))
	}
	return value.OfTime(t), nil
}

// scanClock rewrites a time of day with 24 hours, or returns "".
func scanClock(text string) (clock, offset string) {
	if strings.Trim(text, "0123456789:.") == "" {
		return text, ""
	}
	m := clockPattern.FindStringSubmatch(spaces.Replace(text))
	if m == nil {
		return "", ""
	}
	hour, _ := strconv.Atoi(m[1])
	rest, half := strings.Replace(m[2], ",", ".", 1), strings.ToLower(m[3])
	switch {
	case half == "" && rest == "", half != "" && (hour < 1 || hour > 12):
		return "", ""
	case half == "a":
		hour %= 12
	case half == "p":
		hour = hour%12 + 12
	}
	if rest == "" {
		rest = ":00"
	}
	if m[4] != "" {
		m[5] = "Z"
	}
	return strconv.Itoa(hour) + rest, m[5]
}

// duration reads a time, which may pass 24 hours, or be a time of day with AM or PM.
func duration(text string) (value.Value, error) {
	if clock, offset := scanClock(text); clock != "" && offset == "" {
		if d, err := value.ParseDuration(clock); err == nil {
			return value.OfDuration(d), nil
		}
	}
	return value.Parse(value.Duration, strings.Replace(text, ",", ".", 1))
}
