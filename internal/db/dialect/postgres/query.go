package postgres

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

var computedTypes = map[value.Kind]string{
	value.Null: "text", value.Bool: "boolean", value.Int: "bigint", value.Float: "float8", value.Dec: "numeric",
	value.String: "text", value.Bytes: "bytea", value.Day: "date", value.DateTime: "timestamp",
	value.Duration: "interval", value.UUID: "uuid", value.JSON: "jsonb",
}

const utcNow = "(statement_timestamp() AT TIME ZONE 'UTC')"

// microseconds makes an interval of an integer. A product would pass through a float.
const microseconds = "CAST({0} || ' microseconds' AS interval)"

// floatMod is C's fmod, which PostgreSQL lacks. It takes the remainder of the mantissas
// as integers, because x - y*trunc(x/y) rounds: 1 % 0.1 would be 0 and not 0.0999….
const floatMod = `(SELECT CASE WHEN x - x <> 0 OR y = 'NaN' THEN 'NaN' WHEN abs(x) < abs(y) THEN x ELSE sign(x) * CAST(mod(` +
	`((bx & 4503599627370495) + least(bx >> 52, 1) * 4503599627370496) * power(CAST(2 AS numeric), greatest(bx >> 52, 1) - greatest(by >> 52, 1)), ` +
	`(by & 4503599627370495) + least(by >> 52, 1) * 4503599627370496) AS float8) * power(CAST(2 AS float8), greatest(by >> 52, 1) - 1075) END ` +
	`FROM (SELECT x, y, CAST(CAST('x' || encode(float8send(abs(x)), 'hex') AS bit(64)) AS bigint) AS bx, ` +
	`CAST(CAST('x' || encode(float8send(abs(y)), 'hex') AS bit(64)) AS bigint) AS by ` +
	`FROM (SELECT CAST({0} AS float8) AS x, NULLIF(CAST({1} AS float8), 0) AS y OFFSET 0) AS operands WHERE y IS NOT NULL OFFSET 0) AS bits)`

// infinityAsNaN keeps an infinity from a function that would fail on it. Unlike a CASE it writes its argument once.
const infinityAsNaN = "(array_replace(array_replace(ARRAY[{0}], 'Infinity', 'NaN'), '-Infinity', 'NaN'))[1]"

// templates holds the SQL of each function and operation that is not standard here, whatever its arguments.
var templates = map[expr.Op]string{
	"year":  "CAST(EXTRACT(year FROM {0}) AS bigint)",
	"month": "CAST(EXTRACT(month FROM {0}) AS bigint)",
	"day":   "CAST(EXTRACT(day FROM {0}) AS bigint)",

	expr.OpWeekday:    "CAST(EXTRACT(isodow FROM {0}) - 1 AS bigint)",
	expr.OpDayOfYear:  "CAST(EXTRACT(doy FROM {0}) AS bigint)",
	expr.OpUTCNow:     utcNow,
	expr.OpNotNaN:     "NULLIF({0}, 'NaN')",
	expr.OpFinite:     "NULLIF(NULLIF({0}, 'Infinity'), '-Infinity')",
	expr.OpSame:       "{0} IS NOT DISTINCT FROM {1}",
	expr.OpRegexp:     "{0} ~ {1}",
	expr.OpByteLength: "CAST(octet_length({0}) AS bigint)",
	expr.OpCharLength: "CAST(char_length({0}) AS bigint)",
	expr.OpSubstring:  "substr({0}, CAST({1} AS integer), CAST({2} AS integer))",
	expr.OpNow:        utcNow,
	expr.OpMicros:     "CAST(EXTRACT(epoch FROM {1} - {0}) * 1000000 AS bigint)",
	expr.OpAddMicros:  plusInterval(sqlgen.Fill(microseconds, "{1}")),
	expr.OpAddMonths:  plusInterval("{1} * INTERVAL '1 month'"),
}

