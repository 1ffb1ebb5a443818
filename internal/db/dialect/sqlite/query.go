package sqlite

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// byNumber makes the text of a decimal sort as its number. Equality needs nothing, as each number has one text.
const byNumber = "{0} COLLATE " + decimalCollation

const utcNow = "strftime('%Y-%m-%d %H:%M:%f000', 'now')"

// templates holds the SQL of each function and operation that is not standard here, whatever its arguments.
// One that begins with dj_ is written in Go: see functions.go.
var templates = map[expr.Op]string{
	"lower": "dj_lower({0})",
	"upper": "dj_upper({0})",
	"year":  "CAST(substr({0}, 1, 4) AS INTEGER)",
	"month": "CAST(substr({0}, 6, 2) AS INTEGER)",
	"day":   "CAST(substr({0}, 9, 2) AS INTEGER)",

	expr.OpWeekday:   "(strftime('%w', substr({0}, 1, 10)) + 6) % 7",
	expr.OpDayOfYear: "CAST(strftime('%j', substr({0}, 1, 10)) AS INTEGER)",
	expr.OpUTCNow:    utcNow,
	expr.OpSame:      "{0} IS {1}",
	// LIKE would ignore the case of ASCII letters, which no other comparison here does.
	expr.OpLike:       "{0} GLOB dj_glob({1})",
	expr.OpRegexp:     "dj_regexp({0}, {1})",
	expr.OpByteLength: "octet_length({0})",
	expr.OpCharLength: "length({0})",
	expr.OpNow:        utcNow,
	expr.OpMicros:     "dj_micros({0}, {1})",
	expr.OpAddMicros:  "dj_add_micros({0}, {1})",
	expr.OpAddMonths:  "dj_add_months({0}, {1})",
}

var decimalTemplates = map[expr.Op]string{
	expr.OpNeg:   "dj_sub('0', {0})",
	expr.OpAdd:   "dj_add({0}, {1})",
	expr.OpSub:   "dj_sub({0}, {1})",
	expr.OpMul:   "dj_mul({0}, {1})",
	expr.OpMod:   "dj_mod({0}, {1})",
	expr.OpAbs:   "ltrim({0}, '-')",
	expr.OpFloor: "dj_floor({0})",
	expr.OpCeil:  "dj_sub('0', dj_floor(dj_sub('0', {0})))",
}

// Template writes what the standard form would get wrong.
func (d Dialect) Template(e *expr.Expr) string {
	switch {
	case (e.Op == expr.OpNot || e.Op == expr.OpNotTrue) && !e.Nullable && e.Any(searchesRows):
		// To tell false from NULL, SQLite would scan the whole list for each row that is not in it.
		return "CASE WHEN {0} THEN FALSE ELSE TRUE END"
	case e.Op == expr.OpCast:
		return cast(e.Args[0].Type, e.Type)
	case e.Op == expr.OpRow && e.Args[0].IsConstant():
		return sortedRow(e)
	case e.Op == expr.OpJSONPath:
		return jsonPath(e.Type)
	case e.Op == expr.OpGroupConcat:
		return d.groupConcat(e)
	case e.Op == expr.OpMin || e.Op == expr.OpMax:
		return string(e.Op) + "(" + sorted(e.Type) + ")" + sqlgen.Over(e)
	case e.Op == expr.OpVarPop:
		return "dj_variance({0}, 0)" + sqlgen.Over(e)
	case e.Op == expr.OpVarSamp:
		return "dj_variance({0}, 1)" + sqlgen.Over(e)
	case e.Op == expr.OpGreatest:
		return "max(" + sorted(e.Type) + ", " + sqlgen.Args(1, len(e.Args), ", ") + ")"
	case e.Op == expr.OpLeast:
		return "min(" + sorted(e.Type) + ", " + sqlgen.Args(1, len(e.Args), ", ") + ")"
	case (e.Op == expr.OpEq || e.Op == expr.OpNe || e.Op == expr.OpSame) && e.Args[0].Type.Kind == value.JSON:
		return sqlgen.Fill(cmp.Or(templates[e.Op], sqlgen.Standard(e)), "dj_json({0})", "dj_json({1})")
	case e.Op.Orders():
		return sorted(e.Args[0].Type) + " " + string(e.Op) + " {1}"
	case e.Type.Kind == value.Dec:
		return decimalOperation(e)
	case e.Type.Kind == value.Float && e.Op == expr.OpMod:
		return "mod({0}, {1})"
	case e.Type.Kind == value.Float && e.Op == expr.OpRound:
		return "dj_round_even({0})"
	case e.Type.Kind == value.Float && slices.Contains(growing, e.Op):
		return "dj_finite(" + sqlgen.Standard(e) + ")"
	case e.Type.Kind == value.Int && overflows(e):
		return "dj_integer(" + sqlgen.Standard(e) + ")"
	}
	return templates[e.Op]
}

