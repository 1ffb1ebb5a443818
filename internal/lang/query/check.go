package query

import (
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// Check returns the errors and warnings of all named queries of a pipeline, in the order of their places.
func Check(p *model.Pipeline) diag.List {
	c := NewCatalog(p.Schemas...)
	var all diag.List
	for _, s := range p.Schemas {
		for _, q := range s.Queries {
			all = append(all, c.check(q)...)
		}
	}
	all.Sort()
	// A fault is met again through each query that uses the faulty one.
	seen := map[string]bool{}
	return slices.DeleteFunc(all, func(d *diag.Diagnostic) bool {
		again := seen[d.Error()]
		seen[d.Error()] = true
		return again
	})
}

func (c *Catalog) check(q *model.NamedQuery) (found diag.List) {
	r := c.reader(q, Slots(q), newCalls())
	r.Warn = func(offset int, message string) { found.Warnf(q.Query.Pos(offset), "%s", message) }
	node, err := r.expand(q)
	if err != nil {
		return append(found, q.Query.Place(err))
	}
	for slot, p := range q.Params {
		if !readsSlot(node, slot) && !c.needs(q, p.Name) {
			found.Errorf(p.Pos, "%s never uses its parameter %s: write :%[2]s in a string, or remove it", q.Name, p.Name)
		}
	}
	return found
}

// needs finds a parameter that the text names, though nothing is left of it in the tree, as in "TRUE OR x = :p".
func (c *Catalog) needs(q *model.NamedQuery, name string) bool {
	params := Slots(q)
	delete(params, name)
	_, err := c.reader(q, params, newCalls()).expand(q)
	return err != nil
}

func readsSlot(n *algebra.Node, slot int) bool {
	if n == nil {
		return false
	}
	var reads func(e *expr.Expr) bool
	reads = func(e *expr.Expr) bool {
		switch {
		case e == nil:
			return false
		case e.Sub != nil:
			from, _ := e.Sub.From.(*algebra.Node)
			return readsSlot(from, slot)
		}
		return e.Op == expr.OpParam && e.Slot == slot || slices.ContainsFunc(e.Args, reads)
	}
	return reads(n.Cond) || slices.ContainsFunc(n.Exprs, reads) || readsSlot(n.Left, slot) || readsSlot(n.Right, slot)
}
