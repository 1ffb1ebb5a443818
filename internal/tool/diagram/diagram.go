// Package diagram owns drawing a pipeline, as Mermaid or DOT, with DataJoint's conventions.
package diagram

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"text/template"
	"unicode"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/templates"
)

// Format is a language for diagrams.
type Format string

// The formats.
const (
	Mermaid Format = "mermaid"
	DOT     Format = "dot"
)

// ErrFormat is the cause where a format is unknown.
var ErrFormat = errors.New("unknown diagram format")

// escapes make any text safe between double quotes.
var escapes = map[Format]func(string) string{Mermaid: mermaidText, DOT: dotText}

// ParseFormat returns the format of a name.
func ParseFormat(name string) (Format, error) {
	if f := Format(strings.ToLower(name)); escapes[f] != nil {
		return f, nil
	}
	return "", fmt.Errorf("%w %s; the formats are %s and %s", ErrFormat, diag.Quote(name), Mermaid, DOT)
}

// Diagram is a choice of tables. It shows every foreign key between two of them.
type Diagram struct {
	tables []*model.Table
	focus  *model.Table
}

// Of returns the diagram of a whole pipeline.
func Of(p *model.Pipeline) Diagram { return Diagram{tables: p.Tables()} }

// Around returns the diagram of a table with its ancestors and its descendants, up to depth steps away.
// A part is one step below its master, also where it has no foreign key to it.
func Around(p *model.Pipeline, focus *model.Table, depth int) Diagram {
	all := p.Tables()
	parents, children := map[*model.Table][]*model.Table{}, map[*model.Table][]*model.Table{}
	for _, t := range all {
		if t.Master != nil {
			parents[t] = append(parents[t], t.Master)
		}
		for _, fk := range t.ForeignKeys {
			parents[t] = append(parents[t], fk.Parent)
		}
		for _, parent := range parents[t] {
			children[parent] = append(children[parent], t)
		}
	}
	above, below := reach(focus, parents, depth), reach(focus, children, depth)
	d := Diagram{focus: focus}
	for _, t := range all {
		if above[t] || below[t] {
			d.tables = append(d.tables, t)
		}
	}
	return d
}

func reach(from *model.Table, next map[*model.Table][]*model.Table, depth int) map[*model.Table]bool {
	reached := map[*model.Table]bool{from: true}
	for level := []*model.Table{from}; depth > 0 && len(level) > 0; depth-- {
		var following []*model.Table
		for _, t := range level {
			for _, u := range next[t] {
				if !reached[u] {
					reached[u], following = true, append(following, u)
				}
			}
		}
		level = following
	}
	return reached
}

// Write writes the diagram.
func (d Diagram) Write(w io.Writer, format Format) error {
	format, err := ParseFormat(string(format))
	if err != nil {
		return err
	}
	name := "diagram." + string(format) + ".tmpl"
	t, err := template.New(name).Funcs(template.FuncMap{"text": escapes[format]}).ParseFS(templates.Diagrams, name)
	if err != nil {
		return err
	}
	return t.Execute(w, d.graph())
}

// dotText also escapes &, because Graphviz reads HTML entities in every label.
func dotText(text string) string {
	return dotEscaper.Replace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text))
}

var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// mermaidText writes an entity for all that Mermaid, Markdown or HTML might read as markup.
func mermaidText(text string) string {
	runes := []rune(text)
	isWord := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	var b strings.Builder
	for i, r := range runes {
		if isWord(i) || r == ' ' || r == '=' || (r == '_' || r == '.') && isWord(i-1) && isWord(i+1) {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "#%d;", r)
		}
	}
	return b.String()
}
