package postgres

import (
	"fmt"
	"math"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

const uint64Type = "numeric(20)"

var plainTypes = map[value.Kind]string{
	value.Bool: "boolean", value.Float: "double precision", value.String: "text", value.Bytes: "bytea",
	value.Day: "date", value.UUID: "uuid", value.JSON: "jsonb",
}

// columnType returns the type of any column but an enum with a type of its own.
func columnType(a *model.Attribute) string {
	switch t := a.Type; {
	case t.Kind == value.Int:
		return integerType(t, a.AutoIncrement)
	case t.IsFloat32():
		return "real"
	case t.Kind == value.Dec:
		return fmt.Sprintf("numeric(%d,%d)", t.Size, t.Scale)
	case t.Base == "char", t.Base == "varchar":
		return fmt.Sprintf("%s(%d)", t.Base, t.Size)
	case t.Kind == value.DateTime:
		return fmt.Sprintf("timestamp(%d)", t.Scale)
	case t.Kind == value.Duration:
		return fmt.Sprintf("interval(%d)", t.Scale)
	}
	return plainTypes[a.Type.Kind]
}

func integerType(t model.Type, serial bool) string {
	plain, numbered := uint64Type, "bigserial"
	switch _, greatest := t.IntRange(); {
	case greatest <= math.MaxInt16:
		plain, numbered = "smallint", "smallserial"
	case greatest <= math.MaxInt32:
		plain, numbered = "integer", "serial"
	case greatest <= math.MaxInt64:
		plain = "bigint"
	}
	if serial {
		return numbered
	}
	return plain
}

// check returns the condition that holds a column to the values of its type, where its own type takes more.
func check(column string, t model.Type) string {
	between := func(least, greatest string) string { return column + " BETWEEN " + least + " AND " + greatest }
	switch least, greatest := t.IntRange(); {
	case t.Kind == value.Int && (t.Unsigned || t.Bits == 8 || t.Bits == 24 || t.Base == "year"):
		return between(fmt.Sprint(least), fmt.Sprint(greatest))
	case t.Kind == value.Float, t.Kind == value.Dec:
		return numberCheck(column, t)
	case t.IsEnum() && !hasEnumType(t):
		return column + " IN (" + sqlgen.Join(t.Members, quoteText) + ")"
	case t.MaxBytes() > 0 && t.MaxBytes() < math.MaxInt32:
		return fmt.Sprintf("octet_length(%s) <= %d", column, t.MaxBytes())
	case t.Kind == value.Bytes && t.Base == "binary":
		return fmt.Sprintf("octet_length(%s) = %d", column, t.Size)
	case t.Base == "varbinary":
		return fmt.Sprintf("octet_length(%s) <= %d", column, t.Size)
	case t.Kind == value.Day:
		return between("'0001-01-01'", "'9999-12-31'")
	case t.Base == "timestamp":
		return between("'1970-01-01 00:00:01'", "'2038-01-19 03:14:07.999999'")
	case t.Kind == value.DateTime:
		return between("'0001-01-01'", "'9999-12-31 23:59:59.999999'")
	case t.Kind == value.Duration:
		return between("'-838:59:59'", "'838:59:59'")
	}
	return ""
}

// numberCheck relies on NaN being greater than every number.
func numberCheck(column string, t model.Type) string {
	condition := "abs(" + column + ") < 'Infinity'"
	if t.Size > 0 {
		condition = fmt.Sprintf("abs(%s) < 1e%d", column, t.Size-t.Scale)
	}
	if t.Unsigned {
		condition += " AND " + column + " >= 0"
	}
	return condition
}
