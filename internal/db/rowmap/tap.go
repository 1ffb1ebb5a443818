package rowmap

import (
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/algebra"
)

// Tap returns the column of an attribute, and adds one if the Go value needs none. No Part may add to the row after it.
func (r *Row) Tap(a algebra.Attr) int {
	if !r.Columns.Has(a.Name) {
		r.Columns = append(slices.Clip(r.Columns), a)
		r.extra++
	}
	return r.Columns.Index(a.Name)
}

// Tapper is a Reader that also gives the exact values of some columns, such as those by which the rows are sorted.
type Tapper struct {
	*Reader
	plain, tapping []any // the destinations of Scan and of ScanValues
	values         []value.Value
}

// Tapper returns one for some columns, which may repeat. Release gives it back.
func (r *Row) Tapper(columns []int) *Tapper {
	t := &Tapper{Reader: r.Reader(), values: make([]value.Value, len(columns))}
	t.plain, t.tapping = t.dest, slices.Clone(t.dest)
	for i, column := range columns {
		t.tapping[column] = &tap{t.tapping[column].(scanner), &r.Columns[column], &t.values[i]}
	}
	return t
}

// ScanValues is Scan that returns the values too. They hold until the next call.
func (t *Tapper) ScanValues(rows *engine.Rows, p memory.Addr) ([]value.Value, error) {
	t.dest = t.tapping
	err := t.Scan(rows, p)
	t.dest = t.plain
	return t.values, err
}

type scanner interface{ Scan(src any) error }

// tap stands before the cell of a column.
type tap struct {
	next scanner
	attr *algebra.Attr
	into *value.Value
}

// Scan receives the driver's value for the column.
func (t *tap) Scan(src any) (err error) {
	*t.into, err = Decode(&t.attr.Type, src)
	if err != nil {
		return &cellError{fmt.Errorf("%w in %s: %w", engine.ErrInvalidValue, t.attr.Name, err)}
	}
	return t.next.Scan(src)
}
