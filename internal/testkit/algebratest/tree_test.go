package algebratest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	maxDepth = 5
	maxRows  = 150
)

// tree is the text of a query, with the oracle's answer.
type tree struct {
	text, operator string
	depth          int
	operands       []*tree
	relation
	err error
}

func grow(operator, text string, operands ...*tree) *tree {
	t := &tree{operator: operator, text: text, operands: operands}
	for _, o := range operands {
		t.depth = max(t.depth, o.depth+1)
	}
	return t
}

func (t *tree) answer(r relation, err error) *tree {
	t.relation, t.err = r, err
	return t
}

// walk visits operands before the trees that use them.
func (t *tree) walk(visit func(*tree)) {
	for _, o := range t.operands {
		o.walk(visit)
	}
	visit(t)
}

type generator struct {
	dice
	windows bool // the server has them
	tables  []*tree
	made    []*tree // a tree that meets its own operands again has many homologous namesakes
}

func newGenerator(d dice, w world, windows bool) *generator {
	return &generator{dice: d, windows: windows, tables: each(w, func(t *table) *tree { return grow("table", t.name).answer(t.relation, nil) })}
}

// tree makes a valid query, unless mayFail is set and its last operator happens to be refused.
func (g *generator) tree(depth int, mayFail bool) *tree {
	if depth <= 0 {
		if t := pick(g.dice, g.tables); len(t.rows) > 1 {
			return t
		}
		return pick(g.dice, g.tables)
	}
	a := g.tree(depth-1, false)
	for {
		t := g.operator(a, depth-1)
		switch {
		case errors.Is(t.err, errRefused) && mayFail:
			return t
		case t.err != nil || len(t.rows) > maxRows:
		case len(t.rows) > 1 || len(t.rows) >= len(a.rows) || g.chance(8+20*len(t.rows)):
			g.made = append(g.made, t)
			return t
		}
	}
}

// partner looks for a second operand that suits, and mostly mends its clashes with a.
func (g *generator) partner(a relation, depth int, semantic bool, suits func(*tree) bool) *tree {
	b := g.tree(g.below(depth+1), false)
	if known := filter(slices.Concat(g.tables, g.made), func(t *tree) bool { return t.depth <= depth && suits(t) }); !suits(b) && len(known) > 0 && g.chance(90) {
		if b = pick(g.dice, known); b.depth < depth && g.chance(60) {
			b = valid(restrict(b, g.condition(b.relation, 0, 0)), b)
		}
	}
	if b.depth+2 <= depth && g.chance(10) { // groups that their aggregates select
		if groups := g.universal(b); groups.err == nil {
			b = valid(restrict(groups, g.condition(groups.relation, 0, 0)), b)
		}
	}
	clashes := b.heading.where(func(y attribute) bool {
		x, shared := a.heading.find(y.name)
		return shared && (x.lineage == "" || x.lineage != y.lineage)
	})
	if semantic && len(clashes) > 0 && b.depth < depth && g.chance(90) {
		return g.renamed(b, clashes, a.heading)
	}
	return b
}

func valid(t, otherwise *tree) *tree {
	if t.err != nil {
		return otherwise
	}
	return t
}

// newName returns a name that is not taken, unless all the usual ones are.
func (g *generator) newName(taken heading) string {
	if free := filter(names, func(n string) bool { return !taken.has(n) }); len(free) > 0 {
		return pick(g.dice, free)
	}
	return "x" + strconv.Itoa(len(taken))
}

func (g *generator) renamed(b *tree, attributes, avoid heading) *tree {
	p, taken := projection{all: true}, slices.Concat(avoid, b.heading)
	for _, a := range attributes {
		name := g.newName(taken)
		p.renames, taken = append(p.renames, [2]string{name, a.name}), append(taken, attribute{name: name})
	}
	return valid(projected(b, p), b)
}

func projected(a *tree, p projection) *tree {
	return grow("proj", a.text+".proj("+strings.Join(p.arguments(), ", ")+")", a).answer(project(a.relation, p, nil))
}

func restrict(a *tree, c condition) *tree {
	return grow("restrict", "("+a.text+" & "+c.text+")", append(c.operands, a)...).answer(c.apply(a.relation))
}

func exclude(a *tree, c condition) *tree {
	return grow("exclude", "("+a.text+" - "+c.text+")", append(c.operands, a)...).answer(not(c).apply(a.relation))
}

