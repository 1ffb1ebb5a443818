package jobs

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/blob"
)

func TestKeysHashAndPackAsInPython(t *testing.T) {
	text, err := os.ReadFile("testdata/key-hash.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(text) {
		var vector struct {
			Case string
			Key  []struct{ Name, Type, Inserted string }
			Hash string `json:"key_hash"`
			Blob string `json:"key_blob_hex"`
		}
		if err := json.Unmarshal(line, &vector); err != nil {
			t.Fatal(err)
		}
		var key blob.Dict
		for _, a := range vector.Key {
			declared, _, _ := model.ParseType(a.Type)
			v, err := value.Parse(declared.Kind, a.Inserted)
			if err != nil {
				t.Fatal(err)
			}
			key = append(key, blob.Entry{Key: blob.String(a.Name), Value: PythonValue(declared, v)})
		}
		packed, _ := blob.Encode(key)
		if Hash(key) != vector.Hash || vector.Blob != "" && hex.EncodeToString(packed) != vector.Blob {
			t.Errorf("%s: %v has the hash %s and the blob %x", vector.Case, key, Hash(key), packed)
		}
	}
}

func TestASpoolOfAMillionKeysHoldsLittle(t *testing.T) {
	const n = 1_000_000
	key := func(i int) Key { return Key{value.OfInt(int64(i)), value.OfBytes("\xff\x00")} }
	var s Spool
	defer s.Close()
	for i := range n {
		if err := s.Add(key(i)); err != nil {
			t.Fatal(err)
		}
	}
	if s.tail.Cap() > 4*spoolMemory {
		t.Errorf("it holds %d bytes", s.tail.Cap())
	}
	for i := range n {
		got, err := s.Take(1)
		if err != nil || !slices.Equal(got[0], key(i)) {
			t.Fatalf("key %d is %v, %v", i, got, err)
		}
	}
}
