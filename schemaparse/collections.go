package schemaparse

import (
	"errors"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/files/yamlfile"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// draftCollections is a collections key as written.
type draftCollections struct {
	schema    string
	attribute diag.Text
	chains    []draftChain
}

type draftChain struct {
	name  string
	steps []draftStep
}

type draftStep struct {
	name   diag.Text
	tables []diag.Text
}

func (l *loader) readCollections(schema string, n yamlfile.Node) {
	fields := n.Fields("collections", "attribute", "chains")
	attribute, ok := fields.Need("attribute", n, "collections").Text("attribute")
	d := draftCollections{schema: schema, attribute: attribute}
	for _, e := range fields.Get("chains").Entries("chains") {
		chain := draftChain{name: e.Name}
		for _, item := range e.Value.List("the chain " + diag.Quote(e.Name)) {
			if step, ok := readStep(item); ok {
				chain.steps = append(chain.steps, step)
			}
		}
		d.chains = append(d.chains, chain)
	}
	l.checkChainCycles(d.chains)
	if ok {
		l.collections = append(l.collections, d)
	}
}

func readStep(n yamlfile.Node) (step draftStep, ok bool) {
	const what = "a step of a chain"
	if n.IsMapping() {
		fields := n.Fields(what, "name", "tables")
		tables := fields.Get("tables")
		if tables.Exists() && len(tables.OneOrList()) == 0 {
			tables.Errorf(`the step is for no table; leave "tables" out to mean all`)
		}
		for _, item := range tables.OneOrList() {
			if table, ok := item.Text("a table"); ok {
				step.tables = append(step.tables, table)
			}
		}
		n = fields.Need("name", n, what)
	}
	step.name, ok = n.Text(what)
	return step, ok
}

func (l *loader) checkChainCycles(chains []draftChain) {
	unvisited := map[string][]draftStep{}
	for _, chain := range chains {
		unvisited[chain.name] = chain.steps
	}
	var path []string
	depth := map[string]int{} // in path, from 1
	var visit func(name string)
	visit = func(name string) {
		steps := unvisited[name]
		delete(unvisited, name)
		path = append(path, name)
		depth[name] = len(path)
		for _, step := range steps {
			if at := depth[step.name.Value]; at > 0 {
				l.faults.Errorf(step.name.Pos(0), "the chains form a cycle: %s", showCycle(path[at-1:], diag.Quote))
			} else {
				visit(step.name.Value)
			}
		}
		path, depth[name] = path[:len(path)-1], 0
	}
	for _, chain := range chains {
		visit(chain.name)
	}
}

func (l *loader) linkCollections() {
	seen := map[string]diag.Pos{}
	for _, d := range l.collections {
		if first, repeated := seen[d.schema]; repeated {
			l.faults.Errorf(d.attribute.Pos(0), "duplicate collections for the schema %s, first at %s", d.schema, first)
			continue
		}
		seen[d.schema] = d.attribute.Pos(0)
		c := &model.Collections{Attribute: l.runAttribute(d)}
		isChain := map[string]bool{}
		for _, chain := range d.chains {
			isChain[chain.name] = true
		}
		for _, written := range d.chains {
			chain := model.Chain{Name: written.name}
			for _, step := range written.steps {
				chain.Steps = append(chain.Steps, l.linkStep(d.schema, c.Attribute, step, isChain[step.name.Value]))
			}
			c.Chains = append(c.Chains, chain)
		}
		slices.SortFunc(c.Chains, func(a, b model.Chain) int { return strings.Compare(a.Name, b.Name) })
		if s := l.schemas[d.schema]; s != nil && c.Attribute != nil && l.faults.Err() == nil {
			s.Collections = c
		}
	}
}

// soundTable returns the table that a text names, or nil after a fault.
func (l *loader) soundTable(schema string, name diag.Text) *model.Table {
	n, err := l.find(schema, name.Value)
	if err != nil && !errors.Is(err, definition.ErrReported) {
		l.faults = append(l.faults, name.Place(err))
	}
	if err != nil || n.cause != nil {
		return nil
	}
	return n.table
}

func (l *loader) runAttribute(d draftCollections) *model.Attribute {
	written := d.attribute
	dot := strings.LastIndexByte(written.Value, '.')
	if dot < 0 {
		l.faults.Errorf(written.Pos(0), "write the attribute with its table, as in Run.run")
		return nil
	}
	t := l.soundTable(d.schema, diag.Text{Value: written.Value[:dot], Locate: written.Locate})
	if t == nil {
		return nil
	}
	name, pos := written.Value[dot+1:], written.Pos(dot+1)
	switch a := t.Attribute(name); {
	case a == nil || !a.Key:
		l.faults.Errorf(pos, "%s has no key attribute %s%s", t.Name, diag.Quote(name), diag.Suggest(name, model.Names(t.Key())))
	case a.Type.Kind != value.String:
		l.faults.Errorf(pos, "the names of collections are text, but %s is %s", name, a.Type)
	default:
		return a
	}
	return nil
}

func (l *loader) linkStep(schema string, run *model.Attribute, written draftStep, isChain bool) model.ChainStep {
	step := model.ChainStep{Name: written.name.Value}
	if run != nil && !isChain {
		if _, err := run.Type.Fit(value.OfString(step.Name)); err != nil {
			l.faults.Errorf(written.name.Pos(0), "this is neither a chain nor a collection: %v", err)
		}
	}
	for _, name := range written.tables {
		t := l.soundTable(schema, name)
		if t != nil && run != nil && !slices.ContainsFunc(t.Key(), func(a *model.Attribute) bool { return a.Origin == run.Origin }) {
			l.faults.Errorf(name.Pos(0), "%s is not a dataset type: its key lacks %s", t.Name, run.Lineage())
		}
		step.Tables = append(step.Tables, t)
	}
	return step
}
