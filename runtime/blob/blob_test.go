package blob

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"
)

// vectors returns the blobs that DataJoint for Python made, by the text of their value.
func vectors(tb testing.TB) map[string]Blob {
	tb.Helper()
	text, err := os.ReadFile("../../testdata/vectors/blobs.jsonl")
	if err != nil {
		tb.Fatal(err)
	}
	all := map[string]Blob{}
	for line := range bytes.Lines(text) {
		var v struct{ Value, Hex string }
		if err := json.Unmarshal(line, &v); err != nil {
			tb.Fatal(err)
		}
		if all[v.Value], err = hex.DecodeString(v.Hex); err != nil {
			tb.Fatal(err)
		}
	}
	return all
}

// pack lays out little-endian bytes. An int is a u64.
func pack(parts ...any) Blob {
	var b []byte
	for _, part := range parts {
		switch p := part.(type) {
		case string:
			part = []byte(p)
		case int:
			part = uint64(p)
		}
		var err error
		if b, err = binary.Append(b, binary.LittleEndian, part); err != nil {
			panic(err)
		}
	}
	return b
}

type u32 = []uint32

// show spells out types and values, so that NaN equals NaN.
func show(v Value) string {
	if n, ok := v.(BigInt); ok {
		return "BigInt " + n.String()
	}
	return fmt.Sprintf("%#v", v) + types(v)
}

// types lists the types of what a value holds, which %#v leaves out for scalars.
func types(v Value) string {
	var inner []Value
	switch v := v.(type) {
	case List:
		inner = v
	case Tuple:
		inner = v
	case Set:
		inner = v
	case Objects:
		inner = v.Data
	case Dict:
		for _, e := range v {
			inner = append(inner, e.Key, e.Value)
		}
	}
	s := fmt.Sprintf(" %T", v)
	for _, v := range inner {
		s += types(v)
	}
	return s
}

func row[T Element](data ...T) Array[T]    { return Array[T]{[]int{1, len(data)}, data} }
func vector[T Element](data ...T) Array[T] { return Array[T]{[]int{len(data)}, data} }

func oneToSix[T float32 | float64 | int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64]() Value {
	return Array[T]{[]int{2, 3}, []T{1, 4, 2, 5, 3, 6}}
}

func vectorValues() map[string]Value {
	cube, sevens := NewArray[float64](2, 3, 4), NewArray[int64](1000)
	for i := range 24 {
		cube.Set(float64(i), i/12, i/4%3, i%4)
	}
	for i := range sevens.Data {
		sevens.Data[i] = int64(i % 7)
	}
	moment := time.Date(2020, 3, 30, 12, 20, 33, 0, time.UTC)
	want := map[string]Value{
		"np.array([True, False])":          vector(true, false),
		"np.array([1+2j, 3-4j])":           vector(1+2i, 3-4i),
		"np.array([1+2j], 'complex64')":    vector[complex64](1 + 2i),
		"np.arange(24.0).reshape(2, 3, 4)": cube,
		"np.zeros((0, 3))":                 NewArray[float64](0, 3),
		"np.float32(1.5)":                  Array[float32]{Data: []float32{1.5}},
		"np.array([np.nan, np.inf])":       vector(math.NaN(), math.Inf(1)),
		"np.arange(1000) % 7":              sevens,
		"np.array(['ab', 'µ'])":            Objects{[]int{2}, []Value{String("ab"), String("µ")}},

		"np.array(['2020-03-30T12:20:33'], 'datetime64[us]')":        Times{[]int{1}, []int64{moment.UnixMicro()}, "us"},
		"np.array([(1, 2.5), (3, 4.5)], [('n', 'i4'), ('v', 'f8')])": Records{{"n", vector[int32](1, 3)}, {"v", vector(2.5, 4.5)}},

		"True": Bool(true), "-300": Int(-300), "2**70": BigInt{new(big.Int).Lsh(big.NewInt(1), 70)},
		"0.1": Float(0.1), "1-2j": Complex(1 - 2i), "'µm'": String("µm"), `b'\x00\xff'`: Bytes{0, 0xff},
		"[1, 'a', None]": List{Int(1), String("a"), None{}},
		"(1.5, [2])":     Tuple{Float(1.5), List{Int(2)}},
		"{3}":            Set{Int(3)},
		"{'rate': 30, 'taps': np.array([0.5, 0.25]), 'on': {'x': False}}": Dict{
			{String("rate"), Int(30)}, {String("taps"), vector(0.5, 0.25)}, {String("on"), Dict{{String("x"), Bool(false)}}},
		},
		"Decimal('-12.50')":                       Decimal("-12.50"),
		"dt.datetime(2020, 3, 30, 12, 20, 33, 5)": DateTime{moment.Add(5 * time.Microsecond)},
		"dt.date(2020, 3, 30)":                    Date{2020, 3, 30},
		"dt.time(12, 20)":                         TimeOfDay(12*time.Hour + 20*time.Minute),
		"uuid.UUID(int=0xABC)":                    UUID{14: 0x0a, 15: 0xbc},
		"MATLAB 1x2 cell {[1 2], int32(7)}":       Cell{[]int{1, 2}, []Value{row(1.0, 2.0), row[int32](7)}},

		"MATLAB 1x1 struct: gain = 2.5, taps = uint8([1 2 3])": Struct{[]int{1, 1}, []string{"gain", "taps"}, []Value{row(2.5), row[uint8](1, 2, 3)}},
	}
	for dtype, v := range map[string]Value{
		"float32": oneToSix[float32](), "float64": oneToSix[float64](),
		"int8": oneToSix[int8](), "int16": oneToSix[int16](), "int32": oneToSix[int32](), "int64": oneToSix[int64](),
		"uint8": oneToSix[uint8](), "uint16": oneToSix[uint16](), "uint32": oneToSix[uint32](), "uint64": oneToSix[uint64](),
	} {
		want["np.array([[1, 2, 3], [4, 5, 6]], '"+dtype+"')"] = v
	}
	return want
}

