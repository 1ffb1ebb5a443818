package pysource

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/schema/model"
)

type class struct {
	node        *python.Class
	scope       *scope // of its body
	nested      []*class
	order       []object
	isBase      bool
	isAccounted bool        // it is read as a table, or a warning has said why not
	decorated   python.Node // the callee of schema(Class)
	table       *Table
}

func (s *scope) newClass(n *python.Class) *class {
	c := &class{node: n, scope: s.inner()}
	c.scope.class = c
	if s.class != nil {
		s.class.nested = append(s.class.nested, c)
	}
	s.module.classes = append(s.module.classes, c)
	c.scope.declare(n.Body, nil)
	return c
}

func (c *class) name() string { return c.node.Name.ID }
func (c *class) at() place    { return c.scope.at(c.node.Name) }

// maxAncestors is far more than any real class has.
const maxAncestors = 200

// ancestors returns the class and its bases, in the order in which Python looks for an attribute:
// from the left, with a shared base after all that derive from it.
func (c *class) ancestors() []object {
	if c.order != nil {
		return c.order
	}
	c.order = []object{c} // in case it is its own base
	all := []object{c}
	for _, n := range c.node.Bases {
		for _, base := range alternatives(c.scope.outer.eval(n)) {
			var inherited []object
			if b, ok := base.(*class); ok {
				b.isBase = true
				inherited = b.ancestors()
			} else {
				inherited = []object{c.scope.module.project.mapBase(n, base)}
			}
			all = slices.DeleteFunc(all, func(x object) bool {
				return x != object(c) && slices.ContainsFunc(inherited, func(y object) bool { return same(x, y) })
			})
			all = append(all, inherited[:min(len(inherited), max(0, maxAncestors-len(all)))]...)
		}
	}
	c.order = all
	return all
}

// mapBase lets the config say which tier a base class from another package has.
func (p *project) mapBase(n python.Node, base object) object {
	name, _ := base.(outside)
	for _, key := range []string{dotted(n), string(name)} {
		if target, ok := p.mapping.get(key); ok {
			return outside(target)
		}
	}
	return base
}

// dotted returns a.b.c as written, or "" for any other expression.
func dotted(n python.Node) string {
	var names []string
	for a, ok := n.(*python.Attribute); ok; a, ok = n.(*python.Attribute) {
		names, n = append(names, a.Name.ID), a.X
	}
	first, ok := n.(*python.Name)
	if !ok {
		return ""
	}
	names = append(names, first.ID)
	slices.Reverse(names)
	return strings.Join(names, ".")
}

func (o outside) last() string { return string(o[strings.LastIndexByte(string(o), '.')+1:]) }

// tierOf takes the name from any package, since those that wrap DataJoint keep its names.
func tierOf(x object) (model.Tier, bool) {
	name, _ := x.(outside)
	i := slices.Index([]string{"Manual", "Lookup", "Imported", "Computed", "Part"}, name.last())
	return model.Tier(max(i, 0)), i >= 0
}

func (c *class) tier() (model.Tier, bool) {
	for _, base := range c.ancestors() {
		if tier, ok := tierOf(base); ok {
			return tier, true
		}
	}
	return 0, false
}

// attribute returns an attribute of the class or of a base, or nil.
func (c *class) attribute(name string) object {
	for _, x := range c.ancestors() {
		if base, ok := x.(*class); ok {
			if found := base.scope.own(name, len(base.scope.module.text), nil); found != nil {
				return found
			}
		}
	}
	return nil
}

// setting returns the definition or the contents of a table, or nil.
func (c *class) setting(name string) object {
	// What is assigned after a decorator has declared the table comes too late.
	if late := c.scope.outer.own(c.name()+"."+name, len(c.scope.module.text), nil); late != nil && c.decorated != nil {
		return late
	}
	return c.member(name)
}

// parts returns the part classes, inherited ones too.
func (c *class) parts() (parts []*class) {
	for _, x := range c.ancestors() {
		base, ok := x.(*class)
		if !ok {
			continue
		}
		for _, nested := range base.nested {
			tier, known := nested.tier()
			// A class that has a definition and stands in a table can only be meant as a part.
			isPart := tier == model.Part || !known && len(nested.node.Bases) > 0 && nested.attribute("definition") != nil
			if isPart && slices.Contains(alternatives(c.attribute(nested.name())), object(nested)) {
				parts = append(parts, nested)
			}
		}
	}
	return parts
}