// Template writes what the standard form would get wrong.
func (d Dialect) Template(e *expr.Expr) string {
	switch e.Op {
	case expr.OpLike:
		if !e.Args[1].IsConstant() { // as expr.ClosePattern does
			return `{0} LIKE regexp_replace({1}, E'(\\\\.)|(\\\\)$', E'\\1\\2\\2', 'g')`
		}
	case expr.OpDiv:
		if e.Type.Kind == value.Dec {
			// A quotient has at least the decimals of its dividend.
			return fmt.Sprintf("ROUND(ROUND({0}, %d) / %s, %d)", 2*model.MaxScale, sqlgen.Divisor(e), e.Type.Scale)
		}
	case expr.OpMod:
		if e.Type.Kind == value.Float {
			return floatMod
		}
	case expr.OpNow:
		if d.ServerZone {
			return "CAST(statement_timestamp() AS timestamp)"
		}
	case expr.OpToUTC:
		if d.ServerZone {
			return "timezone('UTC', CAST({0} AS timestamptz))"
		}
	case expr.OpSin, expr.OpCos, expr.OpTan:
		if !e.Args[0].IsConstant() {
			return sqlgen.Fill(sqlgen.Standard(e), infinityAsNaN)
		}
	case expr.OpGreatest, expr.OpLeast:
		if e.Nullable { // PostgreSQL would pass over a NULL
			return "CASE WHEN num_nulls(" + sqlgen.Args(0, len(e.Args), ", ") + ") = 0 THEN " + sqlgen.Standard(e) + " END"
		}
	case expr.OpLag, expr.OpLead:
		// These ignore a frame. With that of a running aggregate, one pass serves both.
		return sqlgen.Fill(sqlgen.Standard(e), sqlgen.Arg(0), sqlgen.Arg(1)+sqlgen.Running)
	case expr.OpCast:
		return cast(e.Args[0].Type, e.Type)
	case expr.OpJSONPath:
		return jsonPath(e.Type)
	default:
		if e.Op.IsAggregate() {
			return d.aggregate(e)
		}
	}
	return templates[e.Op]
}

// plusInterval adds an interval to the first argument, and is NULL outside the years 1 to 9999.
// The sum is taken 10,000 years later, where the calendar is the same, since the server's begins in 4713 BC.
func plusInterval(interval string) string {
	const first, last = "TIMESTAMP '10000-12-31 23:59:59.999999'", "TIMESTAMP '20000-01-01'"
	const inRange = "NULLIF(NULLIF(GREATEST(LEAST({0}, " + last + "), " + first + "), " + last + "), " + first + ") - INTERVAL '10000 years'"
	return sqlgen.Fill(inRange, "{0} + INTERVAL '10000 years' + "+interval)
}

func (d Dialect) aggregate(e *expr.Expr) string {
	extreme := e.Op == expr.OpMin || e.Op == expr.OpMax
	switch kind := e.Type.Kind; {
	case e.Op == expr.OpGroupConcat:
		return d.groupConcat(e)
	case e.Op == expr.OpSum && kind == value.Int:
		return "CAST(" + sqlgen.Standard(e) + " AS bigint)"
	case e.Op == expr.OpOnly && (kind == value.Bool || kind == value.UUID || kind == value.Bytes || kind == value.JSON):
		return "(array_agg({0}) FILTER (WHERE {0} IS NOT NULL))[1]"
	case e.Op == expr.OpMin && kind == value.Bool:
		return "bool_and({0})" + sqlgen.Over(e)
	case e.Op == expr.OpMax && kind == value.Bool:
		return "bool_or({0})" + sqlgen.Over(e)
	case extreme && kind == value.UUID:
		return "CAST(" + string(e.Op) + `(CAST({0} AS text) COLLATE "C")` + sqlgen.Over(e) + " AS uuid)"
	}
	return templates[e.Op]
}

func (d Dialect) groupConcat(e *expr.Expr) string {
	if !e.Distinct {
		return "string_agg({0}, {1}" + sqlgen.ConcatOrder(d, e) + ")"
	}
	// With DISTINCT an aggregate sorts only by its own argument, so the values are numbered first.
	return "(SELECT string_agg(v, {1} ORDER BY n) FROM (SELECT v, min(n) AS n FROM unnest(array_agg({0}" +
		sqlgen.ConcatOrder(d, e) + ")) WITH ORDINALITY AS items (v, n) GROUP BY v) AS firsts)"
}

func cast(from, to model.Type) string {
	switch {
	case to.Kind == value.String:
		return toText(from)
	case to.IsFloat32():
		return "CAST({0} AS real)"
	case to.Kind == value.Duration:
		return microseconds
	case from.Kind == value.Bool:
		return "CAST(CAST({0} AS integer) AS bigint)"
	case from.Kind == value.Duration:
		return "CAST(EXTRACT(epoch FROM {0}) * 1000000 AS bigint)"
	case from.Kind == value.Float && to.Kind == value.Dec:
		// A direct cast keeps only 15 digits.
		return fmt.Sprintf("ROUND(CAST(CAST({0} AS text) AS numeric), %d)", to.Scale)
	}
	return Dialect{}.Param(to)
}

func toText(from model.Type) string {
	switch from.Kind {
	case value.Dec:
		return fmt.Sprintf("CAST(ROUND({0}, %d) AS text)", from.Scale)
	case value.Float:
		// As MySQL writes it: an exponent only for extremes, and then with no plus.
		const shortest = "CAST(CAST({0} AS float8) AS text)"
		return "CASE WHEN {0} = 0 OR abs({0}) >= 1e-15 AND abs({0}) < 1e15 THEN CAST(CAST(" + shortest +
			" AS numeric) AS text) ELSE replace(" + shortest + ", '+', '') END"
	case value.Day:
		return "to_char(CAST({0} AS timestamp), 'YYYY-MM-DD')"
	case value.DateTime:
		return fmt.Sprintf("left(to_char({0}, 'YYYY-MM-DD HH24:MI:SS.US'), %d)", from.TextWidth())
	default:
		return "CAST({0} AS text)"
	}
}