func (g *generator) operator(a *tree, depth int) *tree {
	switch n := g.below(120); {
	case n >= 112 && depth > 0:
		return g.summaryOfFew(a, depth)
	case n >= 106 && g.windows:
		if children := filter(g.tables, func(t *tree) bool { return len(t.heading.key()) > 1 }); len(children) > 0 && g.chance(25) {
			a = pick(g.dice, children) // a table itself may be searched by its key
		}
		t := restrict(a, g.top(a.relation, true))
		t.operator = "Top per"
		return t
	case n >= 100 && g.windows:
		t := projected(a, g.projection(a.relation, func() term { return g.window(a.relation) }, 1+g.below(2)))
		t.operator = "window"
		return t
	case n < 15 || n >= 100:
		return restrict(a, g.condition(a.relation, depth, 2))
	case n < 19 && depth > 0:
		return exclude(a, matching(g.slice(a.relation, depth), true))
	case n < 25:
		return exclude(a, g.condition(a.relation, depth, 2))
	case n < 28:
		b := g.partner(a.relation, depth, false, g.related(a))
		return grow("restrict by name", a.text+".restrict("+b.text+", semantic_check=False)", a, b).answer(matching(b, false).apply(a.relation))
	case n < 37:
		t := restrict(a, g.top(a.relation, false))
		t.operator = "Top"
		return t
	case n < 50:
		return projected(a, g.projection(a.relation, func() term { return g.scalar(a.relation, 1) }, g.below(3)))
	case n < 72:
		return g.join(a, depth, n >= 61)
	case n < 83:
		return g.aggr(a, depth)
	case n < 92:
		return g.union(a, depth)
	}
	return g.universal(a)
}

// slice looks for a table with a longer key than a's, and fixes the rest of it, as one run of a computation does.
func (g *generator) slice(a relation, depth int) *tree {
	rest := func(t *tree) heading { return usable(t.heading.key().without(a.heading)) }
	longer := filter(g.tables, func(t *tree) bool { return t.heading.determines(a.heading) && len(rest(t)) > 0 })
	if len(longer) == 0 {
		return g.tree(depth, false)
	}
	b := pick(g.dice, longer)
	c := g.mapping(b.relation, rest(b))
	if g.chance(40) {
		c = allOf(c, g.condition(b.relation, 0, 0))
	}
	if b = valid(restrict(b, c), b); b.depth < depth && g.chance(50) {
		return projected(b, projection{})
	}
	return b
}

func (g *generator) related(a *tree) func(*tree) bool {
	anything := g.chance(25)
	return func(b *tree) bool { return anything || len(b.heading.without(a.heading)) < len(b.heading) }
}

func (g *generator) join(a *tree, depth int, left bool) *tree {
	semantic, suits := g.chance(80), g.related(a)
	operator, forms := "join", []string{"(%s * %s)", "%s.join(%s)", "%s.join(%s, semantic_check=False)"}
	if left {
		suits = func(b *tree) bool { return a.heading.determines(b.heading) }
		operator, forms = "extend", []string{"%s.extend(%s)", "%s.join(%s, left=True)", "%s.extend(%s, semantic_check=False)"}
	}
	b, form := g.partner(a.relation, depth, semantic, suits), forms[2]
	if semantic {
		form = forms[g.below(2)]
	}
	if strings.Contains(a.operator, "aggr") && g.chance(50) {
		b = g.few(a, b)
	}
	if b.depth < depth && g.chance(30) {
		b = valid(projected(b, g.projection(b.relation, func() term { return g.scalar(b.relation, 1) }, 2)), b)
	}
	if g.chance(30) && (!left || b.heading.determines(a.heading)) {
		a, b = b, a
	}
	return grow(operator, fmt.Sprintf(form, a.text, b.text), a, b).answer(join(a.relation, b.relation, semantic, left))
}

// few looks for a table that has at most one row for each group of an aggregation, and restricts it.
func (g *generator) few(groups, otherwise *tree) *tree {
	parents := filter(g.tables, func(t *tree) bool { return groups.heading.determines(t.heading) })
	if len(parents) == 0 {
		return otherwise
	}
	b := pick(g.dice, parents)
	return valid(restrict(b, g.condition(b.relation, 0, 1)), b)
}

// summaryOfFew looks for a table whose key begins with that of another. It joins a few such parents with one aggregate of their children.
func (g *generator) summaryOfFew(otherwise *tree, depth int) *tree {
	var pairs [][2]*tree
	for _, child := range g.tables {
		for _, parent := range g.tables {
			if child != parent && child.heading.determines(parent.heading) && child.heading[0].name == parent.heading[0].name {
				pairs = append(pairs, [2]*tree{parent, child})
			}
		}
	}
	if len(pairs) == 0 {
		return g.aggr(otherwise, depth)
	}
	pair := pick(g.dice, pairs)
	parent, child := pair[0], pair[1]
	p := projection{computed: []computed{{g.newName(parent.heading), g.aggregate(child.relation)}}}
	a := aggregated(parent, child, p, false)
	if a.err != nil {
		return a
	}
	b := valid(restrict(parent, g.condition(parent.relation, 0, 1)), parent)
	if g.chance(50) {
		a, b = b, a
	}
	return grow("join", "("+a.text+" * "+b.text+")", a, b).answer(join(a.relation, b.relation, true, false))
}

