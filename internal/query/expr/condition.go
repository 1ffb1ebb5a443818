package expr

import (
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Condition returns e as a bool. An integer is true unless it is 0, since old schemas keep flags in integers.
func Condition(e *Expr) *Expr {
	switch {
	case e.Err != nil || e.Type.Kind == value.Bool:
		return e
	case e.Type.Kind == value.Null || e.isPath():
		return As(e, model.Bool)
	case e.Type.Kind == value.Int:
		return Compare(OpNe, e, Int(0))
	}
	return Errorf("%s is not a condition: want a bool, such as a comparison", e.Describe())
}

// And is true where all conditions are, and so for none.
func And(conditions ...*Expr) *Expr { return connect(OpAnd, true, conditions) }

// Or is true where any condition is, and so false for none.
func Or(conditions ...*Expr) *Expr { return connect(OpOr, false, conditions) }

func connect(op Op, neutral bool, conditions []*Expr) *Expr {
	terms := make([]*Expr, 0, len(conditions))
	decided := false
	for _, c := range conditions {
		switch c = Condition(c); {
		case c.Err != nil:
			return c
		case c.Op == op:
			terms = append(terms, c.Args...)
		case c.Is(!neutral):
			decided = true
		case !c.Is(neutral):
			terms = append(terms, c)
		}
	}
	if op == OpOr {
		terms = gatherEqualities(terms)
	}
	switch {
	case decided:
		return Bool(!neutral)
	case len(terms) == 0:
		return Bool(neutral)
	case len(terms) == 1:
		return terms[0]
	}
	return node(op, model.Bool, terms...)
}

// Not is SQL's NOT: it is NULL where c is.
func Not(c *Expr) *Expr {
	switch c = Condition(c); {
	case c.Is(true) || c.Is(false):
		return Bool(c.Is(false))
	case c.Op == OpNot:
		return c.Args[0]
	}
	return node(OpNot, model.Bool, c)
}

// Complement is true wherever c is not true, so that the two split any set of rows.
func Complement(c *Expr) *Expr {
	if c = Condition(c); !c.Nullable {
		return Not(c)
	}
	return node(OpNotTrue, model.Bool, c).nullable(false)
}

// IsTrue is c with NULL taken as false.
func IsTrue(c *Expr) *Expr { return Not(Complement(c)) }

// Xor is true where exactly one condition is.
func Xor(a, b *Expr) *Expr { return Compare(OpNe, Condition(a), Condition(b)) }

// IsNull says whether e is NULL.
func IsNull(e *Expr) *Expr { return node(OpIsNull, model.Bool, Typed(e)).nullable(false) }

// Compare applies OpEq, OpNe, OpLt, OpLe, OpGt, OpGe or OpSame.
func Compare(op Op, a, b *Expr) *Expr {
	if e := compareForeign(op, a, b); e != nil {
		return e
	}
	if e := compareForeign(op.mirrored(), b, a); e != nil {
		return e
	}
	return compareValid(op, a, b)
}

func compareValid(op Op, a, b *Expr) *Expr {
	args, bad := forComparison(!op.Orders(), a, b)
	switch {
	case bad != nil:
		return bad
	case op.Orders() && args[0].Type.Kind == value.JSON:
		return Errorf("JSON has no order: compare the value at a path with a number or a string")
	case op != OpSame:
		return node(op, model.Bool, args...)
	case !a.Nullable && !b.Nullable:
		return node(OpEq, model.Bool, args...)
	}
	return node(OpSame, model.Bool, args...).nullable(false)
}

// Between includes both ends.
func Between(e, low, high *Expr) *Expr {
	return And(Compare(OpGe, e, low), Compare(OpLe, e, high))
}

// When is one arm of a Case.
type When struct{ If, Then *Expr }

// Case gives the result of the first arm whose condition is true, else otherwise.
func Case(arms []When, otherwise *Expr) *Expr {
	results := make([]*Expr, 0, len(arms)+1)
	for _, arm := range arms {
		results = append(results, arm.Then)
	}
	results, t, bad := merged(append(results, otherwise))
	if bad != nil {
		return bad
	}
	args := make([]*Expr, 0, 2*len(arms)+1)
	for i, arm := range arms {
		args = append(args, Condition(arm.If), results[i])
	}
	e := node(OpCase, t, append(args, results[len(arms)])...)
	if e.Err != nil {
		return e
	}
	if t.Kind == value.Null {
		return Null()
	}
	e.Domain = sharedDomain(t, results)
	return e.nullable(slices.ContainsFunc(results, func(r *Expr) bool { return r.Nullable }))
}

// If is a Case of one arm.
func If(c, then, otherwise *Expr) *Expr { return Case([]When{{c, then}}, otherwise) }

// Guard is e where c is true, and NULL elsewhere. The server does not evaluate e elsewhere.
func Guard(c, e *Expr) *Expr { return If(c, e, Null()) }

// Coalesce gives the first argument that is not NULL.
func Coalesce(args ...*Expr) *Expr {
	e := choice(OpCoalesce, args)
	if e.Op == OpCoalesce && len(args) > 1 {
		e.Nullable = !slices.ContainsFunc(e.Args, func(a *Expr) bool { return !a.Nullable })
	}
	return e
}

func choice(op Op, args []*Expr) *Expr {
	// SQLite takes 127 arguments in a call, or fewer in old versions.
	const mostArgs = 100
	if len(args) > mostArgs {
		return Errorf("%s takes at most %d arguments", op, mostArgs)
	}
	args, t, bad := merged(args)
	switch {
	case bad != nil:
		return bad
	case len(args) == 1 || t.Kind == value.Null:
		return args[0]
	case op != OpCoalesce && t.Kind == value.JSON:
		return Errorf("%s: JSON has no order", op)
	}
	e := node(op, t, args...)
	if e.Err == nil {
		e.Domain = sharedDomain(t, args)
	}
	return e
}
