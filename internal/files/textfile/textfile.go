// Package textfile owns turning the bytes of a text file, as editors save it, into clean UTF-8.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
)

// MaxSize is the size of the largest file that Read takes, in bytes.
const MaxSize = 16 << 20

var (
	// ErrEncoding is the cause where a file is neither UTF-8 nor UTF-16.
	ErrEncoding = errors.New("save the file as UTF-8")
	// ErrTooLarge is the cause where a file is larger than MaxSize.
	ErrTooLarge = errors.New("the file is larger than the limit of 16 MiB")
)

// Read returns the text of a file as Decode does. Its error is a *diag.Diagnostic.
func Read(path string) (string, error) {
	data, err := read(path)
	if err != nil {
		if e, ok := errors.AsType[*fs.PathError](err); ok {
			err = e.Err // the position names the file
		}
		return "", &diag.Diagnostic{Pos: diag.Pos{File: path}, Message: err.Error(), Err: err}
	}
	return Decode(path, data)
}

func read(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // nothing was written
	data, err := io.ReadAll(io.LimitReader(f, MaxSize+1))
	if len(data) > MaxSize {
		return nil, ErrTooLarge
	}
	return data, err
}

var newlines = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode reads UTF-8 or UTF-16, with or without a byte-order mark, and ends each line with \n.
// A legacy code page cannot be told from another, so it is refused. The error is a *diag.Diagnostic.
func Decode(name string, data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")) {
		return "", refuse(name, "", "this is UTF-32")
	}
	text := string(data)
	if order := byteOrder(data); order != nil {
		var ok bool
		if text, ok = fromUTF16(data, order); !ok {
			return "", refuse(name, clean(text), "the UTF-16 text is broken here")
		}
	}
	text = clean(text)
	for i, r := range text {
		switch {
		case r == 0:
			return "", refuse(name, text[:i], "a NUL character is not text")
		case r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)):
			return "", refuse(name, text[:i], fmt.Sprintf("the byte 0x%02X is not UTF-8", text[i]))
		}
	}
	return text, nil
}

// clean drops byte-order marks, and the Ctrl-Z with which DOS ends a file.
func clean(text string) string {
	return newlines.Replace(strings.TrimSuffix(strings.TrimLeft(text, "\ufeff"), "\x1a"))
}

func refuse(name, before, problem string) error {
	err := fmt.Errorf("%s; %w", problem, ErrEncoding)
	return &diag.Diagnostic{Pos: diag.PosAt(name, before, len(before)), Message: err.Error(), Err: err}
}

// byteOrder returns the order of UTF-16, or nil. Without a mark, the zero halves of ASCII characters give it away.
func byteOrder(data []byte) binary.ByteOrder {
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(half int) bool { return zeros[half] > len(data)/8 && zeros[half] > 4*zeros[1-half] }
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")), mostly(0):
		return binary.BigEndian
	case mostly(1):
		return binary.LittleEndian
	}
	return nil
}

// fromUTF16 returns the text up to the first fault. Library decoders would put U+FFFD there, and go on.
func fromUTF16(data []byte, order binary.ByteOrder) (text string, ok bool) {
	var b strings.Builder
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); r == utf8.RuneError {
				break
			}
			data = data[2:]
		}
		b.WriteRune(r)
	}
	return b.String(), len(data) == 0
}
