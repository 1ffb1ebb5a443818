package model

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
)

// Convert returns v as it is compared with a value of type t. Unlike Fit,
// it takes values that the type could not store, which then match nothing.
func (t Type) Convert(v value.Value) (value.Value, error) { return convert(&t, v) }

// convert and the functions below take a pointer, since an insert would otherwise copy the type many times for each value.
func convert(t *Type, v value.Value) (value.Value, error) {
	v, err := v.To(t.Kind)
	if err == nil {
		err = v.Check()
	}
	switch {
	case err != nil || v.IsNull():
		return v, err
	case t.IsEnum() && !slices.Contains(t.Members, v.Raw()):
		return v, fmt.Errorf("%s is not a member of %s%s", v.Show(), t, diag.Suggest(v.Raw(), t.Members))
	case t.IsFloat32() && !math.IsInf(float64(float32(v.Float())), 0):
		// The shortest digits of a float32 must find it again.
		return value.OfFloat(float64(float32(v.Float()))), nil
	}
	return v, nil
}

// Fit returns v as an attribute of type t stores it, or says why it does not fit.
// Nothing is cut or rounded, except a number to the nearest float. NULL passes.
func (t Type) Fit(v value.Value) (value.Value, error) { return Fit(&t, v) }

// Fit is Type.Fit for a caller with many values.
func Fit(t *Type, v value.Value) (value.Value, error) {
	v, err := convert(t, v)
	if err != nil || v.IsNull() {
		return v, err
	}
	if problem := misfit(t, v); problem != "" {
		return v, fmt.Errorf("%s does not fit %s: %s", v.Show(), t, problem)
	}
	return v, nil
}

// Admit is Fit for a value that is compared and not stored. It may be finer than the type, but not larger.
func (t Type) Admit(v value.Value) error {
	v, err := t.Convert(v)
	switch {
	case err != nil || t.Kind == value.DateTime || t.Kind == value.Duration:
		return err
	case t.Kind == value.Dec:
		if whole, fraction := value.Digits(v.Decimal()); whole <= t.Size-t.Scale && fraction > t.Scale {
			return nil
		}
	}
	_, err = t.Fit(v)
	return err
}

// IntRange returns the least and greatest value of an integer type.
func (t Type) IntRange() (least int64, greatest uint64) {
	switch {
	case t.Base == "year":
		return 1901, 2155
	case t.Unsigned:
		return 0, math.MaxUint64 >> (64 - t.Bits)
	}
	return math.MinInt64 >> (64 - t.Bits), math.MaxInt64 >> (64 - t.Bits)
}

// MaxBytes returns how many bytes a text or blob type holds, or 0 if t is neither.
func (t Type) MaxBytes() int64 {
	switch t.Base {
	case "tinytext", "tinyblob":
		return 1<<8 - 1
	case "text", "blob":
		return 1<<16 - 1
	case "mediumtext", "mediumblob":
		return 1<<24 - 1
	case "longtext", "longblob":
		return 1<<32 - 1
	}
	return 0
}

func misfit(t *Type, v value.Value) string {
	switch t.Kind {
	case value.Int:
		least, greatest := t.IntRange()
		n, signed := v.Int()
		u, unsigned := v.Uint()
		if signed && n < least || unsigned && u > greatest {
			return fmt.Sprintf("the range is %d to %d", least, greatest)
		}
	case value.Float:
		return floatMisfit(t, v.Float())
	case value.Dec:
		return digitsMisfit(t, v.Decimal())
	case value.String, value.Bytes:
		return lengthMisfit(t, v.Raw())
	case value.DateTime:
		if s := v.Time().Unix(); t.Base == "timestamp" && (s < 1 || s > math.MaxInt32) {
			return "the range is 1970-01-01 00:00:01 to 2038-01-19 03:14:07"
		}
		return secondsMisfit(t, time.Duration(v.Time().Nanosecond()))
	case value.Duration:
		return secondsMisfit(t, v.Duration())
	default:
	}
	return ""
}

func floatMisfit(t *Type, f float64) string {
	switch {
	case t.IsFloat32() && math.Abs(f) > math.MaxFloat32:
		return "it is too large"
	case t.Unsigned && f < 0:
		return "it is negative"
	case t.Size == 0:
		return ""
	}
	// MySQL would round a float(M,D) to D decimals.
	d, _ := value.ParseDecimal(strconv.FormatFloat(f, 'f', -1, int(t.Bits)))
	return digitsMisfit(t, d)
}

func digitsMisfit(t *Type, d value.Decimal) string {
	switch whole, fraction := value.Digits(d); {
	case t.Unsigned && d.Compare(value.Decimal{}) < 0:
		return "it is negative"
	case whole > t.Size-t.Scale:
		return fmt.Sprintf("it has more than %d digits before the point", t.Size-t.Scale)
	case fraction > t.Scale:
		return fmt.Sprintf("it has more than %d decimals", t.Scale)
	}
	return ""
}

func lengthMisfit(t *Type, s string) string {
	switch most := t.MaxBytes(); {
	case most > 0 && int64(len(s)) > most:
		return fmt.Sprintf("it has %d bytes, and %d fit", len(s), most)
	case t.Base == "binary" && len(s) != t.Size, t.Base == "varbinary" && len(s) > t.Size:
		return fmt.Sprintf("it has %d bytes", len(s))
	case (t.Base == "char" || t.Base == "varchar") && len(s) > t.Size && utf8.RuneCountInString(s) > t.Size:
		return fmt.Sprintf("it has %d characters", utf8.RuneCountInString(s))
	case t.Base == "char" && strings.HasSuffix(s, " "):
		return "char drops trailing spaces"
	}
	return ""
}

func secondsMisfit(t *Type, d time.Duration) string {
	if unit := time.Duration(math.Pow10(9 - t.Scale)); d%unit != 0 {
		return fmt.Sprintf("it is not a multiple of %s; truncate it, or give the type more decimals", unit)
	}
	return ""
}
