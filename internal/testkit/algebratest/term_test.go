package algebratest

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// scope is what a term reads: a row, and for an aggregate function the rows of its group.
type scope struct {
	row   row
	group []row
}

// term is the text of an SQL expression, and what it computes.
type term struct {
	text     string
	typ      typ
	constant bool
	eval     func(scope) cell
}

var (
	integerType = typ{class: integer}
	booleanType = typ{class: boolean}
)

func column(a attribute) term {
	return term{text: a.name, typ: a.typ, eval: func(s scope) cell { return s.row[a.name] }}
}

func literal(t typ, c cell) term {
	return term{text: t.sql(c), typ: t, constant: true, eval: func(scope) cell { return c }}
}

// call applies f to the values of some terms, whose texts fill the format.
func call(format string, t typ, f func(v []cell) cell, args ...term) term {
	return term{
		text:     fmt.Sprintf(format, each(args, func(e term) any { return e.text })...),
		typ:      t,
		constant: !slices.ContainsFunc(args, func(e term) bool { return !e.constant }),
		eval:     func(s scope) cell { return f(each(args, func(e term) cell { return e.eval(s) })) },
	}
}

// strict is a call that is NULL if any argument is.
func strict(format string, t typ, f func(v []cell) cell, args ...term) term {
	return call(format, t, func(v []cell) cell {
		if slices.ContainsFunc(v, func(c cell) bool { return !c.known }) {
			return cell{}
		}
		return f(v)
	}, args...)
}

func comparison(op string, a, b term) term {
	if op == "<=>" {
		return call("(%s <=> %s)", booleanType, func(v []cell) cell { return truth(compare(v[0], v[1]) == 0) }, a, b)
	}
	return strict("(%s "+op+" %s)", booleanType, func(v []cell) cell {
		return truth(strings.Contains(op, string("<=>"[compare(v[0], v[1])+1])))
	}, a, b)
}

func negation(a term) term {
	return strict("(NOT %s)", booleanType, func(v []cell) cell { return truth(v[0].isFalse()) }, a)
}

// connective is AND, which a false term decides, or OR, which a true one does.
func connective(or bool, terms ...term) term {
	op, decides := " AND ", cell.isFalse
	if or {
		op, decides = " OR ", cell.isTrue
	}
	return call("("+strings.Repeat("%s"+op, len(terms)-1)+"%s)", booleanType, func(v []cell) cell {
		switch {
		case slices.ContainsFunc(v, decides):
			return truth(or)
		case slices.ContainsFunc(v, func(c cell) bool { return !c.known }):
			return cell{}
		}
		return truth(!or)
	}, terms...)
}

func (e term) spelt(format string, args ...any) term {
	e.text = fmt.Sprintf(format, args...)
	return e
}

func arithmetic(op string, a, b term) term {
	t := typ{class: max(a.typ.class%boolean, b.typ.class%boolean), huge: a.typ.huge || b.typ.huge}
	exact := map[string]func(z, x, y *big.Rat) *big.Rat{"+": (*big.Rat).Add, "-": (*big.Rat).Sub, "*": (*big.Rat).Mul}[op]
	return strict("(%s "+op+" %s)", t, func(v []cell) cell {
		c := number(exact(new(big.Rat), v[0].n, v[1].n))
		if t.class == float {
			return floating(c.float())
		}
		return c
	}, a, b)
}

func usable(h heading) heading { return h.where(func(a attribute) bool { return !a.typ.rough }) }

// computable reports whether sums of a type stay in range. A uint64 computes as a decimal.
func computable(t typ) bool { return t.class.numeric() && (!t.huge || t.declared == "uint64") }

// sample returns a value that an attribute has, or could have.
func (g *generator) sample(a relation, at attribute) cell {
	if len(at.typ.samples) > 0 && (len(a.rows) == 0 || g.chance(30)) {
		return at.typ.read(pick(g.dice, at.typ.samples))
	}
	if len(a.rows) == 0 {
		return cell{}
	}
	return pick(g.dice, a.rows)[at.name]
}

// peer returns an attribute or a literal that compares with at.
func (g *generator) peer(a relation, at attribute) term {
	if others := a.heading.without(heading{at}).where(func(b attribute) bool { return b.typ.meets(at.typ) }); len(others) > 0 && g.chance(35) {
		return column(pick(g.dice, others))
	}
	return literal(at.typ, g.sample(a, at))
}

func (g *generator) predicate(a relation, depth int) term {
	attributes := usable(a.heading)
	op := pick(g.dice, []string{"=", "=", "<>", "<", "<=", ">", ">=", "<=>"})
	if len(attributes) == 0 || g.chance(2) {
		return comparison(op, literal(integerType, whole(1)), literal(integerType, whole(g.below(3))))
	}
	at := pick(g.dice, attributes)
	x := column(at)
	switch n := g.below(100); {
	case n < 20 && depth > 0:
		return connective(g.chance(60), g.predicate(a, depth-1), g.predicate(a, depth-1))
	case n < 28 && depth > 0:
		return negation(g.predicate(a, depth-1))
	case n < 32 && depth > 0:
		return call("(%s IS NOT TRUE)", booleanType, func(v []cell) cell { return truth(!v[0].isTrue()) }, g.predicate(a, depth-1))
	case n < 42 && depth > 0:
		if e := g.scalar(a, depth-1); !e.typ.rough && len(a.rows) > 0 {
			return comparison(op, e, literal(e.typ, e.eval(scope{row: pick(g.dice, a.rows)})))
		}
	case n < 52:
		return call("(%s IS NULL)", booleanType, func(v []cell) cell { return truth(!v[0].known) }, x)
	case n < 62:
		list := times(1+g.below(3), func() term { return literal(at.typ, g.sample(a, at)) })
		in := connective(true, each(list, func(e term) term { return comparison("=", x, e) })...)
		items := strings.Join(each(list, func(e term) string { return e.text }), ", ")
		if g.chance(40) {
			return negation(in).spelt("(%s NOT IN (%s))", x.text, items)
		}
		return in.spelt("(%s IN (%s))", x.text, items)
	case n < 68:
		low, high := g.peer(a, at), g.peer(a, at)
		return connective(false, comparison(">=", x, low), comparison("<=", x, high)).spelt("(%s BETWEEN %s AND %s)", x.text, low.text, high.text)
	}
	return comparison(op, x, g.peer(a, at))
}

