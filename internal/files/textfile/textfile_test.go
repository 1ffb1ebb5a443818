package textfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEveryWayOfSavingGivesTheSameText(t *testing.T) {
	const want = "a: é\n🐭\n"
	for name, data := range map[string]string{
		"clean":            want,
		"BOM":              "\ufeff" + want,
		"two BOMs":         "\ufeff\ufeff" + want,
		"CRLF and Ctrl-Z":  "a: é\r\n🐭\r\n\x1a",
		"CR":               "a: é\r🐭\r",
		"UTF-16LE":         "\xff\xfea\x00:\x00 \x00\xe9\x00\r\x00\n\x00\x3d\xd8\x2d\xdc\n\x00",
		"UTF-16BE":         "\xfe\xff\x00a\x00:\x00 \x00\xe9\x00\n\xd8\x3d\xdc\x2d\x00\n",
		"UTF-16LE, no BOM": "a\x00:\x00 \x00\xe9\x00\n\x00\x3d\xd8\x2d\xdc\n\x00",
		"UTF-16BE, no BOM": "\x00a\x00:\x00 \x00\xe9\x00\n\xd8\x3d\xdc\x2d\x00\n",
	} {
		if got, err := Decode("f", []byte(data)); got != want || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestOtherEncodingsAreRefusedAtTheirPlace(t *testing.T) {
	for data, want := range map[string]string{
		"a\r\n\ufffd \xb0C":               "f:2:3: the byte 0xB0 is not UTF-8",
		"\xff\xfe\x00\x00a\x00\x00\x00":   "f:1:1: this is UTF-32",
		"a\x00\x00\x00b\x00\x00\x00":      "f:1:2: a NUL character",
		"\xff\xfea\x00\x3d\xd8b\x00":      "f:1:2: the UTF-16 text is broken",
		"\xff\xfea\x00b":                  "f:1:2: the UTF-16 text is broken",
		"a long line of text, and a \x00": "f:1:28: a NUL character",
	} {
		if _, err := Decode("f", []byte(data)); !errors.Is(err, ErrEncoding) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", data, err, want)
		}
	}
}

func TestReadNamesTheFileThatItCannotTake(t *testing.T) {
	large := filepath.Join(t.TempDir(), "large")
	if err := os.WriteFile(large, make([]byte, MaxSize+1), 0o644); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]error{large: ErrTooLarge, large + "r": fs.ErrNotExist} {
		if _, err := Read(path); !errors.Is(err, want) || strings.Count(err.Error(), path) != 1 {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}
