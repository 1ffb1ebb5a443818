package store

import (
	"bytes"
	"cmp"
	"context"
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/runtime/blob"
	"github.com/djgen/djgen/runtime/dj"
)

// Write stores some contents, and once the file is whole returns the reference to put in a row. If db is a transaction that
// is rolled back, the file stays.
//
// For an attachment, name is the file's name. For a file path it is the path in the store, where no file with
// other contents may be. For a hash, or a blob that is encoded already, it is empty.
func Write[R, V, S any](ctx context.Context, db *dj.DB, stores Stores, attribute dj.Expr[R, V, S], name string, contents io.Reader) (S, error) {
	return referTo(db, stores, attribute, func(c column) (value.Value, error) { return c.write(ctx, name, contents) })
}

// WriteBlob is [Write] for the value of a blob.
func WriteBlob[R, V, S any](ctx context.Context, db *dj.DB, stores Stores, attribute dj.Expr[R, V, S], v blob.Value) (S, error) {
	return referTo(db, stores, attribute, func(c column) (value.Value, error) {
		if c.kind != blobKind {
			return value.Value{}, fmt.Errorf("its type %s is not a blob", c.Type)
		}
		encoded, err := blob.Encode(v)
		if err != nil {
			return value.Value{}, err
		}
		return c.write(ctx, "", bytes.NewReader(encoded))
	})
}

// Refer returns the reference of a file path, for a file that is in the store already.
func Refer[R, V, S any](ctx context.Context, db *dj.DB, stores Stores, attribute dj.Expr[R, V, S], path string) (S, error) {
	return referTo(db, stores, attribute, func(c column) (value.Value, error) {
		if c.kind != filepathKind {
			return value.Value{}, fmt.Errorf("its type %s is not a file path", c.Type)
		}
		s, err := c.destination(path)
		if err != nil {
			return value.Value{}, err
		}
		d, err := measure(ctx, s, path)
		if err != nil {
			return value.Value{}, err
		}
		return c.record(ctx, s, path, path, d)
	})
}

func referTo[R, V, S any](db *dj.DB, stores Stores, attribute dj.Expr[R, V, S], write func(column) (value.Value, error)) (none S, err error) {
	c, err := columnOf(db, stores, typed.Ref(attribute))
	if err != nil {
		return none, err
	}
	v, err := write(c)
	if err != nil {
		return none, c.explain(err)
	}
	return storedAs[S](v)
}

// digest tells one file from another.
type digest struct {
	size int64
	sum  uuid.UUID // an MD5
}

// copyHashed copies contents, and hashes them after a salt.
func copyHashed(to io.Writer, salt string, contents io.Reader) (digest, error) {
	hash := md5.New()
	hash.Write([]byte(salt))
	size, err := io.Copy(io.MultiWriter(to, hash), contents)
	return digest{size, uuid.UUID(hash.Sum(nil))}, err
}

func measure(ctx context.Context, s *Store, path string) (digest, error) {
	contents, err := place{store: s, path: path}.open(ctx)
	if err != nil {
		return digest{}, err
	}
	defer contents.Close()
	return copyHashed(io.Discard, "", contents)
}

// destination checks the name of a new file, and returns its store, which is nil for a file that the row holds.
func (c column) destination(name string) (s *Store, err error) {
	switch {
	case c.kind == attachKind:
		err = checkName(name)
	case c.kind == filepathKind:
		err = checkPath(name)
	case c.kind != blobKind && c.kind != hashKind:
		err = fmt.Errorf("%w: a file of the type %s can only be read", errors.ErrUnsupported, c.Type)
	case name != "":
		err = fmt.Errorf("a file of the type %s has no name", c.Type)
	}
	if err != nil || c.inline {
		return nil, err
	}
	s, err = c.stores.find(c.store, c.kind)
	if err != nil || c.kind != filepathKind || c.tracked() {
		return s, err
	}
	under := func(folder string) bool { return strings.HasPrefix(name+"/", strings.Trim(folder, "/")+"/") }
	switch {
	case under(s.hashPrefix()), under(cmp.Or(s.SchemaPrefix, "_schema")):
		err = fmt.Errorf("%q is in a folder that DataJoint manages, whose cleanup would delete it", name)
	case s.FilepathPrefix != "" && !under(s.FilepathPrefix):
		err = fmt.Errorf("%q is not in %s, the filepath_prefix of the store %s", name, s.FilepathPrefix, s.Name)
	}
	return s, err
}

func (s *Store) hashPrefix() string { return cmp.Or(s.HashPrefix, "_hash") }

func (c column) write(ctx context.Context, name string, contents io.Reader) (value.Value, error) {
	s, err := c.destination(name)
	if err == nil && contents == nil {
		err = errors.New("the contents are nil")
	}
	if err != nil {
		return value.Value{}, err
	}
	salt := ""
	switch {
	case c.kind == attachKind && c.tracked():
		salt = name + "\x00"
	case c.kind == attachKind:
		contents = io.MultiReader(strings.NewReader(name+"\x00"), contents)
	}
	if c.inline {
		all, err := io.ReadAll(contents)
		return value.OfBytes(string(all)), err
	}
	// The path depends on the hash, so the contents wait in a file until that is known.
	draft, err := os.CreateTemp("", "djgen-store-")
	if err != nil {
		return value.Value{}, err
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	d, err := copyHashed(draft, salt, contents)
	if err != nil {
		return value.Value{}, err
	}
	p := place{store: s, path: c.newPath(s, name, d.sum)}
	err = c.put(ctx, p, io.NewSectionReader(draft, 0, d.size), d)
	if err != nil {
		return value.Value{}, err
	}
	return c.record(ctx, s, name, p.path, d)
}

func (c column) newPath(s *Store, name string, sum uuid.UUID) string {
	switch {
	case c.kind == filepathKind:
		return name
	case !c.tracked():
		return folded(path.Join(s.hashPrefix(), c.db.DatabaseOf(c.Table)), hashText.EncodeToString(sum[:]), s.Subfolding)
	case c.kind == attachKind:
		return c.trackedPath(s, sum) + "." + name
	}
	return c.trackedPath(s, sum)
}

// put never replaces other contents under a path that was chosen. Under a hash they can only be damage, which it mends.
func (c column) put(ctx context.Context, p place, contents io.Reader, d digest) error {
	err := cmp.Or(checkPath(p.path), ctx.Err())
	if err != nil {
		return err
	}
	if c.kind == filepathKind {
		there, err := measure(ctx, p.store, p.path)
		if err == nil && there != d {
			return p.explain(fmt.Errorf("%w, with other contents", fs.ErrExist))
		}
		if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return p.explain(p.store.Backend.Put(ctx, p.path, contents, d.size))
}

// record returns the reference of a file that is whole.
func (c column) record(ctx context.Context, s *Store, name, path string, d digest) (value.Value, error) {
	if c.tracked() {
		return c.track(ctx, name, d.size, d.sum)
	}
	r := reference{Path: path, Store: s.Name, Size: &d.size}
	if c.kind == filepathKind {
		r.IsDir, r.Timestamp = new(false), time.Now().UTC().Format("2006-01-02T15:04:05.000000-07:00")
	} else {
		r.Hash, r.Schema = hashText.EncodeToString(d.sum[:]), c.db.DatabaseOf(c.Table)
	}
	return r.value()
}
