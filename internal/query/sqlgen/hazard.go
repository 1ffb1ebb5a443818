package sqlgen

import (
	"slices"

	"github.com/djgen/djgen/internal/schema/model"
)

// Hazard is a form in a statement that some optimizer gets wrong, and that its text does not show.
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
	// SemijoinAndMerged is a semijoin, and a subquery in FROM that a planner may merge.
	SemijoinAndMerged
)

// use is what a statement does with a subquery.
type use uint8

const (
	inSemijoin use = iota + 1
	merged         // in FROM
	copied         // in FROM, where no planner merges it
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
	derived, merged   bool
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
	if f.longList {
		s.semijoins++
	}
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
	case copied:
		s.derived = true
	}
	s.inOn = s.inOn || b.searchesInOn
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
		SemijoinAndMerged:        s.semijoins > 0 && s.merged,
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
