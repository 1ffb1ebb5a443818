package vet

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/runtime/butler"
	"github.com/djgen/djgen/runtime/dj"
)

// What a function of dj records does not depend on its type arguments, so these serve for all.
type (
	row    = dj.Record
	number = float64
)

// functions are the runtime's own, which the analyzer calls as the program would.
// One that takes a value, such as Add, is found under the name of its twin for an expression.
var functions = map[string]any{
	"Query.Where": (*dj.Query[row]).Where, "Query.Except": (*dj.Query[row]).Except,
	"Query.OrderBy": (*dj.Query[row]).OrderBy, "Query.Limit": (*dj.Query[row]).Limit,
	"dj.Records": dj.Records[row], "dj.ForUpdate": dj.ForUpdate[row], "butler.DataIDs": butler.DataIDs[row],
	"dj.Asc": dj.Asc[row, number, number], "dj.Desc": dj.Desc[row, number, number],

	"dj.And": dj.And[row], "dj.Or": dj.Or[row], "dj.Not": dj.Not[row], "dj.True": dj.True[row], "dj.False": dj.False[row],
	"dj.Within": dj.Within[row, row], "dj.Has": dj.Has[row, row], "dj.Matching": dj.Matching[row, row], "dj.KeyLink": dj.KeyLink[row, row],
	"dj.Join": dj.Join[row, row], "dj.Extend": dj.Extend[row, row], "dj.Union": dj.Union[row, row],
	"dj.NaturalJoin": dj.NaturalJoin[row, row], "dj.NaturalExtend": dj.NaturalExtend[row, row],
	"dj.Left": dj.Left[row, row, number, number], "dj.Right": dj.Right[row, row, number, number],
	"dj.LeftLink": dj.LeftLink[row, row, row], "dj.RightLink": dj.RightLink[row, row, row],
	"dj.Via": dj.Via[row, row, number, number], "dj.NullVia": dj.NullVia[row, row, number, number],

	"dj.Optional": dj.Optional[row, number, number], "dj.Nullable": dj.Nullable[row, number, number], "dj.NotNull": dj.NotNull[row, number],
	"dj.CoalesceExpr": dj.CoalesceExpr[row, number, number], "dj.If": dj.If[row, number, number], "dj.Bool": dj.Bool[row],
	"dj.Float": dj.Float[row, number, number], "dj.Int": dj.Int[row, number, number],
	"dj.AddExpr": dj.AddExpr[row, number, number], "dj.SubExpr": dj.SubExpr[row, number, number], "dj.MulExpr": dj.MulExpr[row, number, number],
	"dj.DivExpr": dj.DivExpr[row, number, number, number], "dj.ModExpr": dj.ModExpr[row, number, number, number],
	"dj.Neg": dj.Neg[row, number, number], "dj.Abs": dj.Abs[row, number, number],
	"dj.Floor": dj.Floor[row, number, number], "dj.Ceil": dj.Ceil[row, number, number], "dj.Round": dj.Round[row, number, number],
	"dj.Pow": dj.Pow[row, number, number], "dj.Sqrt": dj.Sqrt[row, number, number],
	"dj.Exp": dj.Exp[row, number, number], "dj.Log": dj.Log[row, number, number],
	"dj.Lower": dj.Lower[row, string, string], "dj.Upper": dj.Upper[row, string, string], "dj.Length": dj.Length[row, string, string],
	"dj.Year": dj.Year[row, time.Time, time.Time], "dj.Month": dj.Month[row, time.Time, time.Time], "dj.Day": dj.Day[row, time.Time, time.Time],
	"dj.AddDays": dj.AddDays[row, time.Time, time.Time], "dj.AddDuration": dj.AddDuration[row, time.Time],

	"dj.TopPer": dj.TopPer[row], "dj.Per": dj.Per[row, row], "dj.PerValue": dj.PerValue[row, number, number],
	"dj.RowNumber": dj.RowNumber[row], "dj.Rank": dj.Rank[row], "dj.DenseRank": dj.DenseRank[row],
	"dj.Lag": dj.Lag[row, number, number], "dj.Lead": dj.Lead[row, number, number],
	"dj.Over": dj.Over[row, number, number], "dj.Running": dj.Running[row, number, number],

	"dj.CountRows": dj.CountRows[row], "dj.CountIf": dj.CountIf[row],
	"dj.CountValues": dj.CountValues[row, number, number], "dj.CountDistinct": dj.CountDistinct[row, number, number],
	"dj.Sum": dj.Sum[row, number, number], "dj.Avg": dj.Avg[row, number, number],
	"dj.Min": dj.Min[row, number, number], "dj.Max": dj.Max[row, number, number],
	"dj.Std": dj.Std[row, number, number], "dj.StdSamp": dj.StdSamp[row, number, number],
	"dj.Variance": dj.Variance[row, number, number], "dj.VarSamp": dj.VarSamp[row, number, number],
	"dj.GroupConcat": dj.GroupConcat[row, number, number],
}

