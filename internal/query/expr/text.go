package expr

import (
	"math"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Text returns the text form of e. A bool is 0 or 1.
func Text(e *Expr) *Expr {
	switch kind := e.Type.Kind; {
	case e.Err != nil || kind == value.String:
		return e
	case kind == value.Null || e.isPath():
		return As(e, model.Text)
	case kind == value.Bool:
		return Text(As(e, model.Int64))
	case kind == value.Duration:
		return timeText(e)
	case kind == value.Bytes || kind == value.JSON:
		return Errorf("%s has no text form that is the same on every engine", e.Describe())
	}
	return node(OpCast, model.Text, e)
}

// textArg takes the text form of any value, where stringArg takes only a string.
func textArg(_ Op, e *Expr) *Expr { return Text(e) }

func stringArg(what Op, e *Expr) *Expr {
	if e.Err == nil && e.Type.Kind != value.String && !e.adapts() {
		return Errorf("%s needs a string, not %s", what, e.Describe())
	}
	return As(e, model.Text)
}

// intArg rounds any other number, as MySQL does, so that a quotient can be a position.
func intArg(what Op, e *Expr) *Expr {
	if e.Err == nil && e.Type.Kind > value.Dec && !e.isPath() {
		return Errorf("%s needs an integer, not %s", what, e.Describe())
	}
	return Cast(e, model.Int64)
}

func replace(s, old, with *Expr) *Expr {
	e := node(OpReplace, model.Text, Text(s), Text(old), Text(with))
	if with.Nullable { // two engines ignore the replacement where there is nothing to find
		return Guard(Not(IsNull(with)), e)
	}
	return e
}

func concat(args ...*Expr) *Expr {
	texts := make([]*Expr, len(args))
	for i, a := range args {
		texts[i] = Text(a)
	}
	if len(texts) == 1 {
		return texts[0]
	}
	return node(OpConcat, model.Text, texts...)
}

func byteLength(e *Expr) *Expr {
	if e.Type.Kind != value.Bytes {
		e = Text(e)
	}
	return node(OpByteLength, model.Int64, e)
}

func charLength(e *Expr) *Expr { return node(OpCharLength, model.Int64, Text(e)) }

// longest is more characters than any string has, and still fits the int that PostgreSQL's functions take.
const longest = math.MaxInt32 / 2

// clamp keeps an integer between least and longest.
func clamp(n *Expr, least int64) *Expr {
	if f, known := n.known(); known {
		return Int(int64(max(float64(least), min(f, longest))))
	}
	return choice(OpLeast, []*Expr{choice(OpGreatest, []*Expr{n, Int(least)}), Int(longest)})
}

// substring counts from 1, or from the end for a negative position. Any other position gives "".
func substring(s, from, length *Expr) *Expr {
	s, from, length = Text(s), intArg(OpSubstring, from), clamp(intArg(OpSubstring, length), 0)
	if f, known := from.known(); known && f >= 1 {
		return node(OpSubstring, model.Text, s, clamp(from, 1), length)
	}
	from = clamp(from, -longest)
	start := If(Compare(OpLt, from, Int(0)), Add(Add(charLength(s), from), Int(1)), from)
	return node(OpSubstring, model.Text, s, If(Compare(OpLt, start, Int(1)), Int(longest), start), length)
}

func right(s, n *Expr) *Expr {
	n = clamp(intArg("right", n), 0)
	return node(OpSubstring, model.Text, Text(s), clamp(Add(Sub(charLength(s), n), Int(1)), 1), n)
}
