package csvload

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/djgen/djgen/internal/base/diag"
)

// MaxRow is the size of the longest row, in bytes.
const MaxRow = 64 << 20

// cell is a field of a record.
type cell struct {
	text   string
	offset int // in the record's text
	quoted bool
}

// record is a row as it was written. It may span lines.
type record struct {
	text  string
	line  int
	cells []cell
}

func (r *record) pos(file string, offset int) diag.Pos {
	pos := diag.PosAt(file, r.text, offset)
	pos.Line += r.line - 1
	pos.Source = strings.Clone(pos.Source) // not the whole of a long record
	return pos
}

// filled counts the cells that hold more than spaces.
func (r *record) filled() (n int) {
	for _, c := range r.cells {
		if trim(c.text) != "" {
			n++
		}
	}
	return n
}

// spaced reports whether a space follows every delimiter.
func (r *record) spaced() bool {
	return !slices.ContainsFunc(r.cells[1:], func(c cell) bool {
		if c.quoted {
			return r.text[c.offset-1] != ' '
		}
		return !strings.HasPrefix(c.text, " ")
	})
}

// unspace takes the space after each delimiter as a part of that delimiter.
func (r *record) unspace() {
	for i := 1; i < len(r.cells); i++ {
		if c := &r.cells[i]; !c.quoted {
			c.text, c.offset = c.text[1:], c.offset+1
		}
	}
}

// trim drops what cannot be seen at both ends, down to the Ctrl-Z with which DOS ends a file.
func trim(s string) string {
	isPlain := func(b byte) bool { return '!' <= b && b <= '~' }
	if s != "" && isPlain(s[0]) && isPlain(s[len(s)-1]) {
		return s // as nearly every cell is
	}
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == 0x1a })
}

// scanner splits text into records. encoding/csv would not do: it changes CRLF inside
// a quoted cell, takes no CR as a line's end, and holds an unclosed quote's text without limit.
type scanner struct {
	in        *bufio.Reader
	delimiter byte
	record    // the current one, whose cells the next overwrites
	lines     int
	buffer    []byte
	spans     []span
}

// span is where a cell's text is, inside any quotes.
type span struct {
	start, end int
	quoted     bool
}

// maxCells keeps a line of delimiters from taking many times its size. It is the width of a spreadsheet.
const maxCells = 16384

// next reads a record, or returns io.EOF. After a *diag.Fault, the rest of the file cannot be split.
func (s *scanner) next() error {
	s.buffer, s.spans, s.cells, s.line = s.buffer[:0], s.spans[:0], s.cells[:0], s.lines+1
	more, err := true, error(nil)
	for more && err == nil {
		more, err = s.cell()
	}
	s.text = string(s.buffer)
	if err != nil && (!errors.Is(err, io.EOF) || s.text == "") {
		return err
	}
	for _, at := range s.spans {
		c := cell{s.text[at.start:at.end], at.start, at.quoted}
		if c.quoted {
			c.text, c.offset = strings.ReplaceAll(c.text, `""`, `"`), c.offset-1
		}
		s.cells = append(s.cells, c)
	}
	return nil
}

// cell reads a cell, and reports whether another follows.
func (s *scanner) cell() (more bool, err error) {
	at := span{start: len(s.buffer)}
	if len(s.spans) == maxCells {
		return false, diag.Faultf(at.start, "the row has more than the limit of %d cells", maxCells)
	}
	for blank := true; ; {
		b, err := s.in.ReadByte()
		switch {
		case err != nil || b == s.delimiter || b == '\n' || b == '\r':
			if !at.quoted {
				at.end = len(s.buffer)
			}
			s.spans = append(s.spans, at)
			return err == nil && s.endCell(b), err
		case len(s.buffer) >= MaxRow:
			return false, diag.Faultf(at.start, "the row is longer than the limit of 64 MiB")
		case b == '"' && blank && !at.quoted:
			if at, err = s.quoted(); err != nil {
				return false, err
			}
		case at.quoted && b != ' ' && b != '\t':
			s.buffer = append(s.buffer, b)
			return false, diag.Faultf(at.end, `text follows a closing quote; write a quote inside quotes as ""`)
		default:
			s.buffer, blank = append(s.buffer, b), blank && b == ' '
			if !blank && !at.quoted {
				s.copyUntil(s.delimiter, '\n', '\r')
			}
		}
	}
}

func (s *scanner) endCell(b byte) (more bool) {
	if b == s.delimiter {
		s.buffer = append(s.buffer, b)
		return true
	}
	if b == '\r' {
		s.skip('\n')
	}
	s.lines++
	return false
}

// copyUntil takes a run of buffered bytes that are none of the stops, and returns it.
func (s *scanner) copyUntil(stops ...byte) []byte {
	const window = 256 // so that a stop that the file lacks costs little
	run, _ := s.in.Peek(min(s.in.Buffered(), window))
	for _, stop := range stops {
		if i := bytes.IndexByte(run, stop); i >= 0 {
			run = run[:i]
		}
	}
	s.buffer = append(s.buffer, run...)
	_, _ = s.in.Discard(len(run))
	return s.buffer[len(s.buffer)-len(run):]
}

func (s *scanner) skip(b byte) bool {
	next, _ := s.in.Peek(1) // source repeats an error
	if len(next) == 0 || next[0] != b {
		return false
	}
	_, _ = s.in.Discard(1)
	return true
}

// quoted reads from after an opening quote to after the closing one.
func (s *scanner) quoted() (span, error) {
	s.buffer = append(s.buffer, '"')
	start := len(s.buffer)
	for len(s.buffer) < MaxRow {
		s.lines += bytes.Count(s.copyUntil('"'), []byte("\n"))
		b, err := s.in.ReadByte()
		if errors.Is(err, io.EOF) {
			return span{}, diag.Faultf(start-1, "this quote is never closed")
		} else if err != nil {
			return span{}, err
		}
		s.buffer = append(s.buffer, b)
		switch {
		case b == '\n':
			s.lines++
		case b == '"' && s.skip('"'):
			s.buffer = append(s.buffer, b)
		case b == '"':
			return span{start, len(s.buffer) - 1, true}, nil
		}
	}
	return span{}, diag.Faultf(start-1, "this quote is not closed within the limit of 64 MiB for a row")
}
