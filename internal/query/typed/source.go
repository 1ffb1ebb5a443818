package typed

import (
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/schema/model"
)

// DefaultSource returns a new entity for the default source of a table. It is a named query that no text can name.
func DefaultSource(of *Entity) *Entity {
	e := &Entity{Name: "the source of " + of.Name, Query: &model.NamedQuery{}, Err: of.Err, id: ids.Add(1)}
	e.Evaluate = func(algebra.Params) (*algebra.Node, error) { return algebra.DefaultSource(of.Table) }
	return e
}

// StoredAttribute returns the attribute of a table that r stands for, or nil if r is anything else.
func StoredAttribute(r Ref) *model.Attribute {
	if r.t == nil || r.t.op != opAttr || r.t.more.entity.Table == nil {
		return nil
	}
	return r.t.more.entity.Table.Attribute(r.t.name)
}
