package store

import (
	"bufio"
	"bytes"
	"context"
	"crypto/md5"
	"errors"
	"fmt"
	"hash"
	"io"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/runtime/blob"
	"github.com/djgen/djgen/runtime/dj"
)

// File is the contents of a stored file. If its size or hash is not the recorded one, Read ends with [ErrChanged] in place of [io.EOF].
type File struct {
	io.ReadCloser
	// Name is that of an attachment, and otherwise the last part of the file's path. It never has a folder.
	Name string
}

// Open streams the file that a row refers to. A reference that is NULL gives [dj.ErrNotFound].
func Open[R, V, S any](ctx context.Context, db *dj.DB, stores Stores, attribute dj.Expr[R, V, S], reference S) (*File, error) {
	c, v, err := resolve(db, stores, attribute, reference)
	if err != nil {
		return nil, err
	}
	file, err := c.open(ctx, v)
	return file, c.explain(err)
}

// ReadBlob returns the value of a stored blob, as [blob.DecodeAs] does, or that of a .npy file, which is a [blob.Array].
func ReadBlob[T blob.Value, R, V, S any](ctx context.Context, db *dj.DB, stores Stores, attribute dj.Expr[R, V, S], reference S) (T, error) {
	var none T
	c, v, err := resolve(db, stores, attribute, reference)
	if err != nil {
		return none, err
	}
	decoded, err := c.decode(ctx, v)
	result, fits := decoded.(T)
	if err == nil && !fits {
		err = fmt.Errorf("%w: it holds a %T, not a %T", blob.ErrType, decoded, none)
	}
	return result, c.explain(err)
}

func resolve[R, V, S any](db *dj.DB, stores Stores, attribute dj.Expr[R, V, S], reference S) (column, value.Value, error) {
	c, err := columnOf(db, stores, typed.Ref(attribute))
	if err != nil {
		return c, value.Value{}, err
	}
	v, err := valueOf(reference)
	return c, v, c.explain(err)
}

func (c column) decode(ctx context.Context, v value.Value) (blob.Value, error) {
	file, err := c.open(ctx, v)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	contents, err := io.ReadAll(io.LimitReader(file, blob.MaxSize+1))
	switch {
	case err != nil:
		return nil, err
	case len(contents) > blob.MaxSize:
		return nil, fmt.Errorf("%s: %w; Open streams a file of any size", file.Name, blob.ErrLimit)
	}
	var decoded blob.Value
	if c.kind == npyKind {
		decoded, err = decodeNPY(contents)
	} else {
		decoded, err = blob.Decode(contents)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	return decoded, nil
}

func (c column) open(ctx context.Context, v value.Value) (*File, error) {
	if c.inline {
		return attachment(io.NopCloser(strings.NewReader(v.Raw())))
	}
	p, err := c.locate(ctx, v)
	if err != nil {
		return nil, err
	}
	if p.isFolder {
		return nil, p.explain(errFolder)
	}
	contents, err := p.open(ctx)
	switch {
	case err != nil:
		return nil, err
	case c.kind == attachKind && !c.tracked():
		file, err := attachment(contents)
		return file, p.explain(err)
	}
	return &File{contents, p.name}, nil
}

var errFolder = errors.New("it is a folder, which only Download reads")

// attachment reads the name that begins some contents, up to a NUL.
func attachment(contents io.ReadCloser) (*File, error) {
	rest := bufio.NewReader(contents)
	head, err := rest.ReadSlice(0)
	name := strings.TrimSuffix(string(head), "\x00")
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, bufio.ErrBufferFull):
		err = errors.New("the attachment does not begin with its name")
	case err == nil:
		err = checkName(name)
	}
	if err != nil {
		return nil, errors.Join(err, contents.Close())
	}
	return &File{struct {
		io.Reader
		io.Closer
	}{rest, contents}, name}, nil
}

func (p place) open(ctx context.Context) (io.ReadCloser, error) {
	contents, err := p.store.Backend.Open(ctx, p.path)
	if err != nil {
		return nil, p.explain(err)
	}
	c := &checked{ReadCloser: contents, ctx: ctx, want: p, hash: md5.New()}
	c.hash.Write([]byte(p.salt))
	return c, nil
}

// checked compares what passes through it with what is known of a file.
type checked struct {
	io.ReadCloser
	ctx  context.Context
	want place
	hash hash.Hash
	size int64
}

func (c *checked) Read(b []byte) (int, error) {
	if c.ctx.Err() != nil {
		return 0, c.ctx.Err()
	}
	n, err := c.ReadCloser.Read(b)
	c.size += int64(n)
	if c.want.sum != nil {
		c.hash.Write(b[:n])
	}
	ended := errors.Is(err, io.EOF)
	switch size := c.want.size; {
	case size != nil && (c.size > *size || ended && c.size < *size):
		err = fmt.Errorf("%w: it should have %d bytes", ErrChanged, *size)
	case ended && c.want.sum != nil && !bytes.Equal(c.hash.Sum(nil), c.want.sum):
		err = fmt.Errorf("%w: it has another hash", ErrChanged)
	case ended:
		return n, io.EOF
	}
	return n, c.want.explain(err)
}
