package s3_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/work"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/sqlite"
	"github.com/djgen/djgen/runtime/store"
	"github.com/djgen/djgen/runtime/store/s3"
)

func TestFilesGoToABucketAndBack(t *testing.T) {
	must, ctx, objects := enginetest.Must, t.Context(), s3mem.New()
	must(t, objects.CreateBucket("lab"))
	server := httptest.NewServer(gofakes3.New(objects).Server())
	defer server.Close()
	folder := t.TempDir()
	must(t, os.CopyFS(folder, fstest.MapFS{
		"datajoint.json": {Data: fmt.Appendf(nil, `{"stores": {"main": {"protocol": "s3", "endpoint": %q, "secure": false, "bucket": "lab", "location": "/data/"}}}`,
			server.Listener.Addr())},
		".secrets/stores.main.access_key": {Data: []byte("test\n")},
		".secrets/stores.main.secret_key": {Data: []byte("test\n")},
	}))
	stores, err := store.Load(filepath.Join(folder, "datajoint.json"), s3.Protocol())
	must(t, err)
	db, err := sqlite.Open(ctx, "sqlite::memory:")
	must(t, err)
	defer db.Close()

	contents := strings.Repeat("abc", 100_000)
	ref, err := store.Write(ctx, db, stores, work.File.Path, "raw/µ 1.bin", strings.NewReader(contents))
	must(t, err)
	_, err = objects.HeadObject("lab", "data/raw/µ 1.bin")
	must(t, err)
	copied, err := store.Download(ctx, db, stores, work.File.Path, dj.Some(json.RawMessage(`{"path": "raw", "is_dir": true}`)), folder)
	must(t, err)
	got, err := os.ReadFile(filepath.Join(copied, "µ 1.bin"))
	if err != nil || string(got) != contents {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
	_, err = objects.DeleteObject("lab", "data/raw/µ 1.bin")
	must(t, err)
	_, err = store.Open(ctx, db, stores, work.File.Path, ref)
	enginetest.WantError(t, err, fs.ErrNotExist)
}
