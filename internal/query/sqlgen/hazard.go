package sqlgen

import (
	"slices"

	"github.com/djgen/djgen/internal/schema/model"
)

// Hazard is a form in a statement that some optimizer gets wrong, or plans badly.
type Hazard uint8

// A semijoin here is any EXISTS, or an IN with a subquery or a long list.
const (
	// BranchesOnMatch is an alternative that equates a column on which queries are matched.
	BranchesOnMatch Hazard = iota
	// SeveralSemijoins is two or more semijoins.
	SeveralSemijoins
	// OuterJoinInSemijoin is a semijoin whose subquery has an outer join.
	OuterJoinInSemijoin
	// JoinedSemijoinAndDerived is a semijoin on several tables, and a subquery in FROM.
	JoinedSemijoinAndDerived
	// SemijoinsNestedAndInOn is a semijoin inside another, and one in the condition of an outer join.
	SemijoinsNestedAndInOn
	// SemijoinInOn is a semijoin in the condition of an outer join, or one that a merged subquery may bring there.
	SemijoinInOn
	// SemijoinAndMerged is a semijoin, and a subquery in FROM that a planner may merge.
	SemijoinAndMerged
	// RangeInSemijoin is a subquery that compares a column with a value by order. The best plan depends on the value.
	RangeInSemijoin
	// GroupedAndDerived is a GROUP BY or a window anywhere, and a subquery in FROM.
	GroupedAndDerived
	// GroupedAndDerivedAmongSubqueries is the same, with a second subquery of any kind.
	GroupedAndDerivedAmongSubqueries
	// DerivedAndOtherSubquery is a subquery in FROM, and one that stands elsewhere.
	DerivedAndOtherSubquery
)

// Once begins a statement that must be prepared anew for each run. Dialect.Settings puts it there.
const Once = "/* once */ "

// use is what a statement does with a subquery.
type use uint8

const (
	inSemijoin use = iota + 1
	merged         // in FROM
	copied         // in FROM, where no planner merges it
	secondSide     // the second side of a union, which is one table with the first
	inserted       // in FROM of an INSERT
)

// equality lists the operands of one. A match has no constant side.
type equality struct {
	operands []*frag
	match    bool
}

// place says what encloses a piece.
type place struct{ inBranch, inSemijoin bool }

// survey follows a statement as it is written, for its hazards. All computed columns count as one.
type survey struct {
	place
	semijoins         int
	joined, outerJoin bool // in a semijoin
	nested, inOn      bool // of a semijoin
	anyOuterJoin      bool
	derived, merged   bool
	grouped, ranged   bool
	inFrom, elsewhere int // subqueries
	branched          []*model.Attribute
	matched           map[*model.Attribute]bool
}

// enter notes a piece, and returns what the place must be again after it.
func (s *survey) enter(f *frag) (outside place) {
	outside = s.place
	if f.equality != nil {
		s.equality(f.equality)
	}
	if f.block != nil {
		s.block(f.block)
	}
	switch {
	case f.block != nil && slices.Contains([]use{merged, copied, inserted}, f.block.use):
		s.inFrom++
	case f.block != nil && f.searches, f.param != nil && f.param.packed != nil:
		s.elsewhere++
	}
	if f.longList {
		s.semijoins++
	}
	s.ranged = s.ranged || f.bounds && s.inSemijoin
	s.inBranch = s.inBranch || f.branches
	return outside
}

func (s *survey) equality(e *equality) {
	for _, operand := range e.operands {
		if e.match {
			if s.matched == nil {
				s.matched = map[*model.Attribute]bool{}
			}
			s.matched[operand.source] = true
		}
		if s.inBranch && operand.varies {
			s.branched = append(s.branched, operand.source)
		}
	}
}

func (s *survey) block(b *block) {
	nested := s.inSemijoin
	s.place = place{inSemijoin: b.use == inSemijoin || b.use == merged && nested}
	switch b.use {
	case inSemijoin:
		s.semijoins++
		s.nested = s.nested || nested
	case merged:
		s.derived, s.merged = true, true
	case copied, secondSide:
		s.derived = true
	case inserted:
	}
	s.grouped = s.grouped || b.windowed || b.grouped && len(b.groupBy) > 0
	s.inOn, s.anyOuterJoin = s.inOn || b.searchesInOn, s.anyOuterJoin || b.outerJoin
	if s.inSemijoin {
		s.joined, s.outerJoin = s.joined || len(b.from) > 1, s.outerJoin || b.outerJoin
	}
}

func (s *survey) hazards() (found []Hazard) {
	for hazard, present := range [...]bool{
		BranchesOnMatch:          slices.ContainsFunc(s.branched, func(a *model.Attribute) bool { return s.matched[a] }),
		SeveralSemijoins:         s.semijoins > 1,
		OuterJoinInSemijoin:      s.outerJoin,
		JoinedSemijoinAndDerived: (s.joined || s.nested) && s.derived,
		SemijoinsNestedAndInOn:   s.nested && s.inOn,
		RangeInSemijoin:          s.ranged,
		SemijoinInOn:             s.inOn || s.semijoins > 0 && s.merged && s.anyOuterJoin,
		SemijoinAndMerged:        s.semijoins > 0 && s.merged,

		GroupedAndDerived:                s.grouped && s.inFrom > 0,
		GroupedAndDerivedAmongSubqueries: s.grouped && s.inFrom > 0 && s.inFrom+s.elsewhere > 1,
		DerivedAndOtherSubquery:          s.inFrom > 0 && s.elsewhere > 0,
	} {
		if present {
			found = append(found, Hazard(hazard))
		}
	}
	return found
}

// equating marks f as an equality.
func equating(f *frag, match bool, operands ...*frag) *frag {
	f.equality = &equality{operands, match}
	return f
}

// longList marks f as an IN that a planner treats as a match with a query.
func longList(f *frag, row []*frag) *frag {
	f.longList = true
	return equating(f, true, row...)
}

// markList marks f as what a planner makes of an IN with a list of so many rows.
func markList(f *frag, row []*frag, rows int) *frag {
	const asTable = 1000 // values, from which MariaDB matches with a list as with a query
	switch {
	case rows*len(row) >= asTable:
		return longList(f, row)
	case rows == 1:
		return equating(f, false, row...)
	}
	return f
}
