// Package sqlgen owns the compiler from checked queries to SQL. What differs
// between engines comes from a Dialect, as templates in which {0}, {1} and so on stand for arguments.
package sqlgen

import (
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Dialect is the SQL of one engine.
type Dialect interface {
	// Name is mysql, postgres or sqlite.
	Name() string
	// Quote quotes a name.
	Quote(name string) string
	// Table is the quoted name of a table. The schema has its prefix already.
	Table(schema, stored string) string
	// Placeholder is that of the nth parameter, counted from 1.
	Placeholder(n int) string
	// MaxParams is how many parameters a statement may have.
	MaxParams() int
	// Encode returns the driver's argument for a value.
	Encode(v value.Value) any
	// Settings makes a statement independent of a session that is not ours, and of the server's known faults.
	Settings(statement string, hazards ...Hazard) string

	// ForgoesSemijoins says that the server must plan no semijoin in a statement that has these hazards.
	ForgoesSemijoins(hazards []Hazard) bool
	// NoSemijoin follows the SELECT of each subquery of such a statement, where Settings is not enough.
	NoSemijoin() string
	// Lacks is nil where the server has a feature, and otherwise names the version that is needed.
	Lacks(f Feature) error
	// Correlates says how the first rows of each group can be searched for.
	Correlates() Correlation
	// LocksRows says that a SELECT takes FOR UPDATE. Otherwise a transaction that writes has the whole database to itself.
	LocksRows() bool

	// Template writes the operation of e, or is empty where the standard form serves. The only literal that it sees is NULL.
	Template(e *expr.Expr) string
	// Param gives a placeholder or NULL its type.
	Param(t model.Type) string
	// Crowded wraps each constant of a statement that already has very many.
	Crowded() string
	// Read turns a stored column into a value that behaves as any other of its kind.
	Read(t model.Type) string
	// Output prepares a column of the result, so that it arrives exactly.
	Output(t model.Type) string
	// Sort is a term of ORDER BY, with NULL first when ascending.
	Sort(key *expr.Expr, desc bool) string
	// WindowKey wraps what a window is partitioned or ordered by.
	WindowKey(key *expr.Expr) string
	// GroupsFirst says that to group a whole table and then join the groups is faster than the reverse.
	GroupsFirst() bool
	// JoinsToExclude says that an outer join is the surer way to exclude the rows that match by a whole key.
	JoinsToExclude() bool
	// Rows is the right side of an IN, from a list of rows in parentheses. With mayJoin, it may be a table to join with.
	Rows(width, length int, mayJoin bool) string
	// Retested wraps an IN with a subquery, so that a row which has changed during a wait for its lock is tested against all of that.
	Retested() string
	// Listed has the templates for the two sides of an IN, whose list has values of a type.
	// The second also serves a string that is tested against a column.
	Listed(t model.Type) (subject, constant string)
	// MixedRow wraps each column on the left side of such an IN, if an expression stands beside it.
	MixedRow() string
	// RowsConvertText says that such an IN converts its strings to the character set of their column.
	// Where it does not, a list with more than ASCII is written as a chain of equalities.
	RowsConvertText() bool
	// MaxList is how many values of a list go as parameters. A longer list goes as one JSON parameter.
	MaxList() int
	// Unpack selects the rows of a list from JSON: an array of arrays, in which a bool or an
	// int64 is a number, bytes are hexadecimal, and any other value is its text form.
	// Each of the samples is empty, or the place of a NULL that has the type of the stored column which is searched.
	Unpack(in *expr.Expr, samples []string) string
}

// Feature is SQL that some version of an engine does not have.
type Feature uint8

// The features.
const (
	Windows      Feature = iota
	Impatience           // SKIP LOCKED and NOWAIT
	FullPatterns         // a regular expression that POSIX cannot spell, or that is not known until it runs
	EqualTimes           // = with a time that has other decimals, which is also what a list of one row becomes
	MergedJoins          // a join in a subquery, merged into the optional side of an outer join
	PackedLists          // a list as one JSON parameter
)

// Same is the template that changes nothing.
const Same = "{0}"

// Arg is the place of the nth argument in a template.
func Arg(n int) string { return "{" + strconv.Itoa(n) + "}" }

// Args lists the places of the arguments from first up to end.
func Args(first, end int, separator string) string {
	places := make([]string, 0, end-first)
	for i := first; i < end; i++ {
		places = append(places, Arg(i))
	}
	return strings.Join(places, separator)
}

// Fill puts templates in the places of another.
func Fill(template string, args ...string) string {
	var b strings.Builder
	for text, arg := range pieces(template) {
		b.WriteString(text)
		if arg >= 0 {
			b.WriteString(args[arg])
		}
	}
	return b.String()
}

// ConcatOrder is the ORDER BY of a GroupConcat.
func ConcatOrder(d Dialect, e *expr.Expr) string {
	terms := make([]string, len(e.Desc))
	for i, desc := range e.Desc {
		terms[i] = Fill(d.Sort(e.Args[2+i], desc), Arg(2+i))
	}
	return " ORDER BY " + strings.Join(terms, ", ")
}

// Distinct is the word that an aggregate may have before its argument.
func Distinct(e *expr.Expr) string {
	if e.Distinct {
		return "DISTINCT "
	}
	return ""
}

// Divisor is the second argument of a division, made NULL where it is 0.
func Divisor(e *expr.Expr) string {
	if e.Args[1].MayBeZero() {
		return "NULLIF({1}, 0)"
	}
	return "{1}"
}

// Direction is the end of a term of ORDER BY.
func Direction(desc bool) string {
	if desc {
		return " DESC"
	}
	return ""
}

// Standard is the template that most engines share for the operation of e.
func Standard(e *expr.Expr) string {
	switch e.Op {
	case expr.OpNot:
		return "NOT {0}"
	case expr.OpNotTrue, expr.OpIsNull:
		return "{0} " + string(e.Op)
	case expr.OpEq, expr.OpNe, expr.OpLt, expr.OpLe, expr.OpGt, expr.OpGe, expr.OpSame,
		expr.OpLike, expr.OpRegexp, expr.OpAdd, expr.OpSub, expr.OpMul:
		return "{0} " + string(e.Op) + " {1}"
	case expr.OpRow:
		return "(" + Args(0, len(e.Args), ", ") + ")"
	case expr.OpNeg:
		return "-({0})"
	case expr.OpDiv, expr.OpIntDiv:
		return "{0} / " + Divisor(e)
	case expr.OpMod:
		return "{0} % " + Divisor(e)
	case expr.OpRound:
		if e.Type.Kind == value.Dec {
			return "ROUND({0}, " + strconv.Itoa(e.Digits) + ")"
		}
	case expr.OpConcat:
		return Args(0, len(e.Args), " || ")
	case expr.OpCase:
		return caseTemplate(e)
	case expr.OpToUTC, expr.OpNotNaN, expr.OpFinite:
		return Same
	case expr.OpOnly:
		return "MAX({0})"
	case expr.OpCount:
		if len(e.Args) == 0 {
			return "COUNT(*)" + Over(e)
		}
	case expr.OpLag, expr.OpLead:
		return shiftTemplate(e)
	default:
	}
	return strings.ToUpper(string(e.Op)) + "(" + Distinct(e) + Args(0, len(e.Args), ", ") + ")" + Over(e)
}

func caseTemplate(e *expr.Expr) string {
	var b strings.Builder
	b.WriteString("CASE")
	last := len(e.Args) - 1
	for i := 0; i < last; i += 2 {
		b.WriteString(" WHEN " + Arg(i) + " THEN " + Arg(i+1))
	}
	if otherwise := e.Args[last]; otherwise.Op != expr.OpLiteral || !otherwise.Value.IsNull() {
		b.WriteString(" ELSE " + Arg(last))
	}
	return b.String() + " END"
}
