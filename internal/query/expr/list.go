package expr

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// List is the rows that an In searches. None holds a NULL.
type List struct {
	Types  []model.Type  // of each column
	Len    int           // rows; a list in a slot may have fewer, and its last row is then repeated
	Values []value.Value // row after row; nil where the rows arrive in Slot
	Slot   int
	// BeyondASCII says that some string is not plain ASCII. For a slot it is set only if the rows have several columns.
	BeyondASCII bool
}

// In is SQL's IN, for a row of one or more expressions.
func In(subject []*Expr, rows [][]*Expr) *Expr {
	if bad := failed(subject...); bad != nil {
		return bad
	}
	var others []*Expr
	list := &List{Types: make([]model.Type, len(subject))}
	var searched []*Expr
	for _, row := range rows {
		if len(row) != len(subject) {
			return Errorf("IN compares a row of %d values with one of %d", len(subject), len(row))
		}
		equal := make([]*Expr, len(row))
		for i := range row {
			if equal[i] = Compare(OpEq, subject[i], row[i]); equal[i].Err != nil {
				return equal[i]
			}
		}
		if searched == nil && listable(equal, nil) {
			for _, eq := range equal {
				searched = append(searched, eq.Args[0])
			}
		}
		if !listable(equal, searched) {
			others = append(others, And(equal...))
			continue
		}
		list.add(equal)
	}
	if list.Len > 0 {
		others = append(others, search(searched, list))
	}
	return Or(others...)
}

// listable reports whether each equality has a literal on its right, and compares in the kind that the list has.
func listable(equal, searched []*Expr) bool {
	for i, eq := range equal {
		if eq.Op != OpEq { // the value is foreign
			return false
		}
		right := eq.Args[1]
		if right.Op != OpLiteral || right.Value.IsNull() || right.Type.Kind == value.JSON ||
			searched != nil && right.Type.Kind != searched[i].Type.Kind {
			return false
		}
		// A list of uint64 has no negative number, so that it can be sent as unsigned.
		_, natural := right.Value.Uint()
		unsigned := eq.Args[0].Type.IsUint64()
		if right.Type.Kind == value.Int && (unsigned && !natural || !unsigned && right.Type.IsUint64()) {
			return false
		}
	}
	return true
}

func (l *List) add(equal []*Expr) {
	for i, eq := range equal {
		right := eq.Args[1]
		if l.Len == 0 || right.Type.Scale > l.Types[i].Scale || right.Type.IsUint64() {
			l.Types[i] = right.Type
		}
		l.Values = append(l.Values, right.Value)
		l.BeyondASCII = l.BeyondASCII || right.Value.BeyondASCII()
	}
	l.Len++
}

// InSlot is In for at most n rows of the given types, which arrive when the statement runs.
func InSlot(subject []*Expr, types []model.Type, slot, n int) *Expr {
	list := &List{Len: n, Slot: slot}
	searched := make([]*Expr, len(subject))
	for i, t := range types {
		eq := Compare(OpEq, subject[i], Param(slot, "", t))
		if eq.Err != nil {
			return eq
		}
		searched[i] = eq.Args[0]
		list.Types = append(list.Types, eq.Args[1].Type)
	}
	if n == 0 {
		return Bool(false)
	}
	return search(searched, list)
}

func search(subject []*Expr, list *List) *Expr {
	e := node(OpIn, model.Bool, subject...)
	if e.Err == nil {
		e.List = list
	}
	return e
}

// gatherEqualities turns many terms of an OR that pin the same attributes into
// one list, which planners handle in linear time and which has no limit on its length.
func gatherEqualities(terms []*Expr) []*Expr {
	const worthAList = 4
	if len(terms) < worthAList {
		return terms
	}
	shapes := make([]string, len(terms))
	counts := map[string]int{}
	for i, term := range terms {
		shapes[i] = pinned(term)
		counts[shapes[i]]++
	}
	lists := map[string]*List{}
	var gathered []*Expr
	for i, term := range terms {
		shape := shapes[i]
		if shape == "" || counts[shape] < worthAList {
			gathered = append(gathered, term)
			continue
		}
		equal := Conjuncts(term)
		if lists[shape] == nil {
			lists[shape] = &List{Types: make([]model.Type, len(equal))}
			subject := make([]*Expr, len(equal))
			for j, eq := range equal {
				subject[j] = eq.Args[0]
			}
			gathered = append(gathered, search(subject, lists[shape]))
		}
		lists[shape].add(equal)
	}
	return gathered
}

// pinned names the attributes that a term equates with literals, or is empty if it does anything else.
func pinned(term *Expr) (shape string) {
	equal := Conjuncts(term)
	if slices.ContainsFunc(equal, func(eq *Expr) bool { return eq.Op != OpEq || eq.Args[0].Op != OpColumn }) || !listable(equal, nil) {
		return ""
	}
	for _, eq := range equal {
		shape += eq.Args[0].Name + "\x00"
	}
	return shape
}

// Conjuncts returns the terms of an And, or else c alone.
func Conjuncts(c *Expr) []*Expr {
	if c.Op == OpAnd {
		return c.Args
	}
	return []*Expr{c}
}
