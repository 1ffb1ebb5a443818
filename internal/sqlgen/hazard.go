package sqlgen

import "github.com/djgen/djgen/internal/model"

// Hazard is a form in a statement that some optimizer gets wrong, and that its text does not show.
type Hazard uint8

// BranchesOnMatch is a statement whose alternatives equate, twice or more, a column on which queries are matched.
const BranchesOnMatch Hazard = iota

// equality lists the operands of one. A match has no constant side.
type equality struct {
	operands []*frag
	match    bool
}

// equalities follows the columns that a statement equates, as it is written. All computed columns count as one.
type equalities struct {
	inBranch bool
	branched []*model.Attribute
	matched  map[*model.Attribute]bool
}

// enter notes a piece, and returns what inBranch must be again after it.
func (e *equalities) enter(f *frag) (outside bool) {
	outside = e.inBranch
	e.inBranch = f.branches || outside && f.block == nil
	if f.equality == nil {
		return outside
	}
	for _, operand := range f.equality.operands {
		if f.equality.match {
			if e.matched == nil {
				e.matched = map[*model.Attribute]bool{}
			}
			e.matched[operand.source] = true
		}
		if outside && operand.varies {
			e.branched = append(e.branched, operand.source)
		}
	}
	return outside
}

func (e *equalities) hazards() []Hazard {
	n := 0
	for _, a := range e.branched {
		if e.matched[a] {
			n++
		}
	}
	if n < 2 {
		return nil
	}
	return []Hazard{BranchesOnMatch}
}

// equating marks f as an equality.
func equating(f *frag, match bool, operands ...*frag) *frag {
	f.equality = &equality{operands, match}
	return f
}
