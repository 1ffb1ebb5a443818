package rowmap

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/algebra"
)

var errNull = errors.New("the database gave NULL, which the definition does not allow")

// Row says where the columns of a result go in a Go value. It is laid out through its Parts while a
// plan is compiled. From the first Reader on it never changes, so goroutines may share it.
type Row struct {
	Columns algebra.Heading // what the statement must select, in this order
	targets [][]target      // for each column; none in a record
	record  bool
	extra   int // the last of Columns, which only a Tapper reads
	readers sync.Pool
}

// target is a field, or the flag that says whether an optional part of the row is there.
type target struct {
	Field
	flag   bool // only Field.Valid is set
	within presence
}

// presence is the flag of an optional part, such as the right side of an outer join. The zero presence is always there.
type presence struct {
	optional bool
	flag     uintptr
}

func (p presence) absent(row memory.Addr) bool {
	return p.optional && !*memory.At[bool](row.Plus(p.flag))
}

// Part is a struct within a row. NewRow gives the Part that is the row itself.
type Part struct {
	row    *Row
	within presence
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
	return Part{p.row, presence{optional: true, flag: valid}}
}

// add keeps each flag ahead of what it governs, at worst by selecting a column twice.
func (p Part) add(a algebra.Attr, t target) {
	r := p.row
	i := r.Columns.Index(a.Name)
	if i < 0 || p.within.optional {
		i = len(r.Columns)
		r.Columns, r.targets = append(r.Columns, a), append(r.targets, nil)
	}
	r.targets[i] = append(r.targets[i], t)
}

// Reader scans the rows of one result at a time. It belongs to one goroutine from Row.Reader until Release.
type Reader struct {
	layout *Row
	dest   []any       // a *cell for each column
	at     memory.Addr // the row that Scan is filling
	text   []byte      // room that no string uses yet
	rows   int         // scanned so far
	// Keep says that all rows will be kept together, so their strings may share memory.
	Keep bool
}

// Reader returns a reader, which Release gives back.
func (r *Row) Reader() *Reader {
	reader, _ := r.readers.Get().(*Reader)
	if reader != nil {
		return reader
	}
	reader = &Reader{layout: r}
	for i := range r.Columns {
		c := &cell{reader: reader, attr: &r.Columns[i], index: i}
		switch {
		case i >= len(r.Columns)-r.extra:
			c.targets = []target{}
		case !r.record:
			c.targets = r.targets[i]
		}
		reader.dest = append(reader.dest, c)
	}
	if len(r.Columns) == 0 {
		reader.dest = []any{new(any)} // the statement selects a column that means nothing
	}
	return reader
}

// Release ends the use of the reader.
func (r *Reader) Release() {
	r.at, r.text, r.rows, r.Keep = memory.Addr{}, nil, 0, false
	r.layout.readers.Put(r)
}

// Scan reads the current row into the zero value at p, which has the type that the layout was made for.
func (r *Reader) Scan(rows *engine.Rows, p memory.Addr) error {
	r.at = p
	r.rows++
	if r.layout.record {
		heading := r.layout.Columns[:len(r.layout.Columns)-r.layout.extra]
		*memory.At[Record](p) = Record{heading, make([]value.Value, len(heading))}
	}
	err := rows.Scan(r.dest...)
	if bad, ok := errors.AsType[*cellError](err); ok {
		return fmt.Errorf("%w%s", bad.error, r.whichRow(rows))
	}
	return err
}

// whichRow names the current row by the attributes of its key that were selected.
func (r *Reader) whichRow(rows *engine.Rows) string {
	var key []string
	dest := make([]any, len(r.layout.Columns))
	for i := range dest {
		dest[i] = keyCell{&r.layout.Columns[i], &key}
	}
	err := rows.Scan(dest...)
	if err != nil || len(key) == 0 {
		return fmt.Sprintf(" (row %d of the result)", r.rows)
	}
	return " (in the row with " + strings.Join(key, ", ") + ")"
}

// keyCell notes the value of a column, if that is of the key and can be read.
type keyCell struct {
	attr  *algebra.Attr
	noted *[]string
}

