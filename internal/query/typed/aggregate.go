package typed

import (
	"slices"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// Aggregate is a function of the rows of a group.
type Aggregate uint8

// The aggregates. The operand of each is an expression, unless a comment says otherwise.
const (
	CountRows Aggregate = iota + 1 // of a query: counts the rows of the group that it has too
	CountIf                        // of a condition
	CountValues
	CountDistinct
	Sum
	Avg
	Min
	Max
	Std
	StdSamp
	Variance
	VarSamp
	GroupConcat // of an expression, a separator, and any sort keys
)

// Of records the aggregate of some operands.
func (a Aggregate) Of(first Ref, rest ...Ref) Ref {
	return Ref{&term{op: opAggregate, aggregate: a, first: first, rest: slices.Clone(rest), more: &aggregating}}
}

var aggregating = more{bindExpr: scope.aggregate}

// aggregate binds an aggregate over the rows that matched, so an unmatched row has a count of 0 and no sum.
func (s scope) aggregate(t *term) *expr.Expr {
	named := func(name string, distinct bool) *expr.Expr {
		return expr.Aggregate(name, s.matched(s.expr(t.first)), distinct)
	}
	switch t.aggregate {
	case CountRows:
		return s.countIf(s.among(t.first))
	case CountIf:
		return s.countIf(s.expr(t.first))
	case CountValues:
		return named("count", false)
	case CountDistinct:
		return named("count", true)
	case Sum:
		return named("sum", false)
	case Avg:
		return named("avg", false)
	case Min:
		return named("min", false)
	case Max:
		return named("max", false)
	case Std:
		return named("std", false)
	case StdSamp:
		return named("stddev_samp", false)
	case Variance:
		return named("variance", false)
	case VarSamp:
		return named("var_samp", false)
	case GroupConcat:
		separator, keys := t.rest[0], t.rest[1:]
		return expr.GroupConcat(s.matched(s.expr(t.first)), false, s.order(keys), s.expr(separator))
	}
	return expr.Errorf("unknown aggregate %d", t.aggregate)
}

// matched makes e NULL on the row that an outer join adds for a group with none. An attribute is so already.
func (s scope) matched(e *expr.Expr) *expr.Expr {
	if s.present == nil || e.Op == expr.OpColumn {
		return e
	}
	return expr.Guard(expr.Not(expr.IsNull(s.present)), e)
}

func (s scope) countIf(condition *expr.Expr) *expr.Expr {
	switch {
	case !condition.Is(true):
		return expr.Aggregate("count", s.matched(expr.Guard(condition, expr.Bool(true))), false)
	case s.present != nil:
		return expr.Aggregate("count", s.present, false)
	}
	return expr.CountRows()
}

// among is the condition that a query of the same row type has the row at hand. The zero Ref has every row.
func (s scope) among(query Ref) *expr.Expr {
	if query.t == nil {
		return expr.Bool(true)
	}
	q, err := s.query(query)
	if err != nil {
		return &expr.Expr{Err: err}
	}
	// What only restricts a table is tested on the row itself, without a subquery.
	whole := q.node
	for whole.Op == algebra.OpRestrict {
		whole = whole.Left
	}
	condition := algebra.Among(q.node)
	if whole.Op == algebra.OpTable {
		condition = algebra.Subset(whole, q.node)
	}
	return condition.Rebind(func(column *expr.Expr) *expr.Expr { return s.heading.Column(column.Name) })
}