func checkDecodes(t *testing.T, name string, b Blob, want Value) Value {
	t.Helper()
	got, err := Decode(b)
	if err != nil || show(got) != show(want) {
		t.Errorf("%s: got %s, %v\nwant %s", name, show(got), err, show(want))
	}
	return got
}

func checkEncodes(t *testing.T, name string, v Value, want Blob) {
	t.Helper()
	if got, err := EncodeUncompressed(v); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s: encoded as %x, %v\nwant %x", name, got, err, want)
	}
}

func TestPythonsBlobsDecodeAndEncodeToTheSameBytes(t *testing.T) {
	blobs, want := vectors(t), vectorValues()
	if len(blobs) != len(want) {
		t.Errorf("%d vectors, and %d values", len(blobs), len(want))
	}
	for name, b := range blobs {
		got := checkDecodes(t, name, b, want[name])
		rest, compressed := bytes.CutPrefix(b, []byte(headerCompressed))
		if compressed {
			b, _ = decompress(rest, MaxSize)
		}
		checkEncodes(t, name, got, b)
		again, _ := Encode(got)
		checkDecodes(t, name, again, want[name])
		if bytes.HasPrefix(again, []byte(headerCompressed)) != compressed {
			t.Errorf("%s: compression differs from Python's", name)
		}
	}
}

func TestEdgesOfTheFormat(t *testing.T) {
	for name, c := range map[string]struct {
		value Value
		blob  Blob
	}{
		"zero":           {Int(0), pack("dj0\x00\x0a\x01\x00\x00")},
		"128":            {Int(128), pack("dj0\x00\x0a\x02\x00\x80\x00")},
		"-128":           {Int(-128), pack("dj0\x00\x0a\x02\x00\x80\xff")},
		"greatest int64": {Int(math.MaxInt64), pack("dj0\x00\x0a\x08\x00", int64(math.MaxInt64))},
		"least int64":    {Int(math.MinInt64), pack("dj0\x00\x0a\x09\x00", int64(math.MinInt64), "\xff")},
		"-2**64":         {BigInt{new(big.Int).Lsh(big.NewInt(-1), 64)}, pack("dj0\x00\x0a\x09\x00", 0, "\xff")},
		"midnight":       {TimeOfDay(0), pack("dj0\x00t", int32(-1), 0)},
		"last moment":    {DateTime{time.Date(9999, 12, 31, 23, 59, 59, 999999000, time.UTC)}, pack("dj0\x00t", int32(99991231), int64(235959999999))},
		"characters":     {Chars("µ😀"), pack("mYm\x00A", 2, 1, 3, u32{4, 0}, []uint16{0xb5, 0xd83d, 0xde00})},
		"empty cell":     {Cell{[]int{0, 0}, []Value{}}, pack("mYm\x00C", 2, 0, 0)},
		"no fields":      {Struct{Shape: []int{1, 1}}, pack("mYm\x00S", 2, 1, 1, u32{0})},
		"None in a cell": {Cell{[]int{1}, []Value{None{}}}, pack("dj0\x00C", 1, 1, 1, "\xff")},
		"nested records": {Records{{"a", Records{{"b", vector(true)}}}}, pack("dj0\x00F", u32{1}, "a\x00F", u32{1}, "b\x00A", 1, 1, u32{3, 0}, true)},
	} {
		checkDecodes(t, name, c.blob, c.value)
		checkEncodes(t, name, c.value, c.blob)
	}
	east := time.Date(2020, 1, 1, 1, 0, 0, 0, time.FixedZone("", 7200))
	checkEncodes(t, "another zone", DateTime{east}, pack("dj0\x00t", int32(20191231), int64(230000000000)))
}

