package sqlgen

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Correlation says what a server can take from a subquery that has a LIMIT and reads the row of another table.
type Correlation uint8

// Each can do what those before it can.
const (
	OneValue   Correlation = iota // x = (… LIMIT 1)
	ManyValues                    // x IN (… LIMIT n)
	WholeRows                     // JOIN LATERAL (… LIMIT n)
)

// topPer compiles a Top with groups. To number the rows is always right, but reads and sorts them all.
func (c *compiler) topPer(n *algebra.Node) *block {
	parents, on := c.parentsOfGroups(n)
	if parents == nil {
		return c.numbered(n)
	}
	return c.searchEachParent(n, parents, on)
}

// numbered numbers the rows of each group, and keeps those whose number is in range.
func (c *compiler) numbered(n *algebra.Node) *block {
	b := c.open(n.Left)
	c.sortBy(b, n.Order)
	within := b.order
	if n.Order != nil {
		within = within[len(n.Per):]
	}
	per, rows := c.joinLookups(b, b.columns, n.Per...)
	const name = "~place"
	rowNumber, _, _ := expr.Frame{}.RowNumber().Call()
	place := c.apply(rowNumber, c.frame(rows.partition(per), within, true))
	b.columns, b.windowed = b.columns.with(scope{name: {frag: place, size: 1}}), true

	b = c.wrap(b)
	place = b.columns[name].get()
	delete(b.columns, name)
	count := func(e *expr.Expr, name string) *frag { return fill(c.Dialect.Param(model.Int64), c.rowCount(e, name)) }
	if n.Offset != nil {
		place = fill("{0} - {1}", place, count(n.Offset, "offset"))
		b.where = append(b.where, fill("{0} > 0", place))
	}
	if n.Limit != nil {
		b.where = append(b.where, fill("{0} <= {1}", place, count(n.Limit, "limit")))
	}
	return b
}

// parentsOfGroups returns a query with a row for each group of n that may exist, and how its rows match that.
// It is nil unless n is on a table whose key begins with that of a parent, so that an index finds each group.
func (c *compiler) parentsOfGroups(n *algebra.Node) (parents *algebra.Node, on []*expr.Expr) {
	table, terms := restrictedTable(n.Left)
	if table == nil || n.Offset != nil || !c.canSearchGroups(n) {
		return nil, nil
	}
	prefix := table.Heading.Key()[:len(n.Per)].Names()
	references := algebra.References(table)
	i := slices.IndexFunc(references, func(r algebra.Reference) bool { return slices.Equal(r.Attributes, prefix) })
	if i < 0 {
		return nil, nil
	}
	parents = algebra.Table(references[i].Table)
	on = references[i].Subquery(table, parents).On
	if slices.ContainsFunc(on, func(term *expr.Expr) bool { return !equatesColumns(term) }) {
		return nil, nil
	}

	// A condition on the groups spares the search of the others. One that another index may serve spares more than that.
	var onParents []*expr.Expr
	for _, term := range terms {
		switch {
		case !readsAny(term, func(name string) bool { return !slices.Contains(prefix, name) }):
			onParents = append(onParents, term.Rebind(func(column *expr.Expr) *expr.Expr {
				return parents.Heading[slices.Index(prefix, column.Name)].Expr()
			}))
		case needsTable(term) || readsAny(term, func(name string) bool { return beginsIndex(table.Table, name) }):
			return nil, nil
		}
	}
	parents, err := algebra.Restrict(parents, expr.And(onParents...))
	if err != nil {
		return nil, nil
	}
	return parents, on
}

// canSearchGroups reports whether the groups of n are a beginning of its key, and the server can search one for the rest.
func (c *compiler) canSearchGroups(n *algebra.Node) bool {
	key := n.Heading.Key()
	if len(n.Per) >= len(key) {
		return false
	}
	for _, e := range n.Per {
		if e.Op != expr.OpColumn || !key[:len(n.Per)].Has(e.Name) {
			return false
		}
	}
	oneAttribute := len(key) == len(n.Per)+1
	switch c.Dialect.Correlates() {
	case OneValue:
		return oneAttribute && (wantsOne(n) || sortsByKey(n))
	case ManyValues:
		return oneAttribute
	case WholeRows:
	}
	return true
}

func wantsOne(n *algebra.Node) bool { return n.Limit.Value == value.OfInt(1) }

// sortsByKey reports whether one attribute, which is then the rest of the key, orders each group of n.
func sortsByKey(n *algebra.Node) bool {
	within := n.Order[len(n.Per):]
	by := within[0].By
	// MySQL takes a date of zeros for NULL, which here means that a group has no cutoff.
	return len(within) == 1 && by.Op == expr.OpColumn && by.Type.Kind != value.Day && by.Type.Kind != value.DateTime
}