// growing lists the operations whose float SQLite would let become infinite, where the servers report an error.
var growing = []expr.Op{expr.OpAdd, expr.OpSub, expr.OpMul, expr.OpDiv, expr.OpSum, expr.OpAvg}

func searchesRows(e *expr.Expr) bool { return e.Op == expr.OpIn && len(e.Args) > 1 }

// overflows reports whether SQLite might turn the result into a float, where the servers report an error.
func overflows(e *expr.Expr) bool {
	switch e.Op {
	case expr.OpAdd, expr.OpSub, expr.OpMul, expr.OpNeg, expr.OpIntDiv:
		return e.Magnitude() >= 63
	default:
		return false
	}
}

// sorted names the collation of a string too, which would otherwise inherit that of any decimal that it was computed from.
func sorted(t model.Type) string {
	switch t.Kind {
	case value.Dec:
		return byNumber
	case value.String:
		return "{0} COLLATE BINARY"
	default:
		return sqlgen.Same
	}
}

// sortedRow names the collations for a comparison of rows. On the side of the columns they would hide an index.
func sortedRow(row *expr.Expr) string {
	cells := make([]string, len(row.Args))
	for i, constant := range row.Args {
		cells[i] = sqlgen.Fill(sorted(constant.Type), sqlgen.Arg(i))
	}
	return "(" + strings.Join(cells, ", ") + ")"
}

func decimalOperation(e *expr.Expr) string {
	switch e.Op {
	case expr.OpDiv:
		return fmt.Sprintf("dj_div({0}, {1}, %d)", e.Type.Scale)
	case expr.OpRound:
		return fmt.Sprintf("dj_round({0}, %d)", e.Digits)
	case expr.OpSum:
		return "dj_sum(" + sqlgen.Distinct(e) + "{0})" + sqlgen.Over(e)
	default:
		return cmp.Or(decimalTemplates[e.Op], templates[e.Op])
	}
}

func (d Dialect) groupConcat(e *expr.Expr) string {
	if e.Distinct { // DISTINCT allows no separator
		return "dj_concat_distinct({0}, {1}" + sqlgen.ConcatOrder(d, e) + ")"
	}
	return "group_concat({0}, {1}" + sqlgen.ConcatOrder(d, e) + ")"
}

func cast(from, to model.Type) string {
	small := from.Kind <= value.Int && !from.IsUint64()
	switch {
	case to.Kind == value.String:
		return toText(from)
	case to.IsFloat32():
		return "dj_float32({0})"
	case to.Kind == value.Day:
		return "substr({0}, 1, 10)"
	case to.Kind == value.DateTime && from.Kind == value.Day:
		return "{0} || ' 00:00:00.000000'"
	case to.Kind == value.Int && (small || from.Kind == value.Duration), to.Kind == value.Float && from.Kind == value.Float, to.Kind == value.Duration:
		return sqlgen.Same
	case to.Kind == value.Int:
		return "CAST({0} AS INTEGER)"
	case to.Kind == value.Float && small:
		return "CAST({0} AS REAL)"
	case to.Kind == value.Dec && small:
		return "CAST({0} AS TEXT)"
	}
	return parse(to)
}