func TestFormsThatOnlyMATLABWrites(t *testing.T) {
	zeros := pack("mYm\x00A", u32{2, 1, 2000, 9, 0}, make([]byte, 2000))
	squeezed := compress(zeros)
	for name, c := range map[string]struct {
		blob Blob
		want Value
	}{
		"32-bit array":      {pack("mYm\x00A", u32{2, 1, 2, 6, 0}, 1.5, 2.5), row(1.5, 2.5)},
		"32-bit empty":      {pack("mYm\x00A", u32{2, 0, 0, 6, 0}), NewArray[float64](0, 0)},
		"32-bit empty cell": {pack("mYm\x00C", u32{2, 0, 0}), Cell{[]int{0, 0}, []Value{}}},
		"32-bit no rows":    {pack("mYm\x00A", u32{2, 0, 3, 6, 0}), NewArray[float64](0, 3)},
		"32-bit struct":     {pack("mYm\x00S", u32{2, 1, 1, 1}, "s\x00", u32{23}, "A", u32{2, 1, 1, 4, 0}, "x\x00"), Struct{[]int{1, 1}, []string{"s"}, []Value{Chars("x")}}},
		"32-bit compressed": {pack(squeezed[:10], squeezed[14:]), NewArray[uint8](1, 2000)},
		"complex int16":     {pack("mYm\x00A", 2, 1, 2, u32{10, 1}, []int16{1, 2, -3, 4}), row(1-3i, 2+4i)},
		"logical 2":         {pack("mYm\x00A", 2, 1, 1, u32{3, 0}, "\x02"), row(true)},
	} {
		checkDecodes(t, name, c.blob, c.want)
	}
}

func nested(depth int) Blob {
	b := pack("\xff")
	for range depth - 1 {
		b = pack("\x02", 1, len(b), b)
	}
	return pack("dj0\x00", b)
}

