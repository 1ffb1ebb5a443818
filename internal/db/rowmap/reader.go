package rowmap

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/algebra"
)

var errNull = errors.New("the database gave NULL, which the definition does not allow")

// Row says where the columns of a result go in a Go value.
type Row struct {
	Columns algebra.Heading
	targets [][]target // for each column
	record  bool
	readers sync.Pool
}

// target is a field, or the flag that says whether an optional part of the row is there.
type target struct {
	Field
	flag   bool
	within uintptr // the flag of the optional part that holds the target, plus 1; 0 outside any
}

// Part is a struct within a row. The zero Part is the row itself.
type Part struct {
	row    *Row
	within uintptr
}

// NewRow starts the layout of a struct or a scalar.
func NewRow() (*Row, Part) {
	r := &Row{}
	return r, Part{row: r}
}

// Add reads an attribute into a field.
func (p Part) Add(a algebra.Attr, f Field) { p.add(a, target{Field: f, within: p.within}) }

// Optional starts a part that is there where an attribute is not NULL, as the flag at valid will say.
func (p Part) Optional(present algebra.Attr, valid uintptr) Part {
	p.add(present, target{Field: Field{Valid: valid}, flag: true, within: p.within})
	return Part{p.row, valid + 1}
}

// add keeps each flag ahead of what it governs, at worst by selecting a column twice.
func (p Part) add(a algebra.Attr, t target) {
	r := p.row
	i := r.Columns.Index(a.Name)
	if i < 0 || p.within != 0 {
		i = len(r.Columns)
		r.Columns, r.targets = append(r.Columns, a), append(r.targets, nil)
	}
	r.targets[i] = append(r.targets[i], t)
}

// Reader scans the rows of one result at a time.
type Reader struct {
	layout *Row
	dest   []any
	at     unsafe.Pointer
	text   []byte // spare room for strings
	rows   int
	// Keep says that all rows will be kept together, so their strings may share memory.
	Keep bool
}

// Reader returns a reader, which Release gives back.
func (r *Row) Reader() *Reader {
	if reader, ok := r.readers.Get().(*Reader); ok {
		return reader
	}
	reader := &Reader{layout: r}
	for i := range r.Columns {
		c := &cell{reader: reader, attr: &r.Columns[i], index: i}
		if !r.record {
			c.targets = r.targets[i]
		}
		reader.dest = append(reader.dest, c)
	}
	if len(r.Columns) == 0 {
		reader.dest = []any{new(any)}
	}
	return reader
}

// Release ends the use of the reader.
func (r *Reader) Release() {
	r.at, r.text, r.rows, r.Keep = nil, nil, 0, false
	r.layout.readers.Put(r)
}

// Scan reads the current row into the zero value at p, which has the type that the layout was made for.
func (r *Reader) Scan(rows *engine.Rows, p unsafe.Pointer) error {
	r.at = p
	r.rows++
	if r.layout.record {
		*(*Record)(p) = Record{r.layout.Columns, make([]value.Value, len(r.layout.Columns))}
	}
	err := rows.Scan(r.dest...)
	if bad, ok := errors.AsType[*cellError](err); ok {
		return bad.error
	}
	return err
}

// string copies bytes. Once a result is long, short strings share blocks, which saves an allocation each.
func (r *Reader) string(b []byte) string {
	const manyRows, block = 32, 4096
	if !r.Keep || r.rows < manyRows || len(b) > block/16 || len(b) == 0 {
		return string(b)
	}
	if len(r.text) < len(b) {
		r.text = make([]byte, block)
	}
	s := unsafe.String(&r.text[0], copy(r.text, b))
	r.text = r.text[len(b):]
	return s
}

// cell receives one column. It decodes within Scan, since the driver's bytes may be reused after it.
type cell struct {
	reader  *Reader
	attr    *algebra.Attr
	index   int
	targets []target
}

type cellError struct{ error }

func (c *cell) Scan(src any) (err error) {
	row := c.reader.at
	if c.targets == nil {
		(*Record)(row).values[c.index], err = Decode(&c.attr.Type, src)
	}
	for i := range c.targets {
		switch t := &c.targets[i]; {
		case err != nil || t.within != 0 && !*(*bool)(unsafe.Add(row, t.within-1)):
		case t.flag:
			*(*bool)(unsafe.Add(row, t.Valid)) = src != nil
		case c.direct(t.Scalar, unsafe.Add(row, t.Offset), src):
			if t.Nullable {
				*(*bool)(unsafe.Add(row, t.Valid)) = true
			}
		default:
			var v value.Value
			if v, err = Decode(&c.attr.Type, src); err == nil {
				err = t.Store(row, v)
			}
		}
	}
	if err != nil {
		return &cellError{fmt.Errorf("%w in %s: %w", engine.ErrInvalidValue, c.attr.Name, err)}
	}
	return nil
}

// direct stores the common cases with no value.Value between, and reports whether it did.
func (c *cell) direct(s Scalar, p unsafe.Pointer, src any) bool {
	switch src := src.(type) {
	case int64:
		return s.storeInt(p, src)
	case float64:
		if s == Float64 {
			*(*float64)(p) = src
			return true
		}
	case string:
		if s == String {
			*(*string)(p) = src
			return true
		}
		return s == Time && c.attr.Type.Kind == value.DateTime && directTime(p, src)
	case time.Time:
		if s == Time && c.attr.Type.Kind == value.DateTime {
			*(*time.Time)(p) = value.OfTime(src).Time()
			return true
		}
	case []byte:
		return c.directBytes(s, p, src)
	}
	return false
}

// directTime keeps nothing of the text.
func directTime(p unsafe.Pointer, text string) bool {
	t, err := value.ParseTime(text)
	*(*time.Time)(p) = t
	return err == nil
}

func (c *cell) directBytes(s Scalar, p unsafe.Pointer, src []byte) bool {
	borrowed := unsafe.String(unsafe.SliceData(src), len(src))
	switch s {
	case String:
		members := c.attr.Type.Members
		if i := slices.Index(members, borrowed); i >= 0 {
			*(*string)(p) = members[i]
		} else {
			*(*string)(p) = c.reader.string(src)
		}
	case Bytes, JSON:
		*(*[]byte)(p) = bytes.Clone(src)
		if src == nil {
			*(*[]byte)(p) = []byte{}
		}
	case Time:
		return directTime(p, borrowed)
	case Date, Duration:
		// These keep nothing of the text.
		v, err := value.Parse(kinds[s], borrowed)
		return err == nil && s.Store(p, v) == nil
	default:
		return false
	}
	return true
}