// refusable lists the expressions that may be refused although they compile. Each is checked where it is made.
var refusable = []string{"dj.NotNull", "dj.Via", "dj.Calc", "dj.Rank", "dj.DenseRank", "dj.RowNumber", "dj.Lag", "dj.Lead", "dj.Over", "dj.Running"}

// operate checks a call of the runtime, and returns what it records. After a mistake that is
// unknown, so one mistake gives one report.
func (c *checker) operate(call operand) typed.Ref {
	call.ref = c.record(call)
	switch {
	case !call.known():
	case call.Type.Class == conditionClass:
		c.tryCondition(call)
	case call.Type.Class == queryClass:
		if _, err := typed.Bind(call.ref, false); c.refuse(call, err) {
			call.ref = typed.Ref{}
		}
	case slices.Contains(refusable, call.Name):
		rows := c.rowsFor(call)
		if rows != (typed.Ref{}) && !c.checkExpression(call, rows, call.ref) {
			return typed.Ref{}
		}
	}
	if !call.known() && isQueryMethod(call.Name) {
		return someRows(call.items[0].ref)
	}
	return call.ref
}

// record returns what a call records, or the zero Ref where that is not known.
func (c *checker) record(call operand) typed.Ref {
	if handle := handler(call.Name); handle != nil {
		return handle(c, call)
	}
	if call.Type.Class == conditionClass {
		return c.typedCondition(call, invoke(call.Name, call.items))
	}
	return invoke(call.Name, call.items)
}

// handler returns the check of a call that needs more than an entry in functions, or nil.
func handler(name string) func(*checker, operand) typed.Ref {
	switch name {
	case "dj.SQL", "dj.Filter", "pytables.Where", "butler.Where", "butler.WhereConfined":
		return (*checker).textCondition
	case "dj.Raw", "dj.Exec":
		return (*checker).raw
	case "dj.Calc":
		return (*checker).calc
	case "dj.ForUpdate":
		return (*checker).forUpdate
	case "dj.Parse":
		return (*checker).parse
	case "dj.Match":
		return (*checker).match
	case "butler.DataID":
		return func(c *checker, call operand) typed.Ref { return c.dataID(call, call.items[1]) }
	case "butler.Find":
		return (*checker).find
	case "dj.Matching", "dj.NaturalJoin", "dj.NaturalExtend":
		return (*checker).byNamesakes
	case "dj.KeyLink":
		return (*checker).keyLink
	case "dj.Project", "dj.Distinct", "dj.GroupBy", "dj.Aggr", "dj.Field", "dj.NullField":
		return (*checker).projection
	case "dj.Const":
		return func(_ *checker, call operand) typed.Ref { return convertTerm(call.items[1]) }
	case "dj.WholeTable":
		return (*checker).wholeTable
	case "populate.Run", "populate.RunInSteps":
		return (*checker).populate
	case "dj.Pluck":
		return (*checker).pluck
	case "dj.Delete", "dj.DeleteCascade", "dj.Update", "dj.UpdateWhere", "dj.InsertFrom", "dj.Default", "dj.DefaultIfZero":
		return func(c *checker, call operand) typed.Ref {
			c.checkWrite(call)
			return typed.Ref{}
		}
	case "dj.And", "dj.Or", "dj.Not", "dj.True", "dj.False": // their parts are checked already
		return func(_ *checker, call operand) typed.Ref { return invoke(call.Name, call.items) }
	}
	return nil
}

func (c *checker) find(call operand) typed.Ref {
	q, id := call.items[3], call.items[4]
	headingOf(where(q.ref, c.dataID(call, id)))
	return typed.Ref{}
}

// forUpdate leaves out options that are not constants, for which no sample can stand.
func (*checker) forUpdate(call operand) typed.Ref {
	q, options := call.items[0], call.items[1]
	if !options.allConstant() {
		options = operand{node: &node{Kind: nilNode}}
	}
	return invoke(call.Name, []operand{q, options})
}

func (*checker) wholeTable(call operand) typed.Ref {
	if table := call.items[0]; table.known() {
		return typed.Whole(table.ref)
	}
	return typed.Ref{}
}

