package gen

import (
	"bytes"
	"crypto/rand"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// rowsMark stands for a table's contents until the file is formatted, which takes
// kilobytes of memory for each row. It is random, so that no text of a user's has it.
var rowsMark = "rows" + rand.Text()

// contents writes rowsMark in the place of the rows, for withRows to replace.
func (w *writer) contents(t *model.Table) jen.Code {
	if len(t.Contents) == 0 {
		return jen.Null()
	}
	w.filled = t
	return keyed("Contents", jen.Index().Index().String().Add(lines(jen.Id(rowsMark))))
}

// withRows replaces the line of rowsMark with one for each row of a table's contents, as gofmt would write it.
func withRows(formatted []byte, t *model.Table) []byte {
	before, after, _ := bytes.Cut(formatted, []byte(rowsMark+",\n"))
	text := bytes.Clone(bytes.TrimRight(before, "\t"))
	indent := before[len(text):]
	for _, row := range t.Contents {
		text = append(text, indent...)
		text = appendRow(text, t, row)
	}
	return append(text, after...)
}

// appendRow writes names and values in turn.
func appendRow(text []byte, t *model.Table, row map[string]value.Value) []byte {
	text = append(text, '{')
	for _, a := range t.Attributes {
		v := row[a.Name]
		if v.IsNull() {
			continue
		}
		spelt := v.Raw()
		if v.Kind() != value.Bytes {
			spelt = definition.Spell(a.Type, v)
		}
		for _, cell := range [...]string{a.Name, spelt} {
			text = append(strconv.AppendQuote(text, cell), ", "...)
		}
	}
	return append(bytes.TrimSuffix(text, []byte(", ")), "},\n"...)
}
