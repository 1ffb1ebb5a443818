package typed

import (
	"slices"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
)

// Via records OpVia or OpNullVia: an expression on the row that a link leads to.
func Via(op Op, link, e Ref) Ref {
	if link.t != nil && link.t.op == opKeyLink {
		return New(op, link, e, link.t.more.parent)
	}
	return New(op, link, e)
}

func (s scope) via(t *term) *expr.Expr {
	parent, rows, err := s.parentOf(t)
	switch {
	case err != nil:
		return &expr.Expr{Err: err}
	case t.op == OpVia && !parent.Certain():
		return expr.Errorf("a row may have no parent along this link, so the value may be NULL: use dj.NullVia")
	}
	return parent.Read(s.on(rows).expr(t.rest[0]))
}

// parentOf returns where the link of a Via leads, and the rows there as its expression knows them.
func (s scope) parentOf(via *term) (algebra.Parent, bound, error) {
	link := via.first
	if link.t != nil && link.t.op == opKeyLink {
		rows, err := s.query(via.rest[1])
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
