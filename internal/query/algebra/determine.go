package algebra

import (
	"slices"

	"github.com/djgen/djgen/internal/query/expr"
)

// determined returns the attributes of q that have one value among all rows that agree on the given ones.
// It reasons from keys, matches and computations, so it may miss an attribute but never adds a wrong one.
func determined(q *Node, given []string) map[string]bool {
	var d deduction
	facts := d.visit(q)
	d.implies(nil, facts.of(given))
	d.close()
	names := map[string]bool{}
	for name, f := range facts {
		names[name] = f.known
	}
	return names
}

// A fact says that an attribute of some operand has one value in a group.
type fact struct{ known bool }

// facts holds those of a query's attributes.
type facts map[string]*fact

func (f facts) of(names []string) []*fact {
	list := make([]*fact, len(names))
	for i, name := range names {
		list[i] = f[name]
	}
	return list
}

// A rule makes its conclusions known once all its premises are.
type rule struct{ premises, conclusions []*fact }

type deduction struct{ rules []rule }

func (d *deduction) implies(premises, conclusions []*fact) {
	d.rules = append(d.rules, rule{premises, conclusions})
}

// visit adds the rules of a query and its operands.
func (d *deduction) visit(n *Node) facts {
	own := facts{}
	for _, a := range n.Heading {
		own[a.Name] = &fact{}
	}
	d.implies(own.of(n.Heading.Key().Names()), own.of(n.Heading.Names()))
	switch {
	case n.Op == OpRestrict, n.Op == OpTop:
		d.equate(own, d.visit(n.Left))
	case n.Op == OpProject:
		d.project(n, own)
	case n.Op == OpJoin && n.Outer:
		// The right side may be missing, so it says nothing of the left.
		d.equate(own, d.visit(n.Left))
		added := slices.DeleteFunc(n.Right.Heading.Names(), n.Left.Heading.Has)
		d.implies(own.of(Namesakes(n.Left, n.Right)), own.of(added))
	case n.Op == OpJoin:
		d.equate(own, d.visit(n.Left))
		d.equate(own, d.visit(n.Right))
	}
	return own
}

// equate ties each attribute of an operand to its namesake in the result.
func (d *deduction) equate(result, operand facts) {
	for name, f := range operand {
		if same := result[name]; same != nil {
			d.implies([]*fact{f}, []*fact{same})
			d.implies([]*fact{same}, []*fact{f})
		}
	}
}

func (d *deduction) project(n *Node, own facts) {
	operand := d.visit(n.Left)
	for i, e := range n.Exprs {
		if e.HasWindow() {
			continue // it depends on other rows too
		}
		var reads []*fact
		e.Rebind(func(column *expr.Expr) *expr.Expr {
			reads = append(reads, operand[column.Name])
			return column
		})
		result := []*fact{own[n.Heading[i].Name]}
		d.implies(reads, result)
		if e.Op == expr.OpColumn {
			d.implies(result, reads)
		}
	}
}

// close applies the rules until none is left to apply. A rule waits on one premise at a time.
func (d *deduction) close() {
	waiting := map[*fact][]rule{}
	for queue := d.rules; len(queue) > 0; {
		r := queue[0]
		queue = queue[1:]
		if i := slices.IndexFunc(r.premises, func(f *fact) bool { return !f.known }); i >= 0 {
			waiting[r.premises[i]] = append(waiting[r.premises[i]], rule{r.premises[i+1:], r.conclusions})
			continue
		}
		for _, f := range r.conclusions {
			f.known = true
			queue = append(queue, waiting[f]...)
			delete(waiting, f)
		}
	}
}
