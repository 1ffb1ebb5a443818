package schemaparse

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/importer/pysource"
	"github.com/djgen/djgen/internal/schema/model"
)

// The causes that arise only when tables are linked.
const (
	faultyDefinition pysource.Cause = "with a fault in the definition"
	descendant       pysource.Cause = "below a table that is left out"
	mutualSchemas    pysource.Cause = "that would make schemas refer to each other, which Go packages cannot"
)

// ImportPython reads the Python source in a folder without running it. The config may be nil;
// of its python section, all but the source applies.
//
// The pipeline holds the stubs and every table that can be read and generated, and the summary accounts
// for the rest. The list holds warnings, and errors only where the folder or a stub cannot be read, or no table can.
// The summary is nil if nothing was read.
func ImportPython(folder string, config *Config) (*Pipeline, *ImportSummary, Diagnostics) {
	return Importer{}.Python(folder, config)
}

// Python is ImportPython with the importer's settings, which override the config's.
func (im Importer) Python(folder string, config *Config) (*Pipeline, *ImportSummary, Diagnostics) {
	version, refusal := im.version()
	if refusal != nil {
		return &model.Pipeline{}, nil, refusal
	}
	var python pythonConfig
	if config != nil {
		python = config.python
	}
	python.folders = []source{{path: folder}}
	python.DataJoint, python.Infer = cmp.Or(version, python.DataJoint), true
	l := newLoader()
	read := l.readPython(python)
	if read == nil || l.faults.Err() != nil {
		return &model.Pipeline{}, nil, l.faults
	}
	_ = l.link() // each node keeps its own faults
	separated := l.separateSchemas()
	l.fillContents()
	summary := l.summarize(read, separated)
	faults := l.importFaults(summary)
	if summary.Imported == 0 {
		faults.Errorf(diag.Pos{File: folder}, "no table could be imported")
	}
	faults.Sort()
	return l.pipeline(), summary, faults
}

// importFaults returns what the summary does not tell: the faults of the stubs, and warnings about tables that are kept.
func (l *loader) importFaults(summary *ImportSummary) (faults diag.List) {
	for _, n := range l.nodes {
		if n.translate == nil || n.cause == nil {
			faults = append(faults, n.faults...)
		}
		if n.translate == nil && n.cause != nil && n.faults.Err() == nil {
			faults.Warnf(n.Pos, "the stub %s is left out, as is %s", n.FullName(), n.cause.FullName())
		}
	}
	for _, d := range l.faults {
		if errors.Is(d, errContents) {
			summary.contents = append(summary.contents, d)
		} else {
			faults = append(faults, d)
		}
	}
	summary.contents.Sort()
	return faults
}

// schemaEdge is all the foreign keys from one schema to another.
type schemaEdge struct{ from, to string }

// separateSchemas leaves tables out until no schemas refer to each other, since each becomes a Go package.
// It breaks each cycle where that costs the fewest tables, and returns the foreign keys that it blames.
func (l *loader) separateSchemas() map[*node]*diag.Diagnostic {
	blamed := map[*node]*diag.Diagnostic{}
	for {
		tables := l.pipeline().Tables()
		cycle := schemaCycle(tables)
		if cycle == nil {
			return blamed
		}
		var cheapest schemaEdge
		var lost map[*model.Table]*model.Table
		for i, from := range cycle {
			edge := schemaEdge{from, cycle[(i+1)%len(cycle)]}
			if cost := edge.dependents(tables); lost == nil || len(cost) < len(lost) {
				cheapest, lost = edge, cost
			}
		}
		for t, root := range lost {
			n := l.byFullName[t.FullName()]
			if n.cause = l.byFullName[root.FullName()]; t == root {
				fk := cheapest.keyOf(t)
				message := fmt.Sprintf("its parent %s closes the cycle %s", fk.Parent.FullName(), showCycle(cycle, func(s string) string { return s }))
				blamed[n] = &diag.Diagnostic{Pos: fk.Pos, Message: message}
			}
		}
		for _, s := range l.schemas {
			s.Tables = slices.DeleteFunc(s.Tables, func(t *model.Table) bool { return lost[t] != nil })
			if len(s.Tables) == 0 {
				s.Tables = nil
			}
		}
	}
}

func (e schemaEdge) keyOf(t *model.Table) *model.ForeignKey {
	for _, fk := range t.ForeignKeys {
		if t.Schema == e.from && fk.Parent.Schema == e.to {
			return fk
		}
	}
	return nil
}

// dependents maps each table that needs the edge to the one, itself or an ancestor, whose foreign key is on it.
// The tables come parents first.
func (e schemaEdge) dependents(tables []*model.Table) map[*model.Table]*model.Table {
	roots := map[*model.Table]*model.Table{}
	for _, t := range tables {
		root := roots[t.Master]
		for _, fk := range t.ForeignKeys {
			if root == nil {
				root = roots[fk.Parent]
			}
		}
		if root == nil && e.keyOf(t) != nil {
			root = t
		}
		if root != nil {
			roots[t] = root
		}
	}
	return roots
}

// schemaCycle returns some schemas of which each refers to the next and the last to the first, or nil.
func schemaCycle(tables []*model.Table) []string {
	parents := map[string][]string{}
	for _, t := range tables {
		for _, fk := range t.ForeignKeys {
			if fk.Parent.Schema != t.Schema {
				parents[t.Schema] = append(parents[t.Schema], fk.Parent.Schema)
			}
		}
	}
	done := map[string]bool{}
	var visit func(path []string, schema string) []string
	visit = func(path []string, schema string) []string {
		if done[schema] {
			return nil
		}
		if i := slices.Index(path, schema); i >= 0 {
			return path[i:]
		}
		for _, parent := range parents[schema] {
			if cycle := visit(append(path, schema), parent); cycle != nil {
				return cycle
			}
		}
		done[schema] = true
		return nil
	}
	for _, t := range tables {
		if cycle := visit(nil, t.Schema); cycle != nil {
			return cycle
		}
	}
	return nil
}
