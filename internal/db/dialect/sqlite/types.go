package sqlite

import (
	"fmt"
	"math"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// storage returns the class in which a type is stored.
func storage(t model.Type) string {
	switch t.Kind {
	case value.Bool, value.Int, value.Duration:
		return "INTEGER"
	case value.Float:
		return "REAL"
	case value.Bytes, value.UUID:
		return "BLOB"
	default:
		return "TEXT"
	}
}

// check returns the condition that holds a column to the values of its type, each in the one form that Encode gives.
func check(column string, t model.Type) string {
	conditions := append([]string{"typeof(@) = '" + strings.ToLower(storage(t)) + "'"}, limits(t)...)
	condition := strings.Join(conditions, " AND ")
	if t.IsUint64() {
		condition += fmt.Sprintf(" OR typeof(@) = 'blob' AND length(@) = 20 AND CAST(@ AS TEXT) NOT GLOB '*[^0-9]*'"+
			" AND CAST(@ AS TEXT) BETWEEN '%020d' AND '%d'", uint64(math.MaxInt64+1), uint64(math.MaxUint64))
	}
	condition = strings.ReplaceAll(condition, "@", column)
	if t.IsEnum() { // after the replacement, since a member may hold the mark
		condition += " AND " + column + " IN (" + sqlgen.Join(t.Members, quoteText) + ")"
	}
	return condition
}

// limits returns conditions in which @ stands for the column.
func limits(t model.Type) []string {
	switch t.Kind {
	case value.Bool:
		return []string{"@ BETWEEN 0 AND 1"}
	case value.Int:
		least, greatest := t.IntRange()
		return []string{fmt.Sprintf("@ BETWEEN %d AND %d", least, min(greatest, math.MaxInt64))}
	case value.Float:
		return floatLimits(t)
	case value.Dec:
		return decimalLimits(t)
	case value.Day: // without a modifier, date() may pass the 30th of February
		return []string{"date(@, '+0 days') IS @", "@ >= '0001'"}
	case value.DateTime:
		return timeLimits(t)
	case value.Duration:
		return []string{fmt.Sprintf("@ BETWEEN -%d AND %[1]d", value.MaxDuration.Microseconds()), fmt.Sprintf("@ %% %.0f = 0", math.Pow10(6-t.Scale))}
	case value.UUID:
		return []string{"length(@) = 16"}
	case value.JSON:
		return []string{"json_valid(@)"}
	default:
		return lengthLimits(t)
	}
}

func floatLimits(t model.Type) []string {
	greatest := math.MaxFloat64
	if t.IsFloat32() {
		greatest = math.MaxFloat32
	}
	conditions := []string{fmt.Sprintf("abs(@) <= %v", greatest)}
	if t.Size > 0 {
		conditions = append(conditions, fmt.Sprintf("abs(@) < 1e%d", t.Size-t.Scale))
	}
	if t.Unsigned {
		conditions = append(conditions, "@ >= 0")
	}
	return conditions
}

func decimalLimits(t model.Type) []string {
	conditions := []string{
		"(@ GLOB '[0-9]*' OR @ GLOB '-[0-9]*')", "@ NOT GLOB '?*[^0-9.]*'", "@ NOT GLOB '*.*.*'", // a number
		"ltrim(@, '-') NOT GLOB '0[0-9]*'", "@ NOT GLOB '*.*0'", "@ NOT GLOB '*.'", "@ <> '-0'", // with nothing needless
		fmt.Sprintf("instr(ltrim(@, '-0') || '.', '.') <= %d", t.Size-t.Scale+1),
		fmt.Sprintf("length(@) - instr(@ || '.', '.') <= %d", t.Scale),
	}
	if t.Unsigned {
		conditions = append(conditions, "@ NOT GLOB '-*'")
	}
	return conditions
}

func timeLimits(t model.Type) []string {
	bounds := "@ >= '0001'"
	if t.Base == "timestamp" {
		bounds = "@ BETWEEN '1970-01-01 00:00:01' AND '2038-01-19 03:14:07.999999'"
	}
	return []string{
		fmt.Sprintf("datetime(substr(@, 1, %d), '+0 days') IS substr(@, 1, %[1]d)", wholeSeconds),
		fmt.Sprintf("substr(@, %d) GLOB '.%s%s'", wholeSeconds+1, strings.Repeat("[0-9]", t.Scale), strings.Repeat("0", 6-t.Scale)),
		bounds,
	}
}

func lengthLimits(t model.Type) []string {
	switch most := t.MaxBytes(); {
	case most > 0 && most < math.MaxInt32:
		return []string{fmt.Sprintf("length(CAST(@ AS BLOB)) <= %d", most)}
	case t.Base == "binary":
		return []string{fmt.Sprintf("length(@) = %d", t.Size)}
	case t.Size > 0:
		return []string{fmt.Sprintf("length(@) <= %d", t.Size)}
	}
	return nil
}