// Scan receives the driver's value for the column.
func (c keyCell) Scan(src any) error {
	v, unreadable := Decode(&c.attr.Type, src)
	if c.attr.Key && unreadable == nil {
		*c.noted = append(*c.noted, c.attr.Name+" = "+v.Show())
	}
	return nil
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
	room := r.text[:len(b)]
	r.text = r.text[len(b):] // so nothing writes to room again
	copy(room, b)
	return memory.String(room)
}

// cell receives one column. It decodes within Scan, since the driver's bytes may be reused after it.
type cell struct {
	reader  *Reader
	attr    *algebra.Attr
	index   int
	targets []target
}

// cellError carries our error through database/sql, which would put its own words before it.
type cellError struct{ error }

// Scan receives the driver's value for the column.
func (c *cell) Scan(src any) (err error) {
	row := c.reader.at
	if c.targets == nil {
		memory.At[Record](row).values[c.index], err = Decode(&c.attr.Type, src)
	}
	for i := 0; i < len(c.targets) && err == nil; i++ {
		err = c.store(&c.targets[i], row, src)
	}
	if err != nil {
		return &cellError{fmt.Errorf("%w in %s: %w", engine.ErrInvalidValue, c.attr.Name, err)}
	}
	return nil
}

func (c *cell) store(t *target, row memory.Addr, src any) error {
	if t.within.absent(row) {
		return nil
	}
	if t.flag {
		*memory.At[bool](row.Plus(t.Valid)) = src != nil
		return nil
	}
	stored := c.direct(t.Scalar, row.Plus(t.Offset), src)
	if !stored {
		return c.decodeInto(t, row, src)
	}
	if t.Nullable {
		*memory.At[bool](row.Plus(t.Valid)) = true
	}
	return nil
}

// decodeInto is the slow way, which takes every value and says what is wrong with one.
func (c *cell) decodeInto(t *target, row memory.Addr, src any) error {
	v, err := Decode(&c.attr.Type, src)
	if err != nil {
		return err
	}
	return t.Store(row, v)
}

// direct stores the common cases with no value.Value between, and reports whether it did.
func (c *cell) direct(s Scalar, p memory.Addr, src any) bool {
	switch src := src.(type) {
	case int64:
		return s.storeInt(p, src)
	case *int64:
		return s.storeInt(p, *src)
	case float64:
		return directFloat(s, p, src)
	case *float64:
		return directFloat(s, p, *src)
	case string:
		if s == String {
			*memory.At[string](p) = src
			return true
		}
		return s == Time && c.attr.Type.Kind == value.DateTime && directTime(p, src)
	case time.Time:
		return c.directMoment(s, p, src)
	case *time.Time:
		return c.directMoment(s, p, *src)
	case []byte:
		return c.directBytes(s, p, src)
	case *[]byte:
		return c.directBytes(s, p, *src)
	}
	return false
}

func directFloat(s Scalar, p memory.Addr, f float64) bool {
	if s != Float64 {
		return false
	}
	*memory.At[float64](p) = f
	return true
}

func (c *cell) directMoment(s Scalar, p memory.Addr, t time.Time) bool {
	if s != Time || c.attr.Type.Kind != value.DateTime {
		return false
	}
	*memory.At[time.Time](p) = value.OfTime(t).Time()
	return true
}

// directTime keeps nothing of the text.
func directTime(p memory.Addr, text string) bool {
	t, err := value.ParseTime(text)
	*memory.At[time.Time](p) = t
	return err == nil
}

func (c *cell) directBytes(s Scalar, p memory.Addr, src []byte) bool {
	borrowed := memory.String(src) // valid only until the driver reads on
	switch s {
	case String:
		members := c.attr.Type.Members
		if i := slices.Index(members, borrowed); i >= 0 {
			*memory.At[string](p) = members[i]
		} else {
			*memory.At[string](p) = c.reader.string(src)
		}
	case Bytes, JSON:
		*memory.At[[]byte](p) = bytes.Clone(src)
		if src == nil {
			*memory.At[[]byte](p) = []byte{}
		}
	case Time:
		return directTime(p, borrowed)
	case Date, Duration:
		// These keep nothing of the text.
		v, err := value.Parse(kinds[s], borrowed)
		if err == nil {
			err = s.Store(p, v)
		}
		return err == nil
	default:
		return false
	}
	return true
}
