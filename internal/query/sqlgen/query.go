package sqlgen

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// compiler makes the blocks of one statement. Each operator takes the block of its operand and adds to it.
// Where that would change what the operand means, as a condition after a limit would, it first wraps the block as a subquery.
type compiler struct {
	Target
	root      *algebra.Node // the query of a statement that only reads
	whole     *algebra.Node // a query of which the statement selects every row
	locked    *algebra.Node // the table whose rows the statement locks
	perRow    *algebra.Node // an aggregation that is computed only for the rows which the statement gives
	tables    int           // aliases given out so far
	constants int           // compiled so far
	packLists bool          // send every list as JSON, since the parameters would not fit
	// madePerRow says that perRow has been set once. The same nodes may stand again in a condition, where they may be grouped.
	madePerRow bool
	// joinsToSearch says that the server will plan no semijoin, so a join is the only way to start from the smaller side.
	joinsToSearch bool
	err           error // the first fault; compiling goes on, and the statement is dropped
}

func (c *compiler) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// need fails the statement on a server that lacks a feature.
func (c *compiler) need(f Feature) { c.fail(c.Dialect.Lacks(f)) }

func (c *compiler) newAlias() string {
	c.tables++
	return "t" + strconv.Itoa(c.tables)
}

func (c *compiler) columnOf(table, name string) *frag {
	return &frag{text: table + "." + c.Dialect.Quote(name), column: true, varies: true}
}

// query compiles n into a new block, which the caller may change.
func (c *compiler) query(n *algebra.Node) *block {
	switch n.Op {
	case algebra.OpTable:
		return c.table(n)
	case algebra.OpRestrict:
		return c.restrict(n)
	case algebra.OpProject:
		return c.project(n)
	case algebra.OpJoin:
		return c.join(c.narrowed(n))
	case algebra.OpGroup:
		if n == c.perRow {
			return c.aggregatePerRow(n)
		}
		if c.mayGroupFirst(n) {
			return c.groupFirst(n)
		}
		return c.groupRows(n)
	case algebra.OpUnion:
		return c.union(n)
	case algebra.OpTop:
		if len(n.Per) > 0 && (n.Limit != nil || n.Offset != nil) {
			return c.topPer(n)
		}
		return c.top(n)
	}
	// Only a fault of ours comes here: the linter finds an operator that has no case.
	panic(fmt.Sprintf("sqlgen: no SQL for the operator %d", n.Op))
}

// open compiles a query into a block that takes joins and conditions on rows.
func (c *compiler) open(n *algebra.Node) *block {
	b := c.query(n)
	if b.closed() {
		return c.wrap(b)
	}
	return b
}

func (c *compiler) table(n *algebra.Node) *block {
	alias := c.newAlias()
	from := text(c.tableName(n.Table) + " AS " + alias)
	return &block{from: []*frag{from}, columns: c.storedColumns(alias, n.Heading), alone: n == c.locked}
}

func (c *compiler) storedColumns(alias string, h algebra.Heading) scope {
	columns := make(scope, len(h))
	for _, a := range h {
		columns[a.Name] = &column{plain: true, size: 1, compile: func() *frag {
			stored := c.columnOf(alias, a.Name)
			stored.source = a.Source
			read := fill(c.Dialect.Read(a.Type), stored)
			if read != stored {
				read.stored = stored
			}
			return read
		}}
	}
	return columns
}

// named is f as a selected column.
func (c *compiler) named(f *frag, alias string) *frag {
	quoted := c.Dialect.Quote(alias)
	if f.column && strings.HasSuffix(f.text, "."+quoted) {
		return f
	}
	return sequence(f, text(" AS "+quoted))
}

// wrap makes a block the subquery of a new one with the same attributes and order.
func (c *compiler) wrap(inner *block) *block {
	inner.use = merged
	if inner.closed() {
		inner.use = copied
	}
	alias := c.newAlias()
	outer := &block{from: []*frag{sequence(inner.subquery(), text(" AS "+alias))}, columns: make(scope, len(inner.columns))}
	passed := map[*column]*column{}
	pass := func(name string, from *column) *column {
		if passed[from] == nil {
			passed[from] = &column{plain: true, size: from.size, compile: func() *frag {
				f := from.get()
				if inner.grouped && f.column {
					name = "_" + name // no column has it: MariaDB looks an alias up among the names of all grouped columns
				}
				as := inner.alias(name)
				inner.selected = append(inner.selected, c.named(f, as))
				outside := c.columnOf(alias, as)
				outside.source = f.source
				return outside
			}}
		}
		return passed[from]
	}
	for _, name := range slices.Sorted(maps.Keys(inner.columns)) {
		outer.columns[name] = pass(name, inner.columns[name])
	}
	for _, key := range inner.order {
		outer.order = append(outer.order, sortKey{pass("", key.column), key.template})
	}
	return outer
}

// needsRows reports whether the SQL of e may have a subquery, in which an aggregate or a window would see other rows.
func needsRows(e *expr.Expr) bool {
	return e.Any(func(e *expr.Expr) bool {
		return e.Sub != nil || e.Op == expr.OpIn || e.Op == expr.OpCustom || e.Op == expr.OpMod && e.Type.Kind == value.Float
	})
}

