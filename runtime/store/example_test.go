package store_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/djgen/djgen/internal/testkit/labtest/gen/work"
	"github.com/djgen/djgen/runtime/blob"
	"github.com/djgen/djgen/runtime/sqlite"
	"github.com/djgen/djgen/runtime/store"
)

// File has the attributes "arr : <blob@main>" and "note : <attach@main>".
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx := context.Background()
	db, err := sqlite.Open(ctx, "sqlite::memory:")
	check(err)
	defer db.Close()
	folder, err := os.MkdirTemp("", "store")
	check(err)
	defer os.RemoveAll(folder)
	stores := store.Stores{{Name: "main", Backend: store.Folder(folder)}}

	var row work.FileRow
	row.Arr, err = store.WriteBlob(ctx, db, stores, work.File.Arr, blob.Array[float64]{Shape: []int{2}, Data: []float64{1, 2}})
	check(err)
	row.Note, err = store.Write(ctx, db, stores, work.File.Note, "note.txt", strings.NewReader("hello"))
	check(err)

	arr, err := store.ReadBlob[blob.Array[float64]](ctx, db, stores, work.File.Arr, row.Arr)
	check(err)
	note, err := store.Open(ctx, db, stores, work.File.Note, row.Note)
	check(err)
	defer note.Close()
	text, err := io.ReadAll(note)
	check(err)
	fmt.Println(arr.Data, note.Name, string(text))
	// Output: [1 2] note.txt hello
}
