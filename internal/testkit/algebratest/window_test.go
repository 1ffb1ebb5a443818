package algebratest

import (
	"fmt"
	"slices"
	"strings"
)

// frame is the text inside OVER, and what it means for the rows of a relation.
type frame struct {
	text  string
	a     relation
	per   []term
	order []sortKey
}

// values lists what some terms give on a row.
func values(terms []term, r row) string {
	return fmt.Sprint(each(terms, func(e term) cell { return e.eval(scope{row: r}) }))
}

// place returns the group of a row, in order, and where the row is in it.
func (f frame) place(r row) (group []row, i int) {
	group = filter(f.a.rows, func(other row) bool { return values(f.per, other) == values(f.per, r) })
	slices.SortFunc(group, inOrder(slices.Concat(f.order, byKey(f.a.heading, false))))
	key := f.a.heading.key().names()
	return group, slices.IndexFunc(group, func(other row) bool { return other.show(key) == r.show(key) })
}

func (f frame) term(call string, t typ, eval func(group []row, i int) cell) term {
	return term{text: call + " OVER (" + f.text + ")", typ: t, eval: func(s scope) cell { return eval(f.place(s.row)) }}
}

// key makes something to sort or to group by: mostly an attribute.
func (g *generator) key(a relation) term {
	if e := g.scalar(a, 1); g.chance(20) && !e.typ.rough && !e.constant {
		return e
	}
	return column(pick(g.dice, usable(a.heading)))
}

func (g *generator) frame(a relation, sorted bool) frame {
	f := frame{a: a, per: times(g.below(3), func() term { return g.key(a) })}
	if len(f.per) > 0 {
		f.text = "PARTITION BY " + strings.Join(each(f.per, func(e term) string { return e.text }), ", ")
	}
	if sorted {
		f.order = times(1+g.below(2), func() sortKey { return sortKey{g.key(a), g.chance(50)} })
		f.text += " ORDER BY " + strings.Join(each(f.order, sortKey.spelling), ", ")
	}
	return f
}

// window makes a window function on the rows of a, and sometimes computes with it.
func (g *generator) window(a relation) term {
	if len(usable(a.heading)) == 0 {
		return frame{a: a}.term("row_number()", integerType, func(_ []row, i int) cell { return whole(i + 1) })
	}
	var e term
	switch n := g.below(100); {
	case n < 15:
		e = g.frame(a, g.chance(80)).term("row_number()", integerType, func(_ []row, i int) cell { return whole(i + 1) })
	case n < 30:
		e = g.rank(a)
	case n < 60:
		e = g.shift(a)
	default:
		e = g.windowedAggregate(a)
	}
	if computable(e.typ) && !e.typ.rough && g.chance(20) {
		return arithmetic("-", e, literal(integerType, whole(1)))
	}
	return e
}

func (g *generator) rank(a relation) term {
	f := g.frame(a, true)
	before := func(group []row, i int) []row {
		return filter(group, func(r row) bool { return inOrder(f.order)(r, group[i]) < 0 })
	}
	if g.chance(50) {
		return f.term("rank()", integerType, func(group []row, i int) cell { return whole(len(before(group, i)) + 1) })
	}
	return f.term("dense_rank()", integerType, func(group []row, i int) cell {
		return whole(len(slices.CompactFunc(before(group, i), func(x, y row) bool { return inOrder(f.order)(x, y) == 0 })) + 1)
	})
}

func (g *generator) shift(a relation) term {
	x, distance := g.key(a), g.below(3)
	name, step := "lag", -distance
	if g.chance(50) {
		name, step = "lead", distance
	}
	t, call, otherwise := x.typ, fmt.Sprintf("%s(%s, %d)", name, x.text, distance), cell{}
	if t.declared != "float32" {
		t.declared = ""
	}
	if t.class == integer && !t.huge && g.chance(40) {
		call, otherwise = strings.TrimSuffix(call, ")")+", 5)", whole(5)
	}
	return g.frame(a, g.chance(80)).term(call, t, func(group []row, i int) cell {
		if i+step < 0 || i+step >= len(group) {
			return otherwise
		}
		return x.eval(scope{row: group[i+step]})
	})
}

func (g *generator) windowedAggregate(a relation) term {
	e := g.aggregate(a)
	for strings.Contains(e.text, "DISTINCT") || strings.HasPrefix(e.text, "group_concat") {
		e = g.aggregate(a)
	}
	running := g.chance(50)
	return g.frame(a, running).term(e.text, e.typ, func(group []row, i int) cell {
		if running {
			group = group[:i+1]
		}
		return e.eval(scope{group: group})
	})
}