// scalar makes an expression that is more than a name. Many are not NULL where their attributes are,
// since an outer join must still make them NULL.
func (g *generator) scalar(a relation, depth int) term {
	attributes := usable(a.heading)
	small := literal(integerType, whole(g.below(4)))
	if len(attributes) == 0 || g.chance(10) {
		return pick(g.dice, []term{small, small, literal(typ{class: text}, word("ab")), literal(typ{class: decimal}, number(big.NewRat(3, 2)))})
	}
	at := pick(g.dice, attributes)
	x, y := column(at), g.peer(a, at)
	if y.constant && y.typ.class == float {
		y = literal(typ{class: float}, y.eval(scope{})) // only a comparison rounds a literal to a float32
	}
	either := typ{class: max(x.typ.class, y.typ.class), huge: x.typ.huge || y.typ.huge}
	switch n := g.below(100); {
	case n < 20 && either.class != enum:
		return call("coalesce(%s, %s)", either, func(v []cell) cell {
			return v[slices.IndexFunc(append(v[:1:1], whole(0)), func(c cell) bool { return c.known })]
		}, x, y)
	case n < 30 && either.class != enum:
		return call("if(%s, %s, %s)", either, func(v []cell) cell {
			if v[0].isTrue() {
				return v[1]
			}
			return v[2]
		}, g.predicate(a, depth), x, y)
	case n < 36 && either.class != enum:
		return strict("greatest(%s, %s)", either, func(v []cell) cell { return slices.MaxFunc(v, compare) }, x, y)
	case n < 50:
	case n < 65 && computable(x.typ) && computable(y.typ) && y.text != "NULL":
		return arithmetic(pick(g.dice, []string{"+", "-"}), x, y)
	case n < 75 && x.typ.class == integer && !x.typ.huge:
		return strict("(%s / %s)", typ{class: float}, func(v []cell) cell {
			if v[1].isFalse() {
				return cell{}
			}
			return floating(v[0].float() / v[1].float())
		}, x, small)
	case computable(x.typ):
		return arithmetic(pick(g.dice, []string{"+", "-", "*"}), x, small)
	case x.typ.class.textual():
		return strict("concat(%s, 'a')", typ{class: text}, func(v []cell) cell { return word(v[0].s + "a") }, x)
	case x.typ.class == date || x.typ.class == datetime:
		return strict("year(%s)", integerType, func(v []cell) cell { return integerType.read(v[0].s[:4]) }, x)
	}
	return g.predicate(a, 0)
}

// fold is an aggregate function of the values that are not NULL.
func fold(format string, t typ, x term, f func([]cell) cell) term {
	return term{text: fmt.Sprintf(format, x.text), typ: t, eval: func(s scope) cell {
		values := filter(each(s.group, func(r row) cell { return x.eval(scope{row: r}) }), func(c cell) bool { return c.known })
		if len(values) == 0 && !strings.HasPrefix(format, "count") {
			return cell{}
		}
		return f(slices.SortedFunc(slices.Values(values), compare))
	}}
}

func total(values []cell) *big.Rat {
	sum := new(big.Rat)
	for _, c := range values {
		sum.Add(sum, c.n)
	}
	return sum
}

func (g *generator) aggregate(b relation) term {
	count := func(v []cell) cell { return whole(len(v)) }
	attributes := usable(b.heading)
	if len(attributes) == 0 || g.chance(12) {
		return fold("count(%s)", integerType, literal(integerType, whole(1)).spelt("*"), count)
	}
	x := column(pick(g.dice, attributes))
	if g.chance(25) {
		x = g.scalar(b, 0)
	}
	inexact := x.typ.class == float
	extreme := x.typ
	if extreme.declared != "float32" {
		extreme.declared = ""
	}
	switch n := g.below(100); {
	case n < 30 && computable(x.typ):
		t := typ{class: x.typ.class % boolean, huge: x.typ.huge, rough: inexact, shaky: inexact}
		return fold("sum(%s)", t, x, func(v []cell) cell { return number(total(v)) })
	case n < 42 && computable(x.typ):
		return fold("avg(%s)", typ{class: decimal, rough: true, shaky: inexact}, x, func(v []cell) cell {
			return number(new(big.Rat).Quo(total(v), count(v).n))
		})
	case n < 20 && x.typ.class == text:
		return fold("group_concat(%s)", typ{class: text, rough: true}, x, func(v []cell) cell {
			return word(strings.Join(each(v, func(c cell) string { return c.s }), ","))
		})
	case n < 55:
		return fold("min(%s)", extreme, x, func(v []cell) cell { return v[0] })
	case n < 70:
		return fold("max(%s)", extreme, x, func(v []cell) cell { return v[len(v)-1] })
	case n < 80:
		return fold("count(DISTINCT %s)", integerType, x, func(v []cell) cell {
			return count(slices.CompactFunc(v, func(a, b cell) bool { return compare(a, b) == 0 }))
		})
	}
	return fold("count(%s)", integerType, x, count)
}
