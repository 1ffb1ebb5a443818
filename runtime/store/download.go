package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/runtime/dj"
)

// Download copies the file or the folder that a row refers to into a folder that exists, and returns its path there.
// It overwrites nothing: if the name is taken, _1, _2 and so on go before its extension. After an error it leaves no copy.
func Download[R, V, S any](ctx context.Context, db *dj.DB, stores Stores, attribute dj.Expr[R, V, S], reference S, folder string) (string, error) {
	c, v, err := resolve(db, stores, attribute, reference)
	if err != nil {
		return "", err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return "", err
	}
	defer root.Close()
	name, err := c.download(ctx, v, root)
	if err != nil {
		return "", c.explain(err)
	}
	return filepath.Join(folder, name), nil
}

func (c column) download(ctx context.Context, v value.Value, root *os.Root) (string, error) {
	file, err := c.open(ctx, v)
	if errors.Is(err, errFolder) {
		return c.downloadFolder(ctx, v, root)
	}
	if err != nil {
		return "", err
	}
	defer file.Close()
	return underFreeName(file.Name, func(name string) error { return create(root, name, file) })
}

// underFreeName calls try with one name after another, as long as that exists.
func underFreeName(wanted string, try func(name string) error) (string, error) {
	extension := path.Ext(wanted)
	for n, name := 1, wanted; ; n++ {
		err := try(name)
		if !errors.Is(err, fs.ErrExist) {
			return name, err
		}
		name = fmt.Sprintf("%s_%d%s", strings.TrimSuffix(wanted, extension), n, extension)
	}
}

func (c column) downloadFolder(ctx context.Context, v value.Value, root *os.Root) (string, error) {
	p, err := c.locate(ctx, v)
	if err != nil {
		return "", err
	}
	members, err := p.members(ctx)
	if err != nil {
		return "", p.explain(err)
	}
	name, err := underFreeName(p.name, func(name string) error { return root.Mkdir(name, 0o777) })
	if err != nil {
		return "", err
	}
	for _, m := range members {
		err := p.copyMember(ctx, m, root, name)
		if err != nil {
			return "", errors.Join(err, root.RemoveAll(name))
		}
	}
	return name, nil
}

// member is a file of a stored folder.
type member struct {
	Path string
	Size *int64
}

// members goes by the manifest, which knows of files that have gone missing. Only an object has one.
func (p place) members(ctx context.Context) ([]member, error) {
	var manifest struct{ Files []member }
	text, err := p.store.Backend.Open(ctx, p.path+".manifest.json")
	if err == nil {
		defer text.Close()
		err = json.NewDecoder(text).Decode(&manifest)
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return manifest.Files, err
	}
	paths, err := p.store.Backend.List(ctx, p.path)
	for _, path := range paths {
		manifest.Files = append(manifest.Files, member{Path: path})
	}
	return manifest.Files, err
}

func (p place) copyMember(ctx context.Context, m member, root *os.Root, folder string) error {
	err := checkPath(m.Path)
	if err != nil {
		return p.explain(err)
	}
	contents, err := place{store: p.store, path: path.Join(p.path, m.Path), size: m.Size}.open(ctx)
	if err != nil {
		return err
	}
	defer contents.Close()
	target := path.Join(folder, m.Path)
	err = root.MkdirAll(path.Dir(target), 0o777)
	if err != nil {
		return err
	}
	return create(root, target, contents)
}
