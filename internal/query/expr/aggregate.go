package expr

import (
	"maps"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

var aggregates = map[string]func(e *Expr, distinct bool) *Expr{
	"count":       count,
	"sum":         sum,
	"avg":         average,
	"min":         extreme(OpMin),
	"max":         extreme(OpMax),
	"variance":    spread(OpVarPop, false),
	"var_pop":     spread(OpVarPop, false),
	"var_samp":    spread(OpVarSamp, false),
	"std":         spread(OpVarPop, true),
	"stddev":      spread(OpVarPop, true),
	"stddev_pop":  spread(OpVarPop, true),
	"stddev_samp": spread(OpVarSamp, true),
	"std_samp":    spread(OpVarSamp, true),

	"variance_samp": spread(OpVarSamp, false),
	"group_concat":  func(e *Expr, distinct bool) *Expr { return GroupConcat(e, distinct, nil, String(",")) },
}

// IsAggregateName reports whether name, in any case, is an aggregate function.
func IsAggregateName(name string) bool { return aggregates[strings.ToLower(name)] != nil }

// AggregateNames lists the aggregate functions.
func AggregateNames() []string { return slices.Sorted(maps.Keys(aggregates)) }

// Aggregate applies the aggregate function of that name.
func Aggregate(name string, e *Expr, distinct bool) *Expr {
	apply := aggregates[strings.ToLower(name)]
	if apply == nil {
		return Errorf("unknown aggregate function %s", name)
	}
	return apply(e, distinct)
}

func aggregate(op Op, t model.Type, distinct bool, args ...*Expr) *Expr {
	e := node(op, t, args...)
	switch {
	case e.Err != nil:
		return e
	case e.aggregate:
		return Errorf("%s holds another aggregate function: aggregate twice instead", op)
	case e.window:
		return Errorf("%s holds a window function: compute that in a projection first", op)
	case distinct && args[0].Type.Kind == value.JSON:
		return Errorf("%s cannot take distinct JSON values", op)
	}
	e.Distinct, e.aggregate, e.Nullable = distinct, true, op != OpCount
	return e
}

// CountRows is count(*).
func CountRows() *Expr { return aggregate(OpCount, model.Int64, false) }

// Only picks the one value of a group that is not NULL.
func Only(e *Expr) *Expr { return aggregate(OpOnly, e.Type, false, e) }

func count(e *Expr, distinct bool) *Expr { return aggregate(OpCount, model.Int64, distinct, Typed(e)) }

// CountCombinations is count(DISTINCT a, b), which passes over a row that has a NULL.
func CountCombinations(args ...*Expr) *Expr {
	if len(args) > many/3 {
		return Errorf("count takes at most %d arguments", many/3)
	}
	var parts []*Expr
	for _, a := range args {
		parts = append(parts, charLength(a), String(":"), a) // the lengths keep (1, 23) apart from (12, 3)
	}
	return count(concat(parts...), true)
}

func sum(e *Expr, distinct bool) *Expr {
	args, t, bad := numbers(OpSum, e)
	if bad != nil {
		return bad
	}
	return aggregate(OpSum, t, distinct, args[0])
}

func average(e *Expr, distinct bool) *Expr {
	// Floats that stand for distinct 64-bit integers may be equal.
	if e.Type.Kind == value.Dec || distinct && e.Type.Kind == value.Int {
		return Div(sum(e, distinct), count(e, distinct))
	}
	return aggregate(OpAvg, model.Float64, distinct, floatArg(OpAvg, e))
}

func extreme(op Op) func(*Expr, bool) *Expr {
	return func(e *Expr, _ bool) *Expr {
		if e.isPath() {
			e = As(e, model.Float64)
		}
		if e = Typed(e); e.Type.Kind == value.JSON || e.Type.Kind == value.Bytes {
			return Errorf("%s cannot take %s", op, e.Describe())
		}
		result := aggregate(op, e.Type, false, e)
		if result.Err == nil {
			result.Domain = e.Domain
		}
		return result
	}
}

func spread(op Op, root bool) func(*Expr, bool) *Expr {
	return func(e *Expr, distinct bool) *Expr {
		if distinct {
			return Errorf("a variance or standard deviation cannot take DISTINCT")
		}
		variance := aggregate(op, model.Float64, false, floatArg(op, e))
		if root {
			return Math(OpSqrt, variance)
		}
		return variance
	}
}

// GroupConcat joins the text of the values of a group. The values themselves
// come last in the order, so that the result is the same each time.
func GroupConcat(e *Expr, distinct bool, order []Order, separator *Expr) *Expr {
	if e.isPath() {
		e = Text(e)
	}
	if separator.Err == nil && (!separator.IsConstant() || separator.Nullable) {
		return Errorf("the separator of group_concat is a string, not %s", separator.Describe())
	}
	if len(order) == 0 || !Equal(order[len(order)-1].By, e) {
		order = append(slices.Clip(order), Order{By: e})
	}
	if distinct && len(order) > 1 {
		return Errorf("group_concat with DISTINCT can be ordered only by its own argument")
	}
	args := []*Expr{Text(e), stringArg("SEPARATOR", separator)}
	var desc []bool
	for _, o := range order {
		args, desc = append(args, SortKey(o.By)), append(desc, o.Desc)
	}
	result := aggregate(OpGroupConcat, model.Text, distinct, args...)
	if result.Err == nil {
		result.Desc = desc
	}
	return result
}

// SortKey returns what the server sorts by to order e. An enum sorts as its members were declared.
func SortKey(e *Expr) *Expr {
	switch {
	case e.Err != nil:
		return e
	case e.isPath():
		return As(e, model.Float64)
	case e.Type.Kind == value.JSON:
		return Errorf("%s has no order", e.Describe())
	case !e.Type.IsEnum() || len(e.Type.Members) == 0:
		return Typed(e)
	}
	arms := make([]When, len(e.Type.Members))
	for i, member := range e.Type.Members {
		arms[i] = When{Compare(OpEq, e, String(member)), Int(int64(i))}
	}
	return Case(arms, Null())
}

// Equal reports whether two expressions without subqueries are written alike.
func Equal(a, b *Expr) bool {
	return a.Op == b.Op && a.Name == b.Name && a.Value == b.Value && a.Slot == b.Slot && a.Digits == b.Digits &&
		a.Distinct == b.Distinct && a.List == b.List && a.Sub == b.Sub && a.Function == b.Function && a.Window == b.Window &&
		a.Type.Same(b.Type) && slices.Equal(a.Desc, b.Desc) && slices.EqualFunc(a.Args, b.Args, Equal)
}
