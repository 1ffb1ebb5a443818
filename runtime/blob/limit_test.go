package blob_test

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"runtime"
	"slices"
	"testing"

	"github.com/djgen/djgen/runtime/blob"
)

// complexBytes is a compressed MATLAB vector of n complex int8 zeros.
func complexBytes(n uint64) blob.Blob {
	const classInt8, isComplex = 8, 1
	le := binary.LittleEndian
	plain := le.AppendUint64(le.AppendUint64([]byte("mYm\x00A"), 1), n)
	plain = append(le.AppendUint32(le.AppendUint32(plain, classInt8), isComplex), make([]byte, 2*n)...)
	packed := bytes.NewBuffer(le.AppendUint64([]byte("ZL123\x00"), uint64(len(plain))))
	w := zlib.NewWriter(packed)
	_, _ = w.Write(plain)
	_ = w.Close()
	return packed.Bytes()
}

func TestALimitHoldsBeforeMemoryIsTaken(t *testing.T) {
	const limit = 1 << 20
	encode := func(v blob.Value) blob.Blob {
		b, err := blob.Encode(v)
		if err != nil {
			t.Fatal(err)
		}
		return b
	}
	for name, b := range map[string]blob.Blob{
		"large once decompressed": complexBytes(2 * limit),
		"large once widened":      complexBytes(limit / 4),
		"large once copied":       encode(blob.NewArray[float64](limit / 12)),
		"many small items":        encode(blob.List(slices.Repeat([]blob.Value{blob.Tuple{}}, limit/20))),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := blob.DecodeWithin[blob.Value](b, limit)
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, blob.ErrLimit) || taken > limit {
			t.Errorf("%s: took %d bytes, with error %v", name, taken, err)
		}
		_, err = blob.DecodeWithin[blob.Value](b, 64*limit)
		if err != nil {
			t.Errorf("%s, with room: %v", name, err)
		}
	}
}
