package migrate

import (
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/dialect/sqlite"
	"github.com/djgen/djgen/internal/schema/model"
)

func (*sqLite) literal(v value.Value, _ model.Type) string {
	if v.IsNull() {
		return "NULL"
	}
	return sqlite.Literal(v)
}

func (*sqLite) assign(_ *column, x string) string { return x }
func (*sqLite) concat(parts ...string) string     { return "(" + strings.Join(parts, " || ") + ")" }

func (*sqLite) show(x string, t model.Type) string {
	if t.Kind == value.Bytes || t.Kind == value.UUID {
		return "lower(hex(" + x + "))"
	}
	return cast(x, "TEXT")
}

// midnight ends the text of a datetime that is a date.
const midnight = "' 00:00:00.000000'"

// numberText gives an integer or a decimal as text. The highest integers are stored as 20 digits in a blob.
func numberText(x string) string {
	return fmt.Sprintf("CASE typeof(%s) WHEN 'blob' THEN ltrim(CAST(%[1]s AS TEXT), '0') ELSE CAST(%[1]s AS TEXT) END", x)
}

// convert gives a value that has no exact form in the new type as one that the type's CHECK refuses, unless a float is involved.
func (*sqLite) convert(x string, from, to model.Type) string {
	isText := from.Kind == value.String || from.Kind == value.Dec
	switch {
	case from.Kind == to.Kind:
		return x
	case to.Kind == value.DateTime:
		return "(" + x + " || " + midnight + ")"
	case from.Kind == value.DateTime:
		return fmt.Sprintf("CASE substr(%s, 11) WHEN %s THEN substr(%[1]s, 1, 10) ELSE %[1]s END", x, midnight)
	case from.Kind == value.Day, to.Kind == value.Day:
		return x
	case to.IsFloat32():
		return toFloat32(cast(x, "REAL"))
	case to.Kind == value.Float:
		return cast(x, "REAL")
	case from.Kind == value.Float && to.Kind == value.Dec:
		return fmt.Sprintf("CASE WHEN %s = 0 THEN '0' WHEN %[1]s IS NOT NULL THEN rtrim(rtrim(printf('%%#.%df', %[1]s), '0'), '.') END", x, to.Scale)
	case from.Kind == value.Float:
		return cast(x, "INTEGER")
	case to.Kind == value.String, to.Kind == value.Dec:
		return numberText(x)
	case isText:
		return fmt.Sprintf("CASE WHEN CAST(CAST(%s AS INTEGER) AS TEXT) = %[1]s THEN CAST(%[1]s AS INTEGER)"+
			" WHEN length(%[1]s) IN (19, 20) AND %[1]s GLOB '[1-9]*' THEN CAST(substr('0' || %[1]s, -20) AS BLOB) ELSE %[1]s END", x)
	}
	return x
}

func (s *sqLite) misfit(x string, from, to model.Type) string {
	condition := "NOT (" + sqlite.Check("("+s.convert(x, from, to)+")", to) + ")"
	switch {
	case from.Kind == value.Float:
		condition += " OR " + floatMisfit(x, from, to)
	case to.Kind == value.Float:
		condition += " OR " + toFloatMisfit(cast(x, "NUMERIC"), "trim("+bareDigits(x)+", '0')", from, to)
	case to.Base == "char":
		condition += " OR " + x + " LIKE '% '"
	}
	return condition
}
