package pysource

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/textfile"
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
	if isSource(l.shown) && info.Mode().IsRegular() {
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
	if err != nil && (!errors.Is(err, fs.ErrNotExist) || isSource(l.shown)) {
		w.unread(diag.Pos{File: l.shown}, l, "it cannot be read: "+err.Error())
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
		case !entry.IsDir() && !isLink && !isSource(name):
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

func isSource(name string) bool { return strings.EqualFold(filepath.Ext(name), ".py") }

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
