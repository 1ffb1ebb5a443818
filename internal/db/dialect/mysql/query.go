package mysql

import (
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// toDouble works where CAST AS DOUBLE is unknown.
const toDouble = "{0} + 0e0"

// roundToFloat32 rounds to a multiple of the gap between 32-bit floats of that size. ROUND takes a double's half to even.
const (
	float32Gap     = "POW(2, GREATEST(FLOOR(LOG2(ABS({0}) + 1e-300)), -126) - 23)"
	roundToFloat32 = "ROUND({0} / " + float32Gap + ") * " + float32Gap
)

const firstInstant = "TIMESTAMP '0001-01-01 00:00:00'"

// midnight is an instant to add a time to, since MySQL's TIME_TO_SEC drops the decimals.
const midnight = "TIMESTAMP '2000-01-01 00:00:00.000000'"

// content makes JSON compare by what it holds. MySQL's JSON type does so. MariaDB has none, and alone runs the comment.
const content = "/*M!100700 JSON_NORMALIZE*/(JSON_EXTRACT({0}, '$'))"

// templates holds the SQL of each function and operation that is not standard here, whatever its arguments.
var templates = map[expr.Op]string{
	// An unsigned result could not be subtracted from.
	"year":  "CAST(YEAR({0}) AS SIGNED)",
	"month": "CAST(MONTH({0}) AS SIGNED)",
	"day":   "CAST(DAY({0}) AS SIGNED)",

	expr.OpWeekday:   "CAST(WEEKDAY({0}) AS SIGNED)",
	expr.OpDayOfYear: "CAST(DAYOFYEAR({0}) AS SIGNED)",
	expr.OpUTCNow:    "UTC_TIMESTAMP(6)",
	expr.OpLike:      "{0} LIKE {1} ESCAPE /*!80000 _utf8mb4*/ X'5C'", // NO_BACKSLASH_ESCAPES removes the default; bare bytes would make MySQL match bytes
	expr.OpNow:       "UTC_TIMESTAMP(6)",
	expr.OpMicros:    "TIMESTAMPDIFF(MICROSECOND, {0}, {1})",
	expr.OpAddMicros: "DATE_ADD({0}, INTERVAL {1} MICROSECOND)",                        // MySQL 5.7 swaps the parameters of TIMESTAMPADD
	expr.OpAddMonths: "DATE_ADD(DATE_ADD({0}, INTERVAL {1} MONTH), INTERVAL 0 SECOND)", // adding seconds makes the year 0 NULL
}

// Template writes what the standard form would get wrong.
func (d Dialect) Template(e *expr.Expr) string {
	switch e.Op {
	case expr.OpEq, expr.OpNe, expr.OpSame:
		if e.Args[0].Type.Kind == value.JSON {
			return content + " " + string(e.Op) + " " + sqlgen.Fill(content, "{1}")
		}
		if e.Op == expr.OpEq && !d.Server.has(equalTimes) && slices.ContainsFunc(e.Args, copiesBadly) {
			return "({0} >= {1} AND {0} <= {1})"
		}
		if e.Op == expr.OpSame && e.Args[0].Type.IsUint64() && !e.Args[1].IsConstant() {
			// In a subquery, MariaDB would search an index for the signed number with the same bits.
			return d.Param(model.Decimal(0)) + " <=> {1}"
		}
	case expr.OpNow:
		if d.ServerZone {
			return "NOW(6)"
		}
	case expr.OpToUTC:
		if d.ServerZone {
			return "CONVERT_TZ({0}, @@session.time_zone, '+00:00')"
		}
	case expr.OpIsNull:
		if kind := e.Args[0].Type.Kind; kind == value.Day || kind == value.DateTime {
			return "{0} <=> NULL" // IS NULL is true of a zero date too
		}
	case expr.OpMicros:
		return sqlgen.Fill(templates[e.Op], onCalendar(e, 0), onCalendar(e, 1))
	case expr.OpWeekday, expr.OpDayOfYear:
		return sqlgen.Fill(templates[e.Op], onCalendar(e, 0))
	case expr.OpAddMicros, expr.OpAddMonths:
		sum := sqlgen.Fill(templates[e.Op], onCalendar(e, 0), "{1}")
		if d.Server.mayBeMariaDB() {
			return sum
		}
		// Before the year 1 MySQL gives a zero date, which a write could then store.
		return "CASE WHEN " + sum + " >= " + firstInstant + " THEN " + sum + " END"
	case expr.OpDiv:
		if e.Type.Kind == value.Dec {
			// A quotient has only four more decimals than its dividend.
			widened := fmt.Sprintf("{0} * 1.%0*d", model.MaxScale, 0)
			if !d.Server.mayBeMariaDB() {
				widened = fmt.Sprintf("({0} + 0.%0*d)", model.MaxScale, 0) // MySQL would drop the last digits of the product
			}
			return fmt.Sprintf("ROUND(%s / %s, %d)", widened, sqlgen.Divisor(e), e.Type.Scale)
		}
	case expr.OpLiteral:
		return d.null(e.Type)
	case expr.OpNot:
		if !d.Server.mayBeMariaDB() && e.Args[0].Op == expr.OpIn && !e.Nullable {
			return "{0} IS NOT TRUE" // for NOT, MySQL would search all of a long list for NULLs, at each row
		}
	case expr.OpNotTrue:
		if !d.Server.has(truthTests) {
			return "NOT COALESCE({0}, FALSE)"
		}
	case expr.OpRegexp:
		if !d.Server.mayBeMariaDB() {
			return "{0} REGEXP CONCAT('()', {1})" // MySQL refuses an empty pattern
		}
	case expr.OpMin, expr.OpMax:
		if e.Type.IsEnum() {
			return string(e.Op) + "(CONCAT({0}))" + sqlgen.Over(e) // an index would answer in the order of the members
		}
		if e.Type.Kind == value.Duration && !d.Server.has(equalTimes) {
			return "CAST(" + sqlgen.Standard(e) + " AS TIME(6))" // or MySQL 5.7 takes it for text
		}
		if e.Window != nil && !d.Server.mayBeMariaDB() {
			return string(e.Op) + "(COALESCE({0}))" + sqlgen.Over(e) // in the argument's own order, MySQL would take a NULL at the end
		}
	case expr.OpSum:
		if e.Type.Kind == value.Float {
			return sqlgen.Standard(e) + " + 0e0" // MariaDB would keep a -0, which its temporary indexes never find
		}
	case expr.OpRowNumber, expr.OpRank, expr.OpDenseRank:
		return "CAST(" + sqlgen.Standard(e) + " AS SIGNED)" // MySQL's is unsigned, and could not be subtracted from
	case expr.OpIntDiv:
		return "{0} DIV " + sqlgen.Divisor(e)
	case expr.OpFloor, expr.OpCeil:
		if e.Type.Kind == value.Dec {
			return "CAST(" + sqlgen.Standard(e) + " AS DECIMAL(65,0))" // a small one would be an integer
		}
	case expr.OpConcat:
		return neverNull(e, "CONCAT("+sqlgen.Args(0, len(e.Args), ", ")+")")
	case expr.OpReplace:
		return neverNull(e, sqlgen.Standard(e))
	case expr.OpCast:
		if e.Type.IsFloat32() && !d.Server.has(castAsFloat) {
			return roundToFloat32
		}
		return cast(e.Args[0].Type, e.Type)
	case expr.OpJSONPath:
		return jsonPath(e.Type, e.Name)
	case expr.OpGroupConcat:
		return d.groupConcat(e)
	default:
	}
	return templates[e.Op]
}

// copiesBadly reports whether MySQL 5.7 must not see e in an equality. It would copy the constant into other
// conditions, and there compare a time as text, with all its decimals, and a large number as a negative one.
func copiesBadly(e *expr.Expr) bool {
	return e.IsConstant() && (e.Type.Kind == value.DateTime || e.Type.Kind == value.Duration || e.Type.IsUint64())
}

// onCalendar is the place of an argument in which a zero date counts as the first day, as Go's zero time does.
// The server would compute NULL from it, so that its row met neither a condition nor the opposite.
func onCalendar(e *expr.Expr, i int) string {
	if arg := e.Args[i]; arg.IsConstant() || arg.Op == expr.OpNow || arg.Op == expr.OpAddMicros || arg.Op == expr.OpAddMonths {
		return sqlgen.Arg(i)
	}
	return "GREATEST(" + sqlgen.Arg(i) + ", " + firstInstant + ")"
}

// groupConcat puts the separator before each value and then cuts the first, since SEPARATOR takes no parameter.
func (d Dialect) groupConcat(e *expr.Expr) string {
	order := sqlgen.ConcatOrder(d, e)
	whole, result := "GROUP_CONCAT("+sqlgen.Distinct(e)+"{0}"+order+")", sqlgen.Same
	if e.Args[1].Value != value.OfString(",") {
		whole = "GROUP_CONCAT(" + sqlgen.Distinct(e) + "CONCAT({1}, {0})" + order + " SEPARATOR '')"
		result = "SUBSTRING({0}, CHAR_LENGTH({1}) + 1)"
	}
	length := "SUM(LENGTH({0}) + LENGTH({1}))"
	if e.Distinct {
		length = "LENGTH(" + whole + ")"
	}
	return neverCut(sqlgen.Fill(result, whole, "{1}"), length)
}

func cast(from, to model.Type) string {
	switch to.Kind {
	case value.Int:
		switch {
		case from.Kind == value.Duration:
			return "TIMESTAMPDIFF(MICROSECOND, " + midnight + ", ADDTIME(" + midnight + ", {0}))"
		case from.Kind <= value.Int && !from.Unsigned:
			return sqlgen.Same
		}
		return "CAST({0} AS SIGNED)"
	case value.Float:
		if to.IsFloat32() {
			return "CAST({0} AS FLOAT)"
		}
		return toDouble
	case value.Duration:
		return "TIMEDIFF(TIMESTAMPADD(MICROSECOND, {0}, " + midnight + "), " + midnight + ")"
	case value.String:
		return toText(from)
	default:
		return Dialect{}.Param(to)
	}
}

// toText uses CONCAT, whose result takes the collation of any column that it meets.
func toText(from model.Type) string {
	switch from.Kind {
	case value.Dec:
		return fmt.Sprintf("CONCAT(CAST({0} AS DECIMAL(65,%d)))", from.Scale)
	case value.DateTime:
		return fmt.Sprintf("CONCAT(CAST({0} AS DATETIME(%d)))", from.Scale)
	case value.Float:
		return "CONCAT(" + toDouble + ")"
	case value.UUID:
		return "LOWER(INSERT(INSERT(INSERT(INSERT(HEX({0}), 21, 0, '-'), 17, 0, '-'), 13, 0, '-'), 9, 0, '-'))"
	default:
		return "CONCAT({0})"
	}
}

func jsonPath(t model.Type, path string) string {
	const at = "JSON_EXTRACT({0}, {1})"
	test, result := "IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL')", "JSON_UNQUOTE("+at+")"
	switch t.Kind {
	case value.Bool:
		test, result = "= 'BOOLEAN'", result+" = 'true'"
	case value.String:
		test = "= 'STRING'"
	case value.JSON:
		test, result = "<> 'NULL'", at
	default:
		result = sqlgen.Fill(cast(model.Text, t), result)
	}
	for i := range path {
		if strings.HasPrefix(path[i:], "[0]") { // the server would take anything for an array of itself
			test += fmt.Sprintf(" AND JSON_TYPE(JSON_EXTRACT({0}, LEFT({1}, %d))) = 'ARRAY'", len("$")+i)
		}
	}
	return "CASE WHEN JSON_TYPE(" + at + ") " + test + " THEN " + result + " END"
}

// Crowded leaves a constant as it is.
func (Dialect) Crowded() string { return sqlgen.Same }

// Read makes a year a number, since as a year it would equal 21 when it is 2021.
func (Dialect) Read(t model.Type) string {
	if t.Base == "year" {
		return "CAST({0} AS SIGNED)"
	}
	return sqlgen.Same
}

// Output sends times as text where the driver might parse them in a zone of the application's choice.
func (d Dialect) Output(t model.Type) string {
	if d.Foreign && (t.Kind == value.Day || t.Kind == value.DateTime) {
		return "CONCAT({0})"
	}
	return sqlgen.Same
}

// Sort is a term of ORDER BY.
func (Dialect) Sort(_ *expr.Expr, desc bool) string { return "{0}" + sqlgen.Direction(desc) }

// WindowKey makes a time a number, since MySQL 9 takes no two NULL times for equal there.
func (d Dialect) WindowKey(key *expr.Expr) string {
	if key.Type.Kind == value.Duration && key.Nullable && !d.Server.mayBeMariaDB() {
		return cast(key.Type, model.Int64)
	}
	return sqlgen.Same
}

// Correlates is OneValue: MariaDB has no LATERAL, and takes no LIMIT within IN.
func (Dialect) Correlates() sqlgen.Correlation { return sqlgen.OneValue }

// LocksRows is true.
func (Dialect) LocksRows() bool { return true }

// GroupsFirst is false, since the server follows the primary key through a join, but sorts a table that it groups alone.
func (Dialect) GroupsFirst() bool { return false }

// JoinsToExclude is true, since for NOT EXISTS MariaDB copies all the rows that the constants select, to disk if they are many.
func (Dialect) JoinsToExclude() bool { return true }

// Retested changes nothing, since the server tests a row only once it has the lock.
func (Dialect) Retested() string { return sqlgen.Same }

// Rows is the right side of an IN.
func (Dialect) Rows(int, int, bool) string { return "({0})" }

// MixedRow hides a column from its indexes, in which MariaDB would find no rows once a join equates it with another.
func (Dialect) MixedRow() string { return "COALESCE({0})" }

// RowsConvertText is false, since MariaDB and MySQL 5.7 would compare the bytes of UTF-8 with those of a latin1 column.
func (Dialect) RowsConvertText() bool { return false }

// MaxList is high, because the server plans better with the values in sight. Without JSON_TABLE there is no other way.
func (d Dialect) MaxList() int {
	if !d.Server.has(jsonTable) {
		return d.MaxParams()
	}
	return 1 << 14
}

// Unpack selects the rows of a list from JSON.
func (d Dialect) Unpack(in *expr.Expr, samples []string) string {
	var selected, columns []string
	where := "TRUE"
	for i, t := range in.List.Types {
		column, subject := fmt.Sprintf("j.c%d", i), in.Args[i].Type
		switch {
		case t.Kind == value.Bytes && subject.Size == 0:
			column = "UNHEX(LEFT(" + column + ", 1000000000))" // MariaDB takes that of a whole LONGTEXT for empty
		case t.Kind == value.Bytes || t.Kind == value.UUID:
			column = "UNHEX(" + column + ")"
		case t.Kind == value.JSON && !d.Server.mayBeMariaDB():
			column = sqlgen.Fill(jsonText, column)
		case t.Kind == value.String && samples[i] != "":
			given := column
			column = collated(given, samples[i], listWidth(t, subject))
			// A character that the column's set lacks becomes a question mark, which must not match one.
			where += " AND CAST(CONVERT(" + column + " USING utf8mb4) AS BINARY) = CAST(" + given + " AS BINARY)"
		}
		selected = append(selected, column)
		columns = append(columns, fmt.Sprintf("c%d %s PATH '$[%[1]d]'", i, listColumn(t, subject)))
	}
	return "SELECT " + strings.Join(selected, ", ") + " FROM JSON_TABLE({0}, '$[*]' COLUMNS (" + strings.Join(columns, ", ") + ")) AS j WHERE " + where
}

// collated gives text the collation of a sample, without which MariaDB refuses to compare it, or scans the list for
// each row. The result of JSON_UNQUOTE yields to any collation. MySQL alone runs the comments, and keeps to utf8mb4.
func collated(text, sample string, width int) string {
	text = "IFNULL(/*!80000 CONVERT( */ " + sample + " /*!80000 USING utf8mb4) */, JSON_UNQUOTE(JSON_QUOTE(" + text + ")))"
	if width == 0 {
		return text
	}
	return fmt.Sprintf("LEFT(%s, %d)", text, width)
}

// listWidth is the most characters that a string of the list has, or 0 if there is no bound.
func listWidth(t, subject model.Type) int {
	width := subject.Size
	for _, member := range t.Members {
		width = max(width, len(member))
	}
	return width
}

// listColumn is as narrow as the subject allows, since the server can index only a short string.
func listColumn(t, subject model.Type) string {
	switch t.Kind {
	case value.Bool, value.Int:
		if t.IsUint64() && subject.Unsigned {
			return "BIGINT UNSIGNED"
		}
		if t.IsUint64() {
			return "DECIMAL(20,0)"
		}
		return "BIGINT"
	case value.Float:
		return "DOUBLE"
	case value.Dec:
		return fmt.Sprintf("DECIMAL(65,%d)", t.Scale)
	case value.Day:
		return "DATE"
	case value.DateTime:
		return "DATETIME(6)"
	case value.Duration:
		return "TIME(6)"
	case value.UUID:
		return "CHAR(32) CHARACTER SET ascii"
	case value.Bytes:
		if subject.Size == 0 {
			return "LONGTEXT CHARACTER SET ascii"
		}
		return fmt.Sprintf("VARCHAR(%d) CHARACTER SET ascii", 2*subject.Size)
	default:
	}
	size := listWidth(t, subject)
	if t.Kind != value.String || size == 0 {
		return "LONGTEXT CHARACTER SET utf8mb4"
	}
	return fmt.Sprintf("VARCHAR(%d) CHARACTER SET utf8mb4", size)
}
