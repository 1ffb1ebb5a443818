package store

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
)

// Folder returns the backend for a folder of this machine, which must exist. It follows no link that leads out of the folder.
func Folder(location string) Backend { return folder(location) }

type folder string

func (f folder) Open(_ context.Context, name string) (io.ReadCloser, error) {
	file, err := os.OpenInRoot(string(f), name)
	if err != nil {
		return nil, err
	}
	return file, nil
}

func (f folder) Put(_ context.Context, name string, contents io.Reader, _ int64) error {
	root, err := os.OpenRoot(string(f))
	if err != nil {
		return err
	}
	defer root.Close()
	err = root.MkdirAll(path.Dir(name), 0o777)
	if err != nil {
		return err
	}
	draft := path.Join(path.Dir(name), rand.Text()+".saving") // its own, since others may write the same file
	err = create(root, draft, contents)
	if err != nil {
		return err
	}
	err = root.Rename(draft, name)
	if err != nil {
		return errors.Join(err, root.Remove(draft))
	}
	// A row may outlive a power cut, so the file's name must too. Not every system can sync a folder.
	if parent, err := root.Open(path.Dir(name)); err == nil {
		_ = parent.Sync()
		_ = parent.Close()
	}
	return nil
}

// create writes a new file, or leaves none.
func create(root *os.Root, name string, contents io.Reader) error {
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, contents)
	err = errors.Join(err, file.Sync(), file.Close())
	if err != nil {
		return errors.Join(err, root.Remove(name))
	}
	return nil
}

func (f folder) List(_ context.Context, under string) (paths []string, err error) {
	root, err := os.OpenRoot(string(f))
	if err != nil {
		return nil, err
	}
	defer root.Close()
	err = fs.WalkDir(root.FS(), under, func(p string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && p != under {
			paths = append(paths, strings.TrimPrefix(p, under+"/"))
		}
		return err
	})
	return paths, err
}
