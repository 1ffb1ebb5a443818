package blob

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

const (
	compressAbove = 1000 // bytes, as in DataJoint
	maxRatio      = 1032 // no zlib stream expands more
)

// compress returns the shorter of a blob and its compressed form.
func compress(plain []byte) []byte {
	if len(plain) <= compressAbove {
		return plain
	}
	out := bytes.NewBuffer(binary.LittleEndian.AppendUint64([]byte(headerCompressed), uint64(len(plain))))
	w := zlib.NewWriter(out)
	_, _ = w.Write(plain) // a Buffer takes everything
	_ = w.Close()
	if out.Len() < len(plain) {
		return out.Bytes()
	}
	return plain
}

// decompress reads what follows the header of a compressed blob.
func decompress(b []byte, budget int64) ([]byte, error) {
	// From 32-bit MATLAB the size has four bytes, so the stream's header stands where a size has zeros.
	d := decoder{data: b, narrow: len(b) >= 6 && b[4] == 0x78 && binary.BigEndian.Uint16(b[4:])%31 == 0}
	size := d.size()
	stream := bytes.NewReader(b[d.at:])
	switch {
	case d.err != nil:
		return nil, fmt.Errorf("%w: the compressed blob is cut short", ErrInvalid)
	case size > MaxSize:
		return nil, tooLarge(size)
	case size > uint64(budget):
		return nil, fmt.Errorf("%w: it has %d bytes without compression, and the caller allows %d", ErrLimit, size, budget)
	case size > maxRatio*uint64(stream.Len()):
		return nil, fmt.Errorf("%w: %d compressed bytes cannot hold the %d that they claim", ErrInvalid, stream.Len(), size)
	}
	plain, err := inflate(stream, int(size))
	if err != nil {
		return nil, fmt.Errorf("%w: decompressing %d bytes: %w", ErrInvalid, size, err)
	}
	return plain, nil
}

func inflate(stream *bytes.Reader, size int) ([]byte, error) {
	r, err := zlib.NewReader(stream)
	if err != nil {
		return nil, err
	}
	plain := make([]byte, size)
	if _, err := io.ReadFull(r, plain); err != nil {
		return nil, err
	}
	// Reading to the end verifies the checksum.
	more, err := io.Copy(io.Discard, io.LimitReader(r, 1))
	if err == nil && (more > 0 || stream.Len() > 0) {
		err = errors.New("there are more")
	}
	return plain, err
}

func tooLarge(size uint64) error {
	return fmt.Errorf("%w: it has %d bytes without compression, and MaxSize is %d", ErrLimit, size, MaxSize)
}
