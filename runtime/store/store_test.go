package store_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/legacy"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/work"
	"github.com/djgen/djgen/runtime/blob"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/store"
)

var must, wantError = enginetest.Must, enginetest.WantError

func TestMain(m *testing.M) { dbtest.Main(m) }

type jsonRef = dj.Null[json.RawMessage]

func ref(text string) jsonRef { return dj.Some(json.RawMessage(text)) }

// bench is a database, and stores in a folder of the test's own.
type bench struct {
	*testing.T
	db     *dj.DB
	stores store.Stores
	folder string
}

// newBench copies what DataJoint 2.3 wrote on PostgreSQL.
func newBench(t *testing.T, e dbtest.Engine) bench {
	b := bench{T: t, db: (*dj.DB)(enginetest.Open(t, e, engine.Options{})), folder: t.TempDir()}
	must(t, os.CopyFS(b.folder, os.DirFS("testdata/2.3")))
	var err error
	b.stores, err = store.Load(filepath.Join(b.folder, "datajoint.json"))
	must(t, err)
	return b
}

func wantFile[R, V, S any](b bench, attribute dj.Expr[R, V, S], reference S, name, contents string) {
	b.Helper()
	path, err := store.Download(b.Context(), b.db, b.stores, attribute, reference, b.TempDir())
	must(b, err)
	got, err := os.ReadFile(path)
	if err != nil || string(got) != contents || filepath.Base(path) != name {
		b.Errorf("%s holds %q, %v", path, got, err)
	}
}

func write[R, V, S any](b bench, attribute dj.Expr[R, V, S], name, contents string) S {
	b.Helper()
	reference, err := store.Write(b.Context(), b.db, b.stores, attribute, name, strings.NewReader(contents))
	must(b, err)
	return reference
}

const (
	item    = "_schema/fx23/item/item_id=1/day=2024-01-05/"
	abcRef  = `{"hash":"saavbgb42jh3bvuwh56sryl7oi","path":"_hash/fx23/saavbgb42jh3bvuwh56sryl7oi","schema":"fx23","store":"main","size":3}`
	noteRef = `{"hash":"coao3gnvz5khgfoe4piwhcyavm","path":"_hash/fx23/coao3gnvz5khgfoe4piwhcyavm","schema":"fx23","store":"main","size":18}`
	dirRef  = `{"ext": null, "path": "` + item + `dir_9UO3Y5g6", "size": 3, "store": "main", "is_dir": true, "item_count": 2}`
)

var oneTwoThree = blob.Array[float64]{Shape: []int{3}, Data: []float64{1, 2, 3}}

func TestReadsWhatDataJoint2Wrote(t *testing.T) {
	b, f := newBench(t, dbtest.New(t, dbtest.SQLite)), work.File
	wantFile(b, f.Raw, ref(abcRef), "saavbgb42jh3bvuwh56sryl7oi", "abc")
	wantFile(b, f.Note, ref(noteRef), "note.v1.txt", "hello\n")
	wantFile(b, f.InlineNote, dj.Some([]byte("note.v1.txt\x00hello\n")), "note.v1.txt", "hello\n")
	wantFile(b, f.Obj, ref(`{"path": "`+item+`obj_ILX0Gp-T.txt", "size": 6, "store": "main", "is_dir": false}`), "obj_ILX0Gp-T.txt", "hello\n")
	wantFile(b, f.Path, ref(`{"path": "raw/rec.bin", "size": 8, "store": "main"}`), "rec.bin", "\x00\x01\x02\x03\x04\x05\x06\x07")
	arr, err := store.ReadBlob[blob.Array[float64]](t.Context(), b.db, b.stores, f.Arr,
		ref(`{"hash": "ogzdjwo62handahv67ngwofrne", "path": "_hash/fx23/og/zd/ogzdjwo62handahv67ngwofrne", "size": 53, "store": "deep"}`))
	if err != nil || !reflect.DeepEqual(arr, oneTwoThree) {
		t.Errorf("got %v, %v", arr, err)
	}
	for _, text := range []string{`{"path": "` + item + `npy_JI_uifzj.npy", "store": "main"}`, `{"path": "_schema/day=2024-01-05/fx23/item/item_id=1/part_npy_Si7H.npy", "store": "deep"}`} {
		got, err := store.ReadBlob[blob.Array[int16]](t.Context(), b.db, b.stores, f.Npy, ref(text))
		if err != nil || fmt.Sprint(got.Shape, got.Data) != "[2 3] [0 3 1 4 2 5]" {
			t.Errorf("got %v, %v", got, err)
		}
	}
	for _, name := range []string{"dir_9UO3Y5g6", "dir_9UO3Y5g6_1"} {
		_, err := store.Download(t.Context(), b.db, b.stores, f.Obj, ref(dirRef), b.folder)
		must(t, err)
		if got, err := os.ReadFile(filepath.Join(b.folder, name, "sub/b.txt")); string(got) != "bb" {
			t.Errorf("got %q, %v", got, err)
		}
	}
}

