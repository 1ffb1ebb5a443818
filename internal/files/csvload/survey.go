package csvload

import (
	"io"
	"math"

	"github.com/djgen/djgen/internal/base/value"
)

// readings are what a cell means under each of two conventions. The zero value stands for no meaning.
type readings[T comparable] [2]T

// only returns the reading, unless there are two.
func (r readings[T]) only() (T, bool) {
	var none T
	if r[0] == none {
		return r[1], true
	}
	return r[0], r[1] == none || r[1] == r[0]
}

// proof says, for each of two conventions, that some cell has a meaning under it alone.
type proof [2]bool

func (r readings[T]) addTo(p *proof) {
	var none T
	p[0] = p[0] || r[0] != none && r[1] == none
	p[1] = p[1] || r[1] != none && r[0] == none
}

// habits are what a whole file proves about how it was written.
type habits struct {
	decimal proof // point, comma
	// order is day first, month first, for each separator. A sheet may hold 25.01.2024
	// as one person typed it, beside 3/4/2024 as another's spreadsheet wrote it.
	order [256]proof
}

// reopen returns a reader of what is left of in that does not disturb it, or nil for a pipe.
func reopen(in io.Reader) *io.SectionReader {
	file, ok := in.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	return io.NewSectionReader(file, start, math.MaxInt64-start)
}

// fromStart returns a new reader of the whole file, which must not be a pipe.
func (r *Reader) fromStart() io.Reader { return io.NewSectionReader(r.again, 0, r.again.Size()) }

// survey reads the whole file, the first time that a cell has two readings, so that
// the order of the rows does not matter. It leaves faults for the main pass to report.
func (r *Reader) survey() *habits {
	if r.habits != nil {
		return r.habits
	}
	r.habits = &habits{}
	if r.again == nil {
		return r.habits
	}
	text, err := decode(r.fromStart(), r.options.Encoding)
	s := scanner{in: text.Reader, delimiter: r.scanner.delimiter}
	for err == nil && s.next() == nil {
		if s.line <= r.headerLine {
			continue
		}
		for i, a := range r.attributeCells(&s.record) {
			r.habits.observe(a.Type.Kind, trim(s.cells[i].text))
		}
	}
	return r.habits
}

func (h *habits) observe(kind value.Kind, text string) {
	switch {
	case kind.Numeric():
		numberReadings(text).addTo(&h.decimal)
	case kind == value.Day || kind == value.DateTime:
		if d := scanDate(text); d.ordered {
			d.readings.addTo(&h.order[d.separator])
		}
	}
}
