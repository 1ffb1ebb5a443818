package migrate

import (
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/dialect/postgres"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

func cast(x, typeName string) string { return "CAST(" + x + " AS " + typeName + ")" }

// literal writes an enum's member as text, since the enum's type may be yet to come.
func (*postgreSQL) literal(v value.Value, t model.Type) string {
	text := "NULL"
	if !v.IsNull() {
		text = postgres.Literal(v)
	}
	switch t.Kind {
	case value.Null:
		return text
	case value.String:
		return cast(text, "text")
	default:
		name, _ := postgres.ColumnType("", t)
		return cast(text, name)
	}
}

// convert never casts to a type with a size, which would cut in silence. An assignment fails instead.
func (*postgreSQL) convert(x string, from, to model.Type) string {
	const double = "double precision"
	switch {
	case from.IsEnum(), to.IsEnum(), to.Kind == value.String && from.Kind == value.Int:
		return cast(x, "text")
	case from.Kind == to.Kind && from.Bits == to.Bits:
		return x
	case to.Kind == value.String:
		return "to_char(" + x + ", 'YYYY-MM-DD')"
	case to.Kind == value.Day:
		return cast(x, "date")
	case to.Kind == value.DateTime:
		return cast(x, "timestamp")
	case from.Kind == value.String:
		return cast(x, "numeric")
	case to.Kind == value.Bool:
		return "(" + x + " <> 0)"
	case from.Kind == value.Bool:
		return cast(x, "integer")
	case to.IsFloat32():
		return cast(x, "real")
	case to.Kind == value.Float:
		return cast(x, double)
	case from.Kind == value.Float && to.Kind == value.Int:
		return cast(x, "bigint")
	case from.Kind == value.Float:
		return fmt.Sprintf("round(%s, %d)", cast(cast(x, double), "numeric"), to.Scale)
	}
	return x
}

func (g *postgreSQL) assign(c *column, x string) string {
	if name, create := g.typeOf(c.want); create != "" {
		return cast(x, name)
	}
	return x
}

func (*postgreSQL) concat(parts ...string) string { return "(" + strings.Join(parts, " || ") + ")" }

func (*postgreSQL) show(x string, _ model.Type) string { return cast(x, "text") }

func (g *postgreSQL) misfit(x string, from, to model.Type) string {
	if from.Kind == value.String {
		x = cast(x, "text")
	}
	switch {
	case to.IsEnum():
		return x + " NOT IN (" + sqlgen.Join(to.Members, g.text) + ")"
	case to.Kind == value.String, to.Kind == value.Bytes:
		return lengthMisfit(g.convert(x, from, to), to)
	case from.Kind == value.String && to.Kind == value.Int:
		return "CASE WHEN " + x + " ~ '^(0|-?[1-9][0-9]{0,30})$' THEN " + outOfRange(cast(x, "numeric"), to) + " ELSE true END"
	case from.Kind == value.String: // a day past the end of its month comes back as another date
		date := fmt.Sprintf("CAST(left(%s, 8) || '01' AS date) + (CAST(right(%[1]s, 2) AS integer) - 1)", x)
		return "CASE WHEN " + x + " ~ '^(?!0000)[0-9]{4}-(0[1-9]|1[0-2])-[0-9]{2}$' THEN to_char(" + date + ", 'YYYY-MM-DD') <> " + x + " ELSE true END"
	case to.Kind == value.Day:
		return x + " <> " + cast(x, "date") + " OR NOT (" + postgres.Check(cast(x, "date"), to) + ")"
	case to.Kind == value.DateTime, to.Kind == value.Duration:
		x = g.convert(x, from, to)
		return fmt.Sprintf("CAST(extract(microseconds FROM %s) AS bigint) %% %d <> 0 OR NOT (%s)", x, secondsUnit(to), postgres.Check(x, to))
	case from.Kind == value.Float:
		return floatMisfit(cast(x, "double precision"), from, to)
	case from.Kind == value.Bool:
		x = cast(x, "integer")
	}
	x = cast(x, "numeric")
	if to.Kind == value.Float {
		return toFloatMisfit(x, "trim(BOTH '0' FROM "+bareDigits(cast(x, "text"))+")", from, to)
	}
	return exactMisfit(x, to)
}
