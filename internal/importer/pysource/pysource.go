// Package pysource owns finding DataJoint tables in Python source without running it.
// It follows names through assignments, imports and base classes, computes what literals
// decide, and says of everything else why it cannot be known and what config would help.
package pysource

import (
	"fmt"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// Setting is an entry of the config. One in a list has no Value.
type Setting struct {
	Key, Value string
	Pos        diag.Pos
}

// Options is the python section of a config.
type Options struct {
	Folder  string    // of the config; patterns that begin with a dot lead from it
	Exclude []Setting // patterns of paths, or of tables' full names
	Map     []Setting // from an unresolved name to a table, a schema or a tier
	Schemas []Setting // from a module, a schema variable or the name that was found, to a schema's name
	// Stubs are the full names of tables that are defined elsewhere.
	Stubs []string
	// DataJoint is the version that runs the source.
	DataJoint model.Version
	// Infer lets the source decide the version, if none is stated, and which schemas take no prefix.
	// Both can change where a table is stored, so it is for an import, whose result the user sees.
	Infer bool
}

// The keys of the config that a Mend goes under.
const (
	KeyExclude = "exclude"
	KeyMap     = "map"
	KeySchemas = "schemas"
	KeyStubs   = "stubs"
)

// Mend is a change to the config that would remove a fault.
type Mend struct {
	Section    string // one of the keys above, or "" if no config helps
	Key, Value string // for a stub, Key is the table to define
	Others     string // further values that may be the right one
}

func (m Mend) String() string {
	switch m.Section {
	case "":
		return ""
	case KeyStubs:
		return "define " + m.Key + " in a file under python.stubs"
	case KeyExclude:
		return "add " + diag.Quote(m.Key) + " to python.exclude"
	}
	return fmt.Sprintf("add %q to python.%s", m.Key+": "+m.Value, m.Section)
}

// Cause is a kind of reason to leave a table out. It completes "3 tables …".
type Cause string

// The faults.
const (
	Unresolved   Cause = "with a parent that is not found"
	NoDefinition Cause = "with no definition that can be read without running the code"
	InFunction   Cause = "defined in a function"
	UnknownTier  Cause = "with a base class from outside the source"
	Duplicate    Cause = "defined differently elsewhere"
)

// The reasons to pass over a class, which are not faults.
const (
	Test        Cause = "in a folder of tests"
	Undecorated Cause = "with no schema decorator"
	Copy        Cause = "repeated from elsewhere"
	Excluded    Cause = "excluded by the config"
	Stubbed     Cause = "replaced by a stub"
)

// Fault is why a table, or the parent of one, cannot be read.
type Fault struct {
	Cause   Cause
	Message string
	Mend    Mend
}

func (f *Fault) Error() string {
	if f.Mend.Section == "" {
		return f.Message
	}
	return f.Message + "; " + f.Mend.String()
}

// Table is a table class. Its draft has no contents: see Rows.
type Table struct {
	definition.Draft
	Skipped Cause            // if not "", why the class is not part of the pipeline
	Fault   *diag.Diagnostic // if not nil, why it cannot be read; it wraps a *Fault
	Parents []*Table         // those that were found, and a part's master
	// HasWholeName says that the code puts no prefix before the name of its schema, unlike that of others.
	HasWholeName bool

	class   *class
	master  *Table
	parts   []*Table
	schema  *schema
	context *class // whose decorator declares the table
}

func (t *Table) fail(at place, cause Cause, mend Mend, format string, args ...any) {
	fault := &Fault{cause, fmt.Sprintf(format, args...), mend}
	t.Fault = &diag.Diagnostic{Pos: at.pos(), Message: fault.Error(), Err: fault}
}

// Source is what some folders hold.
type Source struct {
	Tables []*Table // by file, in the order written
	// Unread are errors for the files, or parts of them, that may hold further tables. Each wraps a *Fault.
	Unread diag.List
	// Warnings are about settings that had no effect, and statements that were passed over.
	Warnings diag.List
	// Guessed are the schemas whose full name is computed at run time.
	Guessed []string
}

// project is the state of one reading.
type project struct {
	Source
	options                  Options
	exclude, mapping, naming settings

	modules    map[string]*module   // by key
	byBase     map[string][]*module // by the last element of the key
	files      []*module
	unreadable []unreadFile

	schemas     map[*result]*schema
	byFullName  map[string]*Table
	byName      map[string][]string // the full names of tables and stubs
	stubs       map[string]bool
	aliases     map[string][]string
	depth, work int
}

// Read reads the .py files in and under each path. The error is for a path that cannot be read at all.
func Read(paths []string, options Options) (*Source, error) {
	p := newProject(options)
	w := walker{project: p, seen: map[string]bool{}}
	for _, path := range paths {
		if err := w.root(path); err != nil {
			return nil, err
		}
	}
	return p.read(), nil
}

func newProject(options Options) *project {
	p := &project{
		options: options,
		exclude: newSettings(options.Exclude), mapping: newSettings(options.Map), naming: newSettings(options.Schemas),
		modules: map[string]*module{}, byBase: map[string][]*module{}, schemas: map[*result]*schema{},
		byFullName: map[string]*Table{}, byName: map[string][]string{}, stubs: map[string]bool{}, aliases: map[string][]string{},
	}
	for _, name := range options.Stubs {
		p.stubs[name] = true
	}
	return p
}

func (p *project) read() *Source {
	for _, step := range []func(*module){(*module).followCalls, (*module).traceClasses, (*module).findTables, (*module).warnOfStrayParts} {
		for _, m := range p.files {
			step(m)
		}
	}
	p.settleDuplicates()
	p.linkTables()
	p.settleTypes()
	p.settleVersions()
	p.findWholeNames()
	for _, m := range p.files {
		m.reportInvalid()
	}
	for _, f := range p.unreadable {
		fault := &Fault{Message: f.message, Mend: p.exclusion(f.location)}
		p.Unread = append(p.Unread, &diag.Diagnostic{Pos: f.pos, Message: fault.Error(), Err: fault})
	}
	for _, t := range p.Tables {
		if t.Skipped == "" && t.schema.isGuessed {
			p.Guessed = append(p.Guessed, t.Schema)
		}
	}
	slices.Sort(p.Guessed)
	p.Guessed = slices.Compact(p.Guessed)
	p.exclude.warnUnused(&p.Warnings, "matches no path and no table")
	p.naming.warnUnused(&p.Warnings, "is neither a module with a schema nor a schema's name")
	p.mapping.warnUnused(&p.Warnings, "is not needed: no foreign key or base class of that name is unresolved")
	return &p.Source
}

// settings remembers which of its entries had an effect.
type settings struct {
	all   []Setting
	byKey map[string]string
	used  map[string]bool
}

func newSettings(all []Setting) settings {
	s := settings{all, map[string]string{}, map[string]bool{}}
	for _, one := range all {
		s.byKey[one.Key] = one.Value
	}
	return s
}

func (s settings) get(key string) (string, bool) {
	v, ok := s.byKey[key]
	if ok {
		s.used[key] = true
	}
	return v, ok
}

func (s settings) matches(match func(key string) bool) (found bool) {
	for _, one := range s.all {
		if match(one.Key) {
			s.used[one.Key], found = true, true
		}
	}
	return found
}

func (s settings) warnUnused(warnings *diag.List, why string) {
	for _, one := range s.all {
		if !s.used[one.Key] {
			warnings.Warnf(one.Pos, "%s %s", diag.Quote(one.Key), why)
		}
	}
}
