package main

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
)

const (
	sampleRows = 500 // that set the widths of the columns; the rest stream
	widestText = 40
	shownBytes = 16
)

// tablePrinter aligns rows under a header that marks the key with *.
type tablePrinter struct {
	out     *bufio.Writer
	heading algebra.Heading
	sample  [][]string
	widths  []int // nil until the sample is printed
	rows    int64
}

func (p *tablePrinter) row(r rowmap.Record) error {
	cells := make([]string, len(p.heading))
	for i, v := range r.Values() {
		cells[i] = cell(p.heading[i], v)
	}
	if p.rows++; p.widths != nil {
		return p.line(cells)
	}
	if p.sample = append(p.sample, cells); len(p.sample) < sampleRows {
		return nil
	}
	return p.begin()
}

func (p *tablePrinter) begin() (err error) {
	header := p.heading.Names()
	for i := range p.heading.Key() {
		header[i] = "*" + header[i]
	}
	lines := append([][]string{header, make([]string, len(header))}, p.sample...)
	p.widths, p.sample = make([]int, len(header)), nil
	for i := range header {
		for _, cells := range lines {
			p.widths[i] = max(p.widths[i], uniseg.StringWidth(cells[i]))
		}
		lines[1][i] = strings.Repeat("-", p.widths[i])
	}
	for _, cells := range lines {
		err = p.line(cells) // the writer keeps its first error
	}
	return err
}

func (p *tablePrinter) line(cells []string) error {
	line := p.out.AvailableBuffer()
	for i, text := range cells {
		pad := strings.Repeat(" ", max(0, p.widths[i]-uniseg.StringWidth(text)))
		switch {
		case p.heading[i].Type.Kind.Numeric():
			line = append(append(line, pad...), text...)
		case i < len(cells)-1:
			line = append(append(line, text...), pad...)
		default:
			line = append(line, text...)
		}
		if i < len(cells)-1 {
			line = append(line, "  "...)
		}
	}
	_, err := p.out.Write(append(line, '\n'))
	return err
}

func (p *tablePrinter) end(complete bool) (err error) {
	if p.widths == nil {
		err = p.begin()
	}
	if complete && err == nil {
		_, err = fmt.Fprintf(p.out, "(%s)\n", rowCount(p.rows))
	}
	return err
}

// cell shortens only what would make the table unreadable, and never a key.
func cell(a algebra.Attr, v value.Value) string {
	switch v.Kind() {
	case value.Bytes:
		if n := len(v.Raw()); n > shownBytes && !a.Key {
			return fmt.Sprintf("<%d bytes>", n)
		}
	case value.String, value.JSON:
		text := v.Raw()
		if text == "NULL" {
			return `"NULL"`
		}
		if a.Key {
			return printable(text)
		}
		const plenty = 32 * widestText
		return shortened(printable(strings.ToValidUTF8(text[:min(len(text), plenty)], "\uFFFD")), len(text) > plenty)
	default:
	}
	return rowmap.Text(a.Type, v)
}

// printable escapes what a terminal would act on, such as a new line or an escape sequence.
func printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func shortened(text string, cut bool) string {
	if !cut && uniseg.StringWidth(text) <= widestText {
		return text
	}
	end, width := 0, 0
	for clusters := uniseg.NewGraphemes(text); clusters.Next() && width+clusters.Width() < widestText; width += clusters.Width() {
		_, end = clusters.Positions()
	}
	return text[:end] + "…"
}
