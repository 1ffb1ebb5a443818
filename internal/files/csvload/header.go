package csvload

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// maxTitles is how many lines with text may stand above the header.
const maxTitles = 20

// What a column holds, where that is not the index of an attribute.
const (
	unnamed = -1
	skipped = -2
)

// fold makes "Subject ID", SubjectID and subject_id alike.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' || r == '.' {
			return -1
		}
		return unicode.ToLower(r)
	}, trim(name))
}

// names finds attributes by the ways in which a header spells them.
type names map[string]int

func namesOf(t *model.Table) names {
	n := names{}
	for i, a := range t.Attributes {
		key := fold(a.Name)
		if _, twice := n[key]; twice {
			i = unnamed
		}
		n[key] = i
	}
	for i, a := range t.Attributes {
		n[a.Name] = i
	}
	return n
}

func (n names) find(header string) (int, bool) {
	if header != "" && isDigits(header[:1]) {
		return 0, false // no name begins so, and every row is asked whether it repeats the header
	}
	i, ok := n[strings.Join(strings.Fields(strings.ToLower(trim(header))), "_")]
	if !ok {
		i, ok = n[fold(header)]
	}
	return i, ok && i >= 0
}

// count returns how many attributes a record names.
func (n names) count(r *record) int {
	found := map[int]bool{}
	for _, c := range r.cells {
		if i, ok := n.find(c.text); ok {
			found[i] = true
		}
	}
	return len(found)
}

// statedDelimiter reads Excel's first line, sep=; which may be quoted.
func statedDelimiter(head []byte) (byte, bool) {
	head = bytes.TrimPrefix(head, []byte(`"`))
	if len(head) < 6 || !bytes.EqualFold(head[:4], []byte("sep=")) || strings.IndexByte("\"\r\n", head[4]) >= 0 || head[4] > unicode.MaxASCII {
		return 0, false
	}
	return head[4], head[5] == head[4] || strings.IndexByte("\"\r\n", head[5]) >= 0
}

// locate returns the delimiter and the line that name the most attributes, or line 0.
func (n names) locate(head []byte) (delimiter byte, line int) {
	candidates := []byte(",;\t|")
	if stated, ok := statedDelimiter(head); ok {
		candidates = []byte{stated}
	}
	best, delimiter := 0, candidates[0]
	for _, d := range candidates {
		s := scanner{in: bufio.NewReader(bytes.NewReader(head)), delimiter: d}
		for titles := 0; titles <= maxTitles && s.next() == nil; titles += min(s.filled(), 1) {
			// Of equals, the wider: a title may be the name of an attribute.
			if count := n.count(&s.record); count > 0 && 2*count+min(s.filled()-1, 1) > best {
				best, delimiter, line = 2*count+min(s.filled()-1, 1), d, s.line
			}
		}
	}
	return delimiter, line
}

// readHeader reads up to the first row, and matches columns to attributes.
func (r *Reader) readHeader() error {
	head, err := peek(r.text.Reader, headSize)
	if err != nil {
		return err
	}
	if trim(string(head)) == "" {
		return errors.New("the file is empty; it needs at least a header")
	}
	_, stated := statedDelimiter(head)
	r.scanner.in = r.text.Reader
	r.scanner.delimiter, r.headerLine = r.names.locate(head)
	var titles []record
	for {
		if err := r.scanner.next(); err != nil {
			return r.noHeader(err)
		}
		line := r.scanner.record
		switch {
		case line.line == r.headerLine:
			r.matchColumns(&line)
			r.skipTitles(titles)
			return nil
		case line.filled() == 0 || stated && line.line == 1:
		case r.headerLine == 0:
			return r.noHeader(nil)
		default:
			line.cells = slices.Clone(line.cells)
			titles = append(titles, line)
		}
	}
}

func (r *Reader) noHeader(cause error) error {
	if cause != nil && !isEnd(cause) {
		return cause
	}
	return diag.Faultf(0, "found no header: no line at the top names an attribute of %s (%s)",
		r.table.FullName(), strings.Join(model.Names(r.table.Attributes), ", "))
}

func (r *Reader) matchColumns(header *record) {
	r.spaced = header.spaced()
	for i, c := range header.cells {
		pos := header.pos(r.file, c.offset)
		at, known := r.names.find(c.text)
		if !known {
			at = skipped
		}
		switch {
		case known && slices.Contains(r.columns, at):
			r.found.Errorf(pos, "column %d repeats %s", i+1, r.table.Attributes[at].Name)
		case known:
			r.least = i + 1
			r.padded = r.padded || !c.quoted && trim(c.text) != c.text
		case trim(c.text) == "":
			at = unnamed
		case r.options.SkipUnknown:
			r.found.Warnf(pos, "left out the column %s", diag.Quote(c.text))
		case r.faults() < MaxFaults:
			r.found.Errorf(pos, "%s has no attribute %s%s", r.table.FullName(), diag.Quote(trim(c.text)), r.unknownAdvice(c.text))
		}
		r.columns = append(r.columns, at)
	}
	for i, a := range r.table.Attributes {
		if !a.HasDefault() && !slices.Contains(r.columns, i) {
			r.found.Errorf(header.pos(r.file, 0), "the header lacks %s, which has no default", a.Name)
		}
	}
}

func (r *Reader) unknownAdvice(header string) string {
	if s := diag.Suggest(trim(header), model.Names(r.table.Attributes)); s != "" {
		return s + " If not, --skip-unknown leaves the column out"
	}
	return "; --skip-unknown leaves such columns out"
}

// skipTitles refuses a line that would load as a row: a sheet that is sorted with its header has rows above it.
func (r *Reader) skipTitles(titles []record) {
	if r.found.Err() != nil {
		return
	}
	for _, title := range titles {
		pos, shown := title.pos(r.file, 0), diag.Quote(title.text)
		if r.isRow(&title) {
			r.found.Errorf(pos, "%s looks like a row, but stands above the header on line %d", shown, r.headerLine)
		} else {
			r.found.Warnf(pos, "skipped %s above the header", shown)
		}
	}
}

func (r *Reader) isRow(line *record) bool {
	if len(line.cells) < r.least {
		return false
	}
	typed := false
	for i, a := range r.attributeCells(line) {
		if _, _, err := r.read(a, line.cells[i]); err != nil && !errors.Is(err, ErrAmbiguous) {
			return false
		}
		typed = typed || a.Type.Kind != value.String && trim(line.cells[i].text) != ""
	}
	return typed || line.filled() > 1
}

// checkWidth refuses a row whose cells may have slipped. All rows are as wide as the first,
// which may differ from the header by empty cells at the end.
func (r *Reader) checkWidth(row *record) error {
	n := len(row.cells)
	if r.width == 0 {
		r.width = len(r.columns)
		if n >= r.least && (n <= r.width || (&record{cells: row.cells[r.width:]}).filled() == 0) {
			r.width = n
		}
	}
	if n == r.width {
		return nil
	}
	other := "the header"
	if r.width != len(r.columns) {
		other = "the first row"
	}
	problem := fmt.Sprintf("%s has %d columns, and this row has %d", other, r.width, n)
	if n < r.width {
		return diag.Faultf(len(row.text), "%s", problem)
	}
	advice := ""
	if n == len(r.columns)+1 && isDigits(row.cells[0].text) && row.cells[0].quoted {
		advice = ", and the row names of R's write.table need col.names=NA there and --skip-unknown here"
	}
	return diag.Faultf(row.cells[r.width].offset, "%s; a cell that holds %q needs quotes%s", problem, r.scanner.delimiter, advice)
}
