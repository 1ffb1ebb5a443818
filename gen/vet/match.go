package vet

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/butler"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/dj"
)

// byNamesakes checks a restriction or a join without a link.
func (c *checker) byNamesakes(call operand) typed.Ref {
	a, b, options := call.items[0], call.items[1], call.items[2]
	if !options.allConstant() {
		return typed.Ref{}
	}
	meant := slices.ContainsFunc(options.items, func(o operand) bool { return o.Name == strconv.Itoa(int(dj.Cross)) })
	checkCommon := func(left *algebra.Node) {
		if right := headingOf(b.ref); !meant && left != nil && right != nil && unrelated(left, right) {
			c.report(call, call, 0, "the queries have no attribute in common, so every row matches every other; if that is meant, add dj.Cross")
		}
	}
	recorded := invoke(call.Name, call.items)
	if call.Type.Class == queryClass {
		checkCommon(headingOf(a.ref))
		return recorded
	}
	common := inspect(nil, func(scope algebra.Scope) { checkCommon(scope.Query) })
	if recorded == (typed.Ref{}) {
		return common
	}
	return typed.Connect(typed.OpAnd, []typed.Ref{c.typedCondition(call, recorded), common})
}

// unrelated passes a query without a key: it has one row at most, as a total does, and is meant for every row.
func unrelated(a, b *algebra.Node) bool {
	return len(algebra.Namesakes(a, b)) == 0 && len(a.Heading.Key()) > 0 && len(b.Heading.Key()) > 0
}

// matchesUnrelated reports whether a query joins or restricts by an unrelated operand anywhere.
func matchesUnrelated(q *algebra.Node) bool {
	return q != nil && (q.Op == algebra.OpJoin && unrelated(q.Left, q.Right) || restrictsByUnrelated(q.Left, q.Cond) ||
		matchesUnrelated(q.Left) || matchesUnrelated(q.Right))
}

func restrictsByUnrelated(q *algebra.Node, condition *expr.Expr) bool {
	switch {
	case condition == nil:
		return false
	case condition.Op == expr.OpExists:
		other, _ := condition.Sub.From.(*algebra.Node)
		return other != nil && (len(condition.Sub.On) == 0 && unrelated(q, other) || matchesUnrelated(other))
	}
	return slices.ContainsFunc(condition.Args, func(arg *expr.Expr) bool { return restrictsByUnrelated(q, arg) })
}

// keyLink checks a link where it is made if generated types fix both headings. Any other is checked where it is used.
func (c *checker) keyLink(call operand) typed.Ref {
	child, parent := call.items[0], call.items[1]
	if c.entityOf(child.Type.Row) != nil && c.entityOf(parent.Type.Row) != nil {
		if a, b := headingOf(child.ref), headingOf(parent.ref); a != nil && b != nil && c.refuse(call, algebra.CheckKeyLink(a, b)) {
			return typed.Ref{}
		}
	}
	return invoke(call.Name, call.items)
}

// entry is one of a map literal, with a constant key.
type entry struct{ key, value operand }

// entries returns those of a map, and whether they are all that it has.
func (o operand) entries() (entries []entry, all bool) {
	if o.Kind != mapNode {
		return nil, o.Kind == nilNode
	}
	for pair := range slices.Chunk(o.items, 2) {
		if pair[0].isText() {
			entries = append(entries, entry{pair[0], pair[1]})
		}
	}
	return entries, 2*len(entries) == len(o.items)
}

// compared is an operand as an expression to compare an attribute with.
func (o operand) compared() *expr.Expr {
	v := o.value()
	if o.Kind == constantNode || v.IsNull() {
		return expr.Literal(v)
	}
	return expr.Param(0, "", model.TypeOf(v))
}

func (c *checker) match(call operand) typed.Ref {
	var entries []entry
	if mappings := call.items[1]; mappings.Kind == listNode {
		for _, mapping := range mappings.items {
			some, _ := mapping.entries()
			entries = append(entries, some...)
		}
	}
	return inspect(nil, func(scope algebra.Scope) {
		heading := scope.Query.Heading
		for _, e := range entries {
			if term := algebra.MappingTerm(heading, e.key.Name, e.value.compared()); term == nil {
				_, err := heading.Visible().Find(algebra.MappingAttribute(e.key.Name))
				c.report(call, e.key, 0, fmt.Sprintf("the mapping would ignore the key %s: %v", diag.Quote(e.key.Name), err))
			} else if term.Err != nil && e.value.Kind == constantNode {
				c.report(call, e.value, 0, term.Err.Error())
			} else if term.Err != nil && algebra.MappingTerm(heading, e.key.Name, expr.Null()).Err != nil {
				c.report(call, e.key, 0, term.Err.Error())
			}
		}
	})
}

func (c *checker) dataID(call, id operand) typed.Ref {
	entries, _ := id.entries()
	return inspect(nil, func(scope algebra.Scope) {
		for _, e := range entries {
			v := expr.Null()
			if e.value.Kind == constantNode {
				v = e.value.compared()
			}
			scope.Params = algebra.Params{e.key.Name: {Value: v}}
			if _, err := butler.DataID(scope); err != nil {
				c.report(call, e.key, 0, err.Error())
			}
		}
	})
}
