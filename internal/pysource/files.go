package pysource

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/ianaindex"

	"github.com/djgen/djgen/internal/diag"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/textfile"
)

// location is the three names of a file or folder.
type location struct {
	shown, absolute string
	relative        string // to the root, with slashes
}

func (l location) join(name string) location {
	return location{filepath.Join(l.shown, name), filepath.Join(l.absolute, name), path.Join(l.relative, name)}
}

type walker struct {
	*project
	seen  map[string]bool // by real path
	links []location      // followed last, so that a file keeps its real name where it has one
	found int
}

func (w *walker) root(shown string) error {
	absolute, err := filepath.Abs(shown)
	if err != nil {
		return err
	}
	found, root := w.found, location{shown: shown, absolute: absolute}
	if err := w.visit(root); err != nil {
		return err
	}
	for ; len(w.links) > 0; w.links = w.links[1:] {
		w.visitInner(w.links[0])
	}
	if w.found == found {
		return &fs.PathError{Op: "read", Path: shown, Err: errors.New("there is no .py file to read")}
	}
	return nil
}

func realPath(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

func (w *walker) visit(l location) error {
	info, err := os.Stat(l.shown)
	if err != nil {
		return err
	}
	target := realPath(l.absolute)
	if w.seen[target] {
		w.found++
		return nil
	}
	w.seen[target] = true
	if info.IsDir() {
		return w.folder(l)
	}
	if filepath.Ext(l.shown) == ".py" && info.Mode().IsRegular() {
		w.found++
		return w.file(l)
	}
	return nil
}

func (w *walker) visitInner(l location) {
	err := w.visit(l)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	// A broken link hides nothing, unless it was meant to be a module.
	if err != nil && (!errors.Is(err, fs.ErrNotExist) || filepath.Ext(l.shown) == ".py") {
		w.unread(diag.Pos{File: l.shown}, l.relative, "it cannot be read: "+err.Error())
	}
}

func (w *walker) folder(l location) error {
	entries, err := os.ReadDir(l.shown)
	if err != nil {
		return err
	}
	if l.relative != "" && slices.ContainsFunc(entries, isEnvironmentMark) {
		return nil
	}
	for _, entry := range entries {
		name, inner := entry.Name(), l.join(entry.Name())
		isLink := entry.Type()&fs.ModeSymlink != 0
		switch {
		case !entry.IsDir() && !isLink && filepath.Ext(name) != ".py":
		case w.excludes(inner.absolute):
		case name[0] == '.' || name == "__pycache__" || name == "site-packages" || name == "node_modules":
		case isLink:
			w.links = append(w.links, inner)
		default:
			w.visitInner(inner)
		}
	}
	return nil
}

func isEnvironmentMark(e fs.DirEntry) bool {
	return e.Name() == "pyvenv.cfg" || e.Name() == "conda-meta"
}

// excludes matches a pattern with the end of a path, or from the config's folder if it begins with ./ or ../.
func (p *project) excludes(absolute string) bool {
	elements := strings.Split(filepath.ToSlash(absolute), "/")
	return p.exclude.matches(func(pattern string) bool {
		if strings.HasPrefix(pattern, "./") || strings.HasPrefix(pattern, "../") {
			relative, err := relativeTo(p.options.Folder, absolute)
			return err == nil && matchesEnd(strings.Split("/"+path.Clean(pattern), "/"), strings.Split("/"+relative, "/"))
		}
		return matchesEnd(strings.Split(path.Clean(pattern), "/"), elements)
	})
}

func relativeTo(folder, absolute string) (string, error) {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return "", err
	}
	relative, err := filepath.Rel(folder, absolute)
	return filepath.ToSlash(relative), err
}

// matchesEnd reports whether the pattern matches the last elements. ** stands for any number of them.
func matchesEnd(pattern, elements []string) bool {
	// ends[i] says whether the pattern so far matches a run that ends before element i.
	ends := slices.Repeat([]bool{true}, len(elements)+1)
	for _, glob := range pattern {
		next := make([]bool, len(ends))
		for i := range ends {
			if glob == "**" {
				next[i] = ends[i] || i > 0 && next[i-1]
			} else if i > 0 && ends[i-1] {
				next[i] = matches(glob, elements[i-1])
			}
		}
		ends = next
	}
	return ends[len(elements)]
}

