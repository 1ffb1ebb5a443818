package algebratest

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// condition is the text of a condition, and what restriction by it does.
type condition struct {
	text     string
	operands []*tree
	apply    func(relation) (relation, error)
}

func (r relation) where(keep func(row) bool) relation {
	r.rows = filter(r.rows, keep)
	return r
}

func rowwise(text string, keep func(row) bool) condition {
	return condition{text: text, apply: func(a relation) (relation, error) { return a.where(keep), nil }}
}

func refused(text string) condition {
	return condition{text: text, apply: func(a relation) (relation, error) { return a, errRefused }}
}

func matching(b *tree, semantic bool) condition {
	return condition{b.text, []*tree{b}, func(a relation) (relation, error) {
		match, err := matcher(a.heading, b.heading, semantic)
		if err != nil {
			return a, err
		}
		return a.where(func(x row) bool {
			return slices.ContainsFunc(b.rows, func(y row) bool { return match(x, y) })
		}), nil
	}}
}

func mapping(h heading, r row, extra ...string) condition {
	items := each(h, func(a attribute) string { return fmt.Sprintf("'%s': %s", a.name, a.typ.python(r[a.name])) })
	return rowwise("{"+strings.Join(append(items, extra...), ", ")+"}", func(x row) bool {
		return !slices.ContainsFunc(h, func(a attribute) bool { return compare(x[a.name], r[a.name]) != 0 })
	})
}

func listed(format string, terms []condition, apply func(relation) (relation, error)) condition {
	texts := each(terms, func(c condition) string { return c.text })
	operands := slices.Concat(each(terms, func(c condition) []*tree { return c.operands })...)
	return condition{fmt.Sprintf(format, strings.Join(texts, ", ")), operands, apply}
}

// selected keeps the rows that some of the terms select, or else those that none does.
func selected(terms []condition, some bool) func(relation) (relation, error) {
	return func(a relation) (relation, error) {
		names, found := a.heading.names(), map[string]bool{}
		for _, c := range terms {
			part, err := c.apply(a)
			if err != nil {
				return a, err
			}
			for _, r := range part.rows {
				found[r.show(names)] = true
			}
		}
		return a.where(func(r row) bool { return found[r.show(names)] == some }), nil
	}
}

func anyOf(terms ...condition) condition { return listed("[%s]", terms, selected(terms, true)) }
func not(terms ...condition) condition   { return listed("Not(%s)", terms, selected(terms, false)) }

func allOf(terms ...condition) condition {
	return listed("AndList([%s])", terms, func(a relation) (_ relation, err error) {
		for _, c := range terms {
			if a, err = c.apply(a); err != nil {
				break
			}
		}
		return a, err
	})
}

type sortKey struct {
	term
	descending bool
}

func byKey(h heading, descending bool) []sortKey {
	return each(h.key(), func(a attribute) sortKey { return sortKey{column(a), descending} })
}

// top keeps the order that its operand has where inherit is set, and all rows where limit is negative.
func top(text string, limit, offset int, order []sortKey, inherit bool) condition {
	return condition{text: text, apply: func(a relation) (relation, error) {
		if !inherit || !a.ordered {
			keys := slices.Concat(order, byKey(a.heading, false))
			a.rows = slices.SortedFunc(slices.Values(a.rows), func(x, y row) int {
				return cmp.Or(append(each(keys, func(k sortKey) int {
					c := k.typ.rank(k.eval(scope{row: x}), k.eval(scope{row: y}))
					if k.descending {
						return -c
					}
					return c
				}), 0)...)
			})
		}
		a.rows, a.ordered = a.rows[min(offset, len(a.rows)):], true
		if limit >= 0 {
			a.rows = a.rows[:min(limit, len(a.rows))]
		}
		return a, nil
	}}
}

func (g *generator) top(a relation) condition {
	limit, offset := g.below(len(a.rows)+2), 0
	if g.chance(30) {
		offset = g.below(3)
	}
	count := strconv.Itoa(limit)
	if g.chance(15) {
		limit, count = -1, "None"
	}
	spell := func(order string) string { return fmt.Sprintf("Top(%s, %s, offset=%d)", count, order, offset) }
	attributes := usable(a.heading)
	switch n := g.below(20); {
	case n == 0 || len(attributes) == 0:
		return top("dj.Top()", 1, 0, nil, false)
	case n == 1:
		return top(spell("'KEY'"), limit, offset, nil, false)
	case n == 2:
		return top(spell("'KEY DESC'"), limit, offset, byKey(a.heading, true), false)
	case n == 3 || n < 9 && a.ordered:
		return top(spell("None"), limit, offset, nil, true)
	}
	var order []sortKey
	var texts []string
	for range 1 + g.below(2) {
		k := sortKey{column(pick(g.dice, attributes)), g.chance(50)}
		if e := g.scalar(a, 1); g.chance(20) && !e.typ.rough && !e.constant {
			k.term = e
		}
		suffix := pick(g.dice, []string{"", " ASC"})
		if k.descending {
			suffix = " DESC"
		}
		order, texts = append(order, k), append(texts, strconv.Quote(k.text+suffix))
	}
	return top(spell("["+strings.Join(texts, ", ")+"]"), limit, offset, order, false)
}

func (g *generator) mapping(a relation, h heading) condition {
	r := row{}
	if len(a.rows) > 0 {
		r = pick(g.dice, a.rows).with(nil)
	}
	for _, at := range h {
		if g.chance(15) {
			r[at.name] = g.sample(a, at)
		}
	}
	if g.chance(10) {
		return mapping(h, r, "'absent': 1")
	}
	return mapping(h, r)
}

// condition makes one whose operands are at most depth deep.
func (g *generator) condition(a relation, depth, nesting int) condition {
	several := func() []condition {
		return times(g.below(4), func() condition { return g.condition(a, depth, nesting-1) })
	}
	h := some(g.dice, usable(a.heading), 3)
	switch n := g.below(100); {
	case n < 10 && nesting > 0:
		return anyOf(several()...)
	case n < 17 && nesting > 0:
		return allOf(several()...)
	case n < 25 && nesting > 0:
		return not(g.condition(a, depth, nesting-1))
	case n < 31 && nesting > 0 && len(a.rows) > 0:
		// Alternatives that hold together, and share a key, let an optimizer read a table ahead.
		r := pick(g.dice, a.rows)
		return anyOf(times(2+g.below(2), func() condition {
			return mapping(slices.Concat(some(g.dice, usable(a.heading.key()), 3), some(g.dice, usable(a.heading.secondary()), 2)), r)
		})...)
	case n < 50:
		e := g.predicate(a, 2)
		return rowwise(strconv.Quote(e.text), func(r row) bool { return e.eval(scope{row: r}).isTrue() })
	case n < 58:
		return g.mapping(a, h)
	case n < 66:
		// Long lists may be compiled in another way than short ones.
		return anyOf(times(pick(g.dice, []int{2, 3, 5, 5, 70}), func() condition { return g.mapping(a, h) })...)
	case n < 68:
		b := g.chance(70)
		return rowwise(pythonBool(b), func(row) bool { return b })
	case n < 69:
		return refused(`"absent = 1"`)
	case n < 75:
		return g.top(a)
	}
	return matching(g.partner(a, depth, true, func(*tree) bool { return true }), true)
}
