package expr

import (
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

const day = 24 * time.Hour

// unit is a fixed length of time, or a number of months.
type unit struct {
	length time.Duration
	months int64
}

var units = map[string]unit{
	"microsecond": {length: time.Microsecond},
	"second":      {length: time.Second},
	"minute":      {length: time.Minute},
	"hour":        {length: time.Hour},
	"day":         {length: day},
	"week":        {length: 7 * day},
	"month":       {months: 1},
	"quarter":     {months: 3},
	"year":        {months: 12},
}

func unitNamed(name string) (unit, *Expr) {
	u, ok := units[strings.ToLower(name)]
	if !ok {
		names := slices.Sorted(maps.Keys(units))
		return u, Errorf("unknown unit of time %s: want one of %s", diag.Quote(name), strings.Join(names, ", "))
	}
	return u, nil
}

func micros(d time.Duration) *Expr { return Int(d.Microseconds()) }

// dateArg returns e as a date or a datetime.
func dateArg(what Op, e *Expr) *Expr {
	e = spelledInstant(e)
	switch {
	case e.Err != nil || dateLike(e.Type.Kind):
		return e
	case !e.adapts() || e.isPath():
		return Errorf("%s needs a date or a datetime, not %s", what, e.Describe())
	case e.Op == OpLiteral && len(e.Value.Raw()) <= len(time.DateOnly):
		return As(e, model.Date)
	}
	return As(e, model.DateTime)
}

func instant(what Op, e *Expr) *Expr { return As(dateArg(what, e), model.DateTime) }

func dateOf(what Op, e *Expr) *Expr {
	if e = dateArg(what, e); e.Type.Kind == value.Day {
		return e
	}
	return node(OpCast, model.Date, e)
}

func datePart(op Op, e *Expr) *Expr { return node(op, model.Int64, dateArg(op, e)) }

func microsBetween(what Op, from, to *Expr) *Expr {
	return node(OpMicros, model.Int64, instant(what, from), instant(what, to))
}

// sinceMidnight counts the microseconds of a time of day, or of a time without its sign.
func sinceMidnight(what Op, e *Expr) *Expr {
	if e.Type.Kind == value.Duration {
		return Abs(signedMicros(e))
	}
	return microsBetween(what, dateOf(what, e), e)
}

// clockPart gives the hours, minutes or seconds of a time.
func clockPart(size time.Duration) func(Op, *Expr) *Expr {
	return func(what Op, e *Expr) *Expr {
		n := IntDiv(sinceMidnight(what, e), micros(size))
		if size == time.Hour {
			return n
		}
		return Mod(n, Int(60))
	}
}

// AddInterval adds n units of time. A date stays a date if the unit is a day
// or more. As in MySQL, only seconds keep a fraction, and any other n is rounded.
func AddInterval(e, n *Expr, unitName string) *Expr {
	u, bad := unitNamed(unitName)
	if bad != nil {
		return bad
	}
	e = dateArg("INTERVAL", e)
	if n.Value.Kind() == value.String {
		n = Number(n.Value.Raw())
	}
	if u.length == time.Second && (n.Type.Kind == value.Float || n.Type.Kind == value.Dec) {
		n, u = Mul(n, micros(time.Second)), units["microsecond"]
	}
	t := model.Type{Kind: value.DateTime, Scale: e.Type.Scale}
	if u.length == time.Microsecond {
		t = model.DateTime
	}
	op, size, most := OpAddMicros, u.length.Microseconds(), allYears*366*day.Microseconds()
	if u.months > 0 {
		op, size, most = OpAddMonths, u.months, allYears*12
	}
	if n = within(intArg("INTERVAL", n), most/size); size != 1 {
		n = Mul(n, Int(size))
	}
	sum := node(op, t, instant("INTERVAL", e), n).nullable(true)
	if e.Type.Kind == value.Day && u.length%day == 0 {
		return dateOf("INTERVAL", sum)
	}
	return sum
}

// allYears is a step that leaves the calendar from any date, and that no engine fails on.
const allYears int64 = 10_000

// within is an integer, made NULL where it is farther from 0 than most.
func within(n *Expr, most int64) *Expr {
	if n.Err != nil || n.Magnitude() < bits.Len64(uint64(most)) {
		return n
	}
	return Guard(Between(n, Int(-most), Int(most)), n)
}

// truncated cuts an instant to the decimals of a second that t has.
func truncated(e *Expr, t model.Type) *Expr {
	cut := As(e, model.DateTime)
	if e.Type.Scale > t.Scale {
		excess := Mod(sinceMidnight(OpCast, e), Int(int64(math.Pow10(model.DateTime.Scale-t.Scale))))
		return node(OpAddMicros, t, cut, Neg(excess))
	}
	retyped := *cut
	retyped.Type = t
	return &retyped
}

// TimestampDiff counts the whole units of time from one instant to another.
func TimestampDiff(unitName string, from, to *Expr) *Expr {
	const what = "timestampdiff"
	u, bad := unitNamed(unitName)
	if bad != nil {
		return bad
	}
	if u.months == 0 {
		return IntDiv(microsBetween(what, from, to), micros(u.length))
	}
	month := func(e *Expr) *Expr { return Add(Mul(datePart(OpYear, e), Int(12)), datePart(OpMonth, e)) }
	inMonth := func(e *Expr) *Expr { return Add(Mul(datePart(OpDay, e), micros(day)), sinceMidnight(what, e)) }
	from, to = dateArg(what, from), dateArg(what, to)
	months, ahead := Sub(month(to), month(from)), Sub(inMonth(to), inMonth(from))
	unfinished := Case([]When{
		{And(Compare(OpGt, months, Int(0)), Compare(OpLt, ahead, Int(0))), Int(1)},
		{And(Compare(OpLt, months, Int(0)), Compare(OpGt, ahead, Int(0))), Int(-1)},
	}, Int(0))
	return IntDiv(Sub(months, unfinished), Int(u.months))
}
