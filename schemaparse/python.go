package schemaparse

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/files/yamlfile"
	"github.com/djgen/djgen/internal/importer/pysource"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// pythonConfig is the python section of a config.
type pythonConfig struct {
	pysource.Options
	folders, stubs []source
	pos            diag.Pos
}

func (c *Config) readPython(section yamlfile.Node) {
	if !section.Exists() {
		return
	}
	p := &c.python
	p.Folder, p.pos = filepath.Dir(c.File), section.Pos()
	if !section.IsMapping() {
		p.folders = c.sources(section)
		return
	}
	fields := section.Fields("python", "source", pysource.KeyExclude, pysource.KeyMap, pysource.KeySchemas, pysource.KeyStubs)
	p.folders, p.stubs = c.sources(fields.Get("source")), c.sources(fields.Get(pysource.KeyStubs))
	for _, item := range fields.Get(pysource.KeyExclude).OneOrList() {
		if pattern, ok := item.String("a pattern"); ok {
			p.Exclude = append(p.Exclude, pysource.Setting{Key: pattern, Pos: item.Pos()})
		}
	}
	p.Map = readSettings(fields, pysource.KeyMap, func(string) error { return nil })
	p.Schemas = readSettings(fields, pysource.KeySchemas, definition.CheckSchemaName)
}

func readSettings(fields yamlfile.Fields, key string, check func(string) error) (settings []pysource.Setting) {
	for _, e := range fields.Get(key).Entries(key) {
		name, ok := e.Value.String("a name")
		if !ok {
			continue
		}
		if err := check(name); err != nil {
			e.Value.Errorf("%v", err)
			continue
		}
		settings = append(settings, pysource.Setting{Key: e.Name, Value: name, Pos: e.Key.Pos()})
	}
	return settings
}

// loadPython adds the config's Python folders, in which whatever cannot be read is an error.
func (c *Config) loadPython(l *loader) {
	if len(c.python.folders) == 0 {
		if len(c.schema) == 0 && c.python.pos.Line > 0 {
			l.faults.Errorf(c.python.pos, `the config names no tables; it needs "schema", or "source" under "python"`)
		}
		return
	}
	read := l.readPython(c.python)
	if read == nil {
		return
	}
	l.faults = append(l.faults, read.Unread...)
	for _, t := range read.Tables {
		if t.Skipped == pysource.Undecorated && t.MasterName() == "" {
			l.faults.Warnf(t.Pos, "%s has no schema decorator, so it is not a table", t.Name)
		}
		if t.Fault != nil && l.python[t] == nil {
			l.faults = append(l.faults, t.Fault)
		}
	}
}

// readPython adds the stubs and then the tables of the folders. It returns nil if a folder cannot be read.
func (l *loader) readPython(config pythonConfig) *pysource.Source {
	for _, s := range config.stubs {
		l.path(s)
	}
	config.Stubs = slices.Sorted(maps.Keys(l.byFullName))
	var paths []string
	for _, s := range config.folders {
		paths = append(paths, s.path)
	}
	read, err := pysource.Read(paths, config.Options)
	if err != nil {
		l.fail(config.folders[0], err)
		return nil
	}
	l.faults, l.python = append(l.faults, read.Warnings...), map[*pysource.Table]*node{}
	for _, t := range read.Tables {
		fault := faultOf(t.Fault)
		if t.Skipped != "" || fault != nil && fault.Cause == pysource.Duplicate {
			continue
		}
		n := l.add(t.Draft)
		if n.translate, l.python[t] = t.Parent, n; fault != nil {
			n.unreadable, n.faults = true, append(n.faults, t.Fault)
		}
	}
	if len(read.Tables) == 0 && len(read.Unread) == 0 {
		l.fail(config.folders[0], errors.New("there is no DataJoint table in the .py files"))
	}
	return read
}

// faultOf returns what the reader of Python says of an error, or nil.
func faultOf(d *diag.Diagnostic) *pysource.Fault {
	if d == nil {
		return nil
	}
	fault, _ := errors.AsType[*pysource.Fault](d)
	return fault
}

// errContents marks the warning that a table is kept without its contents.
var errContents = errors.New("are left out")

// fillContents gives the linked Python tables their contents, whole or not at all.
// A table is of use without them, so contents that cannot be read are a warning.
func (l *loader) fillContents() {
	written := map[*model.Table]*pysource.Table{}
	var tables []*model.Table
	for t, n := range l.python {
		if n.cause == nil {
			written[n.table], tables = t, append(tables, n.table)
		}
	}
	slices.SortFunc(tables, func(a, b *model.Table) int { return l.python[written[a]].index - l.python[written[b]].index })
	for _, table := range model.WithAncestors(tables) {
		if written[table] == nil {
			continue
		}
		if why := l.fill(written[table]); why != nil {
			message := fmt.Sprintf("the contents of %s %v: %s", table.FullName(), errContents, why.Message)
			l.faults = append(l.faults, &diag.Diagnostic{Pos: why.Pos, Message: message, Warning: true, Err: errContents})
		}
	}
}

func (l *loader) fill(t *pysource.Table) (why *diag.Diagnostic) {
	n := l.python[t]
	draft := n.Draft
	if draft.Contents, why = t.Rows(n.table); len(draft.Contents) == 0 {
		return why
	}
	def, _ := definition.Parse(draft.Text) // the linker has reported on the definition
	filled, faults := definition.Resolve(draft, def, func(reference string) (*model.Table, error) {
		parent, err := l.parentOf(n, reference)
		if err != nil {
			return nil, err
		}
		return parent.table, nil
	})
	if i := slices.IndexFunc(faults, func(d *diag.Diagnostic) bool { return !d.Warning }); i >= 0 {
		return faults[i]
	}
	for _, fk := range filled.ForeignKeys {
		if key := missingParent(filled, fk); key != "" {
			return &diag.Diagnostic{Pos: fk.Pos, Message: fmt.Sprintf("they refer to %s, which is not in the contents of %s", key, fk.Parent.FullName())}
		}
	}
	n.table.Contents = filled.Contents
	for _, d := range faults {
		if !slices.ContainsFunc(n.faults, func(known *diag.Diagnostic) bool { return known.Pos == d.Pos }) {
			l.faults = append(l.faults, d)
		}
	}
	return nil
}

// missingParent returns a key that the contents of t refer to and those of the parent lack, or "". Declaring would fail on it.
func missingParent(t *model.Table, fk *model.ForeignKey) string {
	present := map[string]bool{}
	for _, row := range fk.Parent.Contents {
		key, _ := rowKey(fk.Parent, row, model.Names(fk.Parent.Key()))
		present[key] = true
	}
	for _, row := range t.Contents {
		if key, whole := rowKey(t, row, fk.Attributes); whole && !present[key] {
			return key
		}
	}
	return ""
}

func rowKey(t *model.Table, row map[string]value.Value, names []string) (key string, whole bool) {
	cells := make([]string, len(names))
	for i, name := range names {
		a := t.Attribute(name)
		v := cmp.Or(row[name], a.Default)
		if v.IsNull() {
			return "", false
		}
		cells[i] = formatCell(a.Type, v)
	}
	return flowList(cells), true
}
