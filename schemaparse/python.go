package schemaparse

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/yamlfile"
	"github.com/djgen/djgen/internal/importer/pysource"
	"github.com/djgen/djgen/internal/schema/definition"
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
	fields := section.Fields("python", "source", "datajoint", pysource.KeyExclude, pysource.KeyMap, pysource.KeySchemas, pysource.KeyStubs)
	p.folders, p.stubs = c.sources(fields.Get("source")), c.sources(fields.Get(pysource.KeyStubs))
	p.DataJoint = readVersion(fields.Get("datajoint"))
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
	warned := map[string]bool{}
	for _, t := range read.Tables {
		if s := l.schemas[t.Schema]; t.HasWholeName && s != nil && !s.Unprefixed && !warned[s.Name] {
			warned[s.Name] = true
			l.faults.Warnf(t.Pos, `the code puts no prefix before the schema %s, but a connection with a prefix does; add a schema file with "schema: %[1]s" and "prefix: false"`, s.Name)
		}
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
