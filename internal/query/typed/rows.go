package typed

import (
	"context"
	"slices"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/algebra"
)

// taps are the attributes whose values a page or a nest needs, whether or not the Go row has them.
// Those that place a row come first: its sort keys in a page, or its parent's key. Then comes any key of its own.
type taps struct {
	names   []string
	columns []int // of each name, once the row is laid out
	placing int   // how many of them place the row

	// These are of a page.
	order  *algebra.Fingerprint
	ranges int // the statements that hold the rows after the cursor
}

// RowList is a *List of any type.
type RowList interface {
	// Add appends a zero row. Its address holds until the next call.
	Add() memory.Addr
	at(i int) memory.Addr
	count() int
	copyTo(i int, to memory.Addr)
	deal(owners []int, parents RowList, field uintptr)
}

// List is rows that code which is not generic can fill.
type List[T any] []T

// Add appends a zero row.
func (l *List[T]) Add() memory.Addr {
	var zero T
	*l = append(*l, zero)
	return l.at(len(*l) - 1)
}

func (l *List[T]) at(i int) memory.Addr         { return memory.Of(&(*l)[i]) }
func (l *List[T]) count() int                   { return len(*l) }
func (l *List[T]) copyTo(i int, to memory.Addr) { *memory.At[T](to) = (*l)[i] }

// deal gives each row to its owner among the parents, in a field of type []T. A parent that owns none gets an empty slice.
func (l *List[T]) deal(owners []int, parents RowList, field uintptr) {
	counts := make([]int, parents.count())
	for _, owner := range owners {
		counts[owner]++
	}
	share := func(owner int) *[]T { return memory.At[[]T](parents.at(owner).Plus(field)) }
	// The shares lie side by side, each without room to grow into the next.
	room := make([]T, len(*l))
	for owner, n := range counts {
		*share(owner), room = room[:0:n], room[n:]
	}
	for i, owner := range owners {
		*share(owner) = append(*share(owner), (*l)[i])
	}
}

// gathering collects the rows of one level of a result.
type gathering struct {
	rows   RowList
	offset uintptr       // of the query's own row, within one of rows
	keys   []value.Value // of each row, where the plan taps them
}

// allRows is no bound on the rows that are read.
const allRows = -1

// read adds up to most rows of a plan, and reports whether it has more. It hands placed, if that is not nil, the
// values that place each row. They hold only during the call.
func (g *gathering) read(ctx context.Context, db *engine.DB, plan *Plan, args []any, most int, placed func([]value.Value) error) (more bool, err error) {
	rows, err := plan.start(ctx, db, args)
	if err != nil {
		return false, err
	}
	defer rows.Close()
	reader := plan.Row.Tapper(plan.taps.columns)
	defer reader.Release()
	reader.Keep = true
	for rows.Next() {
		if g.rows.count() == most {
			return true, rows.Close()
		}
		values, err := reader.ScanValues(rows, g.rows.Add().Plus(g.offset))
		if err == nil && placed != nil {
			err = placed(values[:plan.taps.placing])
		}
		if err != nil {
			return false, err
		}
		g.keys = append(g.keys, values[plan.taps.placing:]...)
	}
	return false, rows.Err()
}

// place makes some attributes those that place a row.
func (t *taps) place(names []string) { t.names, t.placing = slices.Clone(names), len(names) }

var keying = more{bindQuery: func(b *binder, _ *term, q bound) (bound, error) {
	b.taps.names = append(b.taps.names, q.node.Heading.Key().Names()...)
	return q, nil
}}

// keyed records that the key of each row is tapped.
func keyed(q Ref) Ref { return keying.record(opKeyed, q) }
