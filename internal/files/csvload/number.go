package csvload

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// signs gives one spelling to the minus sign, and to the marks that only ever group digits.
var signs = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "\u2019", " ")

func isDigits(s string) bool {
	for i := range len(s) {
		if s[i]-'0' > 9 {
			return false
		}
	}
	return true
}

// plainNumber rewrites a number that has the given decimal mark in the form that value.Parse reads, or returns "".
func plainNumber(text, mark, group string) string {
	sign := ""
	switch {
	case strings.HasPrefix(text, "(") && strings.HasSuffix(text, ")"): // as accountants write
		sign, text = "-", text[1:len(text)-1]
	case strings.HasPrefix(text, "-"), strings.HasPrefix(text, "+"):
		sign, text = text[:1], text[1:]
	case strings.HasSuffix(text, "-"):
		sign, text = "-", text[:len(text)-1]
	}
	exponent := ""
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		text, exponent = text[:i], text[i:]
	}
	whole, fraction, _ := strings.Cut(text, mark)
	if !isDigits(whole) && exponent == "" {
		whole = ungroup(whole, group)
	}
	if !isDigits(whole) || !isDigits(fraction) || len(whole)+len(fraction) == 0 {
		return ""
	}
	if fraction != "" {
		return sign + whole + "." + fraction + exponent
	}
	return sign + whole + exponent
}

// ungroup drops the marks from 1,234,567, 1 234 567 or India's 12,34,567. It leaves anything else as it is.
func ungroup(whole, mark string) string {
	if !strings.Contains(whole, mark) {
		mark = " "
	}
	groups := strings.Split(whole, mark)
	last, size := len(groups)-1, 3
	if last > 1 && mark == "," && len(groups[1]) == 2 {
		size = 2
	}
	if groups[0] == "" || groups[0][0] == '0' || len(groups[0]) > size || len(groups[last]) != 3 {
		return whole
	}
	for i := 1; i < last; i++ {
		if len(groups[i]) != size {
			return whole
		}
	}
	return strings.Join(groups, "")
}

// numberReadings returns what text means with a decimal point and with a decimal comma, or "".
func numberReadings(text string) readings[string] {
	// Most numbers are plain, and cannot be taken for groups of three digits.
	whole, fraction, dotted := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	switch {
	case whole == "" || !isDigits(whole) || !isDigits(fraction):
		text = signs.Replace(text)
	case !dotted:
		return readings[string]{text, text}
	case len(fraction) != 3 || len(whole) > 3 || whole[0] == '0':
		return readings[string]{text, ""}
	default:
		return readings[string]{text, strings.Replace(text, ".", "", 1)}
	}
	withPoint := plainNumber(text, ".", ",")
	withComma := plainNumber(text, ",", ".")
	return readings[string]{withPoint, withComma}
}

func (r *Reader) number(t model.Type, text string) (value.Value, error) {
	both := numberReadings(text)
	plain, sure := both.only()
	if r.options.Decimal != "" || !sure {
		switch r.decimalMark(text) {
		case point:
			plain = both[0]
		case comma:
			plain = both[1]
		default:
			return value.Value{}, ambiguous(text, "it is %s with --decimal point, and %s with --decimal comma", both[0], both[1])
		}
	}
	switch {
	case plain == "" && both != readings[string]{}:
		return value.Value{}, fmt.Errorf("%s is not a number with --decimal %s", diag.Quote(text), r.options.Decimal)
	case plain == "" && strings.HasSuffix(text, "%"):
		return value.Value{}, fmt.Errorf("%s is a percentage, which may stand for its number or a hundredth of it; write a plain number", diag.Quote(text))
	case plain == "":
		return value.Value{}, fmt.Errorf("%s is not a number", diag.Quote(text))
	case t.Kind != value.Float && hidesDigits(plain):
		return value.Value{}, fmt.Errorf("%s may have lost digits, as a spreadsheet shortens long numbers; format the column as text, and write every digit", diag.Quote(text))
	}
	return value.Parse(t.Kind, plain)
}

// decimalMark settles a number such as 1.234 or 1,234, or returns "".
func (r *Reader) decimalMark(text string) string {
	if r.options.Decimal != "" {
		return r.options.Decimal
	}
	switch proved := r.survey().decimal; {
	case proved == proof{true, false}:
		return point
	case proved == proof{false, true}:
		return comma
	case proved == proof{} && r.scanner.delimiter == ',' && !strings.Contains(text, ","):
		return point // plain CSV
	}
	return ""
}

// hidesDigits reports whether an exponent stands for digits that are not written, as in 9.0072E+15.
func hidesDigits(plain string) bool {
	i := strings.IndexAny(plain, "eE")
	if i < 0 {
		return false
	}
	_, fraction, _ := strings.Cut(plain[:i], ".")
	exponent, err := strconv.Atoi(plain[i+1:])
	return err == nil && exponent > len(fraction) && strings.ContainsAny(plain[:i], "123456789")
}
