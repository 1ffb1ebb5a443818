package gen

import (
	"bytes"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff"
)

// Change is a file that is not as it would be generated.
type Change struct {
	Path string
	// State is "missing", "orphaned", or "stale", which is also what an edited file is.
	State string

	old, new []byte
}

// Diff returns the unified diff that makes the file current.
func (c Change) Diff() string {
	path := filepath.ToSlash(c.Path)
	return udiff.Unified(path, path+" (generated)", string(plain(c.old)), string(c.new))
}

// plain undoes what a checkout or an editor on Windows does.
func plain(text []byte) []byte {
	return bytes.ReplaceAll(bytes.TrimPrefix(text, []byte("\ufeff")), []byte("\r\n"), []byte("\n"))
}

func isGenerated(text []byte) bool { return bytes.HasPrefix(plain(text), []byte(header+"\n")) }

// isReplaceable also takes what is left of our file after a bad merge or a crash, but never a person's own Go.
func isReplaceable(text []byte) bool {
	if bytes.Contains(text, []byte(header)) {
		return true
	}
	_, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	return err != nil
}

// Changes compares the output with the disk. It fails if a file that djgen did not write is in the way.
func (o *Output) Changes() ([]Change, error) {
	var changes []Change
	var errs []error
	wanted := map[string]bool{}
	for _, f := range o.files {
		wanted[f.path] = true
		switch old, err := os.ReadFile(f.path); {
		case errors.Is(err, fs.ErrNotExist):
			changes = append(changes, Change{f.path, "missing", nil, f.text})
		case err != nil:
			errs = append(errs, err)
		case bytes.Equal(old, f.text) || bytes.Equal(plain(old), f.text):
		case !isReplaceable(old):
			errs = append(errs, fmt.Errorf("%s: djgen did not write this file, and needs its name; move it", f.path))
		default:
			changes = append(changes, Change{f.path, "stale", old, f.text})
		}
	}
	for _, path := range o.existing() {
		if wanted[path] {
			continue
		}
		if old, err := os.ReadFile(path); err != nil {
			errs = append(errs, err)
		} else if isGenerated(old) {
			changes = append(changes, Change{path, "orphaned", old, nil})
		}
	}
	slices.SortFunc(changes, func(a, b Change) int { return strings.Compare(a.Path, b.Path) })
	return changes, errors.Join(errs...)
}

// existing lists the files that may be ours, without following links.
func (o *Output) existing() (paths []string) {
	packages, _ := os.ReadDir(o.folder) // a folder that cannot be read shows in its files
	for _, pkg := range packages {
		if !pkg.IsDir() {
			continue
		}
		files, _ := os.ReadDir(filepath.Join(o.folder, pkg.Name()))
		for _, f := range files {
			if f.Type().IsRegular() && strings.HasSuffix(f.Name(), fileSuffix) {
				paths = append(paths, filepath.Join(o.folder, pkg.Name(), f.Name()))
			}
		}
	}
	return paths
}

// Write makes the disk current, and returns what that changed. If it fails, it puts the old files back.
func (o *Output) Write() ([]Change, error) {
	changes, err := o.Changes()
	if err != nil {
		return nil, err
	}
	for i, c := range changes {
		if err := put(c.Path, c.new); err != nil {
			for _, done := range changes[:i] {
				err = errors.Join(err, put(done.Path, done.old))
			}
			return nil, err
		}
	}
	return changes, nil
}

// put replaces a file in one step, or for nil removes it, and its folder if that is then empty.
func put(path string, text []byte) error {
	folder := filepath.Dir(path)
	if text == nil {
		err := os.Remove(path)
		if rest, _ := os.ReadDir(folder); err == nil && len(rest) == 0 {
			_ = os.Remove(folder) // an empty folder does no harm
		}
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	// The go command ignores a name that begins with a dot.
	temporary := filepath.Join(folder, fmt.Sprintf(".%s.%d", filepath.Base(path), os.Getpid()))
	err := os.WriteFile(temporary, text, 0o666)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // it may never have been made
	}
	return err
}
