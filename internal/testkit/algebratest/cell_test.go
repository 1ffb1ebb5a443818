package algebratest

import (
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"
)

// class says how values compare and are spelt.
type class int

const (
	integer class = iota
	decimal
	float
	boolean
	text
	enum
	date
	datetime
	duration
	uuid
)

func (c class) exact() bool   { return c == integer || c == decimal }
func (c class) numeric() bool { return c <= boolean }
func (c class) textual() bool { return c == text || c == enum }

// typ is the oracle's notion of a type.
type typ struct {
	declared string // empty for a computed type
	class    class
	samples  []string // for an enum, its members in order
	huge     bool     // arithmetic could overflow
	// rough values may differ from the oracle's in their last digits, so nothing may depend on them.
	// Shaky ones may also differ between two runs on one engine.
	rough, shaky bool
}

var storedTypes = []typ{
	{declared: "int32", class: integer, samples: []string{"0", "1", "2", "3", "-1", "7"}},
	{declared: "int16", class: integer, samples: []string{"0", "1", "2", "3", "10"}},
	{declared: "int8", class: integer, samples: []string{"-128", "0", "1", "2", "127"}},
	{declared: "uint8", class: integer, samples: []string{"0", "1", "2", "3", "255"}},
	{declared: "uint32", class: integer, samples: []string{"0", "1", "2", "10", "4294967295"}},
	{declared: "int64", class: integer, huge: true, samples: []string{"-9223372036854775808", "1", "2", "9007199254740992", "9007199254740993", "9223372036854775807"}},
	{declared: "uint64", class: integer, huge: true, samples: []string{"0", "2", "10", "9223372036854775807", "9223372036854775808", "18446744073709551614", "18446744073709551615"}},
	{declared: "float32", class: float, samples: []string{"0", "0.1", "-2.5", "1", "1.2345678", "16777216"}},
	{declared: "float64", class: float, samples: []string{"0", "0.1", "-2.5", "1", "0.30000000000000004", "0.3"}},
	{declared: "decimal(6,2)", class: decimal, samples: []string{"0", "0.1", "-2.5", "-10", "2", "9.99", "10"}},
	{declared: "decimal(24,4)", class: decimal, samples: []string{"1", "2", "0.1", "-0.0001", "9007199254740993.0001", "9007199254740993.0002"}},
	{declared: "bool", class: boolean, samples: []string{"0", "1"}},
	{declared: "char(4)", class: text, samples: []string{"a", "ab", "b", "mid", "10", "9"}},
	{declared: "varchar(12)", class: text, samples: []string{"", "a", "ab", "b", "low", "0", "null"}},
	{declared: "enum('low','mid','high','a')", class: enum, samples: []string{"low", "mid", "high", "a"}},
	{declared: "enum('2','1','b')", class: enum, samples: []string{"2", "1", "b"}},
	{declared: "date", class: date, samples: []string{"1969-12-31", "2024-01-05", "2024-02-29", "2024-12-31", "2025-01-01"}},
	{declared: "datetime", class: datetime, samples: []string{"1969-12-31 23:59:59", "2024-01-05 00:00:00", "2024-01-05 13:45:00", "2024-03-10 02:30:00"}},
	{declared: "datetime(3)", class: datetime, samples: []string{"2024-01-05 13:45:00", "2024-01-05 13:45:00.001", "2024-01-05 13:45:00.5", "2025-01-01 00:00:00"}},
	{declared: "time", class: duration, samples: []string{"00:00:00", "09:30:00", "23:59:59", "100:00:00", "-01:00:00"}},
	{declared: "uuid", class: uuid, samples: []string{
		"00000000-0000-0000-0000-000000000000", "00000000-0000-0000-0000-000000000020",
		"7fffffff-0000-4000-8000-00000000ffff", "80000000-ffff-1000-8000-000000000000", "ffffffff-ffff-ffff-ffff-ffffffffffff",
	}},
}

// cell is a value. The zero cell is NULL. Numbers, bools and times have n; all but numbers and bools have s.
type cell struct {
	known bool
	n     *big.Rat
	s     string
}

func number(n *big.Rat) cell { return cell{known: true, n: n} }
func whole(n int) cell       { return number(big.NewRat(int64(n), 1)) }
func floating(f float64) cell {
	return number(new(big.Rat).SetFloat64(f))
}
func word(s string) cell { return cell{known: true, s: s} }

func truth(b bool) cell {
	if b {
		return whole(1)
	}
	return whole(0)
}

func (c cell) isTrue() bool  { return c.known && c.n.Sign() != 0 }
func (c cell) isFalse() bool { return c.known && c.n.Sign() == 0 }

func (c cell) float() float64 {
	f, _ := c.n.Float64()
	return f
}

func (c cell) String() string {
	switch {
	case !c.known:
		return "NULL"
	case c.n == nil || c.s != "":
		return "'" + c.s + "'"
	}
	return c.n.RatString()
}

// compare puts NULL first.
func compare(a, b cell) int {
	switch {
	case !a.known || !b.known:
		return truth(a.known).n.Cmp(truth(b.known).n)
	case a.n != nil:
		return a.n.Cmp(b.n)
	}
	return strings.Compare(a.s, b.s)
}

// rank is the order of Top, in which an enum goes by its members.
func (t typ) rank(a, b cell) int {
	if t.class == enum && a.known && b.known {
		return slices.Index(t.samples, a.s) - slices.Index(t.samples, b.s)
	}
	return compare(a, b)
}

func (t typ) bits() int {
	if t.declared == "float32" {
		return 32
	}
	return 64
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func (t typ) read(s string) cell {
	switch {
	case t.class == float:
		return floating(must(strconv.ParseFloat(s, t.bits())))
	case t.class.numeric():
		n, _ := new(big.Rat).SetString(s)
		return number(n)
	case t.class == duration:
		d := must(time.ParseDuration(strings.Replace(strings.Replace(s, ":", "h", 1), ":", "m", 1) + "s"))
		return cell{known: true, n: big.NewRat(int64(d), 1), s: s}
	}
	return word(s)
}

// spell is the inverse of read.
func (t typ) spell(c cell) string {
	switch {
	case t.class == float:
		return strconv.FormatFloat(c.float(), 'e', -1, t.bits())
	case t.class.numeric():
		places, _ := c.n.FloatPrec()
		return c.n.FloatString(places)
	}
	return c.s
}

func (t typ) sql(c cell) string {
	if t.class.numeric() && c.known {
		return t.spell(c)
	}
	return c.String()
}

func (t typ) python(c cell) string {
	switch {
	case !c.known:
		return "None"
	case t.class == boolean:
		return pythonBool(c.isTrue())
	}
	return t.sql(c)
}

func pythonBool(b bool) string {
	if b {
		return "True"
	}
	return "False"
}

// meets reports whether values of two types compare in a way that the rulings settle.
func (t typ) meets(u typ) bool {
	a, b := t.class, u.class
	return !t.rough && !u.rough && (a == b || a.exact() && b.exact() || a.textual() && b.textual())
}
