package algebratest

import (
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

func (k sortKey) spelling() string {
	if k.descending {
		return k.text + " DESC"
	}
	return k.text
}

func inOrder(keys []sortKey) func(x, y row) int {
	return func(x, y row) int {
		for _, k := range keys {
			c := k.typ.rank(k.eval(scope{row: x}), k.eval(scope{row: y}))
			if c != 0 && k.descending {
				return -c
			}
			if c != 0 {
				return c
			}
		}
		return 0
	}
}

// top is the arguments of Top. It keeps all rows where limit is negative, and the order that its operand has where inherit is set.
type top struct {
	limit, offset int
	per           []term
	order         []sortKey
	inherit       bool
}

func (t top) condition(text string) condition {
	return condition{text: text, apply: func(a relation) (relation, error) {
		if !t.inherit || !a.ordered {
			groups := each(t.per, func(e term) sortKey { return sortKey{term: e} })
			a.rows = slices.SortedFunc(slices.Values(a.rows), inOrder(slices.Concat(groups, t.order, byKey(a.heading, false))))
		}
		a.ordered = true
		seen := map[string]int{}
		return a.where(func(r row) bool {
			group := values(t.per, r)
			seen[group]++
			return seen[group] > t.offset && (t.limit < 0 || seen[group] <= t.offset+t.limit)
		}), nil
	}}
}

func (g *generator) top(a relation, grouped bool) condition {
	if len(usable(a.heading)) == 0 || g.chance(5) {
		return top{limit: 1}.condition("dj.Top()")
	}
	t, per := top{limit: g.below(len(a.rows) + 2)}, ""
	if grouped {
		t.limit, t.per = pick(g.dice, []int{0, 1, 1, 1, 2, 3}), times(1+g.below(2), func() term { return g.key(a) })
		if key := usable(a.heading.key()); len(key) > 1 && g.chance(60) { // as for the children of each parent
			t.per = each(key[:max(1, len(key)-1-g.below(4)/3)], column)
		}
		per = ", per=[" + strings.Join(each(t.per, func(e term) string { return strconv.Quote(e.text) }), ", ") + "]"
	}
	if g.chance(30) {
		t.offset = g.below(3)
	}
	count := strconv.Itoa(t.limit)
	if g.chance(15) {
		t.limit, count = -1, "None"
	}
	var order string
	switch n := g.below(20); {
	case n == 0:
		order = "'KEY'"
	case n == 1:
		order, t.order = "'KEY DESC'", byKey(a.heading, true)
	case n == 2 || n < 8 && a.ordered:
		order, t.inherit = "None", true
	default:
		t.order = times(1+g.below(2), func() sortKey { return sortKey{g.key(a), g.chance(50)} })
		order = "[" + strings.Join(each(t.order, func(k sortKey) string {
			if !k.descending && g.chance(50) {
				return strconv.Quote(k.text + " ASC")
			}
			return strconv.Quote(k.spelling())
		}), ", ") + "]"
	}
	return t.condition(fmt.Sprintf("Top(%s, %s, offset=%d%s)", count, order, t.offset, per))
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
	case n < 34:
		// Many alternatives that pin the same attribute are led by a list.
		pinned := usable(a.heading)
		if len(pinned) > 0 {
			pinned = heading{pick(g.dice, pinned)}
		}
		return anyOf(times(36, func() condition {
			e := g.predicate(a, 0)
			return allOf(g.mapping(a, pinned), rowwise(strconv.Quote(e.text), func(r row) bool { return e.eval(scope{row: r}).isTrue() }))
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
		return g.top(a, g.windows && g.chance(30))
	}
	return matching(g.partner(a, depth, true, func(*tree) bool { return true }), true)
}
