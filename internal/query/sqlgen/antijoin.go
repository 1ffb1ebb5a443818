package sqlgen

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// mayAntijoin reports whether a term of the restriction n is better written as an outer join to its block. That holds
// for an exclusion in which each row looks for a key of its own, and constants give the rest of that key.
func (c *compiler) mayAntijoin(b *block, n *algebra.Node, term *expr.Expr) bool {
	excludes := term.Op == expr.OpNot && term.Args[0].Op == expr.OpExists
	if !c.Dialect.JoinsToExclude() || !excludes || b.grouped || b.alone || len(b.from) > 1 || !c.isOutermost(n) {
		return false
	}
	sub := term.Args[0].Sub
	from := sub.From.(*algebra.Node)
	matched := c.indexMatches(sub.On, from.Heading)
	return slices.ContainsFunc(matched, showsMatch) && readsKey(sub.On, n.Heading) && constantsCompleteKey(from, matched)
}

// antijoin keeps the rows of b that sub does not match.
func (c *compiler) antijoin(b *block, sub *expr.Subquery) {
	from := sub.From.(*algebra.Node)
	matched := c.indexMatches(sub.On, from.Heading)
	witness := matched[slices.IndexFunc(matched, showsMatch)]
	right := c.query(from)
	on := append(c.matches(sub.On, b.columns, right.columns), right.where...)
	b.from = append(b.from, sequence(text(" LEFT JOIN "), right.from[0], text(" ON "), connect(on, "AND")))
	b.where = append(b.where, fill("{0} IS NULL", right.columns[witness.Name].get()))
}

// showsMatch reports whether a matched attribute is NULL only where nothing matches. MySQL takes a date of zeros for NULL.
func showsMatch(a algebra.Attr) bool {
	return a.Type.Kind != value.Day && a.Type.Kind != value.DateTime
}

// isOutermost reports whether the rows of n are those of the statement, or a superset of them.
func (c *compiler) isOutermost(n *algebra.Node) bool {
	q := c.root
	for q != nil && q != n && (q.Op == algebra.OpRestrict || q.Op == algebra.OpProject || q.Op == algebra.OpTop) {
		q = q.Left
	}
	return q == n
}

// indexMatches returns the stored attributes of the right side that are matched in a way that an index serves.
func (c *compiler) indexMatches(on []*expr.Expr, right algebra.Heading) (matched algebra.Heading) {
	for _, term := range on {
		if !equatesColumns(term) {
			continue
		}
		if a := right[right.Index(term.Args[1].Name)]; a.Source != nil && c.Dialect.Read(a.Type) == Same {
			matched = append(matched, a)
		}
	}
	return matched
}

// unmatched returns the stored attributes that are not among those of indexMatches.
func unmatched(stored []*model.Attribute, matched algebra.Heading) []*model.Attribute {
	return slices.DeleteFunc(slices.Clone(stored), func(s *model.Attribute) bool {
		return slices.ContainsFunc(matched, func(a algebra.Attr) bool { return a.Source == s })
	})
}

// equatesColumns reports whether a term of a match is an equality of two attributes of one type.
func equatesColumns(term *expr.Expr) bool {
	left, right := term.Args[0], term.Args[1]
	return term.Op == expr.OpEq && left.Op == expr.OpColumn && right.Op == expr.OpColumn && left.Type.Same(right.Type)
}

// readsKey reports whether a match reads the whole key of its left side, so that no search is repeated.
func readsKey(on []*expr.Expr, left algebra.Heading) bool {
	unread := left.Key().Names()
	for _, term := range on {
		term.Args[0].Any(func(e *expr.Expr) bool {
			unread = slices.DeleteFunc(unread, func(name string) bool { return e.Op == expr.OpColumn && e.Name == name })
			return false
		})
	}
	return len(unread) == 0
}

// constantsCompleteKey reports whether q is one restricted table, whose key is matched in part and constant in the rest.
func constantsCompleteKey(q *algebra.Node, matched algebra.Heading) bool {
	var fixed []*model.Attribute
	for ; q.Op == algebra.OpRestrict || q.Op == algebra.OpProject; q = q.Left {
		if slices.ContainsFunc(q.Exprs, needsTable) || q.Cond != nil && needsTable(q.Cond) {
			return false
		}
		if q.Op == algebra.OpProject {
			continue
		}
		for _, term := range expr.Conjuncts(q.Cond) {
			if term.Op == expr.OpEq && term.Args[1].IsConstant() || term.Op == expr.OpIn && term.List.Len == 1 {
				for _, e := range term.Args {
					if e.Op == expr.OpColumn {
						fixed = append(fixed, q.Heading[q.Heading.Index(e.Name)].Source)
					}
				}
			}
		}
	}
	if q.Op != algebra.OpTable {
		return false
	}
	rest := unmatched(q.Table.Key(), matched)
	return len(rest) > 0 && !slices.ContainsFunc(rest, func(key *model.Attribute) bool { return !slices.Contains(fixed, key) })
}

// needsTable reports whether e reads other rows than its own.
func needsTable(e *expr.Expr) bool {
	return e.HasWindow() || e.Any(func(e *expr.Expr) bool { return e.Sub != nil })
}