func jsonPath(t model.Type) string {
	const at = "jsonb_path_query_first({0}, CAST('strict ' || {1} AS jsonpath), '{}', TRUE)"
	kind, result := "number", "("+at+" #>> '{}')"
	switch t.Kind {
	case value.JSON:
		return "NULLIF(" + at + ", 'null')"
	case value.Bool:
		kind = "boolean"
	case value.String:
		kind = "string"
	default:
	}
	return "CASE WHEN jsonb_typeof(" + at + ") = '" + kind + "' THEN " + sqlgen.Fill(Dialect{}.Param(t), result) + " END"
}

// Param gives a placeholder its type, which the server would otherwise take from a narrow column.
func (Dialect) Param(t model.Type) string {
	if t.IsUint64() {
		return "CAST({0} AS numeric)"
	}
	return "CAST({0} AS " + computedTypes[t.Kind] + ")"
}

// Crowded leaves a constant as it is.
func (Dialect) Crowded() string { return sqlgen.Same }

// Read makes text of an enum and of a padded char, an interval of a time of day, and jsonb of json, which cannot be compared.
func (d Dialect) Read(t model.Type) string {
	if t.IsEnum() || t.Base == "char" || t.Kind == value.Duration || t.Kind == value.JSON {
		return d.Param(t)
	}
	return sqlgen.Same
}

// Output sends a duration as microseconds, since the text of an interval depends on the session.
func (Dialect) Output(t model.Type) string {
	if t.Kind == value.Duration {
		return cast(t, model.Int64)
	}
	return sqlgen.Same
}

// Sort is a term of ORDER BY. It names the place of NULL only where there can be one, so that an index serves.
func (Dialect) Sort(key *expr.Expr, desc bool) string {
	switch {
	case !key.Nullable:
		return "{0}" + sqlgen.Direction(desc)
	case desc:
		return "{0} DESC NULLS LAST"
	}
	return "{0} NULLS FIRST"
}

// Lacks is nil, since every version that is supported has all features.
func (Dialect) Lacks(sqlgen.Feature) error { return nil }

// Correlates is WholeRows: the server has LATERAL.
func (Dialect) Correlates() sqlgen.Correlation { return sqlgen.WholeRows }

// LocksRows is true.
func (Dialect) LocksRows() bool { return true }

// GroupsFirst is true, since the server can share the grouping of one table among its workers.
func (Dialect) GroupsFirst() bool { return true }

// JoinsToExclude is false, since NOT EXISTS gets the same plan.
func (Dialect) JoinsToExclude() bool { return false }

// Rows is a table where it can be, since the planner takes a list of rows as a chain of ORs, and tests each row against them all.
func (Dialect) Rows(width, length int, mayJoin bool) string {
	const shortChain = 4
	if mayJoin && width > 1 && length > shortChain {
		return "(VALUES {0})"
	}
	return "({0})"
}

// Retested keeps the planner from making a join of it.
func (Dialect) Retested() string { return "COALESCE({0})" }

// Listed is as in any comparison.
func (d Dialect) Listed(t model.Type) (subject, constant string) { return sqlgen.Same, d.Param(t) }

// ForgoesSemijoins is never so.
func (Dialect) ForgoesSemijoins([]sqlgen.Hazard) bool { return false }

// NoSemijoin is never needed.
func (Dialect) NoSemijoin() string { return "" }

// WindowKey leaves a key as it is.
func (Dialect) WindowKey(*expr.Expr) string { return sqlgen.Same }

// MixedRow leaves a column as it is.
func (Dialect) MixedRow() string { return sqlgen.Same }

// RowsConvertText is true, since a database has one character set.
func (Dialect) RowsConvertText() bool { return true }

// MaxList is low, because some lists of rows become a chain of ORs: see Rows.
func (Dialect) MaxList() int { return 256 }

// Unpack selects the rows of a list from JSON. Sorted, they search an index in its order, and need no hash table.
func (d Dialect) Unpack(in *expr.Expr, _ []string) string {
	var columns, places []string
	for i, t := range in.List.Types {
		template := d.Param(t)
		if t.Kind == value.Bytes {
			template = "decode({0}, 'hex')"
		}
		columns = append(columns, sqlgen.Fill(template, fmt.Sprintf("j.r ->> %d", i)))
		places = append(places, strconv.Itoa(i+1))
	}
	return "SELECT DISTINCT " + strings.Join(columns, ", ") + " FROM jsonb_array_elements(CAST({0} AS jsonb)) AS j (r) ORDER BY " + strings.Join(places, ", ")
}
