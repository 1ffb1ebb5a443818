package jobs

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/djgen/djgen/internal/base/value"
)

// spoolMemory is how many bytes of keys a spool holds before it takes a file.
const spoolMemory = 1 << 20

// Spool keeps the result of a query of keys, so that a source is computed once, holds no
// connection meanwhile, and takes constant memory. Every Add comes before the first Take.
type Spool struct {
	width, count int
	tail         bytes.Buffer // what follows the contents of file
	file         *os.File
	reader       *bufio.Reader
}

// Len counts the keys that have not been taken.
func (s *Spool) Len() int { return s.count }

// Add appends a key. Each value is its kind, the length of its text, and the text.
func (s *Spool) Add(key Key) error {
	s.width = len(key)
	s.count++
	for _, v := range key {
		text := v.Raw()
		if v.Kind() != value.Bytes {
			text = v.String()
		}
		s.tail.Write(binary.AppendUvarint([]byte{byte(v.Kind())}, uint64(len(text))))
		s.tail.WriteString(text)
	}
	if s.tail.Len() < spoolMemory {
		return nil
	}
	if s.file == nil {
		file, err := os.CreateTemp("", "djgen-keys-")
		if err != nil {
			return fmt.Errorf("so many keys need a temporary file: %w", err)
		}
		s.file = file
		_ = os.Remove(file.Name()) // now, so that a killed process leaves nothing; on Windows, Close does it
	}
	_, err := s.tail.WriteTo(s.file)
	return err
}

// Take returns the next n keys, or as many as are left.
func (s *Spool) Take(n int) ([]Key, error) {
	if s.reader == nil {
		var all io.Reader = &s.tail
		if s.file != nil {
			all = io.MultiReader(io.NewSectionReader(s.file, 0, math.MaxInt64), all)
		}
		s.reader = bufio.NewReader(all)
	}
	keys := make([]Key, min(n, s.count))
	s.count -= len(keys)
	for i := range keys {
		for range s.width {
			v, err := s.readValue()
			if err != nil {
				return nil, fmt.Errorf("reading a key back: %w", err)
			}
			keys[i] = append(keys[i], v)
		}
	}
	return keys, nil
}

func (s *Spool) readValue() (value.Value, error) {
	kind, err := s.reader.ReadByte()
	if err != nil {
		return value.Value{}, err
	}
	size, err := binary.ReadUvarint(s.reader)
	if err != nil {
		return value.Value{}, err
	}
	text := make([]byte, size)
	_, err = io.ReadFull(s.reader, text)
	switch {
	case err != nil:
		return value.Value{}, err
	case value.Kind(kind) == value.Bytes:
		return value.OfBytes(string(text)), nil
	}
	return value.Parse(value.Kind(kind), string(text))
}

// Close frees the file.
func (s *Spool) Close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}
