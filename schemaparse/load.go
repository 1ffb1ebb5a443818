// Package schemaparse owns the way from text to the model of a pipeline: it reads
// djgen.yaml and schema files, links tables across files and schemas, and writes schema files.
//
// Its functions report every fault that they find, in the order of the files. A list whose
// Err is nil holds only warnings. After an error, a pipeline holds the tables that are sound.
package schemaparse

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/textfile"
	"github.com/djgen/djgen/internal/files/yamlfile"
	"github.com/djgen/djgen/internal/importer/pysource"
	"github.com/djgen/djgen/internal/schema/model"
)

// Load reads schema files, and folders of them.
func Load(paths ...string) (*Pipeline, Diagnostics) {
	l := newLoader()
	for _, path := range paths {
		l.path(source{path: path})
	}
	return l.finish()
}

// source is a file or folder, and the place in the config that names it, if one does.
type source struct {
	path string
	pos  diag.Pos
}

// loader gathers what every source holds, for finish to link.
type loader struct {
	*linker
	queries     []*model.NamedQuery
	collections []draftCollections
	files       map[string]bool     // by real path, so that each is read once
	statedAt    map[string]diag.Pos // of each schema's datajoint key
	faults      diag.List
	python      map[*pysource.Table]*node
}

func newLoader() *loader {
	return &loader{linker: newLinker(), files: map[string]bool{}, statedAt: map[string]diag.Pos{}}
}

// fail reports a source that could not be read at all.
func (l *loader) fail(s source, err error) {
	l.blind = true
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		s.path, err = e.Path, e.Err
	}
	d := &diag.Diagnostic{Pos: s.pos, Message: s.path + ": " + err.Error(), Err: err}
	if placed, ok := errors.AsType[*diag.Diagnostic](err); ok {
		d = placed
	}
	l.faults = append(l.faults, d)
}

func (l *loader) path(s source) {
	info, err := os.Stat(s.path)
	files := []string{s.path}
	if err == nil && info.IsDir() {
		files, err = schemaFiles(s.path)
	}
	if err != nil {
		l.fail(s, err)
		return
	}
	for _, file := range files {
		if !l.firstVisit(file) {
			continue
		}
		if text, err := textfile.Read(file); err != nil {
			l.fail(s, err)
		} else {
			l.text(file, text)
		}
	}
}

func (l *loader) firstVisit(path string) bool {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	first := !l.files[path]
	l.files[path] = true
	return first
}

// schemaFiles lists the YAML files under a folder, but for hidden ones and the config.
func schemaFiles(folder string) (files []string, err error) {
	root := folder + string(filepath.Separator) // the separator follows a link
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == root {
			return err
		}
		hidden, ext := strings.HasPrefix(entry.Name(), "."), strings.ToLower(filepath.Ext(path))
		if entry.IsDir() && hidden {
			return fs.SkipDir
		}
		if !entry.IsDir() && !hidden && entry.Name() != configName && (ext == ".yaml" || ext == ".yml") {
			files = append(files, path)
		}
		return nil
	})
	if err == nil && files == nil {
		err = errors.New("the folder holds no .yaml or .yml file")
	}
	return files, err
}

// text reads one schema file.
func (l *loader) text(name, text string) {
	file := yamlfile.Parse(name, text)
	if len(file.Documents) == 0 && len(file.Faults) == 0 {
		file.Faults.Errorf(diag.PosAt(name, text, 0), `the file is empty; a schema file has the keys "schema" and "tables"`)
	}
	for _, document := range file.Documents {
		l.document(document)
	}
	file.Documents = nil // each definition keeps the file, for its places, but need not keep this far larger tree
	l.faults = append(l.faults, file.Faults...)
	maps.Copy(l.unread, file.Unread)
}

func (l *loader) finish() (*model.Pipeline, diag.List) {
	l.faults = append(l.faults, l.link()...)
	l.fillContents()
	l.linkQueries()
	l.linkCollections()
	l.faults.Sort()
	// An alias has its anchor's faults again.
	return l.pipeline(), slices.CompactFunc(l.faults, func(a, b *diag.Diagnostic) bool { return a.Pos == b.Pos && a.Message == b.Message })
}
