package typed

import (
	"slices"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

var following = more{bindExpr: scope.via}

// Via records OpVia or OpNullVia: an expression on the row that a link leads to.
func Via(op Op, link, e Ref) Ref { return following.record(op, link, parentsOf(link), e) }

// parentsOf returns the query that a KeyLink was made with, and the zero Ref for any other link.
func parentsOf(link Ref) Ref {
	if link.t == nil || link.t.op != opKeyLink {
		return Ref{}
	}
	return link.t.more.parent
}

func (s scope) via(t *term) *expr.Expr {
	parent, rows, err := s.parentOf(t.first, t.rest[0])
	switch {
	case err != nil:
		return &expr.Expr{Err: err}
	case t.op == OpVia && !parent.Certain():
		return expr.Errorf("a row may have no parent along this link, so the value may be NULL: use dj.NullVia")
	}
	return parent.Read(s.on(rows).expr(t.rest[1]))
}

// parentOf returns where a link leads, and the rows there as an expression knows them.
func (s scope) parentOf(link, parents Ref) (algebra.Parent, bound, error) {
	if link.t != nil && link.t.op == opKeyLink {
		rows, err := s.query(parents)
		if err != nil {
			return algebra.Parent{}, bound{}, err
		}
		parent, err := algebra.ParentByKey(s.node, rows.node)
		return parent, rows, err
	}
	names, err := s.childNames(link)
	if err != nil {
		return algebra.Parent{}, bound{}, err
	}
	for _, r := range algebra.References(s.node) {
		if r.Table.FullName() == target(link) && slices.Equal(r.Attributes, names) {
			parent := algebra.ParentOf(s.node, r)
			return parent, bound{parent.Rows(), &shape{entity: &Entity{Table: r.Table}}}, nil
		}
	}
	return algebra.Parent{}, bound{}, errForeignRow
}