func TestBadBlobsAreRefusedBeforeAllocating(t *testing.T) {
	good := vectors(t)["np.arange(1000) % 7"]
	for _, c := range []struct {
		blob Blob
		kind error
		says string
	}{
		{nil, ErrInvalid, "empty"},
		{pack("\x89PNG\r\n"), ErrInvalid, "did not pack"},
		{pack("mYm\x00P", 2, 3, 3), ErrUnsupported, "sparse"},
		{pack("mYm\x00A", 2, 1, 1, u32{16, 0}), ErrUnsupported, "function handle"},
		{pack("mYm\x00A", 1, 1, u32{14, 1}, 1, 1), ErrUnsupported, "complex 64-bit"},
		{pack("mYm\x00A", 1, 1, u32{99, 0}), ErrInvalid, "class 99"},
		{pack("mYm\x00A", 1, 1<<27, u32{6, 0}), ErrInvalid, "at byte 29: it is cut short: 1073741824 bytes should follow, and 0 do"},
		{pack("mYm\x00A", 3, 1<<30, 1<<30, 1<<30, u32{6, 0}), ErrInvalid, "no array has the shape"},
		{pack("mYm\x00A", 65), ErrLimit, "MaxRank"},
		{pack("mYm\x00C", 1, 1<<30), ErrInvalid, "cut short"},
		{pack("mYm\x00S", 1, 1, u32{1 << 31}, "a\x00"), ErrInvalid, "name is missing"},
		{pack("dj0\x00F", u32{1}, "a\x00\xff"), ErrInvalid, "not an array"},
		{pack("dj0\x00\x02", 1<<20, make([]byte, 1<<20)), ErrInvalid, "item is empty"},
		{pack("dj0\x00\x04", uint64(1<<63)), ErrInvalid, "cut short"},
		{pack("dj0\x00\x05", 1, "\xff"), ErrInvalid, "UTF-8"},
		{pack("dj0\x00d", 2, "1e"), ErrInvalid, "not a decimal"},
		{pack("dj0\x00\xff\xff"), ErrInvalid, "left over"},
		{pack("dj0\x00?"), ErrInvalid, "tag 0x3f"},
		{pack("dj0\x00t", int32(20230229), -1), ErrInvalid, "no date"},
		{pack("dj0\x00t", int32(-1), int64(126000000000)), ErrInvalid, "no date"},
		{nested(MaxDepth + 1), ErrLimit, "MaxDepth"},
		{pack("ZL123\x00", uint64(MaxSize+1), good[14:]), ErrLimit, "MaxSize"},
		{pack("ZL123\x00", 1<<30, good[14:]), ErrInvalid, "cannot hold"},
		{pack("ZL123\x00", 100, good[14:]), ErrInvalid, "there are more"},
		{pack("ZL123\x00", 9000, good[14:]), ErrInvalid, "unexpected EOF"},
		{pack(good[:len(good)-1], "?"), ErrInvalid, "checksum"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		v, err := Decode(c.blob)
		runtime.ReadMemStats(&after)
		if v != nil || !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%.40q: got %v, %v; want %v: %s", c.blob, v, err, c.kind, c.says)
		}
		if n := after.TotalAlloc - before.TotalAlloc; n > 200<<10 {
			t.Errorf("%.40q: allocated %d bytes", c.blob, n)
		}
	}
	if _, err := Decode(nested(MaxDepth)); err != nil {
		t.Errorf("at MaxDepth: %v", err)
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for name, b := range vectors(t) {
		for n := range b {
			if v, err := Decode(b[:n]); err == nil {
				t.Errorf("%s cut to %d bytes gave %s", name, n, show(v))
			}
		}
	}
}

func TestBadValuesAreRefused(t *testing.T) {
	cycle, fields := List{nil, nil}, Records{{Name: "a"}}
	cycle[0], cycle[1], fields[0].Value = cycle, cycle, fields
	for says, v := range map[string]Value{
		"is nil":              List{nil},
		"is a pointer":        (*Array[float64])(nil),
		"needs 6 values":      Array[float64]{[]int{2, 3}, []float64{1}},
		"needs 2 values":      Struct{[]int{1}, []string{"a", "b"}, []Value{None{}}},
		"shape [-1 -1]":       Cell{[]int{-1, -1}, []Value{None{}}},
		"MaxRank":             Array[bool]{Shape: make([]int, MaxRank+1)},
		"MaxDepth":            cycle,
		"nested deeper":       fields,
		"use Bytes":           String("\xff"),
		"not a decimal":       Decimal("1,5"),
		"BigInt is nil":       BigInt{},
		"the format holds":    BigInt{powerOf256(1 << 16)},
		"2023-02-29":          Date{2023, 2, 29},
		"10000-01-01":         DateTime{time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)},
		"not a time of day":   TimeOfDay(24 * time.Hour),
		"not a unit":          Times{Data: []int64{0}, Unit: "days"},
		"cannot name a field": Records{{"a\x00b", vector(1.0)}},
		"two fields":          Records{{"a", vector(1.0)}, {"a", vector(1.0)}},
		"is not an Array":     Records{{"a", Int(1)}},
		"the first has [1]":   Records{{"a", vector(1.0)}, {"b", vector(1.0, 2.0)}},
		"blob.List cannot":    Dict{{Tuple{List{}}, None{}}},
		"cannot be in a Set":  Set{vector(1.0)},
	} {
		if b, err := Encode(v); b != nil || err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %x, %v; want %s", b, err, says)
		}
	}
}

