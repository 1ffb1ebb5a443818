package sqltext

import (
	"errors"
	"strconv"

	"github.com/djgen/djgen/internal/base/static"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

var synonyms = static.Map[string]{{"current_date", "curdate"}, {"current_timestamp", "now"}}

// instead says what to write for some of MySQL's functions that are not on the list.
var instead = static.Map[string]{
	{"date_add", "d + INTERVAL 1 DAY"},
	{"date_sub", "d - INTERVAL 1 DAY"},
	{"convert", "CAST(x AS type)"},
	{"extract", "year(d), month(d) and the like"},
	{"row_number", "row_number() OVER (PARTITION BY … ORDER BY …)"},
	{"rank", "rank() OVER (PARTITION BY … ORDER BY …)"},
	{"dense_rank", "dense_rank() OVER (PARTITION BY … ORDER BY …)"},
	{"lag", "lag(x) OVER (PARTITION BY … ORDER BY …)"},
	{"lead", "lead(x) OVER (PARTITION BY … ORDER BY …)"},
	{"isnull", "x IS NULL"},
	{"json_extract", "a path, as in params.rate"},
	{"json_value", "a path, as in params.rate"},
}

// call = name "(" arguments ")"
func (p *parser) call() *expr.Expr {
	t := p.next()
	if p.overFollows() {
		return p.check(t.from, p.window(t))
	}
	name := p.written(t)
	if synonym := synonyms.Get(t.text); synonym != "" {
		name = synonym
	}
	if advice := instead.Get(t.text); advice != "" && errors.Is(expr.Call(name).Err, expr.ErrUnknownFunction) {
		return p.failf(t.from, "%w %s: write %s", expr.ErrUnknownFunction, diag.Quote(name), advice)
	}
	open := p.open()
	var e *expr.Expr
	switch {
	case expr.IsAggregateName(name):
		e = p.aggregate(t)
	case t.text == "cast":
		e = p.cast()
	case t.text == "timestampdiff":
		e = p.timestampDiff()
	default:
		e = expr.Call(name, p.arguments(t.text)...)
	}
	p.close(open)
	return p.check(t.from, e)
}

// arguments = [list] | expr "FROM" expr ["FOR" expr]
func (p *parser) arguments(function string) []*expr.Expr {
	if p.is(")") {
		return nil
	}
	args := p.list()
	if (function == "substring" || function == "substr") && len(args) == 1 && p.accept("from") {
		if args = append(args, p.expr()); p.accept("for") {
			args = append(args, p.expr())
		}
	}
	return args
}

// timestampDiff = unit "," expr "," expr
func (p *parser) timestampDiff() *expr.Expr {
	unit := p.unit()
	p.expect(",", `","`)
	from := p.expr()
	p.expect(",", `","`)
	return expr.TimestampDiff(unit, from, p.expr())
}

// aggregate reads the arguments of an aggregate function that has no window.
func (p *parser) aggregate(name token) *expr.Expr {
	switch {
	case p.scope.Grouping == nil:
		return p.failf(name.from, "%s is an aggregate function, which belongs in aggr", name.text)
	case p.inAggregate:
		return p.failf(name.from, "%s is inside another aggregate function: aggregate twice instead", name.text)
	}
	return p.aggregateCall(name)
}

// aggregateCall = "*" | ["DISTINCT" | "ALL"] list ["ORDER" "BY" order] ["SEPARATOR" primary]
func (p *parser) aggregateCall(name token) *expr.Expr {
	if name.text == "count" && p.accept("*") {
		p.warnOfUnmatchedRows(name.from, "count(*)")
		return expr.CountRows()
	}
	p.inAggregate = true
	defer func() { p.inAggregate = false }()
	distinct := p.atKeyword("distinct")
	if distinct || p.atKeyword("all") && p.startsOperand(1) {
		p.next()
	}
	args := p.list()
	switch {
	case name.text == "group_concat":
		return p.groupConcat(args, distinct)
	case name.text == "count" && distinct && len(args) > 1:
		return expr.CountCombinations(args...)
	case len(args) != 1:
		return p.failf(name.from, "%s takes 1 argument, not %d", name.text, len(args))
	case name.text == "count" && args[0].IsConstant() && !args[0].Nullable:
		p.warnOfUnmatchedRows(name.from, "the count of a constant")
	}
	return expr.Aggregate(name.text, args[0], distinct)
}

func (p *parser) warnOfUnmatchedRows(offset int, what string) {
	if g := p.scope.Grouping; g != nil && g.KeepsAll() {
		counted := "an attribute"
		if key := g.Inside.Key(); len(key) > 0 {
			counted = key[len(key)-1].Name
		}
		p.scope.Warnf(offset, "%s is 1, not 0, for a row that nothing matches; write count(%s), or pass exclude_nonmatching=True", what, counted)
	}
}

func (p *parser) groupConcat(args []*expr.Expr, distinct bool) *expr.Expr {
	e := args[0]
	if len(args) > 1 {
		e = expr.Call("concat", args...)
	}
	var order []expr.Order
	if p.accept("order") {
		p.expect("by", "BY")
		order = p.order()
	}
	separator := expr.String(",")
	if p.accept("separator") {
		separator = p.primary()
	}
	if p.fault != nil {
		return &expr.Expr{Err: p.fault}
	}
	return expr.GroupConcat(e, distinct, order, separator)
}

// cast = expr "AS" type
func (p *parser) cast() *expr.Expr {
	e := p.expr()
	p.expect("as", "AS and a type")
	switch unsigned := p.is("unsigned"); {
	case p.accept("signed", "unsigned"):
		p.accept("integer", "int")
		return expr.Cast(e, model.Type{Kind: value.Int, Bits: 64, Unsigned: unsigned})
	case p.accept("integer", "int"):
		return expr.Cast(e, model.Int64)
	case p.accept("double", "float", "real"):
		p.accept("precision")
		return expr.Cast(e, model.Float64)
	case p.accept("decimal", "numeric"):
		return expr.Cast(e, p.decimalType())
	case p.accept("char", "varchar"):
		if n := p.size(-1, 1<<30); n >= 0 {
			return expr.Call("left", e, expr.Int(int64(n)))
		}
		return expr.Cast(e, model.Text)
	case p.accept("date"):
		return expr.Cast(e, model.Date)
	case p.accept("datetime"):
		return expr.Cast(e, model.Type{Kind: value.DateTime, Scale: p.size(0, model.DateTime.Scale)})
	}
	return p.unexpected("SIGNED, UNSIGNED, DECIMAL, DOUBLE, CHAR, DATE or DATETIME")
}

// decimalType = ["(" digits ["," decimals] ")"]
func (p *parser) decimalType() model.Type {
	t := model.Type{Kind: value.Dec, Size: 10} // MySQL's default
	if p.is("(") {
		defer p.close(p.open())
		if t.Size = p.count(1, model.MaxPrecision); p.accept(",") {
			t.Scale = p.count(0, min(t.Size, model.MaxScale))
		}
	}
	return t
}

// size = ["(" count ")"]
func (p *parser) size(absent, most int) int {
	if !p.is("(") {
		return absent
	}
	defer p.close(p.open())
	return p.count(0, most)
}

func (p *parser) count(least, most int) int {
	n, err := strconv.Atoi(p.written(p.peek(0)))
	if err != nil || n < least || n > most {
		p.unexpected("a size from " + strconv.Itoa(least) + " to " + strconv.Itoa(most))
		return least
	}
	p.next()
	return n
}
