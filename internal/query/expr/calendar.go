package expr

import (
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

func utcNow() *Expr { return node(OpUTCNow, model.DateTime) }

// timeArg returns e as a time: a time of day, or a length of time.
func timeArg(what Op, e *Expr) *Expr {
	switch {
	case e.Err != nil || e.Type.Kind == value.Duration:
		return e
	case !e.adapts() || e.isPath():
		return Errorf("%s needs a time such as '13:45:00', not %s", what, e.Describe())
	}
	return As(e, model.Widest(value.Duration))
}

// isTime reports whether e is a time, or a literal that spells one.
func isTime(e *Expr) bool {
	return e.Type.Kind == value.Duration || e.Value.Kind() == value.String && timeArg(OpCast, e).Err == nil
}

func signedMicros(t *Expr) *Expr { return node(OpCast, model.Int64, t) }

func callTimestamp(args ...*Expr) *Expr {
	if len(args) == 1 {
		e := dateArg("timestamp", args[0])
		return Cast(e, model.Type{Kind: value.DateTime, Scale: e.Type.Scale})
	}
	return addTime("timestamp", dateArg("timestamp", args[0]), args[1])
}

// addTime adds a time to a date, a datetime or another time. It is NULL where the type cannot hold the sum.
func addTime(what Op, e, t *Expr) *Expr {
	t = timeArg(what, t)
	if !isTime(e) {
		e = dateArg(what, e)
		sum := model.Type{Kind: value.DateTime, Scale: max(e.Type.Scale, t.Type.Scale)}
		return node(OpAddMicros, sum, instant(what, e), signedMicros(t)).nullable(true)
	}
	e = timeArg(what, e)
	sum := within(Add(signedMicros(e), signedMicros(t)), value.MaxDuration.Microseconds())
	return node(OpCast, model.Type{Kind: value.Duration, Scale: max(e.Type.Scale, t.Type.Scale)}, sum)
}

func timeOfDay(what Op, e *Expr) *Expr {
	if isTime(e) {
		return timeArg(what, e)
	}
	e = dateArg(what, e)
	return node(OpCast, model.Type{Kind: value.Duration, Scale: e.Type.Scale}, sinceMidnight(what, e))
}

// callUnixTimestamp gives seconds since 1970: an integer, or a decimal if the argument has decimals.
func callUnixTimestamp(args ...*Expr) *Expr {
	const what = "unix_timestamp"
	utc, scale := utcNow(), 0
	if len(args) == 1 {
		e := dateArg(what, args[0])
		utc, scale = node(OpToUTC, model.DateTime, instant(what, e)), e.Type.Scale
	}
	n := microsBetween(what, Literal(value.OfTime(time.Unix(0, 0))), utc)
	if scale == 0 {
		return IntDiv(n, micros(time.Second))
	}
	return Round(Mul(n, Number("0.000001")), scale)
}

// weekday counts from Monday, which is 0.
func weekday(e *Expr) *Expr { return datePart(OpWeekday, e) }

func sinceSunday(e *Expr) *Expr { return Mod(Add(weekday(e), Int(1)), Int(7)) }

func dayOfYear(e *Expr) *Expr { return datePart(OpDayOfYear, e) }

// weekMode is one of MySQL's eight ways to number weeks.
type weekMode int

func (m weekMode) startsOnMonday() bool { return m&1 != 0 }

// wraps says that a week keeps its number across the new year, so that there is no week 0.
func (m weekMode) wraps() bool { return m&2 != 0 }

// toAnchor counts the days from e to the day that decides which year its week is in: the first, or the fourth.
func (m weekMode) toAnchor(e *Expr) *Expr {
	past := sinceSunday(e)
	if m.startsOnMonday() {
		past = weekday(e)
	}
	if byFourthDay := m.startsOnMonday() != (m&4 != 0); byFourthDay {
		return Sub(Int(3), past)
	}
	return Neg(past)
}

func (m weekMode) anchor(e *Expr) *Expr { return AddInterval(e, m.toAnchor(e), "day") }

func (m weekMode) week(e *Expr) *Expr {
	day := Add(dayOfYear(e), m.toAnchor(e))
	if m.wraps() {
		day = dayOfYear(m.anchor(e))
	}
	return IntDiv(Add(day, Int(6)), Int(7))
}

func callWeek(args ...*Expr) *Expr {
	e := dateArg("week", args[0])
	if len(args) == 1 {
		return weekMode(0).week(e)
	}
	mode, known := args[1].known()
	if !known || args[1].Type.Kind != value.Int || mode < 0 || mode > 7 {
		return Errorf("the mode of week is a literal from 0 to 7, not %s", args[1].Describe())
	}
	return weekMode(mode).week(e)
}