// parse converts text or a number in Go, since SQLite's own conversions lose digits.
func parse(to model.Type) string { return fmt.Sprintf("dj_parse({0}, %d)", to.Kind) }

func toText(from model.Type) string {
	switch {
	case from.Kind == value.Dec:
		return fmt.Sprintf("dj_fixed({0}, %d)", from.Scale)
	case from.Kind == value.DateTime:
		return fmt.Sprintf("substr({0}, 1, %d)", from.TextWidth())
	case from.Kind == value.UUID:
		return "dj_uuid_text({0})"
	case from.Kind == value.Float:
		return "replace(" + sqlgen.Fill(parse(model.Text), "{0} + 0.0") + ", '+', '')" // as MySQL writes -0 and 1e+15
	case from.IsUint64():
		return parse(model.Decimal(0))
	}
	return "CAST({0} AS TEXT)"
}

func jsonPath(t model.Type) string {
	test, result := "IN ('integer', 'real')", sqlgen.Fill(parse(t), "{0} -> {1}")
	switch t.Kind {
	case value.Bool:
		test, result = "IN ('true', 'false')", "{0} ->> {1}"
	case value.String:
		test, result = "= 'text'", "{0} ->> {1}"
	case value.JSON:
		test, result = "<> 'null'", "{0} -> {1}"
	default:
	}
	return "CASE WHEN json_type({0}, {1}) " + test + " THEN " + result + " END"
}

// Param leaves a placeholder as it is.
func (Dialect) Param(model.Type) string { return sqlgen.Same }

// Crowded hides a constant from SQLite, which compares each with all before it.
func (Dialect) Crowded() string { return "(SELECT {0})" }

// Read leaves a column as it is.
func (Dialect) Read(model.Type) string { return sqlgen.Same }

// Output leaves a column as it is.
func (Dialect) Output(model.Type) string { return sqlgen.Same }

// Sort is a term of ORDER BY.
func (Dialect) Sort(key *expr.Expr, desc bool) string {
	return sorted(key.Type) + sqlgen.Direction(desc)
}

// Lacks is nil, since the driver brings its own version.
func (Dialect) Lacks(sqlgen.Feature) error { return nil }

// Correlates is ManyValues: there is no LATERAL, but an index serves a subquery within IN.
func (Dialect) Correlates() sqlgen.Correlation { return sqlgen.ManyValues }

// LocksRows is false, since there is one lock for all writers.
func (Dialect) LocksRows() bool { return false }

// GroupsFirst is true, since one scan of a table costs less than a search of it for each group.
func (Dialect) GroupsFirst() bool { return true }

// JoinsToExclude is false, since NOT EXISTS searches the same index.
func (Dialect) JoinsToExclude() bool { return false }

// Retested changes nothing, since a writer has the whole file.
func (Dialect) Retested() string { return sqlgen.Same }

// Rows is the right side of an IN. An index serves a list of rows only behind a SELECT.
func (Dialect) Rows(width, _ int, _ bool) string {
	if width == 1 {
		return "({0})"
	}
	return "(SELECT * FROM (VALUES {0}))"
}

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

// MaxList is where binding each value costs more than parsing JSON.
func (Dialect) MaxList() int { return 1024 }

// Unpack selects the rows of a list from JSON.
func (Dialect) Unpack(in *expr.Expr, _ []string) string {
	var columns []string
	for i, t := range in.List.Types {
		template := parse(t)
		switch {
		case t.Kind == value.Bytes || t.Kind == value.UUID:
			template = "unhex({0})"
		case t.Kind <= value.Int && !t.IsUint64(), t.Kind == value.String, t.Kind == value.Day, t.Kind == value.Dec:
			template = sqlgen.Same
		}
		columns = append(columns, sqlgen.Fill(template, fmt.Sprintf("j.value ->> %d", i)))
	}
	return "SELECT " + strings.Join(columns, ", ") + " FROM json_each({0}) AS j"
}
