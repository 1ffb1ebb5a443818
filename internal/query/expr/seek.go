package expr

import (
	"math"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Position is a place in an order: each sort key, with the constant that it has there.
type Position []Mark

// Mark is one sort key of a Position.
type Mark struct {
	Order
	At *Expr // a parameter, or a literal for NULL and for a foreign value
}

// After returns conditions for the rows that sort after a position, in forms that an index can seek.
// All the rows of one condition sort before those of the next. With rows, they may compare rows of values,
// and there may be two: an engine that needs this would not seek "a < 1 OR a IS NULL" either.
func (p Position) After(rows bool) []*Expr {
	if len(p) == 0 {
		return []*Expr{Bool(false)}
	}
	near, far := p.near(rows), p[0].far()
	if !rows || far.Is(false) {
		return []*Expr{Or(near, far)}
	}
	return []*Expr{near, far}
}

func (m Mark) isNull() bool { return m.At.Op == OpLiteral && m.At.Value.IsNull() }

// far is the condition for the rows that come later because NULL sorts before every value.
func (m Mark) far() *Expr {
	switch {
	case m.isNull() && !m.Desc:
		return Not(IsNull(m.By))
	case !m.isNull() && m.Desc && m.By.Nullable:
		return IsNull(m.By)
	}
	return Bool(false)
}

// near is the condition for the other rows that come later.
func (p Position) near(rows bool) *Expr {
	first := p[0]
	switch {
	case first.isNull():
		return And(IsNull(first.By), Or(p[1:].After(rows)...))
	case !rows || first.At.Op != OpParam:
		tied := And(Compare(OpEq, first.By, first.At), Or(p[1:].After(rows)...))
		return Or(first.passed(), tied)
	}
	// A comparison of rows leaves out a NULL, which is right only where that sorts first.
	n := 1
	for n < len(p) && p[n].Desc == first.Desc && p[n].At.Op == OpParam && p[n].far().Is(false) {
		n++
	}
	passed, reached := p[:n].compare(OpGt), p[:n].compare(OpGe)
	if n == len(p) {
		return passed
	}
	return And(reached, Or(passed, Or(p[n:].After(rows)...)))
}

// compare applies an operator to keys of one direction as a row. It is mirrored where they descend.
func (p Position) compare(op Op) *Expr {
	if p[0].Desc {
		op = op.mirrored()
	}
	var keys, constants []*Expr
	for _, m := range p {
		pair := Compare(op, m.By, m.At)
		if pair.Err != nil || len(p) == 1 {
			return pair
		}
		keys, constants = append(keys, pair.Args[0]), append(constants, pair.Args[1])
	}
	return node(op, model.Bool, node(OpRow, model.Bool, keys...), node(OpRow, model.Bool, constants...))
}

// passed is the condition for the values that sort after that of the mark, which is not NULL.
func (m Mark) passed() *Expr {
	v := m.At.Value
	if v.Kind() != value.Float || !IsForeign(v) {
		return Position{m}.compare(OpGt)
	}
	// PostgreSQL sorts NaN after infinity.
	same, isNaN := isFloat(m.By, v.Float()), isFloat(m.By, math.NaN())
	greater := Bool(false)
	switch {
	case math.IsInf(v.Float(), 1):
		greater = isNaN
	case math.IsInf(v.Float(), -1):
		greater = Not(same)
	}
	if m.Desc {
		return Not(Or(same, greater))
	}
	return greater
}
