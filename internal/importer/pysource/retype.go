package pysource

import (
	"slices"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// This file rewrites the types that Python code outside the definition decides.

// SmallNumber is the type of a bool in which a lab keeps other numbers than 0 and 1.
const SmallNumber = "int8"

// Retype gives one of the table's own attributes another type. All else in the text keeps its place.
func (t *Table) Retype(name, spelling string) {
	for _, a := range t.attributes() {
		if a.Name == name {
			t.retype(a, spelling)
			return
		}
	}
}

func (t *Table) retype(a *definition.Attribute, spelling string) {
	old, start, end := t.Text, a.TypeText.Offset, a.TypeText.Offset+len(a.TypeText.Text)
	t.Text = diag.Text{Value: old.Value[:start] + spelling + old.Value[end:], Locate: func(offset int) diag.Pos {
		if offset >= start+len(spelling) {
			return old.Pos(offset - start - len(spelling) + end)
		}
		return old.Pos(min(offset, start))
	}}
}

// settleTypes says what each custom codec is stored as, and widens a bool whose default is another number.
func (p *project) settleTypes() {
	codecs := p.findCodecs()
	for _, t := range p.live() {
		for _, a := range slices.Backward(t.attributes()) { // so that the offsets of the rest hold
			pos := t.Text.Pos(a.TypeText.Offset)
			n, notNumber := strconv.Atoi(strings.Trim(a.DefaultText.Text, `'"`))
			if a.Type.Kind == value.Bool && notNumber == nil && n != 0 && n != 1 {
				p.Warnings.Warnf(pos, "%s has the default %d, so it is read as %s, not as %s", a.Name, n, SmallNumber, a.Type)
				t.retype(a, SmallNumber)
			}
			if !isCustomCodec(a.Type) {
				continue
			}
			p.work = 0
			switch stored, known := t.storage(a.Type, codecs); {
			case !known:
				p.Warnings.Warnf(pos, "the source does not show what %s is stored as, so bytes are assumed; if it is another type, say so in a schema file, as in %[1]s as json", a.Type)
			case stored.Base != a.Type.Base:
				t.retype(a, a.Type.Declared+" as "+stored.Declared)
			}
		}
	}
}

// isCustomCodec reports whether only Python code knows how a type is stored. In a store, every codec leaves JSON in the table.
func isCustomCodec(t model.Type) bool {
	return t.IsCodec() && t.Codec == "" && t.Kind == value.Bytes && !t.Packed && t.Declared != "<attach>"
}

// findCodecs returns the codecs of DataJoint 2 by their names, under which they register when their class is defined.
func (p *project) findCodecs() map[string]*class {
	codecs := map[string]*class{}
	for _, m := range p.files {
		for _, c := range m.classes {
			p.work = 0
			if c.attribute("get_dtype") == nil {
				continue
			}
			if name, ok := c.member("name").(text); ok && (codecs[name.String()] == nil || !m.isTest) {
				codecs[name.String()] = c
			}
		}
	}
	return codecs
}

// storage follows a codec, and any that it is built on, to the type of its column.
func (t *Table) storage(codec model.Type, codecs map[string]*class) (stored model.Type, known bool) {
	for range len(codecs) + 1 { // any more steps would be a cycle
		spelling, ok := t.innerType(strings.Trim(codec.Declared, "<>"), codecs).(text)
		inner, _, err := model.ParseType(spelling.String())
		switch {
		case !ok || err != nil:
			return inner, false
		case isCustomCodec(inner):
			codec = inner
		case inner.IsCodec() && inner.Kind == value.JSON:
			inner.Declared = "json"
			return inner, true
		default:
			return inner, true
		}
	}
	return codec, false
}

// innerType evaluates what a codec, or an adapter of DataJoint 0.14, says that it is stored as. It may give nil.
func (t *Table) innerType(name string, codecs map[string]*class) object {
	if c := codecs[name]; c != nil {
		f, ok := c.attribute("get_dtype").(*function)
		if !ok {
			return nil
		}
		no := scalar{c.at(), value.OfBool(false)}
		return f.run(map[string]object{"self": c, "is_store": no, "is_external": no})
	}
	// An adapter is an instance, which a definition names as it does a parent.
	instance, ok := alternatives(t.lookup(name))[0].(*result)
	if !ok {
		return nil
	}
	c, ok := alternatives(instance.scope.eval(instance.call.Func))[0].(*class)
	if !ok {
		return nil
	}
	return c.member("attribute_type")
}
