package definition

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
)

// Style says how Print names a parent.
type Style uint8

const (
	// Short is for people: master, master.Sibling, Name within the schema, and else schema.Name.
	Short Style = iota
	// Qualified writes every parent as schema.Name, which Restore reads.
	Qualified
)

// Print writes a tidy definition that resolves to the same table, but for its contents.
func Print(t *model.Table, style Style) string {
	p := printer{table: t, style: style, pending: t.ForeignKeys, written: map[string]bool{}}
	if t.Comment != "" {
		p.line(comment(t.Comment))
	}
	key := t.Key()
	p.section(key)
	if len(key) < len(t.Attributes) || len(p.pending) > 0 {
		p.line("---")
		p.divided = true
		p.section(t.Attributes[len(key):])
	}
	for _, index := range t.Indexes {
		if index.Unique {
			p.out.WriteString("unique ")
		}
		p.line("index (" + strings.Join(index.Attributes, ", ") + ")")
	}
	return p.out.String()
}

type printer struct {
	table   *model.Table
	style   Style
	out     strings.Builder
	pending []*model.ForeignKey
	written map[string]bool // attributes
	divided bool
}

func (p *printer) line(text string) { p.out.WriteString(text + "\n") }

// section writes attributes in their order. An inherited one is written by the first foreign key that holds it.
func (p *printer) section(attributes []*model.Attribute) {
	p.overlapping()
	for _, a := range attributes {
		for a.Origin != a && !p.written[a.Name] && len(p.pending) > 0 {
			p.foreignKey()
		}
		if !p.written[a.Name] {
			p.line(attributeLine(a))
			p.written[a.Name] = true
		}
		p.overlapping()
	}
}

// overlapping writes the next foreign keys while they add no attribute.
func (p *printer) overlapping() {
	for len(p.pending) > 0 && (p.divided || !p.pending[0].Nullable) &&
		!slices.ContainsFunc(p.pending[0].Attributes, func(name string) bool { return !p.written[name] }) {
		p.foreignKey()
	}
}

func (p *printer) foreignKey() {
	fk := p.pending[0]
	p.pending = p.pending[1:]
	line := "-> "
	switch {
	case fk.Nullable && fk.Unique:
		line += "[nullable, unique] "
	case fk.Nullable:
		line += "[nullable] "
	case fk.Unique:
		line += "[unique] "
	}
	line += p.reference(fk.Parent)
	var renames []string
	for i, from := range fk.Parent.Key() {
		name := fk.Attributes[i]
		p.written[name] = true
		if name != from.Name {
			renames = append(renames, name+"="+model.Quote(from.Name))
		}
	}
	if renames != nil {
		line += ".proj(" + strings.Join(renames, ", ") + ")"
	}
	p.line(line)
}

func (p *printer) reference(parent *model.Table) string {
	master := p.table.Master
	switch {
	case p.style == Qualified || parent.Schema != p.table.Schema:
		return parent.FullName()
	case master != nil && (parent == master || parent.Master == master):
		return Master + strings.TrimPrefix(parent.Name, master.Name)
	}
	return parent.Name
}

func attributeLine(a *model.Attribute) string {
	if a.Comment == "" {
		return Declaration(a)
	}
	return Declaration(a) + "   " + comment(a.Comment)
}

// Declaration spells the name, the default and the type of an attribute, as its line in a definition does.
func Declaration(a *model.Attribute) string {
	line := a.Name
	switch {
	case a.Nullable:
		line += " = null"
	case a.DefaultNow:
		line += " = CURRENT_TIMESTAMP"
	case a.Default.IsNull():
	case a.Default.Kind().Numeric(), a.Default.Kind() == value.Bool, a.Default.Kind() == value.Bytes:
		line += " = " + Spell(a.Type, a.Default)
	default:
		line += " = " + model.Quote(a.Default.String())
	}
	line += " : " + a.Type.String()
	if a.AutoIncrement {
		line += " auto_increment"
	}
	return line
}

// Spell returns the shortest text of a value of type t: 0.1 for a float32, not 0.10000000149011612.
func Spell(t model.Type, v value.Value) string {
	if t.IsFloat32() && v.Kind() == value.Float {
		short := value.FormatFloat(v.Float(), 32)
		if back, err := t.Convert(value.OfString(short)); err == nil && back == v {
			return short
		}
	}
	return v.String()
}

func comment(text string) string {
	if text != strings.TrimSpace(text) || strings.ContainsAny(text, "\r\n") || text[0] == ':' {
		return "#:" + model.Quote(text)
	}
	return "# " + text
}
