// Package store reads and writes the files that DataJoint keeps outside the database.
//
// A row holds only a reference to such a file. Each function takes the attribute of a generated table, which says
// what kind of file it is and in which store, and a reference as the row has it. Nothing here deletes a stored file.
// See docs/stores.md.
package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
)

// ErrChanged is for a file whose size or hash is not the recorded one. A missing file is [fs.ErrNotExist].
var ErrChanged = errors.New("the file differs from the one that was recorded")

// Stores are the places where files are kept. They come from [Load], or from a literal.
type Stores []Store

// Store is one place. The fields after Backend are DataJoint's settings of the same names.
type Store struct {
	// Name is what follows the @ in the type of an attribute.
	Name    string
	Backend Backend

	// Default makes it the store of a type such as <blob@>, and FilepathDefault that of <filepath@>.
	Default, FilepathDefault bool
	// Subfolding has the lengths of the leading pieces of a hash that become folders.
	// If it is nil, that is 2, 2 for the types of DataJoint 0.14, and none for those of DataJoint 2.
	Subfolding []int
	// HashPrefix and SchemaPrefix are the folders that DataJoint 2 manages: _hash and _schema, if they are empty.
	HashPrefix, SchemaPrefix string
	// FilepathPrefix is a folder in which every new <filepath@> must lie.
	FilepathPrefix string
}

// Backend holds the files of a store. Each path satisfies [fs.ValidPath]. Goroutines may share it.
type Backend interface {
	// Open fails with [fs.ErrNotExist] for a file that is missing.
	Open(ctx context.Context, path string) (io.ReadCloser, error)
	// Put writes a file of a known size. Nobody sees it until it is whole.
	Put(ctx context.Context, path string, contents io.Reader, size int64) error
	// List returns the paths of all files under a folder, relative to it.
	List(ctx context.Context, folder string) ([]string, error)
}

// find returns a store by its name, or without one the default for a kind of file.
func (all Stores) find(name string, k kind) (*Store, error) {
	var names []string
	for i, s := range all {
		isDefault := k == filepathKind && s.FilepathDefault || k != filepathKind && s.Default
		switch {
		case name == "" && !isDefault, name != "" && s.Name != name:
			names = append(names, s.Name)
		case s.Backend == nil:
			return nil, fmt.Errorf("the store %s has no Backend", s.Name)
		case slices.ContainsFunc(s.Subfolding, func(n int) bool { return n < 1 }):
			return nil, fmt.Errorf("the store %s has the subfolding %v, whose lengths must be positive", s.Name, s.Subfolding)
		default:
			return &all[i], nil
		}
	}
	if name == "" {
		return nil, errors.New("no store is the default for this type")
	}
	return nil, fmt.Errorf("there is no store %s%s", diag.Quote(name), diag.Suggest(name, names))
}

// folded returns the path of a hash under a folder.
func folded(folder, hash string, lengths []int) string {
	rest := hash
	for _, n := range lengths {
		n = min(n, len(rest))
		folder, rest = path.Join(folder, rest[:n]), rest[n:]
	}
	return path.Join(folder, hash)
}

// checkPath refuses a path that could lead out of its folder on any system.
func checkPath(p string) error {
	outside := !fs.ValidPath(p) || p == "." || !filepath.IsLocal(p) || slices.Contains(strings.Split(strings.ReplaceAll(p, `\`, "/"), "/"), "..")
	if outside || strings.Contains(p, "\x00") {
		return fmt.Errorf("%w: %s is not a path inside its folder", fs.ErrInvalid, diag.Quote(p))
	}
	return nil
}

// checkName refuses anything but the name of a file.
func checkName(name string) error {
	if strings.ContainsAny(name, `/\`) {
		return fmt.Errorf("%w: %s is a path, and not the name of a file", fs.ErrInvalid, diag.Quote(name))
	}
	return checkPath(name)
}
