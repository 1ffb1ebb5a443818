package pysource

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/schema/model"
)

// addedParts returns the parts that the class gets from its decorators, before its schema declares it.
// It warns of a decorator that seems to add a part in a way that only running it would show.
func (c *class) addedParts() (parts []*class) {
	for i, n := range c.node.Decorators {
		if call, ok := n.(*python.Call); ok {
			n = call.Func
		}
		f, ok := alternatives(c.scope.outer.eval(n))[0].(*function)
		if !ok || !strings.Contains(f.outer.module.text[f.node.From:f.node.To], "Part") {
			continue
		}
		runsBeforeSchema := i > 0 || c.decorated != nil // decorators apply from the last to the first
		made := f.partClasses()
		for _, part := range made {
			part.isAccounted = true
		}
		if len(made) == 0 && !strings.Contains(f.outer.module.text[f.node.From:f.node.To], "definition") {
			continue
		}
		if len(made) > 0 && runsBeforeSchema && !slices.ContainsFunc(made, (*class).needsRunning) {
			parts = append(parts, made...)
		} else if !c.scope.module.isTest {
			c.scope.module.project.Warnings.Warnf(c.scope.at(n).pos(),
				"%s may give %s a part table, which cannot be read without running the code; if it does, define %[2]s with its parts in a file under python.stubs", f.node.Name.ID, c.name())
		}
	}
	return parts
}

// partClasses returns the part classes that stand anywhere in the function.
func (f *function) partClasses() (parts []*class) {
	for _, c := range f.outer.module.classes {
		if tier, _ := c.tier(); tier == model.Part && f.node.From < c.node.From && c.node.To <= f.node.To {
			parts = append(parts, c)
		}
	}
	return parts
}

// needsRunning reports false only for a part with a literal definition, which its function always assigns as in cls.Log = Log.
func (c *class) needsRunning() bool {
	if _, isLiteral := c.setting("definition").(text); !isLiteral {
		return true
	}
	for name, bindings := range c.scope.outer.bindings {
		if strings.HasSuffix(name, "."+c.name()) && bindings[0].branch == nil {
			return false
		}
	}
	return true
}

// warnOfStrayParts tells of the part classes outside any class that no table was found to have.
func (m *module) warnOfStrayParts() {
	for _, c := range m.classes {
		m.project.work = 0
		if c.isAccounted || c.isBase || m.isTest || c.scope.outer.class != nil || c.scope.bindings["definition"] == nil {
			continue
		}
		if tier, _ := c.tier(); tier == model.Part {
			m.project.Warnings.Warnf(c.at().pos(), "the part %s stands outside any table, and is not read; if the code gives it to one, define that table in a file under python.stubs", c.name())
		}
	}
}
