package pysource

import (
	"cmp"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// signs are what source shows of the DataJoint that it is written for.
type signs struct {
	only014, only2     bool // the other version could not run it
	likely014, likely2 bool // the other version runs it, but not as its author can have meant
}

func (s *signs) version() model.Version {
	switch {
	case s.only014 && s.only2:
		return model.Unstated
	case s.only2:
		return model.DataJoint2
	case s.only014, s.likely014:
		return model.DataJoint014
	case s.likely2:
		return model.DataJoint2
	}
	return model.Unstated
}

// typesOf2 begin the names of the types that version 2 brought.
var typesOf2 = []string{"int8", "int16", "int32", "int64", "uint", "float32", "float64", "bytes", "<blob>", "<attach>"}

func (s *signs) observe(t *Table) {
	s.only014 = s.only014 || t.schema.isOldSpelling
	s.likely2 = s.likely2 || strings.Contains(t.Name, "_")
	for _, a := range t.attributes() {
		typ := a.Type
		isNew := slices.ContainsFunc(typesOf2, func(start string) bool { return strings.HasPrefix(typ.Declared, start) })
		s.only2 = s.only2 || isNew || typ.IsCodec() && strings.Contains(typ.Mark(), "@")
		s.only014 = s.only014 || typ.Store != "" || typ.Declared == "attach" || typ.IsLegacyExternal()
		s.likely014 = s.likely014 || typ.Packed && !typ.Marked
	}
}

// attributes returns the attributes that the table's own lines define.
func (t *Table) attributes() (all []*definition.Attribute) {
	def, _ := definition.Parse(t.Text) // whoever resolves the draft reports its faults
	for _, line := range def.Lines {
		if line.Attribute != nil {
			all = append(all, line.Attribute)
		}
	}
	return all
}

// inferVersions gives each table the version that the source shows. One program runs one
// version, so the whole source decides. Where it has signs of both, each schema decides for itself.
func (p *project) inferVersions() {
	var whole signs
	bySchema := map[string]*signs{}
	for _, t := range p.live() {
		if bySchema[t.Schema] == nil {
			bySchema[t.Schema] = &signs{}
		}
		whole.observe(t)
		bySchema[t.Schema].observe(t)
	}
	for _, t := range p.live() {
		t.DataJoint = cmp.Or(whole.version(), bySchema[t.Schema].version())
	}
}

// settleVersions applies the version that was given, or else the one that the source shows, if that is wanted.
func (p *project) settleVersions() {
	if p.options.DataJoint == model.Unstated && p.options.Infer {
		p.inferVersions()
	}
	for _, t := range p.live() {
		t.DataJoint = cmp.Or(p.options.DataJoint, t.DataJoint)
		if own := t.class.name(); t.DataJoint == model.Unstated && strings.Contains(own, "_") {
			p.Warnings.Warnf(t.Pos, `DataJoint 2 stores %s as %s, and earlier versions as %s, which is assumed; set python.datajoint to "2" or "0.14"`,
				own, model.DataJoint2.Snake(own), model.Snake(own))
		}
	}
}

// live returns the tables that are part of the pipeline.
func (p *project) live() []*Table {
	return slices.DeleteFunc(slices.Clone(p.Tables), func(t *Table) bool { return t.Skipped != "" })
}