func matches(glob, name string) bool {
	matched, _ := path.Match(glob, name) // a malformed pattern may still be a name
	return matched || glob == name
}

func (w *walker) file(l location) error {
	f, err := os.Open(l.shown)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // nothing was written
	data, err := io.ReadAll(io.LimitReader(f, textfile.MaxSize+1))
	if err == nil && len(data) > textfile.MaxSize {
		err = textfile.ErrTooLarge
	}
	if err == nil {
		w.add(l, data)
	}
	return err
}

// codingLine is how a file declares its encoding, in one of its first two lines.
var codingLine = regexp.MustCompile(`^(?:[^\n]*\n)??[ \t\f]*#[^\n]*?coding[:=][ \t]*([-\w.]+)`)

var codingNames = strings.NewReplacer("latin-", "latin", "latin_", "latin", "cp125", "windows-125", "iso8859", "iso-8859", "mac_roman", "macintosh")

func decode(name string, data []byte) (string, error) {
	if declared := codingLine.FindSubmatch(data); declared != nil {
		label := codingNames.Replace(strings.ToLower(string(declared[1])))
		if e, err := ianaindex.IANA.Encoding(label); err == nil && e != nil && !strings.Contains(label, "utf") && !strings.Contains(label, "ascii") {
			if decoded, err := e.NewDecoder().Bytes(data); err == nil {
				data = decoded
			}
		}
	}
	return textfile.Decode(name, data)
}

// add takes one file into the project, with the folders that lead to it.
func (p *project) add(l location, data []byte) {
	folders := strings.Split(path.Dir(l.relative), "/")
	isTest := slices.Contains(folders, "tests") || slices.Contains(folders, "test")
	text, err := decode(l.shown, data)
	if err != nil {
		if d := (diag.Text{}).Place(err); !isTest && bytes.Contains(bytes.ReplaceAll(data, []byte{0}, nil), []byte("definition")) {
			p.unread(d.Pos, l.relative, d.Message)
		}
	}
	key, isFolder := strings.TrimSuffix(l.absolute, ".py"), filepath.Base(l.absolute) == "__init__.py"
	if isFolder {
		key = filepath.Dir(key)
	}
	m := p.newModule(key)
	m.file, m.relative, m.isFolder, m.isTest, m.text = l.shown, l.relative, isFolder, isTest, text
	m.scope.declare(python.ParseFile(text), nil)
	p.files = append(p.files, m)
	p.register(m)
	for dir, up := filepath.Dir(l.absolute), len(folders); up >= 0; dir, up = filepath.Dir(dir), up-1 {
		if p.modules[dir] == nil {
			p.register(p.newModule(dir))
		}
	}
}

func (p *project) newModule(key string) *module {
	m := &module{project: p, key: key, isFolder: true}
	m.scope = &scope{module: m}
	return m
}

// register makes a module importable. As in Python, a package hides a file, and a file hides a plain folder.
func (p *project) register(m *module) {
	base, old := filepath.Base(m.key), p.modules[m.key]
	if p.isPackage(m.key) {
		return
	}
	if old != nil {
		p.byBase[base] = slices.DeleteFunc(p.byBase[base], func(x *module) bool { return x == old })
	}
	p.modules[m.key], p.byBase[base] = m, append(p.byBase[base], m)
}

func (p *project) unread(pos diag.Pos, relative, message string) {
	fault := &Fault{Message: message, Mend: Mend{Section: KeyExclude, Key: relative}}
	p.Unread = append(p.Unread, &diag.Diagnostic{Pos: pos, Message: fault.Error(), Err: fault})
}

// reportInvalid tells of the statements that are not Python 3, where they may have hidden a table.
func (m *module) reportInvalid() {
	if m.isTest || !strings.Contains(m.text, "definition") {
		return
	}
	warned := false
	for _, n := range m.invalid {
		written := m.text[n.From:n.To]
		pos, message := m.pos(n.Fault.Offset), "this is not valid Python: "+n.Fault.Error()
		if n.Runaway || strings.Contains(written, "definition") || strings.HasPrefix(written, "class") || written[0] == '@' {
			m.project.unread(pos, m.relative, message)
			return
		}
		if !warned {
			m.project.Warnings.Warnf(pos, "%s; the statement is passed over, as is any other such in the file", message)
		}
		warned = true
	}
}
