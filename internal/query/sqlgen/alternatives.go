package sqlgen

import (
	"math"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
)

// manyAlternatives is the length from which an OR costs a planner more than a list does.
const manyAlternatives = 32

// alternative is a term of an OR that can be true only where an attribute equals a constant.
type alternative struct{ term, constant *expr.Expr }

// led compiles a long OR, each of whose terms pins the same attribute, or the complement of one.
// The result is true or false, and never NULL. It is nil for any other condition.
//
// A server plans such an OR in quadratic time, and then tests every term on every row. So the constants go
// before it as a list, which an index serves, and again before each run of terms, which most rows then skip.
func (s *rowScope) led(or *expr.Expr) *frag {
	if or.Op == expr.OpNotTrue || or.Op == expr.OpNot && !or.Nullable {
		led := s.led(or.Args[0])
		if led == nil {
			return nil
		}
		return fill("NOT {0}", led)
	}
	if or.Op != expr.OpOr || len(or.Args) < manyAlternatives || s.packLists { // which says that parameters are short
		return nil
	}
	attribute, all := commonPin(or.Args)
	if attribute == nil {
		return nil
	}
	subject := s.compile(attribute)
	var runs []*frag
	for run := range slices.Chunk(all, int(math.Sqrt(float64(len(all))))) {
		terms := make([]*frag, len(run))
		for i, a := range run {
			terms[i] = s.compile(a.term)
		}
		runs = append(runs, connect([]*frag{s.pins(subject, run), connect(terms, "OR")}, "AND"))
	}
	// The planner does not look into a CASE.
	exact := fill("CASE WHEN {0} THEN TRUE ELSE FALSE END", connect(runs, "OR"))
	return connect([]*frag{s.pins(subject, all), exact}, "AND")
}

// pins is the condition that the subject has the constant of some alternative.
func (s *rowScope) pins(subject *frag, some []alternative) *frag {
	constants := make([]*frag, len(some))
	for i, a := range some {
		constants[i] = s.compile(a.constant)
	}
	row := []*frag{subject}
	return markList(isIn(row, parenthesized(joined(constants, ", "))), row, len(some))
}

// commonPin returns the one attribute that every term pins. Where there are several, an index on all would serve the terms better.
func commonPin(terms []*expr.Expr) (attribute *expr.Expr, all []alternative) {
	for _, candidate := range expr.Conjuncts(terms[0]) {
		if !pinsAttribute(candidate) {
			continue
		}
		found := alternativesOn(candidate.Args[0].Name, terms)
		if found == nil {
			continue
		}
		if attribute != nil {
			return nil, nil
		}
		attribute, all = candidate.Args[0], found
	}
	return attribute, all
}

// alternativesOn is nil unless every term pins the named attribute.
func alternativesOn(name string, terms []*expr.Expr) (all []alternative) {
	for _, term := range terms {
		parts := expr.Conjuncts(term)
		i := slices.IndexFunc(parts, func(e *expr.Expr) bool { return pinsAttribute(e) && e.Args[0].Name == name })
		if i < 0 {
			return nil
		}
		all = append(all, alternative{term, parts[i].Args[1]})
	}
	return all
}

// pinsAttribute reports whether e equates an attribute with a constant, of a kind that every engine's IN compares as = does.
func pinsAttribute(e *expr.Expr) bool {
	if e.Op != expr.OpEq || e.Args[0].Op != expr.OpColumn {
		return false
	}
	attribute, constant := e.Args[0].Type, e.Args[1]
	if constant.Op != expr.OpLiteral && constant.Op != expr.OpParam || constant.Nullable || constant.Type.Kind != attribute.Kind {
		return false
	}
	return attribute.Kind == value.UUID || attribute.Kind == value.Day || attribute.Kind == value.Int && !constant.Type.IsUint64()
}