func TestWritesTheReferencesOfDataJoint2(t *testing.T) {
	b := newBench(t, dbtest.New(t, dbtest.SQLite))
	b.db = b.db.With(dj.WithDatabase("work", "fx23"))
	must(t, os.RemoveAll(filepath.Join(b.folder, "store/_hash")))
	raw, note := write(b, work.File.Raw, "", "abc"), write(b, work.File.Note, "note.v1.txt", "hello\n")
	if string(raw.V) != abcRef || string(note.V) != noteRef {
		t.Errorf("got %s and %s", raw.V, note.V)
	}
	wantFile(b, work.File.Note, note, "note.v1.txt", "hello\n")
}

func TestWritesTheFilesOfDataJoint014(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		b, f, ctx := newBench(t, e), legacy.File, t.Context()
		must(t, dj.Declare(ctx, b.db, legacy.Schema))
		var row legacy.FileRow
		must(t, dj.Transaction(ctx, b.db, func(tx *dj.DB) (err error) {
			b := b
			b.db = tx
			row.Note, row.InlineNote = write(b, f.Note, "note.v1.txt", "hello\n"), write(b, f.InlineNote, "a", "b")
			row.Arr, err = store.WriteBlob(ctx, tx, b.stores, f.Arr, oneTwoThree)
			must(t, err)
			row.Path, err = store.Refer(ctx, tx, b.stores, f.Path, "raw/rec.bin")
			must(t, err)
			return dj.Insert(ctx, tx, f, []legacy.FileRow{row})
		}))
		row, err := dj.One(ctx, b.db, f)
		must(t, err)
		// These are the hashes and the paths that DataJoint 0.14.8 gave the same values.
		if got := fmt.Sprintf("%.8s %.8s %.8s", row.Arr.V, row.Note.V, row.Path.V); got != "71b234d9 1380ed99 3211e2fc" {
			t.Errorf("the hashes begin %s", got)
		}
		for _, path := range []string{"71/b2/71b234d9ded1c0d180f5f7da6b38b169", "13/80/1380ed99b5cf547315c4e3d1638b00ab.note.v1.txt"} {
			_, err := os.Stat(filepath.Join(b.folder, "store", e.Prefix+"legacy", path))
			must(t, err)
		}
		wantFile(b, f.Note, row.Note, "note.v1.txt", "hello\n")
		wantFile(b, f.InlineNote, row.InlineNote, "a", "b")
		_, err = store.ReadBlob[blob.Array[float64]](ctx, b.db, b.stores, f.Arr, row.Arr)
		must(t, err)
		must(t, os.WriteFile(filepath.Join(b.folder, "store/raw/rec.bin"), []byte("12345678"), 0o666))
		_, err = store.Download(ctx, b.db, b.stores, f.Path, row.Path, t.TempDir())
		wantError(t, err, store.ErrChanged)
		_, err = store.Refer(ctx, b.db, b.stores, f.Path, "raw/rec.bin")
		wantError(t, err, store.ErrChanged)
	})
}

func TestBadFilesAreNamedAndLeaveNothing(t *testing.T) {
	b, f, ctx, out := newBench(t, dbtest.New(t, dbtest.SQLite)), work.File, t.Context(), t.TempDir()
	must(t, os.WriteFile(filepath.Join(b.folder, "store/_hash/fx23/saavbgb42jh3bvuwh56sryl7oi"), []byte("abd"), 0o666))
	must(t, os.Remove(filepath.Join(b.folder, "store", item, "dir_9UO3Y5g6/a.txt")))
	must(t, os.Symlink("../datajoint.json", filepath.Join(b.folder, "store/link")))
	for text, want := range map[string]string{
		abcRef:                          "saavbgb42jh3bvuwh56sryl7oi\" in the store main: the file differs",
		dirRef:                          "a.txt",
		`{"path": "../datajoint.json"}`: "not a path inside",
		`{"path": "/raw/rec.bin"}`:      "not a path inside",
		`{"path": "link"}`:              "escapes",
		`{"path": "x", "store": "man"}`: "no store",
		`[]`:                            "not a reference",
	} {
		_, err := store.Download(ctx, b.db, b.stores, f.Obj, ref(text), out)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
	_, err := store.Download(ctx, b.db, b.stores, f.InlineNote, dj.Some([]byte("../x\x00")), out)
	wantError(t, err, fs.ErrInvalid)
	if left, _ := os.ReadDir(out); len(left) > 0 {
		t.Errorf("left %v", left)
	}
	_, err = store.Open(ctx, b.db, b.stores, f.Raw, jsonRef{})
	wantError(t, err, dj.ErrNotFound)
	_, err = store.Write(ctx, b.db, b.stores, f.Path, "raw/rec.bin", strings.NewReader("other"))
	wantError(t, err, fs.ErrExist)
}

func TestAFaultyConfigNamesItsFault(t *testing.T) {
	for text, want := range map[string]string{
		`{"stores": {"default": "Main", "main": {"protocol": "file", "location": "x"}}}`: `stores.default: there is no store "Main"`,
		`{"stores": {"main": {"protocol": "file", "locaton": "x"}}}`:                     `stores.main: unknown setting "locaton"`,
		"{\n,}": "line 2",
	} {
		config := filepath.Join(t.TempDir(), "datajoint.json")
		must(t, os.WriteFile(config, []byte(text), 0o666))
		_, err := store.Load(config)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
