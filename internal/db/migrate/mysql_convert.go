package migrate

import (
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

func (m *mySQL) literal(v value.Value, _ model.Type) string {
	if v.IsNull() {
		return "NULL"
	}
	return mysql.Literal(v)
}

// convert leaves it to the server, which converts as it compares and stores.
func (*mySQL) convert(x string, _, _ model.Type) string { return x }
func (*mySQL) assign(_ *column, x string) string        { return x }
func (*mySQL) concat(parts ...string) string            { return "concat(" + strings.Join(parts, ", ") + ")" }

func (*mySQL) show(x string, t model.Type) string {
	if t.Kind == value.Bytes || t.Kind == value.UUID {
		x = "lower(hex(" + x + "))"
	}
	return asText(x)
}

// exactly gives text that compares byte by byte.
func exactly(x string) string { return "CAST(" + asText(x) + " AS BINARY)" }

func (m *mySQL) misfit(x string, from, to model.Type) string {
	switch {
	case to.IsEnum():
		return exactly(x) + " NOT IN (" + sqlgen.Join(to.Members, m.text) + ")"
	case to.Kind == value.String, to.Kind == value.Bytes:
		return lengthMisfit(x, to)
	case from.Kind == value.String && to.Kind == value.Int:
		number := "CAST(" + x + " AS DECIMAL(65))"
		return exactly(number) + " <> " + exactly(x) + " OR " + outOfRange(number, to)
	case from.Kind == value.String:
		return "NOT " + exactly("CAST("+x+" AS DATE)") + " <=> " + exactly(x) + " OR " + x + " LIKE '0000%' OR " + x + " LIKE '%-00%'"
	case to.Kind == value.Day:
		return x + " <> CAST(" + x + " AS DATE)"
	case to.Base == "timestamp":
		return fmt.Sprintf("microsecond(%s) %% %d <> 0 OR %[1]s NOT BETWEEN '1970-01-01 00:00:01' AND '2038-01-19 03:14:07.999999'", x, secondsUnit(to))
	case to.Kind == value.DateTime, to.Kind == value.Duration:
		return fmt.Sprintf("microsecond(%s) %% %d <> 0", x, secondsUnit(to))
	}
	return m.numberMisfit(x, from, to)
}

func (*mySQL) numberMisfit(x string, from, to model.Type) string {
	// Adding makes a year a plain number, and a float a double without a fixed scale.
	var condition string
	switch number := "(" + x + " + 0)"; {
	case from.Kind == value.Float:
		condition = floatMisfit("("+x+" + 0e0)", from, to)
	case to.Kind == value.Float:
		condition = toFloatMisfit(number, "trim(BOTH '0' FROM "+bareDigits(asText(x))+")", from, to)
	default:
		return exactMisfit(number, to)
	}
	keepsScale := from.Kind == value.Float && from.Bits == to.Bits && from.Size > 0 && from.Scale <= to.Scale
	if to.Kind == value.Float && to.Size > 0 && !keepsScale { // the server rounds to the D of float(M,D)
		condition += fmt.Sprintf(" OR %s + 0 <> round(%[1]s + 0, %d)", x, to.Scale)
	}
	return condition
}
