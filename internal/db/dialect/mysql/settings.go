package mysql

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/query/sqlgen"
)

// settings are what statements rely on. The mode is strict, but lets division by zero give NULL.
// It lacks NO_ZERO_DATE, with which MariaDB makes NULL of a stored zero date in a CASE or a CAST.
var settings = [...][2]string{
	{"time_zone", "'+00:00'"},
	{"sql_mode", "'STRICT_ALL_TABLES,NO_ZERO_IN_DATE,NO_ENGINE_SUBSTITUTION'"},
	{"group_concat_max_len", "1073741824"},
	// By default strings that share 256 characters sort as equal. Much more would not fit the sort buffer.
	{"max_sort_length", "8192"},
}

func assignments() (all []string) {
	for _, s := range settings {
		all = append(all, s[0]+"="+s[1])
	}
	return all
}

// MariaDB runs the first comment and MySQL the second. Each skips the other's.
var (
	forMariaDB = setStatement(assignments())
	forMySQL   = " /*+ SET_VAR(" + strings.Join(assignments(), ") SET_VAR(") + ") */"
)

// derivedTable ends a subquery in FROM. No other text can hold it, since values are bound and names have no spaces.
const derivedTable = ") AS t"

// precautions turns off the optimizations with which MariaDB would lose or repeat rows of a statement, or crash.
func precautions(statement string, hazards []sqlgen.Hazard) (all []string) {
	has := func(h sqlgen.Hazard) bool { return slices.Contains(hazards, h) }
	var off []string
	if strings.Contains(statement, derivedTable) && strings.Contains(statement, " GROUP BY ") {
		// It computes a grouped derived table piece by piece, wrongly where that is matched with <=> or beside a semijoin.
		off = append(off, "split_materialized=off")
		if strings.Count(statement, "(SELECT ") > 1 { // and pushes a condition through one subquery into another
			off = append(off, "condition_pushdown_for_derived=off")
		}
	}
	switch {
	case has(sqlgen.BranchesOnMatch), // It tests a branch on a column of the semijoin that it has not read.
		has(sqlgen.OuterJoinInSemijoin),      // It skips the removal of duplicates.
		has(sqlgen.SemijoinsNestedAndInOn),   // It tests an inner semijoin before it has read the table.
		has(sqlgen.JoinedSemijoinAndDerived): // It searches the derived table for a column that it has not copied.
		off = append(off, "semijoin=off")
	case has(sqlgen.SeveralSemijoins):
		// It repeats rows where it copies one subquery and joins another through a buffer. To forbid the
		// copy would make a match without an index quadratic. Without buffers, a loose scan can crash it.
		all, off = append(all, "join_cache_level=0"), append(off, "loosescan=off")
	}
	if has(sqlgen.SemijoinAndMerged) {
		// It drops an equality on a merged column that an EXISTS reads too.
		off = append(off, "derived_merge=off")
	}
	if off != nil {
		all = append(all, "optimizer_switch='"+strings.Join(off, ",")+"'")
	}
	return all
}

// runsOnce reports whether a statement has both a derived table and another subquery.
// When such a prepared statement runs again, MariaDB may no longer find the table's columns.
func runsOnce(statement string) bool {
	derived := strings.Count(statement, derivedTable)
	return derived > 0 && strings.Count(statement, "(SELECT ") > derived
}

// Settings makes a statement independent of a session that is the application's, and of the server's known faults.
func (d Dialect) Settings(statement string, hazards ...sqlgen.Hazard) string {
	extra := precautions(statement, hazards)
	if !d.Foreign && extra == nil {
		return statement
	}
	end := verbEnd(statement)
	switch {
	case end < 0:
		return statement
	case !d.Foreign:
		return setStatement(extra) + statement
	case extra != nil:
		return setStatement(append(assignments(), extra...)) + statement[:end] + forMySQL + statement[end:]
	}
	return forMariaDB + statement[:end] + forMySQL + statement[end:]
}

func setStatement(assignments []string) string {
	return "/*M! SET STATEMENT " + strings.Join(assignments, ", ") + " FOR */ "
}

// verbEnd returns where the verb of the main statement ends, which is where a hint goes, or -1.
func verbEnd(statement string) int {
	start := len(statement) - len(strings.TrimLeft(statement, "( \n"))
	with := strings.HasPrefix(statement[start:], "WITH ")
	depth, quoted := 0, false
	for i := start; i < len(statement) && (with || i == start); i++ {
		switch c := statement[i]; {
		case c == '`':
			quoted = !quoted
		case quoted:
		case c == '(':
			depth++
		case c == ')':
			depth--
		case depth == 0:
			for _, verb := range [...]string{"SELECT", "INSERT", "UPDATE", "DELETE"} {
				if strings.HasPrefix(statement[i:], verb) {
					return i + len(verb)
				}
			}
		}
	}
	return -1
}