// restrict applies each term as early as it can. HAVING gets only those that read nothing but aggregates,
// since MariaDB cannot find a column there if another table's has the same name.
func (c *compiler) restrict(n *algebra.Node) *block {
	b := c.query(n.Left)
	if b.tail != nil || b.windowed {
		b = c.wrap(b)
	}
	var early, late []*expr.Expr
	groups := c.over(b.columns)
	for _, term := range expr.Conjuncts(n.Cond) {
		reads := b.columns.reads(term)
		switch {
		case !b.grouped || reads == groupKeys:
			early = append(early, term)
		case reads&groupKeys == 0 && !needsRows(term):
			b.having = append(b.having, groups.compile(term))
		default:
			late = append(late, term)
		}
	}
	c.where(b, n, early)
	if len(late) > 0 {
		b = c.wrap(b)
		c.where(b, n, late)
	}
	return b
}

// where adds some terms of the restriction n to the conditions on the rows of b.
func (c *compiler) where(b *block, n *algebra.Node, terms []*expr.Expr) {
	terms, rows := c.joinLookups(b, b.columns, terms...)
	for _, term := range terms {
		switch {
		case c.mayAntijoin(b, n, term):
			c.antijoin(b, term.Args[0].Sub)
		case c.mayJoinToSearch(b, n, term):
			c.joinToSearch(b, term.Sub)
		default:
			b.where = append(b.where, rows.filter(term))
		}
	}
}

func (c *compiler) project(n *algebra.Node) *block {
	b := c.query(n.Left)
	windows := slices.ContainsFunc(n.Exprs, (*expr.Expr).HasWindow)
	if windows && b.closed() || b.summarizes() && slices.ContainsFunc(n.Exprs, needsRows) {
		b = c.wrap(b)
	}
	b.windowed = b.windowed || windows
	exprs, rows := c.joinLookups(b, b.columns, n.Exprs...)
	b.columns = make(scope, len(n.Heading))
	for i, a := range n.Heading {
		b.columns[a.Name] = rows.column(exprs[i])
	}
	return b
}

// attach joins the right operand of n to a block, whose columns the terms of n.On read.
// It returns the block that has both, which may be the operand's, and the attributes of the operand.
func (c *compiler) attach(left *block, leftColumns scope, n *algebra.Node) (*block, scope) {
	right := c.open(n.Right)
	rightColumns := right.columns
	if n.Outer {
		right, rightColumns = c.optional(n, right)
	}
	on := c.matches(n.On, leftColumns, right.columns)
	word := " JOIN "
	switch {
	case n.Outer:
		word, on, right.where = " LEFT JOIN ", append(on, right.where...), nil
	case len(right.from) > 1 && len(left.from) == 1:
		left, right = right, left
	case len(right.from) > 1: // ON cannot read the tables that follow it
		on, right.where = nil, append(right.where, on...)
	}
	if len(on) == 0 {
		on = []*frag{text("TRUE")}
	}
	condition := connect(on, "AND")
	left.from = append(left.from, sequence(text(word), right.from[0], text(" ON "), condition))
	left.from = append(left.from, right.from[1:]...)
	left.where = append(left.where, right.where...)
	left.parents = append(left.parents, right.parents...)
	left.outerJoin = left.outerJoin || right.outerJoin || n.Outer
	left.searchesInOn = left.searchesInOn || right.searchesInOn || n.Outer && condition.searches
	return left, rightColumns
}

// optional readies the right operand of an outer join, and returns its attributes as they are after the join.
// A computed one must be NULL where nothing matches. A subquery is not enough for that: MariaDB merges it, and
// then takes the MIN or MAX of a constant for the constant.
func (c *compiler) optional(n *algebra.Node, b *block) (*block, scope) {
	computed := b.computed()
	witness := slices.IndexFunc(n.Right.Heading, func(a algebra.Attr) bool { return !a.Nullable && b.columns[a.Name].plain })
	if len(computed) > 0 && witness < 0 {
		b.tail, computed = unmerged(), nil
	}
	if len(b.from) > 1 && c.Dialect.Lacks(MergedJoins) != nil {
		b.tail = unmerged()
	}
	if len(b.from) > 1 || b.closed() {
		b = c.wrap(b)
	}
	after := maps.Clone(b.columns)
	for _, name := range computed {
		matched, inner := b.columns[n.Right.Heading[witness].Name], b.columns[name]
		after[name] = &column{size: inner.size + 3, compile: func() *frag {
			return fill("CASE WHEN {0} IS NOT NULL THEN {1} END", matched.get(), inner.get())
		}}
	}
	return b, after
}

func (c *compiler) join(n *algebra.Node) *block {
	left := c.open(n.Left)
	leftColumns := left.columns
	b, rightColumns := c.attach(left, leftColumns, n)
	b.columns, b.order = rightColumns.with(leftColumns), nil
	return b
}

