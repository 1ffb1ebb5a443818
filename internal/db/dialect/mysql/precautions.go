package mysql

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/query/sqlgen"
)

// MariaDB 10.11 gives wrong rows for some statements. Those that a setting avoids are in the table below.
// These others are avoided where the SQL is written:
//
//	Statement                                    Fault                                         Remedy
//	outer join with a subquery that computes     MAX of a constant is not NULL unmatched       a CASE that tests for the match
//	(a + 1, b) IN (…) and a join on b            an index on b finds no rows                   Dialect.MixedRow
//	restricts a grouped subquery that renames    the new name is taken for ambiguous           _ before the names of grouped columns
//	groups or joins by a sum of floats           a sum of -0 matches nothing                   adds 0 to the sum
//	subquery that matches a nullable uint64      searches the index for a negative number      compares as a decimal
//	MIN or MAX of an enum                        an index and a scan answer differently        compares the text
//
// The random searches of docs/development.md found them all, and each new kind of search has found more.

// fault is a form of statement that MariaDB gets wrong, and what keeps it from the plan at fault.
type fault struct {
	hazard  sqlgen.Hazard
	off     string // a flag of optimizer_switch
	setting string
}

const semijoin = "semijoin"

var faults = [...]fault{
	// It computes a grouped derived table piece by piece, wrongly where that is matched with <=> or beside a semijoin.
	{hazard: sqlgen.GroupedAndDerived, off: "split_materialized"},
	// It pushes a condition through one subquery into another, and loses rows or crashes.
	{hazard: sqlgen.GroupedAndDerivedAmongSubqueries, off: "condition_pushdown_for_derived"},
	// It tests a branch on a column of the semijoin that it has not read, and loses rows.
	{hazard: sqlgen.BranchesOnMatch, off: semijoin},
	// It skips the removal of duplicates.
	{hazard: sqlgen.OuterJoinInSemijoin, off: semijoin},
	// It tests an inner semijoin before it has read the table, and loses rows.
	{hazard: sqlgen.SemijoinsNestedAndInOn, off: semijoin},
	// It searches the derived table for a column that it has not copied, and loses rows.
	{hazard: sqlgen.JoinedSemijoinAndDerived, off: semijoin},
	// It repeats rows where it copies one subquery and joins another through a buffer. To forbid the
	// copy would make a match without an index quadratic. Without buffers, a loose scan can crash it.
	{hazard: sqlgen.SeveralSemijoins, off: "loosescan", setting: "join_cache_level=0"},
	// It drops an equality on a merged column that an EXISTS reads too.
	{hazard: sqlgen.SemijoinAndMerged, off: "derived_merge"},
}

// precautions returns the settings that a statement needs on MariaDB, and whether it must be prepared for each run.
func precautions(hazards []sqlgen.Hazard) (settings []string, once bool) {
	var off []string
	for _, f := range faults {
		// With semijoins off, several of them are no hazard.
		needless := f.hazard == sqlgen.SeveralSemijoins && slices.Contains(off, semijoin)
		if needless || !slices.Contains(hazards, f.hazard) || slices.Contains(off, f.off) {
			continue
		}
		off = append(off, f.off)
		if f.setting != "" {
			settings = append(settings, f.setting)
		}
	}
	if off != nil {
		settings = append(settings, "optimizer_switch='"+strings.Join(off, "=off,")+"=off'")
	}
	// On its second run, such a statement may no longer find the columns of the derived table.
	return settings, slices.Contains(hazards, sqlgen.DerivedAndOtherSubquery)
}

// ForgoesSemijoins follows the faults above for MariaDB. Oracle's MySQL errs where an outer join takes part: it
// repeats rows if that is inside the subquery, and matches too many if the subquery is in its condition or its merged side.
func (d Dialect) ForgoesSemijoins(hazards []sqlgen.Hazard) bool {
	has := func(h sqlgen.Hazard) bool { return slices.Contains(hazards, h) }
	onMariaDB := slices.ContainsFunc(faults[:], func(f fault) bool { return f.off == semijoin && has(f.hazard) })
	onMySQL := has(sqlgen.OuterJoinInSemijoin) || has(sqlgen.SemijoinInOn)
	return onMariaDB && d.Server.mayBeMariaDB() || onMySQL && !d.Server.MariaDB
}

// NoSemijoin is MySQL's hint. MariaDB has a setting instead.
func (d Dialect) NoSemijoin() string {
	if d.Server.MariaDB {
		return ""
	}
	return "/*+ NO_SEMIJOIN() */ "
}
