package typed

import (
	"encoding/binary"
	"fmt"
	"sync"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// longestKey keeps huge one-off queries out of the cache.
const longestKey = 64 << 10

var errTooManyCalls = fmt.Errorf("%w: the query has more than the limit of %d operations", expr.ErrTooLarge, expr.MaxSize)

// walker splits terms into a key, which decides the SQL, and the values for its slots.
//
// Slots are given out in the order of the walk. So terms with equal keys have their values in the
// same slots, and the plan that was compiled for one of them takes the values of any other.
type walker struct {
	key       []byte
	values    sqlgen.Values
	terms     int  // walked so far; past expr.MaxSize the walk is cut short, and Bind refuses the query
	oneOff    bool // the SQL depends on more than the key, so the plan is not cached
	numbering bool // walk returns copies that know their slots, for the binder
	grouped   Ref  // the query whose rows the aggregates at hand sum up
}

var walkers = sync.Pool{New: func() any { return new(walker) }}

func (w *walker) reset() {
	clear(w.values.Scalars)
	clear(w.values.Lists)
	*w = walker{key: w.key[:0], values: sqlgen.Values{Scalars: w.values.Scalars[:0], Lists: w.values.Lists[:0]}}
}

func (w *walker) release() {
	w.reset()
	if cap(w.key) <= longestKey {
		walkers.Put(w)
	}
}

// walk adds a term to the key. When numbering, it returns a copy in which each use of a term has its own slots.
func (w *walker) walk(r Ref) Ref {
	t := r.t
	w.terms++
	if t == nil || w.terms > expr.MaxSize {
		w.key = append(w.key, 0)
		return Ref{}
	}
	w.key = append(w.key, byte(t.op))
	if t.op == opAttr || t.op == opTable || t.op == opLink { // generated, and so known by their number
		w.number(t.more.id)
		return r
	}
	w.key = append(w.key, byte(t.operator), byte(t.aggregate), byte(t.lock))
	w.text(t.name)
	outer := w.grouped
	switch t.op {
	case opGroup:
		w.grouped = t.first
	case opAggr:
		w.grouped = t.rest[0]
	case OpOver, OpRunning: // its rows are not known until it is bound
		w.grouped = Ref{}
	default:
		return w.parts(t)
	}
	r = w.parts(t)
	w.grouped = outer
	return r
}

// contains reports whether a query has all the rows of another, because that was made by narrowing it.
// It compares the terms themselves, since equal keys say nothing of their values.
func contains(query, narrowed Ref) bool {
	for t := narrowed.t; t != nil; t = t.first.t {
		if t == query.t {
			return true
		}
		if !t.op.keepsRows() {
			break
		}
	}
	return false
}

// parts walks the values and the operands of a term.
func (w *walker) parts(t *term) Ref {
	slot := w.own(t)
	first := t.first
	if t.aggregate == CountRows && contains(first, w.grouped) {
		first = Ref{} // it counts every row of the group
	}
	first = w.walk(first)
	w.number(uint64(len(t.rest)))
	if !w.numbering {
		for _, arg := range t.rest {
			w.walk(arg)
		}
		return Ref{t}
	}
	numbered := *t
	numbered.slot, numbered.first, numbered.rest = int32(slot), first, make([]Ref, len(t.rest))
	for i, arg := range t.rest {
		numbered.rest[i] = w.walk(arg)
	}
	return Ref{&numbered}
}

func (w *walker) number(n uint64) { w.key = binary.AppendUvarint(w.key, n) }

func (w *walker) text(s string) {
	if len(s) > longestKey {
		w.oneOff = true
		return
	}
	w.number(uint64(len(s)))
	w.key = append(w.key, s...)
}

// own adds what a term has besides its operands, and returns its first slot.
func (w *walker) own(t *term) (slot int) {
	slot = len(w.values.Scalars)
	if t.more != nil {
		w.number(t.more.id)
		w.number(uint64(t.more.offset))
	}
	switch t.op {
	case opValue, opCompare:
		w.scalar(t.value)
	case opLiteral:
		w.key = append(w.key, byte(t.value.Kind()))
		w.text(t.value.String())
	case opMapping, opParamList, opInvalid:
		w.oneOff = true
	case opIn, opKeys:
		w.oneOff = w.oneOff || needsLiterals(t.more.values)
		if t.more.types != nil {
			return w.list(t.more)
		}
		w.key = append(w.key, 0)
		for _, v := range t.more.values {
			w.scalar(v)
		}
	default:
	}
	return slot
}

// scalar adds what model.TypeOf makes of a value.
func (w *walker) scalar(v value.Value) {
	detail := 0
	if _, fits := v.Int(); !fits {
		detail = 1
	} else if v.Kind() == value.Dec {
		_, detail = value.Digits(v.Decimal())
	}
	if expr.IsForeign(v) { // it changes the SQL
		w.key = append(w.key, 0xff)
		w.text(v.String())
	}
	w.key = append(w.key, byte(v.Kind()), byte(min(detail, 255)))
	w.values.Scalars = append(w.values.Scalars, v)
}

// list adds the types and the padded length of a list, and returns its slot.
func (w *walker) list(m *more) (slot int) {
	rows := len(m.values) / len(m.types)
	form := byte(1)
	if m.rowsBeyondASCII() {
		form = 2
	}
	w.key = append(w.key, form)
	w.number(uint64(padded(rows)))
	for i := range m.types {
		t := &m.types[i]
		unsigned := byte(0)
		if t.Unsigned {
			unsigned = 1
		}
		w.key = append(w.key, byte(t.Kind), byte(t.Scale), unsigned)
	}
	w.values.Lists = append(w.values.Lists, m.values)
	return len(w.values.Lists) - 1
}
