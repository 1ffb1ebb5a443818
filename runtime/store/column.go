package store

import (
	"cmp"
	"context"
	"encoding/base32"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"reflect"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/dj"
)

// kind is the word before the @ in a type.
type kind string

const (
	blobKind     kind = "blob"
	attachKind   kind = "attach"
	filepathKind kind = "filepath"
	hashKind     kind = "hash"
	npyKind      kind = "npy"
	objectKind   kind = "object"
)

// column is an attribute whose values are files, with all that is needed to reach them.
type column struct {
	*model.Attribute
	db     *engine.DB
	stores Stores
	kind   kind
	store  string // empty for the default
	inline bool   // an attachment that the row itself holds
}

func columnOf(db *dj.DB, stores Stores, attribute typed.Ref) (column, error) {
	a := typed.StoredAttribute(attribute)
	if a == nil {
		return column{}, errors.New("store: give the attribute of a generated table, and no other expression")
	}
	name, _, _ := strings.Cut(a.Type.Declared, " as ")
	word, store, stored := strings.Cut(strings.Trim(name, "<>"), "@")
	c := column{Attribute: a, db: (*engine.DB)(db), stores: stores, kind: kind(word), store: store, inline: !stored}
	switch {
	case db == nil:
		return c, c.explain(engine.ErrOffline)
	case c.inline && c.kind != attachKind:
		return c, c.explain(fmt.Errorf("its type %s is not that of a stored file", a.Type))
	}
	return c, nil
}

// tracked reports whether the type is one of DataJoint 0.14, whose reference is the key of a tracking row.
func (c column) tracked() bool { return c.Type.Store != "" }

func (c column) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s.%s: %w", c.Table.FullName(), c.Name, err)
}

// reference is the JSON of DataJoint 2. Each kind has only some of the fields.
type reference struct {
	Hash      string `json:"hash,omitempty"`
	Path      string `json:"path"`
	Schema    string `json:"schema,omitempty"`
	Store     string `json:"store"`
	Size      *int64 `json:"size"`
	IsDir     *bool  `json:"is_dir,omitempty"`
	Timestamp string `json:"timestamp,omitempty"`
}

func (r reference) value() (value.Value, error) {
	text, err := json.Marshal(r)
	return value.OfJSON(string(text)), err
}

// hashText is how DataJoint 2 spells an MD5.
var hashText = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)

// place is where a file is, and what is known of it.
type place struct {
	store    *Store
	path     string
	size     *int64
	sum      []byte // the MD5 of salt and the contents, or nil
	salt     string
	name     string // that it is downloaded under
	isFolder bool
}

func (p place) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s in the store %s: %w", strconv.Quote(p.path), p.store.Name, err)
}

// locate finds the file of a reference. All that the database says of it is checked before it is used.
func (c column) locate(ctx context.Context, v value.Value) (p place, err error) {
	if c.tracked() {
		p, err = c.locateTracked(ctx, v.UUID())
	} else {
		p, err = c.locateJSON(v.Raw())
	}
	if err != nil {
		return p, err
	}
	p.name = cmp.Or(p.name, path.Base(p.path))
	return p, checkPath(p.path)
}

func (c column) locateJSON(text string) (p place, err error) {
	var r reference
	err = json.Unmarshal([]byte(text), &r)
	if err == nil && r.Hash != "" {
		p.sum, err = hashText.DecodeString(r.Hash)
	}
	if err != nil {
		return p, fmt.Errorf("the value is not a reference to a file: %w", err)
	}
	p.path, p.size, p.isFolder = r.Path, r.Size, r.IsDir != nil && *r.IsDir
	p.store, err = c.stores.find(cmp.Or(r.Store, c.store), c.kind)
	return p, err
}

// valueOf reads a reference as a row holds it.
func valueOf[S any](stored S) (value.Value, error) {
	v, err := rowmap.Dynamic(reflect.ValueOf(stored))
	if err == nil && v.IsNull() {
		err = fmt.Errorf("the value is NULL: %w", dj.ErrNotFound)
	}
	return v, err
}

// storedAs returns a reference as a row holds it.
func storedAs[S any](v value.Value) (stored S, err error) {
	field := rowmap.FieldOf(reflect.TypeFor[S](), 0)
	err = field.Store(memory.Of(&stored), v)
	return stored, err
}
