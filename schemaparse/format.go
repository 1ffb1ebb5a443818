package schemaparse

import (
	"bytes"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/files/yamlfile"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// Format writes a pipeline as tidy schema files, one for each schema, that load as the same pipeline.
// It returns their contents by file name.
func Format(p *Pipeline) map[string][]byte {
	masters, parts := map[string][]*model.Table{}, map[*model.Table][]*model.Table{}
	for _, t := range p.Tables() {
		if t.Master == nil {
			masters[t.Schema] = append(masters[t.Schema], t)
		} else {
			parts[t.Master] = append(parts[t.Master], t)
		}
	}
	files := map[string][]byte{}
	for _, s := range p.Schemas {
		w := writer{parts: parts}
		w.line(0, "schema: "+yamlfile.Scalar(s.Name))
		if s.DataJoint != model.Unstated {
			w.line(0, `datajoint: "`+string(s.DataJoint)+`"`)
		}
		if s.Unprefixed {
			w.line(0, "prefix: false")
		}
		w.tables(0, "tables", masters[s.Name])
		w.queries(s.Queries)
		w.collections(s.Collections)
		name := s.Name + ".yaml"
		if strings.EqualFold(name, configName) {
			name = s.Name + ".schema.yaml"
		}
		files[name] = w.Bytes()
	}
	return files
}

type writer struct {
	bytes.Buffer
	parts map[*model.Table][]*model.Table
}

func indent(depth int) string { return strings.Repeat("  ", depth) }

func (w *writer) line(depth int, text string) { w.WriteString(indent(depth) + text + "\n") }

func (w *writer) block(depth int, key, text string) {
	w.line(depth, key+": "+yamlfile.Block(text, indent(depth+1)))
}

func (w *writer) tables(depth int, key string, tables []*model.Table) {
	for i, t := range tables {
		if i == 0 {
			w.line(depth, key+":")
		} else if depth == 0 {
			w.line(0, "")
		}
		w.line(depth+1, yamlfile.Scalar(lastName(t.Name))+":")
		if t.Tier != model.Manual && t.Tier != model.Part {
			w.line(depth+2, "tier: "+t.Tier.String())
		}
		w.block(depth+2, "definition", definition.Print(t, definition.Short))
		if len(t.Contents) > 0 {
			w.line(depth+2, "contents:")
		}
		for _, row := range t.Contents {
			w.line(depth+3, "- "+formatRow(t, row))
		}
		w.tables(depth+2, "parts", w.parts[t])
	}
}

// formatRow writes a list, or a mapping if the row leaves an attribute to a default other than null.
func formatRow(t *model.Table, row map[string]value.Value) string {
	named := slices.ContainsFunc(t.Attributes, func(a *model.Attribute) bool { return !a.Nullable && row[a.Name].IsNull() })
	var cells []string
	for _, a := range t.Attributes {
		if v := row[a.Name]; !named {
			cells = append(cells, formatCell(a.Type, v))
		} else if !v.IsNull() {
			cells = append(cells, yamlfile.Scalar(a.Name)+": "+formatCell(a.Type, v))
		}
	}
	if named {
		return "{" + strings.Join(cells, ", ") + "}"
	}
	return flowList(cells)
}

func flowList(items []string) string { return "[" + strings.Join(items, ", ") + "]" }

func formatCell(t model.Type, v value.Value) string {
	switch kind := v.Kind(); {
	case kind == value.Null:
		return "null"
	case kind == value.Bytes:
		return yamlfile.Binary(v.Raw())
	case kind.Numeric(), kind == value.Bool, kind == value.Day, kind == value.UUID:
		return definition.Spell(t, v)
	}
	return yamlfile.Scalar(v.String())
}

func (w *writer) queries(queries []*model.NamedQuery) {
	if len(queries) > 0 {
		w.line(0, "\nqueries:")
	}
	for _, q := range queries {
		if q.Doc == "" && len(q.Params) == 0 {
			w.block(1, yamlfile.Scalar(q.Name), q.Query.Value)
			continue
		}
		w.line(1, yamlfile.Scalar(q.Name)+":")
		if q.Doc != "" {
			w.block(2, "doc", q.Doc)
		}
		if len(q.Params) > 0 {
			w.line(2, "params:")
		}
		for _, p := range q.Params {
			w.line(3, yamlfile.Scalar(p.Name)+": "+yamlfile.Scalar(p.Type.String()))
		}
		w.block(2, "query", q.Query.Value)
	}
}

func (w *writer) collections(c *model.Collections) {
	if c == nil {
		return
	}
	w.line(0, "\ncollections:")
	w.line(1, "attribute: "+yamlfile.Scalar(c.Attribute.Table.FullName()+"."+c.Attribute.Name))
	if len(c.Chains) > 0 {
		w.line(1, "chains:")
	}
	for _, chain := range c.Chains {
		var steps []string
		for _, step := range chain.Steps {
			steps = append(steps, formatStep(step))
		}
		w.line(2, yamlfile.Scalar(chain.Name)+": "+flowList(steps))
	}
}

func formatStep(step model.ChainStep) string {
	if step.Tables == nil {
		return yamlfile.Scalar(step.Name)
	}
	var tables []string
	for _, t := range step.Tables {
		tables = append(tables, yamlfile.Scalar(t.FullName()))
	}
	return "{name: " + yamlfile.Scalar(step.Name) + ", tables: " + flowList(tables) + "}"
}
