package write

import (
	"errors"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

const (
	// batchBytes keeps a batch well within the smallest packet limit in use, 1 MiB.
	batchBytes = 512 << 10
	// valueBytes is the most that a parameter takes besides its text.
	valueBytes = 40
)

var (
	errNoDefault  = errors.New("it has no default, so it cannot be left out")
	errNull       = errors.New("it cannot be NULL")
	errNoKeysLeft = errors.New("the table has used up the values of its auto-increment attribute")
	keySeed       = maphash.MakeSeed()
)

// cell says where the value of an attribute comes from. The rows of a batch agree in it.
type cell uint8

const (
	given     cell = iota
	defaulted      // bound, but not assigned to a duplicate
	present        // the database's clock
	assigned       // the database's next key
)

// batch is the rows of one statement.
type batch struct {
	first, rows int // its place in the source
	shape       []cell
	bulk        bool // it is for a Loader, so it has values in place of args
	args        []any
	values      []value.Value
	highest     uint64 // of the given auto-increment values
}

// width is the number of arguments or values in each row.
func (b *batch) width() int { return (len(b.args) + len(b.values)) / b.rows }

// batcher checks the rows of a source, and gathers as many as one statement can take.
type batcher struct {
	dialect    Dialect
	table      *model.Table
	source     Source
	updates    bool
	mostRows   int
	keyColumns int
	loader     Loader // or nil

	row     Row
	cells   []cell // of row
	waiting bool   // row is checked, and belongs to the next batch
	ended   bool

	count int                 // of the rows in all batches so far
	keys  map[uint64]struct{} // hashes of those in the last
}

func newBatcher(db *engine.DB, t *model.Table, source Source, updates bool) *batcher {
	n := len(t.Attributes)
	return &batcher{
		dialect: dialectOf(db), table: t, source: source, updates: updates,
		mostRows: max(db.Dialect().Traits().BatchParams/max(n, 1), 1), keyColumns: len(t.Key()),
		row:   Row{Values: make([]value.Value, n), Default: make([]bool, n)},
		cells: make([]cell, n),
	}
}

// next gathers the next batch, which has no rows at the end of the source.
func (b *batcher) next(to *batch) error {
	*to = batch{first: b.count, shape: to.shape[:0], args: slices.Grow(to.args[:0], len(b.cells)), values: to.values[:0]}
	clear(b.keys)
	scale := 1
	for bytes := 0; ; {
		if err := b.read(); err != nil || b.ended {
			return err
		}
		for _, v := range b.row.Values {
			bytes += len(v.Raw()) + valueBytes
		}
		if to.rows == 0 {
			to.shape, to.bulk = append(to.shape, b.cells...), b.inBulk()
			if to.bulk {
				scale = b.bulkScale()
				to.values = slices.Grow(to.values, mostBulkScale*b.mostRows*len(b.cells))
			}
		}
		if b.repeatsKey() || to.rows > 0 && (to.rows == scale*b.mostRows || bytes > scale*batchBytes || !slices.Equal(to.shape, b.cells)) {
			return nil
		}
		b.add(to)
	}
}

func (b *batcher) read() error {
	if b.waiting || b.ended {
		return nil
	}
	clear(b.row.Values)
	clear(b.row.Default)
	more, err := b.source(b.row)
	if b.ended = !more; err != nil || b.ended {
		return err
	}
	for i, a := range b.table.Attributes {
		if b.cells[i], err = b.check(a, &b.row.Values[i], b.row.Default[i]); err != nil {
			return refusedValue(a, b.count, err)
		}
	}
	b.waiting = true
	return nil
}

func refusedValue(a *model.Attribute, index int, err error) error {
	return &RowError{Table: a.Table, Attribute: a.Name, Index: index, Count: 1, Err: fmt.Errorf("%w: %w", engine.ErrInvalidValue, err)}
}

// check makes v what the attribute stores.
func (b *batcher) check(a *model.Attribute, v *value.Value, leftOut bool) (c cell, err error) {
	if leftOut {
		*v = a.Default // bound like any value, so that rows with different gaps share a statement
	} else if *v, err = model.Fit(&a.Type, *v); err != nil {
		return given, err
	}
	switch {
	case a.AutoIncrement && (v.IsNull() || *v == value.OfInt(0)):
		*v = value.Value{}
		return assigned, nil
	case leftOut && a.DefaultNow:
		return present, nil
	case leftOut && !a.HasDefault():
		return given, errNoDefault
	case v.IsNull() && !a.Nullable:
		return given, errNull
	case leftOut && b.updates:
		return defaulted, nil
	}
	return given, nil
}

// repeatsKey reports whether an updating batch may already have the row's key, which not every engine allows.
func (b *batcher) repeatsKey() bool {
	if !b.updates || slices.Contains(b.cells, assigned) {
		return false
	}
	var h maphash.Hash
	h.SetSeed(keySeed)
	for _, v := range b.row.Values[:b.keyColumns] {
		if v.Kind() == value.Float && v.Float() == 0 {
			v = value.OfFloat(0) // -0 is the same key
		}
		maphash.WriteComparable(&h, v)
	}
	if b.keys == nil {
		b.keys = map[uint64]struct{}{}
	}
	before := len(b.keys)
	b.keys[h.Sum64()] = struct{}{}
	return len(b.keys) == before
}

func (b *batcher) add(to *batch) {
	if to.bulk {
		to.values = append(to.values, b.row.Values...)
	}
	for i, a := range b.table.Attributes {
		v := b.row.Values[i]
		if !to.bulk && b.cells[i] != present {
			to.args = append(to.args, b.dialect.Encode(v))
		}
		if a.AutoIncrement {
			if n, ok := v.Uint(); ok {
				to.highest = max(to.highest, n)
			}
		}
	}
	to.rows++
	b.count++
	b.waiting = false
}
