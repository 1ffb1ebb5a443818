package value

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/djgen/djgen/internal/base/diag"
)

// Parse reads the text form of a kind.
func Parse(kind Kind, text string) (Value, error) {
	switch kind {
	case Bool:
		if b, err := strconv.ParseBool(strings.ToLower(text)); err == nil {
			return OfBool(b), nil
		}
	case Int, Float, Dec:
		if kind == Float && isPlainFraction(text) {
			if f, err := strconv.ParseFloat(text, 64); err == nil {
				return OfFloat(f), nil
			}
		}
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return OfInt(n).To(kind)
		}
		d, err := ParseDecimal(text)
		if err != nil {
			return Value{}, err
		}
		if kind == Float && d == (Decimal{}) && text[0] == '-' {
			return OfFloat(math.Copysign(0, -1)), nil
		}
		return OfDecimal(d).To(kind)
	case String:
		return OfString(text), nil
	case Bytes:
		digits, marked := strings.CutPrefix(text, "0x")
		if b, err := hex.DecodeString(digits); err == nil && marked {
			return OfBytes(string(b)), nil
		}
		return Value{}, fmt.Errorf("%s is not bytes in hexadecimal, such as 0x00ff", diag.Quote(text))
	case Day:
		if t, ok := scanTime(text); ok && len(text) > len("2024-01-05") {
			return OfTime(t).To(Day)
		}
		d, err := ParseDate(text)
		return OfDate(d), err
	case DateTime:
		t, err := ParseTime(text)
		return OfTime(t), err
	case Duration:
		d, err := ParseDuration(text)
		return OfDuration(d), err
	case UUID:
		if u, err := uuid.Parse(text); err == nil {
			return OfUUID(u), nil
		}
	case JSON:
		return OfJSON(text), OfJSON(text).Check()
	case Null:
	}
	return Value{}, fmt.Errorf("%s is not a %s", diag.Quote(text), kind)
}

// isPlainFraction reports whether text is digits around a point, which need not pass through a Decimal to be a float.
func isPlainFraction(text string) bool {
	whole, fraction, dotted := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	return dotted && allDigits(whole) && allDigits(fraction)
}

// To converts v to a kind, or says why that would change it. Only a Float may round.
// NULL stays NULL, and a String is parsed, except that it gives Bytes its own bytes.
func (v Value) To(kind Kind) (Value, error) {
	switch {
	case v.kind == kind || v.kind == Null:
		return v, nil
	case v.kind == String && kind == Bytes:
		return OfBytes(v.s), nil
	case v.kind == Bytes && kind == String:
		return OfString(v.s), nil
	case v.kind == Bytes && kind == UUID && len(v.s) == len(uuid.UUID{}):
		return Value{kind: UUID, s: v.s}, nil
	case v.kind == String:
		return Parse(kind, v.s)
	case v.kind == Bool && kind.Numeric():
		return OfUint(v.n).To(kind)
	case v.kind.Numeric() && kind == Bool:
		if n, err := v.To(Int); err == nil && n.n <= 1 {
			return OfBool(n.n == 1), nil
		}
	case v.kind.Numeric() && kind.Numeric():
		return v.toNumber(kind)
	case v.kind == Day && kind == DateTime:
		return OfTime(v.Date().Time()), v.Check()
	case v.kind == DateTime && kind == Day:
		if d := DateOf(v.Time()); d.Time().Equal(v.Time()) {
			return OfDate(d), nil
		}
	}
	return Value{}, fmt.Errorf("the %s %s is not a value of kind %s", v.kind, v.Show(), kind)
}

func (v Value) toNumber(kind Kind) (Value, error) {
	switch {
	case v.kind == Int && kind == Float && v.high:
		return OfFloat(float64(v.n)), nil
	case v.kind == Int && kind == Float:
		return OfFloat(float64(int64(v.n))), nil
	case kind == Float:
		f := OfFloat(v.Decimal().Float64())
		return f, f.Check()
	}
	text := v.String()
	if v.kind == Float && kind == Int && v.Float() == math.Trunc(v.Float()) {
		text = strconv.FormatFloat(v.Float(), 'f', 0, 64) // every digit, not only the shortest
	}
	d, err := ParseDecimal(text)
	if err != nil || kind == Dec {
		return OfDecimal(d), err
	}
	if n, err := strconv.ParseInt(d.String(), 10, 64); err == nil {
		return OfInt(n), nil
	}
	if n, err := strconv.ParseUint(d.String(), 10, 64); err == nil {
		return OfUint(n), nil
	}
	return Value{}, fmt.Errorf("%s is not an integer of at most 64 bits", v.Show())
}

// Check refuses what some engine could not hold, or would read as something else.
func (v Value) Check() error {
	problem := ""
	switch v.kind {
	case Float:
		if f := v.Float(); math.IsNaN(f) || math.IsInf(f, 0) {
			problem = "is not a finite number; use NULL"
		}
	case String:
		if !utf8.ValidString(v.s) {
			problem = "is not valid UTF-8"
		} else if strings.IndexByte(v.s, 0) >= 0 {
			problem = "holds a NUL character, which SQL text cannot"
		}
	case Day:
		if v.s != "" {
			problem = "is not a date of the years 1 to 9999"
		}
	case DateTime:
		if y := v.Time().Year(); y < 1 || y > 9999 {
			problem = "is not in the years 1 to 9999"
		}
	case Duration:
		if v.Duration().Abs() > MaxDuration {
			problem = "is not within ±838:59:59"
		}
	case JSON:
		if !json.Valid([]byte(v.s)) || !utf8.ValidString(v.s) {
			problem = "is not valid JSON"
		}
	case Null, Bool, Int, Dec, Bytes, UUID:
	}
	if problem != "" {
		return fmt.Errorf("%s %s", v.Show(), problem)
	}
	return nil
}

// Show is the form of v for a message: text is quoted, and long values are cut short.
func (v Value) Show() string {
	const longest = 80
	switch {
	case v.kind == String || v.kind == JSON:
		return diag.Quote(v.s)
	case len(v.s) > longest:
		v.s = v.s[:longest]
		return v.String() + "…"
	}
	return v.String()
}