// rowsToGroup returns the block of an aggregation before it is grouped, and the attributes to group it by.
// Outside has the attributes that the result carries, and inside those that its aggregates read.
func (c *compiler) rowsToGroup(n *algebra.Node) (b *block, key []string, outside, inside scope) {
	key = n.Heading.Key().Names()
	if n.Left == nil {
		b = c.open(n.Right)
		if slices.ContainsFunc(key, func(name string) bool { return !b.columns[name].plain }) {
			b = c.wrap(b)
		}
		return b, key, b.columns, b.columns
	}
	left := c.open(n.Left)
	if len(key) == 0 {
		// Without GROUP BY there would be a row even where the operand has none.
		key = []string{"~one"}
		left.columns = left.columns.with(scope{key[0]: {frag: text("1")}})
		left = c.wrap(left)
	}
	outside = left.columns
	b, right := c.attach(left, outside, n)
	return b, key, outside, outside.with(right)
}

func (c *compiler) groupRows(n *algebra.Node) *block {
	b, key, outside, inside := c.rowsToGroup(n)
	exprs, rows := c.joinLookups(b, inside, n.Exprs...)
	for _, name := range key {
		b.group(outside[name].get())
	}
	b.grouped, b.order, b.columns = true, nil, make(scope, len(n.Heading))
	carried := len(n.Heading) - len(exprs)
	for _, a := range n.Heading[:carried] {
		// The key determines these, so grouping by them too changes nothing, and satisfies every server.
		b.columns[a.Name] = &column{size: outside[a.Name].size, reads: groupKeys, compile: func() *frag {
			f := outside[a.Name].get()
			b.group(f)
			return f
		}}
	}
	for i, e := range exprs {
		result := rows.column(e)
		result.reads = aggregates
		b.columns[n.Heading[carried+i].Name] = result
	}
	return b
}

// union stacks the operands and groups by the key, so that each is written and run once.
func (c *compiler) union(n *algebra.Node) *block {
	sides := []*block{c.query(n.Left), c.query(n.Right)}
	for i, side := range sides {
		if side.tail != nil || side.grouped && len(side.groupBy) == 0 {
			sides[i] = c.wrap(side)
		}
	}
	sides[0].use, sides[1].use = copied, secondSide
	alias := c.newAlias()
	stacked := sequence(opening, &frag{block: sides[0]}, text(" UNION ALL "), &frag{block: sides[1]}, text(") AS "+alias))
	b := &block{from: []*frag{stacked}, grouped: true, columns: make(scope, len(n.Heading))}
	stack := func(name string, otherwise *frag) *frag {
		as := sides[0].alias(name)
		for _, side := range sides {
			f := otherwise
			if from := side.columns[name]; from != nil {
				f = from.get()
			}
			side.selected = append(side.selected, c.named(f, as))
		}
		return c.columnOf(alias, as)
	}
	if len(n.Heading.Key()) == 0 {
		b.group(stack("", text("1")))
	}
	for _, a := range n.Heading {
		if a.Key {
			b.columns[a.Name] = &column{frag: stack(a.Name, nil), size: 1, reads: groupKeys}
			b.group(b.columns[a.Name].frag)
			continue
		}
		b.columns[a.Name] = &column{size: 1, reads: aggregates, compile: func() *frag {
			stackedColumn := &column{frag: stack(a.Name, c.null(a.Type))}
			return c.over(scope{a.Name: stackedColumn}).compile(expr.Only(a.Expr()))
		}}
	}
	return b
}

var everyRow = text(strconv.FormatInt(math.MaxInt64, 10))

// unmerged ends a subquery that keeps all its rows, but that no server merges into the query around it.
func unmerged() []*frag { return []*frag{text(" LIMIT "), everyRow} }

// sortBy gives a block an order. A nil one leaves it as it is.
func (c *compiler) sortBy(b *block, order []expr.Order) {
	if order == nil {
		return
	}
	keys, rows := c.joinLookups(b, b.columns, expr.SortedBy(order)...)
	order = slices.Clone(order)
	for i := range order {
		order[i].By = keys[i]
	}
	b.order = rows.sortKeys(order)
}

func (s *rowScope) sortKeys(order []expr.Order) []sortKey {
	keys := make([]sortKey, len(order))
	for i, o := range order {
		keys[i] = sortKey{s.column(o.By), s.Dialect.Sort(o.By, o.Desc)}
	}
	return keys
}

func (c *compiler) top(n *algebra.Node) *block {
	b := c.query(n.Left)
	if b.tail != nil || b.summarizes() && slices.ContainsFunc(expr.SortedBy(n.Order), needsRows) {
		b = c.wrap(b)
	}
	c.sortBy(b, n.Order)
	if n.Limit != nil || n.Offset != nil {
		c.limit(b, n)
	}
	return b
}

// limit ends a block with its order, and the limit and the offset of n.
func (c *compiler) limit(b *block, n *algebra.Node) {
	b.sort()
	limit := everyRow
	if n.Limit != nil {
		limit = c.rowCount(n.Limit, "limit")
	}
	b.tail = append(b.tail, text(" LIMIT "), limit)
	if n.Offset != nil && n.Offset.Value != value.OfInt(0) {
		b.tail = append(b.tail, text(" OFFSET "), c.rowCount(n.Offset, "offset"))
	}
}