func (g *generator) aggr(a *tree, depth int) *tree {
	var b *tree
	if first := a; g.chance(50) {
		b = g.partner(a.relation, depth, true, func(t *tree) bool { return t.heading.determines(first.heading) })
	} else {
		a, b = g.partner(a.relation, depth, true, func(t *tree) bool { return first.heading.determines(t.heading) }), first
	}
	both := relation{heading: slices.Concat(b.heading, a.heading.without(b.heading)), rows: b.rows}
	p := g.projection(a.relation, func() term {
		e := g.aggregate(pick(g.dice, []relation{b.relation, b.relation, both}))
		if computable(e.typ) && !e.typ.rough && g.chance(15) {
			return arithmetic("+", e, literal(integerType, whole(1)))
		}
		if g.chance(8) {
			return g.scalar(a.relation, 0)
		}
		return e
	}, pick(g.dice, []int{0, 1, 1, 1, 2, 2, 3}))
	return aggregated(a, b, p, g.chance(30))
}

func aggregated(a, b *tree, p projection, inner bool) *tree {
	arguments, operator := append([]string{b.text}, p.arguments()...), "aggr"
	if inner {
		arguments, operator = append(arguments, "exclude_nonmatching=True"), "aggr of matches"
	}
	return grow(operator, a.text+".aggr("+strings.Join(arguments, ", ")+")", a, b).answer(aggregate(a.relation, b.relation, p, inner))
}

func (g *generator) union(a *tree, depth int) *tree {
	key := a.heading.key()
	b := g.partner(a.relation, depth, false, func(t *tree) bool {
		return len(t.heading.key()) == len(key) && len(key.without(t.heading.key())) == 0
	})
	if wide := filter(g.tables, func(t *tree) bool { return t.heading.determines(a.heading) }); depth > 0 && len(wide) > 0 && g.chance(25) {
		b = distinct(key.names(), pick(g.dice, wide))
	}
	if shared := b.heading.secondary().where(func(y attribute) bool { return a.heading.has(y.name) }); len(shared) > 0 && b.depth < depth {
		if b = g.renamed(b, shared, a.heading); g.chance(30) {
			b = projected(b.operands[0], projection{})
		}
	}
	if g.chance(40) {
		a, b = b, a
	}
	return grow("union", "("+a.text+" + "+b.text+")", a, b).answer(union(a.relation, b.relation))
}

func quoted(names []string) []string {
	return each(names, func(n string) string { return "'" + n + "'" })
}

func distinct(by []string, b *tree) *tree {
	return grow("U", "(U("+strings.Join(quoted(by), ", ")+") & "+b.text+")", b).answer(universal(by, b.relation, nil))
}

func (g *generator) universal(b *tree) *tree {
	key := some(g.dice, usable(b.heading), 3)
	set := "U(" + strings.Join(quoted(key.names()), ", ") + ")"
	switch n := g.below(100); {
	case n < 45:
		return distinct(key.names(), b)
	case n < 48:
		return distinct([]string{"absent"}, b)
	case n < 54:
		form := pick(g.dice, []string{"(%[2]s * %[1]s)", "(%s - %s)", "%s.aggr(%s, z='count(*)', exclude_nonmatching=False)"})
		return grow("U", fmt.Sprintf(form, set, b.text), b).answer(relation{}, errRefused)
	}
	var p projection
	taken := slices.Clone(key)
	for range 1 + g.below(2) {
		name := g.newName(taken)
		p.computed, taken = append(p.computed, computed{name, g.aggregate(b.relation)}), append(taken, attribute{name: name})
	}
	return grow("U.aggr", set+".aggr("+b.text+", "+strings.Join(p.arguments(), ", ")+")", b).answer(universal(key.names(), b.relation, p.computed))
}

// projection may reuse a name of its operand, which is refused if that attribute is also kept.
func (g *generator) projection(a relation, compute func() term, computations int) projection {
	p := projection{all: g.chance(50)}
	var given heading
	name := func() string {
		avoid := given
		if g.chance(75) {
			avoid = slices.Concat(given, a.heading)
		}
		given = append(given, attribute{name: g.newName(avoid)})
		return given[len(given)-1].name
	}
	for _, at := range a.heading {
		switch n := g.below(100); {
		case n < 10:
			p.renames = append(p.renames, [2]string{name(), at.name})
		case n < 16:
			p.copies = append(p.copies, [2]string{name(), at.name})
		case n < 35 && p.all && (!at.key || n == 16):
			p.drop = append(p.drop, at.name)
		case n < 60 && !p.all:
			p.keep = append(p.keep, at.name)
		}
	}
	if g.chance(1) {
		p.keep = append(p.keep, "absent")
	}
	p.computed = times(computations, func() computed { return computed{name(), compute()} })
	return p
}

func (p projection) arguments() []string {
	arguments := quoted(slices.Concat(p.keep, each(p.drop, func(n string) string { return "-" + n })))
	if p.all {
		arguments = append([]string{"..."}, arguments...)
	}
	return slices.Concat(arguments,
		each(p.renames, func(r [2]string) string { return r[0] + "='" + r[1] + "'" }),
		each(p.copies, func(c [2]string) string { return c[0] + "='(" + c[1] + ")'" }),
		each(p.computed, func(c computed) string { return c.name + "=" + strconv.Quote(c.text) }))
}
