package schemaparse

import (
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/definition"
)

// suggestionBudget is how many names are compared with misspelt ones in a run. It keeps the run linear.
const suggestionBudget = 300_000

// catalog finds a table by the name that a reference gives it.
type catalog struct {
	nodes      []*node
	byFullName map[string]*node
	byName     map[string][]*node
	// A reference may mean a table that an earlier fault hides: one among
	// the unread words, or any at all if a whole source could not be read.
	unread   map[string]bool
	blind    bool
	compared int
}

func newCatalog() catalog {
	return catalog{byFullName: map[string]*node{}, byName: map[string][]*node{}, unread: map[string]bool{}}
}

// enter adds a node, and returns the one that already has its name, if any does.
func (c *catalog) enter(n *node) (first *node) {
	c.nodes = append(c.nodes, n)
	if first = c.byFullName[n.FullName()]; first == nil {
		c.byFullName[n.FullName()] = n
		c.byName[n.Name] = append(c.byName[n.Name], n)
	}
	return first
}

// parentOf finds the table that a foreign key of child names.
func (c *catalog) parentOf(child *node, reference string) (*node, error) {
	head, _, _ := strings.Cut(reference, ".")
	master := child.MasterName()
	if head == definition.Master && master != "" {
		if n := c.byFullName[child.Schema+"."+master+reference[len(head):]]; n != nil {
			return n, nil
		}
		if reference == definition.Master {
			return nil, fmt.Errorf("%w %s, the master of %s", definition.ErrUnknownTable, diag.Quote(master), child.Name)
		}
	} else if child.translate != nil {
		var err error
		if reference, err = child.translate(reference); err != nil {
			return nil, err
		}
	}
	if reference == definition.Master {
		return nil, fmt.Errorf("%w: only a part has a master, and %s is not one", definition.ErrUnknownTable, child.Name)
	}
	return c.findFrom(child.Schema, master, reference)
}

// find looks up Name, Master.Part or schema.Name. A name without
// a schema means the given schema first, and then the only table of that name.
func (c *catalog) find(schema, reference string) (*node, error) {
	return c.findFrom(schema, "", reference)
}

func (c *catalog) findFrom(schema, master, reference string) (*node, error) {
	own, qualified := c.byFullName[schema+"."+reference], c.byFullName[reference]
	matches := c.byName[reference]
	switch {
	case own != nil && qualified != nil:
		matches = []*node{own, qualified}
	case own != nil:
		return own, nil
	case qualified != nil:
		return qualified, nil
	case c.blind || c.unread[lastName(reference)]:
		return nil, definition.ErrReported
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) == 0:
		return nil, fmt.Errorf("%w %s%s", definition.ErrUnknownTable, diag.Quote(reference), c.suggest(schema, master, reference))
	}
	const shown = 5
	var names []string
	for _, n := range matches[:min(len(matches), shown)] {
		names = append(names, n.FullName())
	}
	slices.Sort(names)
	return nil, fmt.Errorf("%s is ambiguous; write %s", diag.Quote(reference), strings.Join(names, " or "))
}

// suggest compares the last name of a reference with that of each table, so it also finds a wrong or missing schema or master.
func (c *catalog) suggest(schema, master, reference string) string {
	if c.compared += len(c.nodes); c.compared > suggestionBudget {
		return ""
	}
	byLast := map[string][]string{}
	var lasts []string
	for _, n := range c.nodes {
		spelling := n.FullName()
		if n.Schema == schema && master != "" && n.MasterName() == master {
			spelling = definition.Master + n.Name[len(master):]
		} else if n.Schema == schema && !strings.HasPrefix(reference, schema+".") {
			spelling = n.Name
		}
		byLast[lastName(n.Name)] = append(byLast[lastName(n.Name)], spelling)
		lasts = append(lasts, lastName(n.Name))
	}
	if master != "" {
		byLast[definition.Master], lasts = []string{definition.Master}, append(lasts, definition.Master)
	}
	spellings := byLast[lastName(reference)]
	if nearest, ok := diag.Nearest(lastName(reference), lasts); ok && spellings == nil {
		spellings = byLast[nearest]
	}
	if hint := diag.Suggest(reference, spellings); hint != "" || spellings == nil {
		return hint
	}
	return "; did you mean " + diag.Quote(spellings[0]) + "?"
}

func lastName(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }
