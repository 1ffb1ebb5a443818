package pysource

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/schema/definition"
)

// Parent returns the full name of the table that a foreign key of t refers to. Its error is a *Fault.
// It never picks a table for its name alone: that is left to the config, and to the Mend to suggest.
func (t *Table) Parent(reference string) (string, error) {
	if rest, ok := strings.CutPrefix(reference+".", definition.Master+"."); ok && t.master != nil {
		return strings.TrimSuffix(t.master.FullName()+"."+rest, "."), nil
	}
	m := t.context.scope.module
	p := m.project
	p.work = 0
	found, spellings := p.targets(t.meaning(reference))
	if len(found) == 1 {
		return found[0], nil
	}
	spellings = append([]string{reference}, spellings...)
	if name, key, ok := p.mapped(m, spellings); ok {
		if !p.exists(name) {
			message := fmt.Sprintf("python.map turns %s into %s, which is not a table", diag.Quote(reference), name)
			return "", &Fault{Unresolved, message, p.correct(t, key, name)}
		}
		return name, nil
	}
	if len(found) > 1 {
		message := fmt.Sprintf("%s is %s, as the code decides at run time", diag.Quote(reference), strings.Join(found, " or "))
		return "", &Fault{Unresolved, message, Mend{KeyMap, reference, found[0], strings.Join(found[1:], ", ")}}
	}
	if name := p.stubFor(spellings); name != "" {
		return name, nil
	}
	if len(spellings) == 1 && p.exists(reference) { // schema.Table, as DataJoint's describe writes it
		return reference, nil
	}
	message := "cannot find the table " + diag.Quote(reference)
	if last := spellings[len(spellings)-1]; last != reference {
		message += ", which is " + last
	}
	return "", &Fault{Unresolved, message, p.suggest(t, reference, spellings[len(spellings)-1])}
}

// meaning evaluates a reference as DataJoint would.
func (t *Table) meaning(reference string) object {
	names := strings.Split(reference, ".")
	var all []object
	for _, x := range alternatives(t.lookup(names[0])) {
		for _, name := range names[1:] {
			if c, ok := x.(*class); ok && c.hasPart(name) {
				x = byName(c) // a part that is inherited has several masters
			}
			x = t.class.scope.attribute(x, &python.Name{ID: name})
		}
		all = append(all, x)
	}
	return oneOf(all)
}

func (c *class) hasPart(name string) bool {
	return c.table != nil && slices.ContainsFunc(c.table.parts, func(part *Table) bool { return part.class.name() == name })
}

// lookup finds the first name of a reference: beside the decorator, or else in a linking module. It may give nil.
func (t *Table) lookup(name string) object {
	if name == "self" {
		return t.class
	}
	s := t.context.scope.outer
	x := s.lookup(name, t.context.node.To)
	if x == nil { // a schema that is activated later sees the whole module
		x = s.lookup(name, len(s.module.text))
	}
	if x != nil && !isNone(x) {
		return x
	}
	var linked []object
	for _, m := range t.schema.linking {
		if y := m.attribute(name, nil); y != nil {
			linked = append(linked, y)
		}
	}
	if linked != nil {
		return oneOf(linked)
	}
	// DataJoint reads no definition of a table that exists, so old code names modules that it does not import.
	if sibling := s.module.project.modules[filepath.Join(s.module.folder(), name)]; sibling != nil {
		return sibling
	}
	return s.module.spawned(name)
}

func isNone(x object) bool {
	s, ok := x.(scalar)
	return ok && s.IsNull()
}

// byName turns a table class into its full name, because a copy of it may be the one that was kept.
func byName(x object) object {
	if c, ok := x.(*class); ok && c.table != nil && c.table.Skipped != Undecorated {
		return stored(c.table.FullName())
	}
	return x
}

// targets returns the tables that x may be, and the names that it has outside the source.
func (p *project) targets(x object) (found, outer []string) {
	for _, x := range alternatives(x) {
		switch x := byName(x).(type) {
		case stored:
			if !p.exists(string(x)) {
				outer = append(outer, string(x))
			} else if !slices.Contains(found, string(x)) {
				found = append(found, string(x))
			}
		case outside:
			outer = append(outer, string(x))
		}
	}
	return found, outer
}

func (p *project) exists(fullName string) bool {
	return p.byFullName[fullName] != nil || p.stubs[fullName]
}

// mapped applies the most specific entry of the config's map: one for this module first, and a longer name before a shorter.
func (p *project) mapped(m *module, spellings []string) (fullName, key string, ok bool) {
	var scopes []string
	for name, more := m.name(), true; more; _, name, more = strings.Cut(name, ".") {
		scopes = append(scopes, name+"/")
	}
	for _, scope := range append(scopes, "") {
		for _, spelling := range spellings {
			for end := len(spelling); end > 0; end = strings.LastIndexByte(spelling[:end], '.') {
				if target, ok := p.mapping.get(scope + spelling[:end]); ok {
					return target + spelling[end:], scope + spelling[:end], true
				}
			}
		}
	}
	return "", "", false
}

// split parts a.b.Master.Part into a.b and Master.Part.
func split(dottedName string) (modulePath, table string) {
	names := strings.Split(dottedName, ".")
	i := len(names) - 1
	if i > 0 && isCapitalized(names[i-1]) && (i > 1 || !strings.Contains(names[0], "_")) {
		i--
	}
	return strings.Join(names[:i], "."), strings.Join(names[i:], ".")
}

// stubFor returns the stub that a name means: lab.Person for lab.Person or core.lab.Person, and the only Person for Person.
func (p *project) stubFor(spellings []string) string {
	for _, spelling := range spellings {
		if from, table := split(spelling); p.stubs[outside(from).last()+"."+table] {
			return outside(from).last() + "." + table
		}
	}
	stubs := slices.DeleteFunc(slices.Clone(p.byName[spellings[0]]), func(name string) bool { return !p.stubs[name] })
	if len(stubs) == 1 {
		return stubs[0]
	}
	return ""
}
