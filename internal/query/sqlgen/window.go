package sqlgen

import (
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/query/expr"
)

// Running ends the frame of an aggregate over the rows up to the current one.
const Running = " ROWS UNBOUNDED PRECEDING"

// Over is what follows the parentheses of an aggregate or a window function: the place of its frame, if it has one.
func Over(call *expr.Expr) string {
	if call.Window == nil {
		return ""
	}
	return " OVER (" + Arg(len(call.Args)) + ")"
}

// shiftTemplate writes the distance out, since MariaDB takes no parameter there.
func shiftTemplate(call *expr.Expr) string {
	return string(call.Op) + "({0}, " + strconv.Itoa(call.Window.Distance) + ")" + Over(call)
}

func (s *rowScope) window(e *expr.Expr) *frag {
	call, per, order := e.Call()
	if (call.Op == expr.OpLag || call.Op == expr.OpLead) && call.Window.Distance == 0 {
		return s.compile(call.Args[0]) // it is the row's own value, which MySQL can lose if that is a constant
	}
	keys := s.sortKeys(order)
	for i, o := range order {
		keys[i].template = Fill(keys[i].template, s.Dialect.WindowKey(o.By))
	}
	frame := s.frame(s.partition(per), keys, !call.Op.IsAggregate())
	if call.Op.IsAggregate() && len(order) > 0 {
		frame = sequence(frame, text(Running))
	}
	f := s.apply(call, append(s.compileAll(call.Args), frame)...)
	f.aggregate, f.varies = false, true
	return f
}

func (s *rowScope) partition(per []*expr.Expr) []*frag {
	keys := s.compileAll(per)
	for i, e := range per {
		if template := s.Dialect.WindowKey(e); template != Same {
			keys[i] = fill(template, keys[i])
		}
	}
	return keys
}

// frame writes what stands in the parentheses of OVER. MariaDB insists on an ORDER BY for what is no aggregate.
func (c *compiler) frame(per []*frag, order []sortKey, needsOrder bool) *frag {
	c.need(Windows)
	var clauses []*frag
	per = slices.DeleteFunc(per, func(f *frag) bool { return !f.varies })
	if len(per) > 0 {
		clauses = append(clauses, sequence(text("PARTITION BY "), joined(per, ", ")))
	}
	terms := sortTerms(order)
	if len(terms) == 0 && needsOrder {
		terms = []*frag{text("NULL")}
	}
	if len(terms) > 0 {
		clauses = append(clauses, sequence(text("ORDER BY "), joined(terms, ", ")))
	}
	return joined(clauses, " ")
}
