package typed

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// scope binds expressions on the rows of one query.
type scope struct {
	*binder
	bound
	heading algebra.Heading
	// present, in an aggregation that keeps unmatched rows, is not NULL on those that matched.
	present *expr.Expr
}

func (b *binder) on(q bound) scope {
	s := scope{binder: b, bound: q}
	if q.node != nil {
		s.heading = q.node.Heading
	}
	return s
}

func (s scope) exprs(list []Ref) []*expr.Expr {
	bound := make([]*expr.Expr, len(list))
	for i, r := range list {
		bound[i] = s.expr(r)
	}
	return bound
}

// expr binds an expression. A fault is in the Err of the result, which is never nil.
func (s scope) expr(r Ref) *expr.Expr {
	t := r.t
	if t == nil {
		return &expr.Expr{Err: errZero}
	}
	switch t.op {
	case opInvalid:
		return &expr.Expr{Err: t.more.err}
	case opAttr, opField:
		return s.attribute(t)
	case opValue:
		return parameter(t)
	case opLiteral:
		return expr.Literal(t.value)
	case opCompare:
		return s.comparison(t)
	case OpAnd:
		return expr.And(s.exprs(flattened(t))...)
	case OpOr:
		return expr.Or(s.exprs(flattened(t))...)
	case OpNot:
		return expr.Complement(s.expr(t.first))
	case OpNotNull:
		return notNull(s.expr(t.first))
	default:
		if t.more == nil || t.more.bindExpr == nil {
			return expr.Errorf("%w: it is not an expression", errForeignRow)
		}
		return t.more.bindExpr(s, t)
	}
}

// flattened lists the terms of an And or an Or that a loop has built up one by one.
func flattened(t *term) []Ref {
	var terms []Ref
	var add func(t *term)
	add = func(t *term) {
		for _, r := range t.rest {
			if r.t != nil && r.t.op == t.op {
				add(r.t)
			} else {
				terms = append(terms, r)
			}
		}
	}
	add(t)
	return terms
}

// comparison binds an opCompare. A foreign value is part of the key, and is a literal wherever one has a meaning.
func (s scope) comparison(t *term) *expr.Expr {
	subject := s.expr(t.first)
	if expr.IsForeign(t.value) {
		if e := t.operator.compare(subject, expr.Literal(t.value)); e.Err == nil {
			return e
		}
	}
	return t.operator.compare(subject, parameter(t))
}

// parameter reads the slot of the term's own value. Only its type may count here, since the plan serves other values too.
func parameter(t *term) *expr.Expr {
	if t.value.IsNull() {
		return expr.Errorf("a value is NULL, or of a Go type that no attribute has")
	}
	if t.value.Kind() == value.DateTime && expr.IsForeign(t.value) {
		return expr.Literal(t.value) // the key has it
	}
	return expr.Param(int(t.slot), "", model.TypeOf(t.value))
}

func (s scope) attribute(t *term) *expr.Expr {
	switch {
	case s.shape == nil:
	case t.op == opAttr && t.more.entity.is(s.shape.entity):
		return s.heading.Column(t.name)
	case t.op == opField && s.shape.goType == t.more.goType:
		if i := slices.IndexFunc(s.shape.fields, func(f boundField) bool { return f.at == t.more.offset }); i >= 0 {
			return s.heading.Column(s.shape.fields[i].Name)
		}
		return expr.Errorf("the field %s of %s is not bound in this query", fieldAt(t.more.goType, t.more.offset).Name, t.more.goType)
	}
	return expr.Errorf("%w: the attribute %s is of another query", errForeignRow, t.name)
}

func notNull(e *expr.Expr) *expr.Expr {
	if e.Nullable {
		return expr.Errorf("NotNull: %s can be NULL; use Coalesce, or a Null field", e.Describe())
	}
	return e
}

func (s scope) order(keys []Ref) []expr.Order {
	order := make([]expr.Order, len(keys))
	for i, key := range keys {
		order[i] = s.sortKey(key)
	}
	return order
}

func (s scope) sortKey(key Ref) expr.Order {
	switch {
	case key.t == nil:
		return expr.Order{By: &expr.Expr{Err: errZero}}
	case key.t.op != OpAsc && key.t.op != OpDesc:
		return expr.Order{By: &expr.Expr{Err: errPer}}
	}
	return expr.Order{By: s.expr(key.t.first), Desc: key.t.op == OpDesc}
}