func (c *checker) pluck(call operand) typed.Ref {
	if q, e := call.items[2], call.items[3]; q.known() && e.known() {
		c.checkExpression(e, q.ref, e.ref)
	}
	return typed.Ref{}
}

// refuse reports an error of the algebra, if there is one.
func (c *checker) refuse(at operand, err error) bool {
	// The analyzer's stand-ins count towards the limit on size.
	if err != nil && !errors.Is(err, expr.ErrTooLarge) {
		c.report(at, at, 0, strings.TrimPrefix(err.Error(), typed.ErrInvalidQuery.Error()+": "))
	}
	return err != nil
}

func (c *checker) checkExpression(at operand, q, e typed.Ref) bool {
	_, err := typed.Bind(q, false, e)
	return !c.refuse(at, err)
}

// typedCondition checks a condition, or else the expressions that it compares, on whatever query it is put.
func (c *checker) typedCondition(call operand, recorded typed.Ref) typed.Ref {
	parts := []operand{{node: call.node, site: call.site, ref: recorded}}
	if !parts[0].known() {
		parts = slices.DeleteFunc(slices.Clone(call.items), func(arg operand) bool { return !arg.known() || !isExpression(arg) })
	}
	var params []typed.Ref
	for i, part := range parts {
		params = append(params, typed.Param(string(rune('a'+i)), part.ref))
	}
	return inspect(params, func(scope algebra.Scope) {
		for i, part := range parts {
			c.refuse(part, scope.Params[string(rune('a'+i))].Value.Err)
		}
	})
}

func isExpression(o operand) bool { return o.Type.Class == expressionClass }

// tryCondition checks a condition where it is made, since it may go where it cannot be followed.
func (c *checker) tryCondition(call operand) { headingOf(where(c.rowsFor(call), call.ref)) }

// rowsFor returns a query on which a condition or an expression can be tried, or the zero Ref. The query that
// a call takes for its row type says nothing of a Record's heading, so that waits until it is put on one.
func (c *checker) rowsFor(call operand) typed.Ref {
	if len(call.items) > 0 && call.Type.Row != recordName {
		if first := call.items[0]; first.Type.Class == queryClass && first.known() {
			return first.ref
		}
	}
	return c.allRows(call.Type.Row)
}

// invoke calls one of functions. The result is zero unless all the arguments are known.
func invoke(name string, args []operand) typed.Ref {
	f := reflect.ValueOf(functions[name])
	if !f.IsValid() {
		f = reflect.ValueOf(functions[name+"Expr"])
	}
	if !f.IsValid() || f.Type().NumIn() != len(args) {
		return typed.Ref{}
	}
	in := make([]reflect.Value, len(args))
	for i, arg := range args {
		if in[i] = convert(arg, f.Type().In(i)); !in[i].IsValid() {
			return typed.Ref{}
		}
	}
	call := f.Call
	if f.Type().IsVariadic() {
		call = f.CallSlice
	}
	result := call(in)[0]
	if result.Kind() == reflect.Pointer {
		return result.Convert(reflect.TypeFor[*typed.Query]()).Interface().(*typed.Query).Ref()
	}
	return result.Convert(reflect.TypeFor[typed.Ref]()).Interface().(typed.Ref)
}

// convert returns an operand as an argument of type t, or the zero Value.
func convert(o operand, t reflect.Type) reflect.Value {
	switch t.Kind() {
	case reflect.Interface:
		where, _ := t.MethodByName("Where")
		return convert(o, where.Type.Out(0))
	case reflect.Pointer:
		if o.known() {
			return reflect.ValueOf(o.ref.Query()).Convert(t)
		}
	case reflect.Struct:
		if ref := convertTerm(o); ref != (typed.Ref{}) {
			return reflect.ValueOf(ref).Convert(t)
		}
	case reflect.Slice:
		return convertList(o, t)
	default:
		// A name cannot be sampled as a number can.
		if v, _ := o.scalar(); v != nil && (o.Kind == constantNode || t.Kind() != reflect.String) {
			return reflect.ValueOf(v).Convert(t)
		}
	}
	return reflect.Value{}
}

func convertTerm(o operand) typed.Ref {
	if v := o.value(); !v.IsNull() {
		return typed.Value(v)
	}
	return o.ref
}

func convertList(o operand, t reflect.Type) reflect.Value {
	if o.Kind != listNode && o.Kind != nilNode {
		return reflect.Value{}
	}
	list := reflect.Zero(t)
	for _, item := range o.items {
		v := convert(item, t.Elem())
		if !v.IsValid() {
			return v
		}
		list = reflect.Append(list, v)
	}
	return list
}