// restrictedTable returns the table of a query that only restricts one, and the terms of its conditions. Otherwise it is nil.
func restrictedTable(q *algebra.Node) (table *algebra.Node, terms []*expr.Expr) {
	for ; q.Op == algebra.OpRestrict; q = q.Left {
		terms = append(terms, expr.Conjuncts(q.Cond)...)
	}
	if q.Op != algebra.OpTable {
		return nil, nil
	}
	return q, terms
}

func readsAny(e *expr.Expr, test func(name string) bool) bool {
	return e.Reads(func(part *expr.Expr) bool { return part.Op == expr.OpColumn && test(part.Name) })
}

// beginsIndex reports whether an index other than the primary key can be searched for an attribute.
func beginsIndex(t *model.Table, name string) bool {
	inIndex := slices.ContainsFunc(t.Indexes, func(index model.Index) bool { return index.Attributes[0] == name })
	return inIndex || slices.ContainsFunc(t.ForeignKeys, func(fk *model.ForeignKey) bool {
		return fk.Attributes[0] == name && name != t.Attributes[0].Name
	})
}

// searchEachParent takes the first rows of each group from a subquery of its own.
func (c *compiler) searchEachParent(n, parents *algebra.Node, on []*expr.Expr) *block {
	b := c.query(parents)
	group := c.query(n.Left)
	group.where = append(c.matches(on, group.columns, b.columns), group.where...)
	c.sortBy(group, n.Order[len(n.Per):])
	switch form := c.Dialect.Correlates(); {
	case form == WholeRows:
		c.limit(group, n)
		rows := c.wrap(group)
		b.from = append(b.from, sequence(text(" CROSS JOIN LATERAL "), rows.from[0]))
		b.columns = rows.columns
	case form == ManyValues:
		c.joinFirst(b, group, n, on, "{0} IN {1}")
	case wantsOne(n):
		c.joinFirst(b, group, n, on, "{0} = {1}")
	default:
		b = c.joinUpToCutoff(b, group, n, on)
	}
	c.sortBy(b, n.Order)
	return b
}

// lastOfKey is the attribute that tells the rows of a group apart, where one does.
func lastOfKey(n *algebra.Node) string { return n.Heading.Key()[len(n.Per)].Name }

// joinFirst joins each parent in b with the rows whose key is among the first of its group.
func (c *compiler) joinFirst(b, group *block, n *algebra.Node, on []*expr.Expr, among string) {
	group.selected = []*frag{group.columns[lastOfKey(n)].get()}
	c.limit(group, n)
	rows := c.table(baseOf(n))
	c.joinChildren(b, rows, on, fill(among, rows.columns[lastOfKey(n)].get(), group.subquery()))
}

// joinUpToCutoff finds for each parent the first key that is not wanted, and joins the rows before it.
// That reads each group, but sorts none.
func (c *compiler) joinUpToCutoff(parents, group *block, n *algebra.Node, on []*expr.Expr) *block {
	const name = "~cutoff"
	group.selected = []*frag{group.columns[lastOfKey(n)].get()}
	c.limit(group, &algebra.Node{Limit: expr.Int(1), Offset: n.Limit})
	parents.columns = parents.columns.with(scope{name: {frag: group.subquery(), size: 1}})
	parents.tail = unmerged() // so that the search runs once for each parent
	b := c.wrap(parents)

	rows := c.query(n.Left)
	key, cutoff := rows.columns[lastOfKey(n)].get(), b.columns[name].get()
	before := "({1} IS NULL OR {0} < {1})"
	if n.Order[len(n.Per)].Desc {
		before = "({1} IS NULL OR {0} > {1})"
	}
	c.joinChildren(b, rows, on, fill(before, key, cutoff))
	return b
}

// joinChildren turns a block of parents into one of those of their rows that are wanted.
func (c *compiler) joinChildren(b, rows *block, on []*expr.Expr, wanted *frag) {
	// SQLite keeps the order of the tables in a CROSS JOIN.
	matched := append(c.matches(on, rows.columns, b.columns), wanted)
	b.from = append(b.from, sequence(text(" CROSS JOIN "), rows.from[0], text(" ON "), connect(matched, "AND")))
	b.from = append(b.from, rows.from[1:]...)
	b.columns, b.where = rows.columns, append(b.where, rows.where...)
	b.outerJoin = b.outerJoin || rows.outerJoin
}
