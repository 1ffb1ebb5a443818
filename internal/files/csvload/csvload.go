// Package csvload owns CSV: it streams the rows of a file as values of a table,
// and writes rows that are safe to open in a spreadsheet.
//
// It reads what spreadsheets save. Where a file can be read in two ways it does
// not guess, but names the place and the option that settles it.
package csvload

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"sync/atomic"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// MaxFaults is the number of errors after which reading stops.
const MaxFaults = 50

// ErrAmbiguous is the cause where a cell can be read in two ways.
var ErrAmbiguous = errors.New("is ambiguous")

// Row is a row of a file. Its slices follow the table's attributes, and the next row overwrites them.
type Row struct {
	Values  []value.Value // each fits its type
	Default []bool        // the attribute is left to its default, and its value is NULL
	Line    int           // on which the row begins
}

// Reader reads one file, in memory that does not grow with it.
type Reader struct {
	file    string
	table   *model.Table
	options Options
	source  source
	text    decoded
	scanner scanner
	found   diag.List
	told    map[string]bool // what is said only once

	names      names
	headerLine int
	columns    []int // the index of each column's attribute, or unnamed or skipped
	least      int   // cells that reach the last attribute
	width      int   // cells in each row, once there was one
	spaced     bool  // the header has a space after each delimiter
	padded     bool  // the header has spaces around its cells

	values   []value.Value // of the current row
	defaults []bool

	again  *io.SectionReader // the file once more, or nil
	habits *habits           // nil until a cell needs them
}

// source counts bytes, and repeats an error, so that looking ahead cannot lose it.
type source struct {
	in    io.Reader
	count atomic.Int64
	err   error
}

func (s *source) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.in.Read(p)
		s.count.Add(int64(n))
	}
	return n, s.err
}

// NewReader reads the header of a file. Its error is a diag.List.
// If in can seek and read at an offset, as a regular file can, then a cell
// such as 01/02/2024 is read in the way that the file's other cells prove.
func NewReader(file string, in io.Reader, table *model.Table, options Options) (*Reader, error) {
	r := &Reader{file: file, table: table, options: options, names: namesOf(table), again: reopen(in), told: map[string]bool{}}
	r.values, r.defaults = make([]value.Value, len(table.Attributes)), make([]bool, len(table.Attributes))
	r.source.in = in
	err := options.Check()
	if err == nil {
		r.text, err = decode(&r.source, options.Encoding)
	}
	if err == nil {
		err = r.readHeader()
	}
	if err != nil {
		r.report(err)
	}
	if err := r.Diagnostics().Err(); err != nil {
		return nil, err
	}
	return r, nil
}

// BytesRead tells how far into the file reading is. Any goroutine may call it.
func (r *Reader) BytesRead() int64 { return r.source.count.Load() }

// Diagnostics returns the warnings and errors so far.
func (r *Reader) Diagnostics() diag.List {
	r.found.Sort()
	return r.found
}

// Rows yields the rows, once. From the first fault on it yields no more rows, but reads
// on to find up to MaxFaults, and then yields them as one error, a diag.List.
func (r *Reader) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for faults, known := 0, 0; ; {
			err := r.scanner.next()
			if err != nil {
				if !isEnd(err) {
					r.report(err)
				}
				break
			}
			row, ok := r.row(&r.scanner.record)
			if len(r.found) != known {
				faults, known = r.faults(), len(r.found)
			}
			if faults >= MaxFaults {
				r.found.Errorf(r.scanner.pos(r.file, len(r.scanner.text)), "stopped after %d errors", faults)
				break
			}
			if ok && faults == 0 && !yield(row, nil) {
				return
			}
		}
		if err := r.Diagnostics().Err(); err != nil {
			yield(Row{}, err)
		}
	}
}

func isEnd(err error) bool { return errors.Is(err, io.EOF) }

func (r *Reader) faults() (n int) {
	for _, d := range r.found {
		if !d.Warning {
			n++
		}
	}
	return n
}

// report adds an error. A *diag.Fault places it in the current record.
func (r *Reader) report(err error) {
	d := &diag.Diagnostic{Pos: diag.Pos{File: r.file}, Message: err.Error(), Err: err}
	if f, ok := errors.AsType[*diag.Fault](err); ok {
		d.Pos = r.scanner.pos(r.file, f.Offset)
	}
	r.found = append(r.found, d)
}

// first reports whether a topic comes up for the first time.
func (r *Reader) first(topic string) bool {
	told := r.told[topic]
	r.told[topic] = true
	return !told
}

// row converts a record, unless it is blank or has a fault of its own as a whole.
func (r *Reader) row(line *record) (Row, bool) {
	// In a file of one column, "" is the only way to write an empty cell.
	if line.filled() == 0 && (len(r.columns) > 1 || !line.cells[0].quoted) {
		return Row{}, false
	}
	if offset, err := r.text.check(line.text); err != nil {
		if r.first("encoding") {
			r.report(diag.At(offset, err))
		}
		return Row{}, false
	}
	r.checkNotUTF8(line)
	if err := r.checkShape(line); err != nil {
		r.report(err)
		return Row{}, false
	}
	if r.spaced && line.spaced() {
		line.unspace()
	}
	row := Row{r.values, r.defaults, line.line}
	for i := range row.Values {
		row.Values[i], row.Default[i] = value.Value{}, true
	}
	for i, a := range r.attributeCells(line) {
		var err error
		c, at := line.cells[i], r.columns[i]
		row.Values[at], row.Default[at], err = r.read(a, c)
		switch {
		case err == nil:
			r.noteSpaces(a, c, row.Values[at])
		case !errors.Is(err, ErrAmbiguous) || r.first("ambiguous "+a.Name): // one option mends the whole column
			r.report(diag.Faultf(c.offset, "%s: %w", a.Name, err))
		}
	}
	r.checkUnnamed(line)
	return row, true
}

// attributeCells yields the index of each cell that belongs to an attribute.
func (r *Reader) attributeCells(line *record) iter.Seq2[int, *model.Attribute] {
	return func(yield func(int, *model.Attribute) bool) {
		for i, at := range r.columns[:min(len(r.columns), len(line.cells))] {
			if at >= 0 && !yield(i, r.table.Attributes[at]) {
				return
			}
		}
	}
}

func (r *Reader) checkShape(line *record) error {
	if err := r.checkWidth(line); err != nil {
		return err
	}
	for i, a := range r.attributeCells(line) {
		if at, ok := r.names.find(line.cells[i].text); !ok || r.table.Attributes[at] != a {
			return nil
		}
	}
	return diag.Faultf(0, "the header is repeated here; remove this line")
}

func (r *Reader) checkUnnamed(line *record) {
	for i, c := range line.cells {
		if i < len(r.columns) && r.columns[i] != unnamed || trim(c.text) == "" || !r.first(fmt.Sprint("column ", i)) {
			continue
		}
		pos := line.pos(r.file, c.offset)
		if r.options.SkipUnknown && i < len(r.columns) {
			r.found.Warnf(pos, "left out column %d, which has no name", i+1)
		} else if r.faults() < MaxFaults {
			advice := ""
			if i < len(r.columns) {
				advice = "; if it is the index that pandas or R writes, --skip-unknown leaves it out"
			}
			r.found.Errorf(pos, "column %d holds %s, but has no name in the header%s", i+1, diag.Quote(c.text), advice)
		}
	}
}
