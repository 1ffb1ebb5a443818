package sqlgen

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/query/expr"
)

// block is one SELECT. Operators merge into it for as long as that keeps their meaning.
type block struct {
	columns  scope   // the attributes of the query so far, which a projection replaces
	selected []*frag // grows as the statement, or the block around this one, uses columns
	from     []*frag // a table, then joins
	where    []*frag
	parents  []parent // those of the joins that serve lookups
	alone    bool     // its rows will be locked, so it takes no join that it can do without

	grouped bool
	groupBy []*frag
	having  []*frag

	windowed bool // a column has a window function, whose rows a further condition or join would change

	order []sortKey // is written only once something needs it: see sort
	tail  []*frag   // ORDER BY and LIMIT, once the block has a limit or is the statement

	aliases      map[string]bool // of selected, in lower case
	use          use
	outerJoin    bool
	searchesInOn bool // an outer join has a subquery in its condition
}

// scope holds the attributes of a block by name.
type scope map[string]*column

// with returns the attributes of both, and those of other where the names are the same.
func (s scope) with(other scope) scope {
	both := maps.Clone(s)
	maps.Copy(both, other)
	return both
}

// column is compiled only when it is used, so that no subquery carries what nobody reads.
type column struct {
	compile func() *frag
	frag    *frag
	plain   bool // a stored column, which an outer join makes NULL
	size    int  // of its expression, once the server has merged all subqueries
	reads   reading
}

// reading says what an expression takes from a grouped block.
type reading uint8

const (
	groupKeys reading = 1 << iota
	aggregates
)

// reads says what e takes from the attributes of a grouped block.
func (s scope) reads(e *expr.Expr) (r reading) {
	e.Any(func(part *expr.Expr) bool {
		if part.Op == expr.OpColumn {
			r |= s[part.Name].reads
		}
		if part.Sub != nil {
			for _, term := range part.Sub.On {
				r |= s.reads(term.Args[0])
			}
		}
		return r == groupKeys|aggregates
	})
	return r
}

func (c *column) get() *frag {
	if c.frag == nil {
		c.frag = c.compile()
	}
	return c.frag
}

type sortKey struct {
	*column
	template string
}

// closed reports whether a join or a subquery must leave the block as it is.
func (b *block) closed() bool { return b.summarizes() || b.tail != nil }

// summarizes reports whether a column may be computed from several rows, and so cannot move into a subquery.
func (b *block) summarizes() bool { return b.grouped || b.windowed }

// computed names the attributes that are not plain.
func (b *block) computed() (names []string) {
	for name, c := range b.columns {
		if !c.plain {
			names = append(names, name)
		}
	}
	return names
}

// alias picks a name for a selected column: the attribute's, if every engine keeps it apart from the others.
func (b *block) alias(name string) string {
	const longest = 60
	if b.aliases == nil {
		b.aliases = map[string]bool{}
	}
	name = strings.TrimPrefix(name, "~")
	for n := len(b.aliases); name == "" || len(name) > longest || b.aliases[strings.ToLower(name)]; n++ {
		name = "c" + strconv.Itoa(n)
	}
	b.aliases[strings.ToLower(name)] = true
	return name
}

// group adds the columns that f reads to GROUP BY.
func (b *block) group(f *frag) {
	f.columns(func(c *frag) {
		if !slices.Contains(b.groupBy, c) {
			b.groupBy = append(b.groupBy, c)
		}
	})
}

// sortTerms leaves out a constant, since MySQL would take a number for a column's position.
func sortTerms(order []sortKey) []*frag {
	var terms []*frag
	for _, key := range order {
		f := key.get()
		if f.varies {
			terms = append(terms, fill(key.template, f))
		}
	}
	return terms
}

// sort writes the ORDER BY.
func (b *block) sort() {
	terms := sortTerms(b.order)
	b.tail = []*frag{}
	if len(terms) > 0 {
		b.tail = append(b.tail, text(" ORDER BY "), joined(terms, ", "))
	}
}

// lacksAggregate reports whether the block must give one row, but selects nothing that says so.
func (b *block) lacksAggregate() bool {
	return b.grouped && len(b.groupBy) == 0 && !slices.ContainsFunc(b.selected, func(f *frag) bool { return f.aggregate })
}

// sql assembles all of the block after its SELECT, when nothing more will be asked of it.
func (b *block) sql() *frag {
	selected := b.selected
	if b.lacksAggregate() {
		selected = append(slices.Clip(selected), text("COUNT(*) AS "+b.alias("")))
	}
	if len(selected) == 0 {
		selected = []*frag{text("1 AS " + b.alias(""))}
	}
	parts := append([]*frag{joined(selected, ", "), text(" FROM ")}, b.from...)
	if len(b.where) > 0 {
		parts = append(parts, text(" WHERE "), connect(cheapFirst(b.where), "AND"))
	}
	if b.grouped && len(b.groupBy) > 0 {
		parts = append(parts, text(" GROUP BY "), joined(b.groupBy, ", "))
	}
	if len(b.having) > 0 {
		parts = append(parts, text(" HAVING "), connect(b.having, "AND"))
	}
	return &frag{parts: append(parts, b.tail...)}
}

// cheapFirst puts the terms with a subquery last, since MariaDB tests a row in the order that is written.
func cheapFirst(terms []*frag) []*frag {
	var cheap, dear []*frag
	for _, term := range terms {
		if term.searches {
			dear = append(dear, term)
		} else {
			cheap = append(cheap, term)
		}
	}
	return append(cheap, dear...)
}

// subquery is the block in parentheses.
func (b *block) subquery() *frag { return parenthesized(&frag{block: b, varies: true, searches: true}) }
