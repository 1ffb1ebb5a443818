package sqlgen

import "github.com/djgen/djgen/internal/model"

// Hazard is a form in a statement that some optimizer gets wrong, and that its text does not show.
type Hazard uint8

const (
	// BranchesOnMatch is a statement whose alternatives equate, twice or more, a column on which queries are matched.
	BranchesOnMatch Hazard = iota
	// SeveralSemijoins is a statement that searches two or more subqueries or long lists.
	SeveralSemijoins
)

// equality lists the operands of one. A match has no constant side.
type equality struct {
	operands []*frag
	match    bool
}

// survey follows a statement as it is written, for its hazards. All computed columns count as one.
type survey struct {
	semijoins int
	inBranch  bool
	branched  []*model.Attribute
	matched   map[*model.Attribute]bool
}

// enter notes a piece, and returns what inBranch must be again after it.
func (s *survey) enter(f *frag) (outside bool) {
	outside = s.inBranch
	s.inBranch = f.branches || outside && f.block == nil
	if f.semijoin {
		s.semijoins++
	}
	if f.equality == nil {
		return outside
	}
	for _, operand := range f.equality.operands {
		if f.equality.match {
			if s.matched == nil {
				s.matched = map[*model.Attribute]bool{}
			}
			s.matched[operand.source] = true
		}
		if outside && operand.varies {
			s.branched = append(s.branched, operand.source)
		}
	}
	return outside
}

func (s *survey) hazards() (found []Hazard) {
	n := 0
	for _, a := range s.branched {
		if s.matched[a] {
			n++
		}
	}
	if n > 1 {
		found = append(found, BranchesOnMatch)
	}
	if s.semijoins > 1 {
		found = append(found, SeveralSemijoins)
	}
	return found
}

// equating marks f as an equality.
func equating(f *frag, match bool, operands ...*frag) *frag {
	f.equality = &equality{operands, match}
	return f
}

// semijoin marks f as a search that a planner may turn into a join.
func semijoin(f *frag) *frag {
	f.semijoin = true
	return f
}