func TestCompressionOnlyAboveAThousandBytesAndWhereShorter(t *testing.T) {
	noise := make(Bytes, 5000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	const overhead = 13
	for _, c := range []struct {
		value Bytes
		want  string
	}{{make(Bytes, 1000-overhead), "dj0"}, {make(Bytes, 1001-overhead), "ZL1"}, {noise, "dj0"}} {
		if b, err := Encode(c.value); err != nil || string(b[:3]) != c.want {
			t.Errorf("%d bytes: %.3q, %v; want %s", len(c.value), b, err, c.want)
		}
	}
}

func TestDecodedValuesOwnTheirMemory(t *testing.T) {
	want := Tuple{Bytes{1, 2}, vector[uint8](3, 4)}
	b, _ := Encode(want)
	got, _ := Decode(b)
	clear(b)
	if show(got) != show(want) {
		t.Errorf("got %s", show(got))
	}
}

func TestIndexOutsideItsDimensionPanics(t *testing.T) {
	for _, index := range [][]int{{2, 0}, {-1, 1}, {0, 3}, {0}, {0, 0, 0}} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("At(%v) returned", index)
				}
			}()
			NewArray[int8](2, 3).At(index...)
		}()
	}
}

func TestTextReadsAlongRows(t *testing.T) {
	abcd := Chars("abcd").Data
	for want, a := range map[string]Array[Char]{
		"": NewArray[Char](0, 0), "µ😀": Chars("µ😀"), "abcd": {[]int{4}, abcd},
		"ac\nbd": {[]int{2, 2}, abcd}, "ab\ncd": {[]int{1, 2, 2}, abcd},
	} {
		if got := Text(a); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTimesCountTheirUnitFrom1970(t *testing.T) {
	for _, c := range []struct {
		unit string
		n    int64
		want string
	}{
		{"Y", 50, "2020-01-01T00:00:00Z"}, {"M", -13, "1968-12-01T00:00:00Z"}, {"W", 1, "1970-01-08T00:00:00Z"},
		{"D", -1, "1969-12-31T00:00:00Z"}, {"h", 25, "1970-01-02T01:00:00Z"}, {"m", 61, "1970-01-01T01:01:00Z"},
		{"s", 1, "1970-01-01T00:00:01Z"}, {"ms", -1, "1969-12-31T23:59:59.999Z"}, {"ns", 1, "1970-01-01T00:00:00.000000001Z"},
		{"as", 15e17, "1970-01-01T00:00:01.5Z"}, {"ns", math.MinInt64, ""}, {"D", math.MaxInt64, ""}, {"Y", 1e18, ""},
	} {
		got, ok := Times{Data: []int64{c.n}, Unit: c.unit}.At()
		if ok != (c.want != "") || ok && got.Format(time.RFC3339Nano) != c.want {
			t.Errorf("%d %s = %v, %v; want %q", c.n, c.unit, got, ok, c.want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, b := range vectors(f) {
		f.Add([]byte(b))
	}
	f.Add([]byte(pack("mYm\x00A", u32{2, 1, 1, 4, 0}, "x\x00")))
	f.Fuzz(func(t *testing.T, b []byte) {
		v, err := Decode(b)
		if err != nil {
			if !errors.Is(err, ErrInvalid) && !errors.Is(err, ErrLimit) && !errors.Is(err, ErrUnsupported) {
				t.Fatalf("no sentinel in %v", err)
			}
			return
		}
		first, err := EncodeUncompressed(v)
		if errors.Is(err, errUnreadable) {
			return
		}
		again, decodeErr := Decode(first)
		if err != nil || decodeErr != nil {
			t.Fatalf("%s: %v, %v", show(v), err, decodeErr)
		}
		checkEncodes(t, "second round", again, first)
	})
}

func BenchmarkArray(b *testing.B) {
	a := NewArray[float64](1024, 1024)
	for i := range a.Data {
		a.Data[i] = float64(rand.IntN(4096)) // as from a 12-bit converter
	}
	plain, _ := EncodeUncompressed(a)
	compressed, _ := Encode(a)
	var kept Blob
	for _, c := range []struct {
		name string
		run  func() error
	}{
		{"copy", func() error { kept = bytes.Clone(plain); return nil }},
		{"decode", func() error { _, err := Decode(plain); return err }},
		{"decode-compressed", func() error { _, err := Decode(compressed); return err }},
		{"encode-uncompressed", func() (err error) { kept, err = EncodeUncompressed(a); return err }},
		{"encode", func() (err error) { kept, err = Encode(a); return err }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(plain)))
			for b.Loop() {
				if err := c.run(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	runtime.KeepAlive(kept)
}
