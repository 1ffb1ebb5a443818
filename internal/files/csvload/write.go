package csvload

import (
	"bufio"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Guard puts an apostrophe before text that a spreadsheet would run as a formula. Such text
// that has apostrophes already gets one more, so that loading can take exactly one away.
func Guard(text string) string {
	if isFormula(strings.TrimLeft(text, "'")) {
		return "'" + text
	}
	return text
}

func unguard(text string) (plain string, guarded bool) {
	plain, guarded = strings.CutPrefix(text, "'")
	return plain, guarded && isFormula(strings.TrimLeft(plain, "'"))
}

// isFormula looks past spaces, which a spreadsheet may drop, and knows the full-width signs of East Asian ones.
func isFormula(text string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, unicode.IsSpace))
	return strings.ContainsRune("=+-@＝＋－＠", first) || text != "" && strings.IndexByte("\t\r\n", text[0]) >= 0
}

// Writer writes rows as CSV that a Reader loads back, given the option to strip guards.
type Writer struct {
	// Unguarded writes text as it is, even where a spreadsheet would run it.
	Unguarded bool

	out   *bufio.Writer
	types []model.Type
}

// NewWriter begins a file with its header. Each column has a name and a type.
func NewWriter(out io.Writer, names []string, types []model.Type) *Writer {
	w := &Writer{out: bufio.NewWriter(out), types: types}
	_ = w.line(len(names), func(i int) string { return Guard(names[i]) }) // the next call repeats an error
	return w
}

// Write adds a row. NULL is an empty cell.
func (w *Writer) Write(row []value.Value) error {
	return w.line(len(row), func(i int) string {
		switch v := row[i]; {
		case v.IsNull():
			return ""
		case !w.Unguarded && (v.Kind() == value.String || v.Kind() == value.JSON):
			return Guard(v.Raw())
		case v.Kind() == value.Float && w.types[i].IsFloat32():
			return value.FormatFloat(v.Float(), 32)
		case v.Kind() == value.Dec && w.types[i].Declared != "":
			return value.Fixed(v.Decimal(), w.types[i].Scale)
		default:
			return v.String()
		}
	})
}

// Flush ends the file.
func (w *Writer) Flush() error { return w.out.Flush() }

// line also quotes for semicolons and tabs, at which a spreadsheet may split, and so begin a formula.
func (w *Writer) line(cells int, text func(i int) string) error {
	for i := range cells {
		if i > 0 {
			_ = w.out.WriteByte(',') // the last write repeats an error
		}
		s := text(i)
		if strings.ContainsAny(s, ",;\t\"\r\n") || trim(s) != s || s == "" && cells == 1 {
			s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
		}
		_, _ = w.out.WriteString(s)
	}
	return w.out.WriteByte('\n')
}
